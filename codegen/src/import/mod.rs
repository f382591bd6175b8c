//! Reads models and their settings.
//!
//! Rodin XML and `.eventb` text both become [`source`] components, whose formulas are still text.
//! [`flatten`] checks the ones that a machine needs and joins them into the typed model.

mod archive;
mod claims;
mod config;
mod decomposition;
mod diagram;
mod encoding;
mod file;
mod flatten;
mod formula;
pub mod outline;
mod project;
pub mod reqif;
mod rodin;
mod selection;
pub mod source;
mod specification;
mod static_check;
#[cfg(test)]
pub mod tests;
mod text;
mod xml;

use config::Config;
pub use config::{FILE_NAME as SETTINGS_FILE, crates_beside};
pub use file::read as read_text;

pub use formula::without_comments;
use project::Project;
pub use selection::{Input, Selected, folder_of, is_input};
pub use specification::specification;

/// The machine `m` of a text, with its whole chain.
#[cfg(test)]
pub fn machine_of(text: &str) -> crate::model::Machine {
    let project = Project::from_text(std::path::Path::new("model.eventb"), text);
    project
        .and_then(|it| it.machine_to("m", flatten::Depth::WholeChain))
        .unwrap_or_else(|it| panic!("{it}"))
}
