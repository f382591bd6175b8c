//! The movement authority (3.13.2.3.3).

use super::error::require;
use super::{Distance, Error, Location, Speed};

/// Where the release speed comes from (3.13.9.4.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReleaseSpeed {
    /// There is none.
    None,
    /// Trackside gives it.
    Given(Speed),
    /// The national value holds.
    National,
    /// It is computed on board.
    OnBoard,
}

/// What decides how far past the EOA a train may be when it is tripped (3.13.9.4.8.2).
///
/// The release speed is not computed again as the train moves, so `confidence_interval` and
/// `under_reading` must bound what odometry will report near the EOA.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Positioning {
    /// The reference balise group.
    pub reference: Location,
    /// `Q_LOCACC` of that group; the national value if absent.
    pub accuracy: Option<Distance>,
    /// Level 1, where the antenna and not the front trips the train.
    pub level_1: bool,
    /// From the min safe front to the max safe front.
    pub confidence_interval: Distance,
    /// The under-reading of the speed.
    pub under_reading: Speed,
}

impl Positioning {
    /// Level 1, with the reference at the origin and odometry within Subset-041.
    pub const DEFAULT: Self = Self {
        reference: Location::ZERO,
        accuracy: None,
        level_1: true,
        confidence_interval: Distance::ZERO,
        under_reading: Speed::ZERO,
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Extent {
    End { eoa: Location, svl: Location, release: ReleaseSpeed, positioning: Positioning },
    Limit { loa: Location, speed: Speed },
}

/// How far the train may go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Authority(pub(super) Option<Extent>);

impl Authority {
    /// No authority yet, which gives [`Error::Missing`].
    pub const NONE: Self = Self(None);

    /// Up to an end of authority, with its supervised location at or beyond it.
    pub fn end(
        eoa: Location,
        svl: Location,
        release: ReleaseSpeed,
        positioning: Positioning,
    ) -> Result<Self, Error> {
        require(eoa <= svl, Error::OutOfRange)?;
        Ok(Self(Some(Extent::End { eoa, svl, release, positioning })))
    }

    /// Up to a limit of authority, to be passed at `speed`.
    pub const fn limit(loa: Location, speed: Speed) -> Self {
        Self(Some(Extent::Limit { loa, speed }))
    }
}
