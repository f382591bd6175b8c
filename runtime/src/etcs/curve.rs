//! One braking curve: a chain of parabolic arcs (3.13.8.1.3).
//!
//! An arc ends where the curve leaves a band of speeds or a stretch of track. The deceleration
//! already holds one coordinate of each such point, so a curve keeps only the other. Thus it always
//! has room, and reading it takes two binary searches and one arc.

use super::arithmetic::{braking_distance, speed_after, speed_before};
use super::brakes::BANDS;
use super::deceleration::STRETCHES;
use super::error::require;
use super::{Acceleration, Deceleration, Distance, Error, Location, Speed, Target};

/// More than rounding can have taken off a deceleration.
const ROUNDED_OFF: Acceleration = Acceleration(40);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Knots {
    pub(super) target: Target,
    /// Where the curve is down to the target speed.
    foot: Location,
    /// The fastest point of the curve.
    top: (Location, Speed),
    /// The speed at the start of each stretch.
    speeds: [Speed; STRETCHES],
    /// The location at the bottom of each band.
    locations: [Location; BANDS],
}

impl Knots {
    pub(super) const UNUSED: Self = Self {
        target: Target::UNUSED,
        foot: Location::ZERO,
        top: (Location::ZERO, Speed::ZERO),
        speeds: [Speed::ZERO; STRETCHES],
        locations: [Location::ZERO; BANDS],
    };

    /// Walks back from `foot` for as long as there is a deceleration, which must be up to `needed`.
    pub(super) fn new(
        deceleration: &Deceleration,
        target: Target,
        foot: Location,
        needed: Speed,
    ) -> Result<Self, Error> {
        let Deceleration { bands, stretches, .. } = deceleration;
        let (mut at, mut speed) = (foot, target.speed);
        let (mut band, mut stretch) = (bands.index_from(speed), stretches.index_up_to(at));
        let mut knots = Self {
            target,
            foot,
            top: (Location::MIN, Speed::ZERO),
            speeds: [Speed::MAX; STRETCHES],
            locations: [Location::MIN; BANDS],
        };
        knots.speeds.iter_mut().skip(stretch.saturating_add(1)).for_each(|it| *it = speed);
        knots.locations.iter_mut().take(band.saturating_add(1)).for_each(|it| *it = at);
        let end = loop {
            let rate = match deceleration.within(band, stretch) {
                Ok(rate) => rate,
                Err(error) => break error,
            };
            let (start, top) = (stretches.step(stretch)?.0, bands.end(band).unwrap_or(Speed::MAX));
            let (room, length) = (at.beyond(start), braking_distance(top, speed, rate));
            if length <= room && length < Distance::MAX {
                (at, speed, band) = (at.minus(length)?, top, band.saturating_add(1));
                let Some(knot) = knots.locations.get_mut(band).filter(|_| top < Speed::MAX) else {
                    break Error::Overflow;
                };
                *knot = at;
            } else {
                (at, speed) = (start, speed_before(speed, rate, room));
                let Some(earlier) = stretch.checked_sub(1) else { break Error::Overflow };
                *knots.speeds.get_mut(stretch).ok_or(Error::Full)? = speed;
                stretch = earlier;
            }
        };
        require(speed >= needed && speed > target.speed, end)?;
        knots.top = (at, speed);
        Ok(knots)
    }
}

/// Where a curve through `speed` at the target is down to the target speed (3.13.8.3.1).
///
/// In this direction the safe side is the stronger deceleration and the shorter arc.
pub(super) fn foot(
    deceleration: &Deceleration,
    target: Target,
    mut speed: Speed,
) -> Result<Location, Error> {
    let Deceleration { bands, stretches, .. } = deceleration;
    let mut at = target.location;
    while speed > target.speed {
        let (band, stretch) = (bands.index_up_to(speed), stretches.index_from(at));
        let rate = deceleration.within(band, stretch)?.plus(ROUNDED_OFF)?;
        let bottom = bands.step(band)?.0.max(target.speed);
        let length = Distance(braking_distance(speed, bottom, rate).0.saturating_sub(1).max(0));
        (at, speed) = match stretches.end(stretch) {
            Some(end) if end.beyond(at) <= length => {
                (end, speed_after(speed, rate, end.beyond(at)))
            }
            _ => (at.plus(length)?, bottom),
        };
    }
    Ok(at)
}

/// Knots, with the deceleration that they were made from.
#[derive(Clone, Copy)]
pub(super) struct Curve<'a> {
    pub(super) knots: &'a Knots,
    pub(super) deceleration: &'a Deceleration,
}

impl Curve<'_> {
    pub(super) fn target(self) -> Target {
        self.knots.target
    }

    pub(super) fn foot(self) -> Location {
        self.knots.foot
    }

    /// Where the curve has `speed`, rounded back; its foot for speeds below the target's.
    pub(super) fn location_at(self, speed: Speed) -> Result<Location, Error> {
        let Knots { target, foot, top: (end, top), speeds, .. } = self.knots;
        if speed <= target.speed {
            return Ok(*foot);
        }
        if speed > *top {
            return Err(if *end == Location::MIN {
                Error::Overflow
            } else {
                Error::NoDeceleration
            });
        }
        let stretch = speeds.partition_point(|&knot| knot >= speed).saturating_sub(1);
        let (at, low, rate) = self.arc(self.deceleration.bands.index_up_to(speed), stretch)?;
        at.minus(braking_distance(speed, low, rate))
    }

    /// The speed at `location`, rounded down, up to `most`; beyond either end, that end's speed.
    pub(super) fn speed_at(self, location: Location, most: Speed) -> Result<Speed, Error> {
        let Knots { target, foot, top: (end, top), locations, speeds } = self.knots;
        if location >= *foot {
            return Ok(most.min(target.speed));
        }
        if location <= *end {
            return Ok(most.min(*top));
        }
        let stretch = self.deceleration.stretches.index_from(location);
        // This spares most targets the square root.
        if speeds.get(stretch.saturating_add(1)).is_some_and(|&further| further >= most) {
            return Ok(most);
        }
        let band = locations.partition_point(|&knot| knot >= location).saturating_sub(1);
        let (at, low, rate) = self.arc(band, stretch)?;
        Ok(most.min(speed_before(low, rate, at.beyond(location))))
    }

    /// The slow end and the deceleration of the arc within a band and a stretch.
    fn arc(self, band: usize, stretch: usize) -> Result<(Location, Speed, Acceleration), Error> {
        let Self { knots, deceleration } = self;
        let mut at = *knots.locations.get(band).ok_or(Error::Missing)?;
        let mut speed = deceleration.bands.step(band)?.0.max(knots.target.speed);
        let next = knots.speeds.get(stretch.saturating_add(1));
        if let (Some(end), Some(&next)) = (deceleration.stretches.end(stretch), next) {
            (at, speed) = (at.min(end), speed.max(next));
        }
        Ok((at, speed, deceleration.within(band, stretch)?))
    }
}
