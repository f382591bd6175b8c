//! What odometry reports.

use super::error::require;
use super::{Acceleration, Error, Location, Speed};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Reading {
    pub(super) speed: Speed,
    pub(super) under_reading: Speed,
    pub(super) acceleration: Acceleration,
    pub(super) min_safe: Location,
    pub(super) estimated: Location,
    pub(super) max_safe: Location,
}

/// The train's speed and position in one cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Motion(Option<Reading>);

impl Motion {
    /// No reading yet, which gives [`Error::Missing`].
    pub const NONE: Self = Self(None);

    /// From the estimated speed, how much the true speed may exceed it, the acceleration (negative
    /// when braking), and the three fronts, which must be in order.
    pub fn new(
        speed: Speed,
        under_reading: Speed,
        acceleration: Acceleration,
        min_safe: Location,
        estimated: Location,
        max_safe: Location,
    ) -> Result<Self, Error> {
        require(min_safe <= estimated && estimated <= max_safe, Error::OutOfRange)?;
        Ok(Self(Some(Reading {
            speed,
            under_reading,
            acceleration,
            min_safe,
            estimated,
            max_safe,
        })))
    }

    pub(super) fn reading(&self) -> Result<&Reading, Error> {
        self.0.as_ref().ok_or(Error::Missing)
    }
}
