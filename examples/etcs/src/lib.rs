//! A host for the generated ETCS crates: scenarios, braking curves, a simulated train and a benchmark.
//!
//! `cargo xtask` runs these as a process, so that it builds even while `generated/` does not.

pub mod bench;
mod chart;
pub mod curves;
pub mod drive;
mod inputs;
mod monitor;
pub mod random;
pub mod real;
pub mod reference;
pub mod scenario;

pub use inputs::Inputs;
pub use monitor::{COLUMNS, Monitor, Results};
pub use scenario::{Scenario, State};
pub use speed_monitoring::runtime::etcs;

/// The text of a plain scenario file that needs nothing from outside the project.
pub const PLAIN: &str = include_str!("../plain.json");
