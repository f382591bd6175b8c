//! What trackside says of the line ahead (3.13.2.3).

use super::error::require;
use super::list::List;
use super::{Error, Gradient, Location, Speed};

/// Room for 32 steps, and the level track before them.
pub(super) const GRADIENTS: usize = 33;
pub(super) const SLIPPERY_AREAS: usize = 4;
const RESTRICTIONS: usize = 24;

/// The gradients of the line, in up to 32 steps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GradientProfile(pub(super) List<(Location, Gradient), GRADIENTS>);

impl GradientProfile {
    /// No profile yet, which gives [`Error::Missing`].
    pub const NONE: Self = Self(List::new((Location::ZERO, Gradient::ZERO)));
    /// Level everywhere.
    pub const LEVEL: Self = Self(List::of((Location::MIN, Gradient::ZERO)));

    /// From the start and gradient of each step, in order. The track is level before the first
    /// (3.13.4.1.3), and the last runs on.
    pub fn new(steps: &[(Location, Gradient)]) -> Result<Self, Error> {
        require(!steps.is_empty(), Error::Missing)?;
        require(steps.is_sorted_by(|a, b| a.0 < b.0), Error::OutOfRange)?;
        let mut profile = Self::NONE;
        if steps.first().is_some_and(|first| first.0 > Location::MIN) {
            profile.0.push((Location::MIN, Gradient::ZERO))?;
        }
        steps.iter().try_for_each(|&step| profile.0.push(step))?;
        Ok(profile)
    }
}

/// Where adhesion is reduced (3.13.5).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Adhesion(pub(super) List<(Location, Location), SLIPPERY_AREAS>);

impl Adhesion {
    /// Reduced nowhere.
    pub const NORMAL: Self = Self(List::new((Location::MIN, Location::MAX)));
    /// Reduced everywhere, as the driver may select. The safe value while nothing is known.
    pub const SLIPPERY: Self = Self(List::of((Location::MIN, Location::MAX)));

    /// Adds one of up to four areas, as sent: the train's length is added later.
    pub fn with_area(mut self, start: Location, end: Location) -> Result<Self, Error> {
        require(start < end, Error::OutOfRange)?;
        self.0.push((start, end))?;
        Ok(self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Restriction {
    pub(super) start: Location,
    pub(super) end: Location,
    pub(super) speed: Speed,
    pub(super) whole_train: bool,
}

/// A speed that holds everywhere, and up to 24 restrictions of any kind (3.11.2.2), which may
/// overlap and come in any order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SpeedRestrictions {
    pub(super) everywhere: Option<Speed>,
    pub(super) list: List<Restriction, RESTRICTIONS>,
}

impl SpeedRestrictions {
    /// No speed known yet, which gives [`Error::Missing`].
    pub const NONE: Self = Self {
        everywhere: None,
        list: List::new(Restriction {
            start: Location::ZERO,
            end: Location::ZERO,
            speed: Speed::ZERO,
            whole_train: false,
        }),
    };

    /// `speed` everywhere, such as that of the line or the mode.
    pub const fn new(speed: Speed) -> Self {
        let mut restrictions = Self::NONE;
        restrictions.everywhere = Some(speed);
        restrictions
    }

    /// Adds a restriction that holds until the front reaches `end`.
    pub fn with(self, start: Location, end: Location, speed: Speed) -> Result<Self, Error> {
        self.and(Restriction { start, end, speed, whole_train: false })
    }

    /// Adds a restriction that holds until the rear reaches `end` (3.11.3.1.3).
    pub fn with_train_length(
        self,
        start: Location,
        end: Location,
        speed: Speed,
    ) -> Result<Self, Error> {
        self.and(Restriction { start, end, speed, whole_train: true })
    }

    fn and(mut self, restriction: Restriction) -> Result<Self, Error> {
        require(restriction.start < restriction.end, Error::OutOfRange)?;
        self.list.push(restriction)?;
        Ok(self)
    }
}
