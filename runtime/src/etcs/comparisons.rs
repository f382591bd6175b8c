//! The conditions from which a model decides commands and statuses (3.13.10).
//!
//! A target's limits count only above a speed: the target speed with the margin of that limit, or
//! the release speed for the EOA and the SvL. The exception is a train that its
//! [`Reserve`](super::Reserve) holds short of the SvL.

use super::{Error, Limits, NationalValues, Speed, Target, TrainData};

fn above(limits: &Limits, speed: Speed) -> Result<bool, Error> {
    limits.passed().map(|_| limits.speed > speed)
}

/// Whether the estimated speed is zero.
pub fn at_standstill(limits: &Limits) -> Result<bool, Error> {
    Ok(!above(limits, Speed::ZERO)?)
}

/// Whether the speed is above the MRSP.
pub fn above_ceiling_permitted(limits: &Limits) -> Result<bool, Error> {
    above(limits, limits.ceiling.permitted)
}

/// Whether the speed is above the ceiling's warning limit.
pub fn above_ceiling_warning(limits: &Limits) -> Result<bool, Error> {
    above(limits, limits.ceiling.warning)
}

/// Whether the speed is above the ceiling's SBI.
pub fn above_ceiling_sbi(limits: &Limits) -> Result<bool, Error> {
    above(limits, limits.ceiling.sbi)
}

/// Whether the speed is above the ceiling's EBI.
pub fn above_ceiling_ebi(limits: &Limits) -> Result<bool, Error> {
    above(limits, limits.ceiling.ebi)
}

/// Whether the speed is above the release speed, or above zero if there is none; or the train is
/// held short of the SvL.
pub fn above_release_speed(limits: &Limits) -> Result<bool, Error> {
    Ok(above(limits, limits.release_speed.unwrap_or(Speed::ZERO))? || limits.passed()?.cornered)
}

/// Whether the speed is above that of the displayed target.
pub fn above_target_speed(limits: &Limits) -> Result<bool, Error> {
    above(limits, limits.target_speed())
}

/// Whether the train is past some target's indication limit, and above that target's speed.
pub fn past_indication(limits: &Limits) -> Result<bool, Error> {
    Ok(limits.passed()?.indication)
}

/// Whether the train is past some target's permitted limit, and above that target's speed.
pub fn past_permitted(limits: &Limits) -> Result<bool, Error> {
    Ok(limits.passed()?.permitted)
}

/// Whether the train is past some target's warning limit, and above that target's warning speed.
pub fn past_warning(limits: &Limits) -> Result<bool, Error> {
    Ok(limits.passed()?.warning)
}

/// Whether the train is past some target's SBI, and above that target's SBI speed.
pub fn past_sbi(limits: &Limits) -> Result<bool, Error> {
    Ok(limits.passed()?.sbi)
}

/// Whether the train is past some target's EBI, and above that target's EBI speed; or it is held
/// short of the SvL.
pub fn past_ebi(limits: &Limits) -> Result<bool, Error> {
    limits.passed().map(|passed| passed.ebi || passed.cornered)
}

/// Whether the train is past the start of release speed monitoring.
pub fn past_release_start(limits: &Limits) -> Result<bool, Error> {
    Ok(limits.passed()?.release_start)
}

/// The most restrictive displayed target (3.13.10.4.2). The EOA stands for the SvL too.
pub fn displayed_target(limits: &Limits) -> Result<Target, Error> {
    limits.passed().map(|_| limits.target)
}

/// Whether the displayed target is the EOA or the SvL.
pub fn displays_end_of_authority(limits: &Limits) -> Result<bool, Error> {
    Ok(displayed_target(limits)?.is_eoa())
}

/// Whether the on-board can command the service brake.
pub fn service_brake_fitted(train: &TrainData) -> Result<bool, Error> {
    train.require_given().map(|()| train.service_brake_fitted)
}

/// Whether the on-board can cut off traction.
pub fn traction_cut_off_fitted(train: &TrainData) -> Result<bool, Error> {
    train.require_given().map(|()| train.traction_cut_off_fitted)
}

/// Whether the service brake, if fitted, may be used in target speed monitoring.
pub fn service_brake_allowed(national: &NationalValues) -> Result<bool, Error> {
    Ok(national.service_brake_allowed)
}

/// Whether the emergency brake may be released before standstill.
pub fn emergency_brake_releasable(national: &NationalValues) -> Result<bool, Error> {
    Ok(national.emergency_brake_releasable)
}
