//! Deceleration by speed and location (3.13.6).

use super::arithmetic::{ceiling, fit, product};
use super::brakes::BANDS;
use super::error::require;
use super::list::List;
use super::track::{GRADIENTS, SLIPPERY_AREAS};
use super::{
    Acceleration, Adhesion, BrakeModel, BrakePosition, Distance, Error, GradientAcceleration,
    Location, NationalValues, Speed, Steps, Time, TrainData,
};

pub(super) const STRETCHES: usize = GRADIENTS + 2 * SLIPPERY_AREAS;

/// What holds over a band of speeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Band {
    brake: Acceleration,
    /// `Kn+` and `Kn−`.
    uphill: Acceleration,
    downhill: Acceleration,
}

/// What holds over a stretch of track.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stretch {
    slope: Acceleration,
    /// In ticks, which fit 16 bits.
    gradient: i16,
    slippery: bool,
}

/// The total deceleration as a step function of speed and of the location of the train's front.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Deceleration {
    pub(super) bands: List<(Speed, Band), BANDS>,
    pub(super) stretches: List<(Location, Stretch), STRETCHES>,
    /// The most that the brake gives on slippery rails.
    cap: Acceleration,
    /// The most that any gradient of the profile accelerates the train; at least zero.
    pub(super) steepest_descent: Acceleration,
    is_slippery_somewhere: bool,
}

impl Deceleration {
    /// No deceleration known, which gives [`Error::Missing`].
    pub const NONE: Self = {
        let zero = Acceleration::ZERO;
        Self {
            bands: List::new((Speed::ZERO, Band { brake: zero, uphill: zero, downhill: zero })),
            stretches: List::new((
                Location::ZERO,
                Stretch { slope: zero, gradient: 0, slippery: false },
            )),
            cap: zero,
            steepest_descent: zero,
            is_slippery_somewhere: false,
        }
    };

    /// The deceleration there, or [`Error::NoDeceleration`] unless it is above zero. A band of
    /// speeds owns its upper bound, and a stretch of track its start.
    pub fn apply(&self, speed: &Speed, location: &Location) -> Result<Acceleration, Error> {
        self.within(self.bands.index_up_to(*speed), self.stretches.index_from(*location))
    }

    /// How much later than halfway through its `rise` the brake must be taken to act.
    ///
    /// Halfway is right for one deceleration. If the first half has only the least, b, and the
    /// second lacks the most, a, they balance (√a − √b) / 2(√a + √b) of the rise later. This is
    /// (a − b) / 2(a + 3b) of it, which is no less.
    pub(super) fn rise_allowance(&self, rise: Time) -> Result<Time, Error> {
        let brakes = self.bands.iter().map(|(_, band)| band.brake.0);
        let cap = if self.is_slippery_somewhere { self.cap.0 } else { i32::MAX };
        let least = brakes.clone().fold(cap, i32::min);
        let most = brakes.fold(1, i32::max);
        let whole = product(most, 2).saturating_add(product(least, 6));
        let ticks = ceiling(product(rise.0, most.saturating_sub(least)), whole)?;
        // One more tick covers the rounding of the decelerations.
        fit(Time::from_ticks, ticks.saturating_add(1))
    }

    pub(super) fn within(&self, band: usize, stretch: usize) -> Result<Acceleration, Error> {
        let (band, stretch) = (self.bands.step(band)?.1, self.stretches.step(stretch)?.1);
        let brake = if stretch.slippery { band.brake.min(self.cap) } else { band.brake };
        let mut total = brake.plus(stretch.slope)?;
        let kn = if stretch.gradient > 0 { band.uphill } else { band.downhill };
        if kn != Acceleration::ZERO {
            let correction = ceiling(product(kn.0, stretch.gradient.into()), 100_000)?;
            total = total.plus(fit(Acceleration::from_ticks, correction.saturating_neg())?)?;
        }
        require(total > Acceleration::ZERO, Error::NoDeceleration).map(|()| total)
    }

    fn new(
        brake: &BrakeModel,
        [uphill, downhill]: [&Steps<Speed, Acceleration>; 2],
        gradient: &GradientAcceleration,
        adhesion: &Adhesion,
        length: Distance,
        cap: Acceleration,
    ) -> Result<Self, Error> {
        let bounds = brake.0.bounds().chain(uphill.bounds()).chain(downhill.bounds());
        let bands = List::tabulate(Speed::ZERO, bounds, |speed| {
            let (uphill, downhill) = (uphill.value_from(speed), downhill.value_from(speed));
            require(uphill.min(downhill).min(cap) >= Acceleration::ZERO, Error::OutOfRange)?;
            Ok(Band { brake: brake.0.value_from(speed)?, uphill, downhill })
        })?;
        // 3.13.5.3: an area counts until the rear has left it.
        let areas = adhesion.0.iter().map(|&(start, end)| [start, end.cleared_by(length)]);
        let bounds = gradient.lowest.bounds().chain(areas.clone().flatten());
        let bounds = bounds.filter(|&bound| bound < Location::MAX);
        let stretches = List::tabulate(Location::MIN, bounds, |front| {
            let lowest = gradient.lowest.value_from(front)?;
            let slippery = areas.clone().any(|[start, end]| start <= front && front < end);
            Ok(Stretch { slope: gradient.on(lowest)?, gradient: lowest.0 as i16, slippery })
        })?;
        let slopes = stretches.iter().map(|(_, stretch)| stretch.slope.0);
        let steepest_descent = Acceleration(slopes.fold(0, i32::min).saturating_neg());
        let is_slippery_somewhere = stretches.iter().any(|(_, stretch)| stretch.slippery);
        Ok(Self { bands, stretches, cap, steepest_descent, is_slippery_somewhere })
    }
}

const NO_KN: [&Steps<Speed, Acceleration>; 2] = [&Steps::constant(Acceleration::ZERO); 2];

/// `A_safe`, from `A_brake_safe` (3.13.6.2.1.3).
pub fn safe_deceleration(
    safe_brake: &BrakeModel,
    gradient: &GradientAcceleration,
    adhesion: &Adhesion,
    train: &TrainData,
    national: &NationalValues,
) -> Result<Deceleration, Error> {
    train.require_given()?;
    let [independent, passenger, freight] = national.reduced_adhesion;
    let cap = match train.brake_position {
        BrakePosition::PassengerP if train.adhesion_independent_brake => independent,
        BrakePosition::PassengerP => passenger,
        BrakePosition::FreightP | BrakePosition::FreightG => freight,
    };
    Deceleration::new(safe_brake, NO_KN, gradient, adhesion, train.length, cap)
}

/// `A_expected`, from `A_brake_service` (3.13.6.3.1.3).
pub fn expected_deceleration(
    service: &BrakeModel,
    gradient: &GradientAcceleration,
) -> Result<Deceleration, Error> {
    Deceleration::new(
        service,
        NO_KN,
        gradient,
        &Adhesion::NORMAL,
        Distance::ZERO,
        Acceleration::MAX,
    )
}

/// `A_normal_service` (3.13.6.4.3), or [`Deceleration::NONE`] if the train has no model for it.
pub fn normal_service_deceleration(
    normal_service: &BrakeModel,
    gradient: &GradientAcceleration,
    train: &TrainData,
) -> Result<Deceleration, Error> {
    train.require_given()?;
    let Some(brakes) = &train.normal_service_brakes else { return Ok(Deceleration::NONE) };
    let kn = [&brakes.uphill, &brakes.downhill];
    Deceleration::new(
        normal_service,
        kn,
        gradient,
        &Adhesion::NORMAL,
        Distance::ZERO,
        Acceleration::MAX,
    )
}
