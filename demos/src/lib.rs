//! Braking curves, a simulated train and a benchmark, on the generated crates.
//!
//! `cargo xtask` runs these as a process, so that it builds even while `generated/` does not.

pub mod bench;
mod chart;
pub mod curves;
pub mod drive;
