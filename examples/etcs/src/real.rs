//! The runtime's units to and from `f64`, in m, s, km/h, m/s² and ‰.

use crate::etcs::{Acceleration, Distance, Error, Factor, Gradient, Location, Speed, Time};

/// A unit that `f64` can stand for.
pub trait Real: Copy + Ord {
    /// The ticks in one metre, second and so on.
    const TICKS: f64;

    /// From ticks.
    fn new(ticks: i32) -> Result<Self, Error>;

    /// The value.
    fn real(self) -> f64;
}

macro_rules! real {
    ($($unit:ident: $ticks:literal),*) => {$(
        impl Real for $unit {
            const TICKS: f64 = $ticks;

            fn new(ticks: i32) -> Result<Self, Error> {
                Self::from_ticks(ticks)
            }

            fn real(self) -> f64 {
                f64::from(self.ticks()) / Self::TICKS
            }
        }
    )*};
}

real!(Speed: 1e6, Distance: 1e3, Location: 1e3, Acceleration: 1e8, Time: 1e6);
real!(Gradient: 1e2, Factor: 1e8);

/// `value` rounded down to a tick.
pub fn down<T: Real>(value: f64) -> Result<T, Error> {
    round(value, f64::floor)
}

/// `value` rounded up to a tick.
pub fn up<T: Real>(value: f64) -> Result<T, Error> {
    round(value, f64::ceil)
}

/// For a value that has no safe side: it must be a whole number of ticks.
pub fn exact<T: Real>(value: f64) -> Result<T, Error> {
    round(value, |_| f64::NAN)
}

fn round<T: Real>(value: f64, between: fn(f64) -> f64) -> Result<T, Error> {
    let ticks = value * T::TICKS;
    // A decimal such as 0.7 means a whole tick, though binary misses it.
    let ticks = if (ticks - ticks.round()).abs() < 1e-6 { ticks.round() } else { between(ticks) };
    if ticks.abs() <= f64::from(i32::MAX) { T::new(ticks as i32) } else { Err(Error::OutOfRange) }
}
