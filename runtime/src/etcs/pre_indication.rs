//! Where target speed monitoring begins (3.13.9.5).

use super::build_up::PRE_INDICATION;
use super::curve::Curve;
use super::curves::supervised;
use super::error::require;
use super::list::List;
use super::run::Run;
use super::targets::TARGETS;
use super::{BuildUp, Distance, Ebd, Error, Gui, Location, Motion, Mrsp, Sbd, Speed, Target};

/// The most that rounding takes from a limit.
const ROUNDING: Distance = Distance(100);

/// The pre-indication location of each target.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PreIndication(List<(Target, Option<Location>), TARGETS>);

impl PreIndication {
    /// Not known yet, which gives [`Error::Missing`].
    pub const NONE: Self = Self(List::new((Target::UNUSED, None)));

    /// That of `target`. A target has none if the MRSP is nowhere above its speed.
    pub fn location(&self, target: &Target) -> Option<Location> {
        self.0.iter().find(|entry| entry.0 == *target)?.1
    }
}

/// For each target, where a train that runs at the MRSP is 7 s from the indication limit.
pub fn pre_indication(
    mrsp: &Mrsp,
    ebd: &Ebd,
    sbd: &Sbd,
    gui: &Gui,
    build_up: &BuildUp,
) -> Result<PreIndication, Error> {
    require(!mrsp.0.is_empty(), Error::Missing)?;
    let mut all = PreIndication::NONE;
    for (index, curve) in supervised(ebd, sbd)? {
        let guidance = gui.curve(index, curve.target())?;
        all.0.push((curve.target(), scan(mrsp, curve, guidance, build_up)?))?;
    }
    Ok(all)
}

/// Whether the train is past the pre-indication location of a target that is still supervised.
pub fn past_pre_indication(pre_indication: &PreIndication, motion: &Motion) -> Result<bool, Error> {
    require(!pre_indication.0.is_empty(), Error::Missing)?;
    let reading = motion.reading()?;
    Ok(pre_indication.0.iter().any(|(target, location)| {
        target.front(reading).zip(*location).is_some_and(|(front, location)| front > location)
    }))
}

fn scan(
    mrsp: &Mrsp,
    curve: Curve<'_>,
    guidance: Option<Curve<'_>>,
    build_up: &BuildUp,
) -> Result<Option<Location>, Error> {
    let mut before = Speed::ZERO;
    for (index, &(start, speed)) in (0..mrsp.0.len()).zip(mrsp.0.iter()) {
        // There is nothing to indicate at or below the target speed.
        if speed > curve.target().speed {
            let indication =
                Run::predicted(speed, curve, build_up)?.limits(curve, guidance)?.indication;
            // The result jumps forward here, so rounding alone must not bring the limit this far.
            if indication.plus(ROUNDING)? <= start {
                return start.minus(before.during(PRE_INDICATION)?).map(Some);
            }
            if mrsp.0.end(index).is_none_or(|end| indication <= end) {
                return indication.minus(speed.during(PRE_INDICATION)?).map(Some);
            }
        }
        before = speed;
    }
    Ok(None)
}
