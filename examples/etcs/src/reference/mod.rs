//! Subset-026 3.13 in plain `f64`, sharing no code with the runtime. Speeds are in km/h.

mod brakes;
mod curve;
mod limits;

pub use brakes::{Model, conversion_values};
pub use curve::Curve;
pub use limits::{Cycle, Goal, Reference, TargetLimits, ceiling};

/// km/h in one m/s.
const KMH: f64 = 3.6;
