//! The result of one cycle.

use super::{Ceiling, Distance, Error, Location, Speed, Target};

/// For each limit, whether the train has passed it for some target while above that target's
/// corresponding speed (3.13.10.4.10).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Passed {
    pub(super) indication: bool,
    pub(super) permitted: bool,
    pub(super) warning: bool,
    pub(super) sbi: bool,
    pub(super) ebi: bool,
    pub(super) release_start: bool,
    /// The train has a reserve, and may not move at all.
    pub(super) cornered: bool,
}

/// The supervision limits at the train's present speed and position.
///
/// The locations are those of the most restrictive target. The speeds and the distance are for the
/// display in target speed monitoring; in ceiling speed monitoring it shows [`Limits::ceiling`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(super) speed: Speed,
    pub(super) ceiling: Ceiling,
    pub(super) ebi: Location,
    pub(super) sbi1: Option<Location>,
    pub(super) sbi2: Location,
    pub(super) floi: Location,
    pub(super) warning: Location,
    pub(super) permitted: Location,
    pub(super) indication: Location,
    pub(super) target: Target,
    pub(super) target_distance: Distance,
    pub(super) permitted_speed: Speed,
    pub(super) intervention_speed: Speed,
    pub(super) release_speed: Option<Speed>,
    pub(super) passed: Option<Passed>,
}

impl Limits {
    /// Not computed yet: every speed is zero, every limit lies behind the train, and every
    /// comparison gives [`Error::Missing`].
    pub const NONE: Self = Self {
        speed: Speed::ZERO,
        ceiling: Ceiling::flat(Speed::ZERO),
        ebi: Location::MIN,
        sbi1: None,
        sbi2: Location::MIN,
        floi: Location::MIN,
        warning: Location::MIN,
        permitted: Location::MIN,
        indication: Location::MIN,
        target: Target::NONE,
        target_distance: Distance::ZERO,
        permitted_speed: Speed::ZERO,
        intervention_speed: Speed::ZERO,
        release_speed: None,
        passed: None,
    };

    /// The ceiling limits, from the lowest MRSP between the min and max safe fronts.
    pub const fn ceiling(&self) -> Ceiling {
        self.ceiling
    }

    /// The earliest emergency brake intervention.
    pub const fn ebi(&self) -> Location {
        self.ebi
    }

    /// The service brake intervention for the EOA, if there is one.
    pub const fn sbi1(&self) -> Option<Location> {
        self.sbi1
    }

    /// The earliest service brake intervention that protects an EBD.
    pub const fn sbi2(&self) -> Location {
        self.sbi2
    }

    /// The first line of intervention: whichever of SBI1 and SBI2 its front will reach first.
    pub const fn floi(&self) -> Location {
        self.floi
    }

    /// The warning limit of the FLOI's target.
    pub const fn warning(&self) -> Location {
        self.warning
    }

    /// The permitted limit of the FLOI's target.
    pub const fn permitted(&self) -> Location {
        self.permitted
    }

    /// The indication limit of the FLOI's target.
    pub const fn indication(&self) -> Location {
        self.indication
    }

    /// The permitted speed to display (3.13.10.4.3).
    pub const fn permitted_speed(&self) -> Speed {
        self.permitted_speed
    }

    /// The intervention speed to display (3.13.10.4.4).
    pub const fn intervention_speed(&self) -> Speed {
        self.intervention_speed
    }

    /// The speed of the displayed target.
    pub const fn target_speed(&self) -> Speed {
        self.target.speed
    }

    /// The distance to display to that target (3.13.10.4.7-8).
    pub const fn target_distance(&self) -> Distance {
        self.target_distance
    }

    /// The release speed of the EOA, if it has one, whichever target is displayed.
    pub const fn release_speed(&self) -> Option<Speed> {
        self.release_speed
    }

    pub(super) fn passed(&self) -> Result<Passed, Error> {
        self.passed.ok_or(Error::Missing)
    }
}
