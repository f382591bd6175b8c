//! The typed model: flattened machines, their diagrams and their settings.

mod diagram;
mod formula;
mod machine;
mod origin;
mod settings;

pub use diagram::*;
pub use formula::*;
pub use machine::*;
pub use origin::*;
pub use settings::*;
