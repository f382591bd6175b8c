//! The emergency brake, service brake and guidance curves of all targets (3.13.8).

use super::curve::{Curve, Knots, foot};
use super::error::require;
use super::list::List;
use super::run::permitted_at_target_speed;
use super::targets::{EBD_TARGETS, TARGETS};
use super::{
    BuildUp, Ceiling, Deceleration, Error, Location, NationalValues, Speed, Target, TargetKind,
    Targets,
};

/// Curves that share a deceleration.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Family<const N: usize> {
    pub(super) deceleration: Deceleration,
    knots: List<Knots, N>,
}

impl<const N: usize> Family<N> {
    const NONE: Self = Self { deceleration: Deceleration::NONE, knots: List::new(Knots::UNUSED) };

    fn new(
        deceleration: &Deceleration,
        targets: &Targets,
        wanted: impl Fn(&Target) -> bool,
        foot: impl Fn(Target) -> Result<Location, Error>,
    ) -> Result<Self, Error> {
        let mut family =
            Self { deceleration: deceleration.clone(), knots: List::new(Knots::UNUSED) };
        for &target in targets.given()?.iter().filter(|target| wanted(target)) {
            family.knots.push(Knots::new(
                deceleration,
                target,
                foot(target)?,
                targets.top_speed,
            )?)?;
        }
        Ok(family)
    }

    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = Curve<'_>> {
        self.knots.iter().map(|knots| Curve { knots, deceleration: &self.deceleration })
    }

    fn of(&self, target: &Target) -> Result<Curve<'_>, Error> {
        self.iter().find(|curve| curve.target() == *target).ok_or(Error::Missing)
    }
}

macro_rules! family {
    ($(#[$doc:meta])* $name:ident, $capacity:expr) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct $name(pub(super) Family<$capacity>);

        impl $name {
            /// No curves.
            pub const NONE: Self = Self(Family::NONE);

            /// Where the curve of `target` has `speed`; its foot for a speed below the target's.
            pub fn location(&self, target: &Target, speed: Speed) -> Result<Location, Error> {
                self.0.of(target)?.location_at(speed)
            }

            /// The speed of the curve of `target` at `location`; the target's beyond its foot.
            pub fn speed(&self, target: &Target, location: Location) -> Result<Speed, Error> {
                self.0.of(target)?.speed_at(location, Speed::MAX)
            }
        }
    };
}

family! {
    /// The emergency brake deceleration curve of each target but the EOA.
    Ebd, EBD_TARGETS
}

family! {
    /// The service brake deceleration curve of the EOA, if there is one.
    Sbd, 1
}

family! {
    /// The guidance curve of each target, if guidance is in use.
    Gui, TARGETS
}

impl Gui {
    /// The curve of the target at `index`, unless guidance is off.
    pub(super) fn curve(&self, index: usize, target: Target) -> Result<Option<Curve<'_>>, Error> {
        let Family { knots, deceleration } = &self.0;
        let curve = knots.get(index).filter(|knots| knots.target == target);
        require(curve.is_some() || knots.is_empty(), Error::Missing)?;
        Ok(curve.map(|knots| Curve { knots, deceleration }))
    }
}

/// The index of each target, and the curve that supervises it.
pub(super) fn supervised<'a>(
    ebd: &'a Ebd,
    sbd: &'a Sbd,
) -> Result<impl Iterator<Item = (usize, Curve<'a>)>, Error> {
    let last = ebd.0.iter().next_back().ok_or(Error::Missing)?.target();
    require(last.is_eoa_or_svl() != sbd.0.knots.is_empty(), Error::Missing)?;
    // Not `enumerate`, which can panic where overflow is checked.
    Ok((0..TARGETS).zip(ebd.0.iter().chain(sbd.0.iter())))
}

/// The EBD curves, from `A_safe` (3.13.8.3).
pub fn ebd(targets: &Targets, safe: &Deceleration) -> Result<Ebd, Error> {
    let foot = |target: Target| match target.kind {
        TargetKind::SupervisedLocation => Ok(target.location),
        _ => foot(safe, target, Ceiling::above(target.speed)?.ebi),
    };
    Family::new(safe, targets, |target| !target.is_eoa(), foot).map(Ebd)
}

/// The SBD curve, from `A_expected` (3.13.8.4).
pub fn sbd(targets: &Targets, expected: &Deceleration) -> Result<Sbd, Error> {
    Family::new(expected, targets, Target::is_eoa, |target| Ok(target.location)).map(Sbd)
}

/// The guidance curves, from `A_normal_service` (3.13.8.5). [`Gui::NONE`] if the national values
/// forbid them or the train has no model for them.
pub fn gui(
    targets: &Targets,
    normal_service: &Deceleration,
    ebd: &Ebd,
    build_up: &BuildUp,
    national: &NationalValues,
) -> Result<Gui, Error> {
    if !national.guidance_allowed || normal_service.bands.is_empty() {
        return Ok(Gui::NONE);
    }
    let foot = |target: Target| {
        if target.is_eoa_or_svl() {
            return Ok(target.location);
        }
        permitted_at_target_speed(ebd.0.of(&target)?, build_up)
    };
    Family::new(normal_service, targets, |_| true, foot).map(Gui)
}
