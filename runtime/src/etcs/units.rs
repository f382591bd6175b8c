//! Quantities, each a whole number of ticks.

use super::Error;

macro_rules! unit {
    ($(#[$doc:meta])* $name:ident, $min:literal..=$max:literal,
     $(#[$coarse_doc:meta])* $coarse:ident = $ticks:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(super) i32);

        impl $name {
            /// Zero.
            pub const ZERO: Self = Self(0);
            /// The lowest value.
            pub const MIN: Self = Self($min);
            /// The highest value.
            pub const MAX: Self = Self($max);

            /// From a number of ticks, or [`Error::OutOfRange`].
            pub const fn from_ticks(ticks: i32) -> Result<Self, Error> {
                match ticks {
                    $min..=$max => Ok(Self(ticks)),
                    _ => Err(Error::OutOfRange),
                }
            }

            $(#[$coarse_doc])*
            pub const fn $coarse(value: i32) -> Result<Self, Error> {
                Self::from_ticks(value.saturating_mul($ticks))
            }

            /// The number of ticks.
            pub const fn ticks(self) -> i32 {
                self.0
            }
        }
    };
}

unit! {
    /// A speed from 0 to 1,000 km/h. A tick is 10⁻⁶ km/h.
    Speed, 0..=1_000_000_000,
    /// From km/h, or [`Error::OutOfRange`].
    from_kmh = 1_000_000
}

unit! {
    /// A length from 0 to 2,000 km. A tick is 1 mm.
    Distance, 0..=2_000_000_000,
    /// From metres, or [`Error::OutOfRange`].
    from_metres = 1_000
}

unit! {
    /// A place within 1,000 km of the origin, growing in the direction of travel. A tick is 1 mm.
    Location, -1_000_000_000..=1_000_000_000,
    /// From metres, or [`Error::OutOfRange`].
    from_metres = 1_000
}

unit! {
    /// An acceleration or deceleration within ±10 m/s². A tick is 10⁻⁸ m/s².
    Acceleration, -1_000_000_000..=1_000_000_000,
    /// From mm/s², or [`Error::OutOfRange`].
    from_mm_per_s2 = 100_000
}

unit! {
    /// A duration from 0 to 600 s. A tick is 1 µs.
    Time, 0..=600_000_000,
    /// From milliseconds, or [`Error::OutOfRange`].
    from_millis = 1_000
}

unit! {
    /// A gradient within ±254 ‰, positive uphill. A tick is 0.01 ‰.
    Gradient, -25_400..=25_400,
    /// From ‰, or [`Error::OutOfRange`].
    from_per_mille = 100
}

unit! {
    /// A ratio from 0 to 2.55. A tick is 10⁻⁸.
    Factor, 0..=255_000_000,
    /// From per cent, or [`Error::OutOfRange`].
    from_percent = 1_000_000
}

impl Factor {
    /// The factor that changes nothing.
    pub const ONE: Self = Self(100_000_000);
}
