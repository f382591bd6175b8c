//! Fixed-point numbers.

use core::fmt;

const ONE: i64 = 1_000_000;

/// A real value or a time, in millionths of the specification's unit.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Real(i64);

impl Real {
    /// Nought.
    pub const ZERO: Real = Real(0);

    /// A whole number.
    #[must_use]
    pub const fn from_whole(whole: i32) -> Real {
        Real((whole as i64).wrapping_mul(ONE))
    }

    /// `Real::from_millionths(1_500_000)` is 1.5.
    #[must_use]
    pub const fn from_millionths(millionths: i64) -> Real {
        Real(millionths)
    }

    /// The integer that is stored.
    #[must_use]
    pub const fn millionths(self) -> i64 {
        self.0
    }
}

impl fmt::Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let (whole, part) = ((self.0 / ONE).unsigned_abs(), (self.0 % ONE).unsigned_abs());
        write!(f, "{sign}{whole}.{part:06}")
    }
}

impl fmt::Debug for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
