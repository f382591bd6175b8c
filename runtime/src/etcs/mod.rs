//! The calculations of ETCS speed and distance monitoring, in fixed point.
//!
//! Paragraph numbers are those of Subset-026 3.3.0. Every function is pure, and every rounding
//! goes to the safe side. Only [`limits`] and the comparisons depend on the train's motion; the
//! other results hold until one of their arguments changes.
//!
//! An [`Error`] means that the train is not supervised: the host must brake. This is not certified
//! railway software.

#![warn(clippy::arithmetic_side_effects, clippy::indexing_slicing)]

mod arithmetic;
mod authority;
mod brakes;
mod build_up;
mod comparisons;
mod conversion;
mod curve;
mod curves;
mod deceleration;
mod division;
mod error;
mod gradient;
mod limits;
mod list;
mod margins;
mod motion;
mod mrsp;
mod national;
mod pre_indication;
mod release;
mod run;
mod steps;
mod supervision;
mod targets;
mod track;
mod train;
mod units;

pub use authority::{Authority, Positioning, ReleaseSpeed};
pub use brakes::{
    BrakeModel, gamma_safe_brake, lambda_safe_brake, normal_service_brake, stored_emergency_brake,
    stored_service_brake,
};
pub use build_up::{BrakeTimes, BuildUp, build_up, stored_brake_times};
pub use comparisons::{
    above_ceiling_ebi, above_ceiling_permitted, above_ceiling_sbi, above_ceiling_warning,
    above_release_speed, above_target_speed, at_standstill, displayed_target,
    displays_end_of_authority, emergency_brake_releasable, past_ebi, past_indication,
    past_permitted, past_release_start, past_sbi, past_warning, service_brake_allowed,
    service_brake_fitted, traction_cut_off_fitted,
};
pub use conversion::{
    conversion_applies, converted_brake_times, converted_emergency_brake, converted_service_brake,
};
pub use curves::{Ebd, Gui, Sbd, ebd, gui, sbd};
pub use deceleration::{
    Deceleration, expected_deceleration, normal_service_deceleration, safe_deceleration,
};
pub use error::Error;
pub use gradient::{GradientAcceleration, gradient_acceleration};
pub use limits::Limits;
pub use margins::Ceiling;
pub use motion::Motion;
pub use mrsp::{Mrsp, mrsp};
pub use national::NationalValues;
pub use pre_indication::{PreIndication, past_pre_indication, pre_indication};
pub use release::{Release, release};
pub use steps::Steps;
pub use supervision::limits;
pub use targets::{Target, TargetKind, Targets, targets};
pub use track::{Adhesion, GradientProfile, SpeedRestrictions};
pub use train::{BrakePosition, NormalServiceBrakes, Reserve, StoredBrakes, TrainData};
pub use units::{Acceleration, Distance, Factor, Gradient, Location, Speed, Time};
