//! How long the brakes take to act (3.13.6.2.2, 3.13.6.3.2), and the delays that follow.

use super::error::require;
use super::margins::speed_tolerance;
use super::{
    Acceleration, Error, Factor, NationalValues, Reserve, Speed, Time, TrainData,
    conversion_applies,
};

// A.3.1
pub(super) const WARNING: Time = Time(2_000_000);
pub(super) const DRIVER: Time = Time(4_000_000);
pub(super) const PRE_INDICATION: Time = Time(7_000_000);

/// One value for targets at which the train stops, and one for the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ByTarget<T> {
    pub(super) stop: T,
    pub(super) slow: T,
}

impl<T> ByTarget<T> {
    pub(super) fn get(&self, target_speed: Speed) -> &T {
        if target_speed == Speed::ZERO { &self.stop } else { &self.slow }
    }

    pub(super) fn map<U>(&self, f: impl Fn(&T) -> Result<U, Error>) -> Result<ByTarget<U>, Error> {
        Ok(ByTarget { stop: f(&self.stop)?, slow: f(&self.slow)? })
    }
}

/// The build-up times of the emergency and the service brake, before correction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BrakeTimes(pub(super) Option<ByTarget<(Time, Time)>>);

impl BrakeTimes {
    /// No times yet, which gives [`Error::Missing`].
    pub const NONE: Self = Self(None);

    /// `T_brake_emergency` towards a target of that speed.
    pub fn emergency(&self, target_speed: Speed) -> Result<Time, Error> {
        Ok(self.0.ok_or(Error::Missing)?.get(target_speed).0)
    }

    /// `T_brake_service` towards a target of that speed.
    pub fn service(&self, target_speed: Speed) -> Result<Time, Error> {
        Ok(self.0.ok_or(Error::Missing)?.get(target_speed).1)
    }
}

/// `T_brake_emergency` and `T_brake_service` of a gamma train.
pub fn stored_brake_times(train: &TrainData) -> Result<BrakeTimes, Error> {
    let brakes = train.stored()?;
    let times = (brakes.emergency_time, brakes.service_time);
    Ok(BrakeTimes(Some(ByTarget { stop: times, slow: times })))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Delays {
    /// `T_be`.
    pub(super) emergency: Time,
    /// `T_bs`.
    pub(super) service: Time,
    /// `T_bs1` and `T_bs2`, which are equal without feedback.
    pub(super) intervention: Time,
    /// `T_traction`.
    pub(super) traction: Time,
    /// `T_berem`.
    pub(super) remaining: Time,
    /// `T_indication`.
    pub(super) indication: Time,
    /// The train's reserve, whose cycle time is part of `traction`.
    pub(super) reserve: Option<Reserve>,
}

/// The delays between a curve and the limits that protect it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BuildUp {
    delays: Option<ByTarget<Delays>>,
    compensated: bool,
}

impl BuildUp {
    /// No times yet, which gives [`Error::Missing`].
    pub const NONE: Self = Self { delays: None, compensated: true };

    /// `T_be` towards a target of that speed.
    pub fn emergency(&self, target_speed: Speed) -> Result<Time, Error> {
        Ok(self.delays()?.get(target_speed).emergency)
    }

    /// `T_bs` towards a target of that speed.
    pub fn service(&self, target_speed: Speed) -> Result<Time, Error> {
        Ok(self.delays()?.get(target_speed).service)
    }

    pub(super) fn delays(&self) -> Result<&ByTarget<Delays>, Error> {
        self.delays.as_ref().ok_or(Error::Missing)
    }

    /// `V_delta0` for a measured under-reading (3.13.9.3.2.1).
    pub(super) fn allowance(&self, under_reading: Speed) -> Speed {
        if self.compensated { under_reading } else { Speed::ZERO }
    }

    /// `V_delta0` at a speed that the train may have later.
    pub(super) fn predicted_allowance(&self, speed: Speed) -> Speed {
        self.allowance(speed_tolerance(speed))
    }
}

/// `T_be`, `T_bs` and the delays of 3.13.9.3. `Kt_int` counts where the conversion model applies.
pub fn build_up(
    times: &BrakeTimes,
    train: &TrainData,
    national: &NationalValues,
) -> Result<BuildUp, Error> {
    let correction = if conversion_applies(train)? { national.kt } else { Factor::ONE };
    let available = train.service_brake_fitted && national.service_brake_allowed;
    let reserve = train.reserve;
    require(reserve.is_none_or(|it| it.traction >= Acceleration::ZERO), Error::OutOfRange)?;
    let cycle_time = reserve.map_or(Time::ZERO, |reserve| reserve.cycle_time);
    // A trip, or a start from below the target speed, has no warning before it.
    let cut_off_early = train.traction_cut_off_fitted && reserve.is_none();
    let delays = times.0.ok_or(Error::Missing)?.map(|&(emergency, service)| {
        let emergency = emergency.times(correction)?;
        let intervention = if available { service } else { Time::ZERO };
        // 3.13.9.3.2.3: a cut-off ordered at the warning limit has had this long to act.
        let ahead = if cut_off_early { WARNING.plus(intervention)? } else { Time::ZERO };
        let traction = train.traction_cut_off_time.less(ahead);
        let remaining = emergency.less(traction);
        let traction = traction.plus(cycle_time)?;
        let indication = service.times(Factor(80_000_000))?.max(Time(5_000_000));
        Ok(Delays { emergency, service, intervention, traction, remaining, indication, reserve })
    })?;
    Ok(BuildUp { delays: Some(delays), compensated: !national.speed_compensation_inhibited })
}
