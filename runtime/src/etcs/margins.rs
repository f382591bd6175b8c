//! Speed margins (3.13.9.2).

use super::{Error, Speed};

/// The limits that supervise a constant speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ceiling {
    /// The speed itself.
    pub permitted: Speed,
    /// The warning limit.
    pub warning: Speed,
    /// The service brake intervention limit.
    pub sbi: Speed,
    /// The emergency brake intervention limit.
    pub ebi: Speed,
}

impl Ceiling {
    /// The limits of a release speed, which has no margins.
    pub(super) const fn flat(speed: Speed) -> Self {
        Self { permitted: speed, warning: speed, sbi: speed, ebi: speed }
    }

    /// `speed` with the margins of A.3.1, rounded down.
    pub(super) fn above(speed: Speed) -> Result<Self, Error> {
        let excess = speed.less(Speed(110_000_000)).0.min(100_000_000);
        let plus = |least, rise| speed.plus(Speed(least))?.plus(Speed(rise));
        Ok(Self {
            permitted: speed,
            warning: plus(4_000_000, excess.min(30_000_000) / 30)?,
            sbi: plus(5_500_000, excess.wrapping_mul(9) / 200)?,
            ebi: plus(7_500_000, excess.wrapping_mul(3) / 40)?,
        })
    }
}

/// How far odometry may be out at `speed` (Subset-041 5.3.1.2), rounded up.
pub(super) fn speed_tolerance(speed: Speed) -> Speed {
    let rise = speed.less(Speed(30_000_000)).0.saturating_add(46) / 47;
    Speed(rise.saturating_add(2_000_000).min(12_000_000))
}
