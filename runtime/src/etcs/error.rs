//! Why a calculation has no result.

use core::fmt;

/// Why a calculation has no result. The train is then not supervised, and the host must brake.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
// As wide as a unit, so that a result of either travels in two registers.
#[repr(u32)]
pub enum Error {
    /// An input has not been given yet, or results from different inputs were combined.
    Missing,
    /// An input is outside its range, or out of order.
    OutOfRange,
    /// A result is outside the range of its unit.
    Overflow,
    /// A profile or list has more elements than there is room for.
    Full,
    /// Brakes and gradient together do not slow the train somewhere on a curve.
    NoDeceleration,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Missing => "data is missing",
            Self::OutOfRange => "data is out of range or out of order",
            Self::Overflow => "a result is beyond the range of its unit",
            Self::Full => "a profile has too many elements",
            Self::NoDeceleration => "the total deceleration is not above zero",
        })
    }
}

impl core::error::Error for Error {}

/// `error` unless `holds`.
pub(super) const fn require(holds: bool, error: Error) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(error) }
}
