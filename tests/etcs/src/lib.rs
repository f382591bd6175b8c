//! Scenarios, a floating-point reference and checks for the generated crate `speed_monitoring`.

use std::path::PathBuf;

mod inputs;
mod monitor;
pub mod properties;
pub mod random;
pub mod real;
pub mod reference;
pub mod scenario;
pub mod vectors;

pub use inputs::Inputs;
pub use monitor::{COLUMNS, Monitor, Results};
pub use scenario::{Scenario, State};
pub use speed_monitoring::runtime::etcs;

/// The text of a plain scenario file that needs nothing from outside the project.
pub const PLAIN: &str = include_str!("../plain.json");

/// The folder of reference figures. Without it a test says that it is skipped, or fails in CI.
pub fn vectors_folder() -> Option<PathBuf> {
    testbed::shared("etcs/vectors")
}
