//! How far a train runs before its brakes act, and the limits of one target (3.13.9.3).

use super::build_up::{DRIVER, Delays, WARNING};
use super::curve::Curve;
use super::{Acceleration, BuildUp, Deceleration, Distance, Error, Location, Speed, Time};

/// `A_est2` counts up to this (3.13.9.3.2.9).
const RESIDUAL_ACCELERATION: Acceleration = Acceleration(40_000_000);

/// What the emergency brake must allow for (3.13.9.3.2.10).
#[derive(Clone, Copy)]
struct Overrun {
    /// `V_bec`.
    speed: Speed,
    /// `D_bec`.
    distance: Distance,
}

/// The part of the limits that targets have in common, worked out once for all of them.
pub(super) struct Run {
    speed: Speed,
    delays: Delays,
    /// The mean and the final speed while traction lasts.
    traction: [Speed; 2],
    /// What the mean and the final speed gain after that.
    gain: [Speed; 2],
    /// For any target that is slower than both `traction` speeds.
    overrun: Overrun,
    /// The distances run in `T_bs2`, `T_warning`, `T_driver` and `T_indication`.
    pub(super) intervention: Distance,
    warning: Distance,
    pub(super) driver: Distance,
    indication: Distance,
}

/// The limits of one target at one speed.
#[derive(Clone, Copy)]
pub(super) struct TargetLimits {
    /// For the EOA, which has no EBI, its SBD.
    pub(super) ebi: Location,
    pub(super) sbi: Location,
    pub(super) warning: Location,
    pub(super) permitted: Location,
    pub(super) indication: Location,
    overrun: Overrun,
}

impl Run {
    /// At `speed`, which may be too low by `allowance`, with the brake and gradients of `track`.
    pub(super) fn new(
        speed: Speed,
        allowance: Speed,
        acceleration: Acceleration,
        delays: &Delays,
        track: &Deceleration,
    ) -> Result<Self, Error> {
        let (mut acceleration, mut remaining) = (acceleration, delays.remaining);
        let mut residual = acceleration.max(Acceleration::ZERO).min(RESIDUAL_ACCELERATION);
        if let Some(reserve) = delays.reserve {
            let descent = track.steepest_descent;
            acceleration = acceleration.max(reserve.traction.plus(descent)?);
            residual = residual.max(descent);
            remaining = remaining.plus(track.rise_allowance(reserve.brake_rise)?)?;
        }
        // `T_traction` may be a tick short, being a difference with a time that was rounded up.
        // Neither direction is safe for that, so allow for what the tick can change.
        let delays = Delays { remaining: remaining.plus(Time(1))?, ..*delays };
        let start = speed.plus(allowance)?.after(acceleration.max(Acceleration::ZERO), Time(1))?;
        let speeds = |from: Speed, rate: Acceleration, time| {
            Ok([from.after(rate.half(), time)?, from.after(rate, time)?])
        };
        let mut run = Self {
            speed,
            delays,
            traction: speeds(start, acceleration, delays.traction)?,
            gain: speeds(Speed::ZERO, residual, delays.remaining)?,
            overrun: Overrun { speed, distance: Distance::ZERO },
            intervention: speed.during(delays.intervention)?,
            warning: speed.during(WARNING)?,
            driver: speed.during(DRIVER)?,
            indication: speed.during(delays.indication)?,
        };
        run.overrun = run.overrun(Speed::ZERO)?;
        Ok(run)
    }

    /// At a steady speed that the train may have later, towards the target of `curve`.
    pub(super) fn predicted(
        speed: Speed,
        curve: Curve<'_>,
        build_up: &BuildUp,
    ) -> Result<Self, Error> {
        let delays = build_up.delays()?.get(curve.target().speed);
        let allowance = build_up.predicted_allowance(speed);
        Self::new(speed, allowance, Acceleration::ZERO, delays, curve.deceleration)
    }

    fn overrun(&self, target_speed: Speed) -> Result<Overrun, Error> {
        let [mean, end] = self.traction.map(|speed| speed.max(target_speed));
        let [mean_gain, gain] = self.gain;
        let coasting = end.plus(mean_gain)?.during(self.delays.remaining)?;
        let distance = mean.during(self.delays.traction)?.plus(coasting)?;
        Ok(Overrun { speed: end.plus(gain)?, distance })
    }

    pub(super) fn limits(
        &self,
        curve: Curve<'_>,
        guidance: Option<Curve<'_>>,
    ) -> Result<TargetLimits, Error> {
        let (target, [mean, end]) = (curve.target(), self.traction);
        let overrun = match target.speed {
            _ if target.is_eoa() => Overrun { speed: self.speed, distance: Distance::ZERO },
            speed if speed <= mean.min(end) => self.overrun,
            speed => self.overrun(speed)?,
        };
        let ebi = curve.location_at(overrun.speed)?.minus(overrun.distance)?;
        let sbi = ebi.minus(self.intervention)?;
        let mut permitted = sbi.minus(self.driver)?;
        if let Some(guidance) = guidance {
            permitted = permitted.min(guidance.location_at(self.speed)?);
        }
        let (warning, indication) = (sbi.minus(self.warning)?, permitted.minus(self.indication)?);
        Ok(TargetLimits { ebi, sbi, warning, permitted, indication, overrun })
    }

    /// The speed to display for a limit whose delays before the EBI end at `location`
    /// (3.13.9.3.3.7-8, 3.13.9.3.5.5-7); at least the target speed, unless `most` is lower.
    pub(super) fn displayed(
        &self,
        curve: Curve<'_>,
        limits: &TargetLimits,
        location: Location,
        most: Speed,
    ) -> Result<Speed, Error> {
        let (Overrun { speed, distance }, least) = (limits.overrun, curve.target().speed);
        let location = location.plus(distance)?;
        if location >= curve.foot() {
            return Ok(least.min(most));
        }
        let gain = speed.0.saturating_sub(self.speed.0);
        let shown = curve.speed_at(location, Speed(most.0.saturating_add(gain)))?;
        Ok(Speed(shown.0.saturating_sub(gain)).max(least).min(most))
    }
}

/// Where the permitted speed is down to the target speed (3.13.9.3.5.9).
pub(super) fn permitted_at_target_speed(
    curve: Curve<'_>,
    build_up: &BuildUp,
) -> Result<Location, Error> {
    Ok(Run::predicted(curve.target().speed, curve, build_up)?.limits(curve, None)?.permitted)
}
