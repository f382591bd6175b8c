//! The operations that make sense between units. Each says which way it rounds.

use core::num::NonZeroU32;

use super::division::quotient;
use super::{Acceleration, Distance, Error, Factor, Location, Speed, Time};

/// Two 32-bit factors cannot overflow 64 bits.
pub(super) fn product(a: i32, b: i32) -> i64 {
    i64::from(a).wrapping_mul(i64::from(b))
}

/// The quotient rounded down, for a positive divisor.
pub(super) fn floor(dividend: i64, divisor: i64) -> Result<i64, Error> {
    let Some(narrow) = u32::try_from(divisor).ok().and_then(NonZeroU32::new) else {
        return dividend.checked_div_euclid(divisor).ok_or(Error::Overflow);
    };
    // Below zero, the floor of n / d is the complement of the floor of !n / d.
    let sign = dividend >> 63;
    Ok(quotient((dividend ^ sign) as u64, narrow) as i64 ^ sign)
}

/// The quotient rounded up, unless the divisor is zero.
#[inline]
fn covering(dividend: u64, divisor: u32) -> Option<u64> {
    let divisor = NonZeroU32::new(divisor)?;
    Some(dividend.checked_sub(1).map_or(0, |less| quotient(less, divisor).wrapping_add(1)))
}

/// The quotient rounded up, for a positive divisor.
pub(super) fn ceiling(dividend: i64, divisor: i64) -> Result<i64, Error> {
    Ok(floor(dividend.saturating_sub(1), divisor)?.saturating_add(1))
}

/// A result as a unit, given the unit's `from_ticks`.
pub(super) fn fit<T>(unit: impl Fn(i32) -> Result<T, Error>, ticks: i64) -> Result<T, Error> {
    i32::try_from(ticks).ok().and_then(|ticks| unit(ticks).ok()).ok_or(Error::Overflow)
}

macro_rules! sum {
    ($($unit:ident + $other:ident),*) => {$(
        impl $unit {
            pub(super) fn plus(self, other: $other) -> Result<Self, Error> {
                let ticks = self.0.checked_add(other.0).ok_or(Error::Overflow)?;
                Self::from_ticks(ticks).map_err(|_| Error::Overflow)
            }
        }
    )*};
}

sum!(
    Speed + Speed,
    Distance + Distance,
    Location + Distance,
    Acceleration + Acceleration,
    Time + Time
);

impl Speed {
    /// The difference, or zero.
    pub(super) fn less(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0).max(0))
    }

    /// The distance run in `time`, rounded up.
    pub(super) fn during(self, time: Time) -> Result<Distance, Error> {
        let ticks = covering(product(self.0, time.0).unsigned_abs(), 3_600_000_000);
        fit(Distance::from_ticks, ticks.ok_or(Error::Overflow)? as i64)
    }

    /// The speed after accelerating for `time`, rounded up; zero if the train stops sooner.
    pub(super) fn after(self, acceleration: Acceleration, time: Time) -> Result<Self, Error> {
        match product(acceleration.0, time.0) {
            0 => Ok(self),
            gain => {
                let gain = ceiling(gain.saturating_mul(9), 250_000_000)?;
                fit(Self::from_ticks, gain.saturating_add(self.0.into()).max(0))
            }
        }
    }
}

impl Location {
    pub(super) fn minus(self, distance: Distance) -> Result<Self, Error> {
        Self::from_ticks(self.0.saturating_sub(distance.0)).map_err(|_| Error::Overflow)
    }

    /// How far this is beyond `other`, or zero.
    pub(super) fn beyond(self, other: Self) -> Distance {
        Distance(self.0.saturating_sub(other.0).max(0))
    }

    /// Where the front is once the rear has cleared this place, at most the end of the range.
    pub(super) fn cleared_by(self, length: Distance) -> Self {
        self.plus(length).unwrap_or(Self::MAX)
    }
}

impl Acceleration {
    /// Rounded down.
    pub(super) fn times(self, factor: Factor) -> Result<Self, Error> {
        fit(Self::from_ticks, floor(product(self.0, factor.0), Factor::ONE.0.into())?)
    }

    /// Rounded up.
    pub(super) fn half(self) -> Self {
        Self(self.0.saturating_add(1) >> 1)
    }
}

impl Time {
    /// The difference, or zero.
    pub(super) fn less(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0).max(0))
    }

    /// Rounded up.
    pub(super) fn times(self, factor: Factor) -> Result<Self, Error> {
        fit(Self::from_ticks, ceiling(product(self.0, factor.0), Factor::ONE.0.into())?)
    }
}

impl Factor {
    /// Rounded down.
    pub(super) fn times(self, other: Self) -> Result<Self, Error> {
        fit(Self::from_ticks, floor(product(self.0, other.0), Self::ONE.0.into())?)
    }

    /// The value `part / whole` of the way to `other`, rounded down.
    pub(super) fn towards(self, other: Self, part: i32, whole: i32) -> Result<Self, Error> {
        let change = floor(product(other.0.saturating_sub(self.0), part), whole.into())?;
        fit(Self::from_ticks, change.saturating_add(self.0.into()))
    }
}

// v² = v0² + 2·A·d reads 5·(v² − v0²) = 1296·A·d in ticks, and both sides fit 64 bits.

fn energy(speed: Speed) -> u64 {
    product(speed.0, speed.0).unsigned_abs().wrapping_mul(5)
}

fn work(deceleration: Acceleration, distance: Distance) -> u64 {
    product(deceleration.0, distance.0).unsigned_abs().saturating_mul(1296)
}

/// Rounded down.
fn speed_of(energy: u64) -> Speed {
    Speed(((energy / 5).isqrt() as i32).min(Speed::MAX.0))
}

/// The distance to slow from `high` to `low`, rounded up; at most [`Distance::MAX`].
pub(super) fn braking_distance(high: Speed, low: Speed, deceleration: Acceleration) -> Distance {
    let energy = energy(high).saturating_sub(energy(low));
    // Rounding up twice gives what rounding up once would.
    covering(energy, deceleration.0.unsigned_abs())
        .and_then(|ticks| covering(ticks, 1296))
        .and_then(|ticks| i32::try_from(ticks).ok())
        .map_or(Distance::MAX, Distance)
        .min(Distance::MAX)
}

/// The speed from which braking over `distance` leaves `speed`, rounded down.
pub(super) fn speed_before(speed: Speed, deceleration: Acceleration, distance: Distance) -> Speed {
    speed_of(energy(speed).saturating_add(work(deceleration, distance)))
}

/// What braking over `distance` leaves of `speed`, rounded down.
pub(super) fn speed_after(speed: Speed, deceleration: Acceleration, distance: Distance) -> Speed {
    speed_of(energy(speed).saturating_sub(work(deceleration, distance)))
}
