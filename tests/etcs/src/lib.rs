//! Holds the generated crate `speed_monitoring` against published figures and a reference.

pub mod properties;
pub mod vectors;
