//! The most restrictive speed profile (3.13.7).

use super::list::List;
use super::{Error, Location, Speed, SpeedRestrictions, TrainData};

const STEPS: usize = 32;

/// The most restrictive speed profile, in up to 32 steps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mrsp(pub(super) List<(Location, Speed), STEPS>);

impl Mrsp {
    /// No profile yet, which gives [`Error::Missing`].
    pub const NONE: Self = Self(List::new((Location::ZERO, Speed::ZERO)));

    /// The speed at `location`. A step owns its start.
    pub fn apply(&self, location: &Location) -> Result<Speed, Error> {
        self.0.value_from(*location)
    }

    /// The lowest speed from `start` to `end`, both included.
    pub(super) fn lowest(&self, start: Location, end: Location) -> Result<Speed, Error> {
        let steps = self.0.get(self.0.index_from(start.min(end))..=self.0.index_from(end));
        steps.and_then(|steps| steps.iter().map(|step| step.1).min()).ok_or(Error::Missing)
    }

    pub(super) fn highest(&self) -> Result<Speed, Error> {
        self.0.iter().map(|step| step.1).max().ok_or(Error::Missing)
    }
}

/// The lowest of the restrictions and the train's maximum speed, at each location.
pub fn mrsp(restrictions: &SpeedRestrictions, train: &TrainData) -> Result<Mrsp, Error> {
    train.require_given()?;
    let everywhere = restrictions.everywhere.ok_or(Error::Missing)?.min(train.max_speed);
    let spans = restrictions.list.iter().map(|it| {
        (it.start, if it.whole_train { it.end.cleared_by(train.length) } else { it.end }, it.speed)
    });
    let bounds = spans.clone().map(|span| span.0).chain(spans.clone().map(|span| span.1));
    let lowest = |at| {
        let in_force = spans.clone().filter(|&(start, end, _)| start <= at && at < end);
        Ok(in_force.map(|span| span.2).fold(everywhere, Speed::min))
    };
    List::tabulate(Location::MIN, bounds.filter(|&bound| bound < Location::MAX), lowest).map(Mrsp)
}
