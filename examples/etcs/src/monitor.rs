//! The generated system, and the results that its blocks hold.

use speed_monitoring::SpeedMonitoring;

use crate::Inputs;
use crate::etcs::{
    BrakeModel, BrakeTimes, BuildUp, Deceleration, Ebd, Error, GradientAcceleration, Gui, Limits,
    Location, Motion, Mrsp, PreIndication, Release, Sbd, Speed, Target, TargetKind, Targets,
};
use crate::real::Real;

/// The generated system, given every input in every cycle.
#[derive(Default)]
pub struct Monitor(pub SpeedMonitoring);

impl Monitor {
    /// One cycle. It panics if the model itself fails, rather than a calculation.
    pub fn cycle(&mut self, inputs: &Inputs, motion: &Motion) -> Result<Results<'_>, Error> {
        match self.0.cycle(&inputs.with(motion)) {
            Ok(_) => Ok(Results::of(&self.0)),
            Err(fault) => Err(fault.cause.unwrap_or_else(|| panic!("{fault}"))),
        }
    }
}

/// The results of a cycle that depend on its inputs alone.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "each is named after the function that gives it")]
pub struct Results<'a> {
    pub emergency_brake: &'a BrakeModel,
    pub service_brake: &'a BrakeModel,
    pub normal_service_brake: &'a BrakeModel,
    pub safe_brake: &'a BrakeModel,
    pub brake_times: &'a BrakeTimes,
    pub build_up: &'a BuildUp,
    pub gradient_acceleration: &'a GradientAcceleration,
    pub safe_deceleration: &'a Deceleration,
    pub expected_deceleration: &'a Deceleration,
    pub normal_service_deceleration: &'a Deceleration,
    pub mrsp: &'a Mrsp,
    pub targets: &'a Targets,
    pub ebd: &'a Ebd,
    pub sbd: &'a Sbd,
    pub gui: &'a Gui,
    pub release: &'a Release,
    pub pre_indication: &'a PreIndication,
    pub limits: &'a Limits,
}

/// The columns of the vectors, after `v_kmh`.
pub const COLUMNS: [&str; 11] =
    ["A_safe", "A_expected", "EBD", "SBD", "EBI", "SBI1", "SBI2", "FLOI", "W", "P", "I"];

impl<'a> Results<'a> {
    /// What the blocks of `system` hold.
    pub fn of(system: &'a SpeedMonitoring) -> Self {
        let (brakes, sums) = (system.braking_model(), system.decelerations());
        let (curves, limits) = (system.braking_curves(), system.supervision_limits());
        Self {
            emergency_brake: brakes.a_brake_emergency(),
            service_brake: brakes.a_brake_service(),
            normal_service_brake: brakes.a_brake_normal_service(),
            safe_brake: sums.a_brake_safe(),
            brake_times: brakes.t_brake(),
            build_up: system.brake_build_up().build_up(),
            gradient_acceleration: system.gradient_effect().a_gradient(),
            safe_deceleration: sums.a_safe(),
            expected_deceleration: sums.a_expected(),
            normal_service_deceleration: sums.a_normal_service(),
            mrsp: system.speed_profile().mrsp(),
            targets: system.supervised_targets().targets(),
            ebd: curves.ebd(),
            sbd: curves.sbd(),
            gui: curves.gui(),
            release: limits.release(),
            pre_indication: limits.pre_indication(),
            limits: limits.limits(),
        }
    }

    /// The [`COLUMNS`] after a cycle at `speed`, with locations in metres before the EOA or LOA.
    pub fn row(&self, speed: Speed) -> Result<[Option<f64>; 11], Error> {
        let targets = self.targets.as_slice();
        let end = targets.last().ok_or(Error::Missing)?;
        let is_eoa = |target: &&Target| target.kind == TargetKind::EndOfAuthority;
        let last_ebd = targets.iter().rfind(|it| !is_eoa(it)).ok_or(Error::Missing)?;
        let ebd = self.ebd.location(last_ebd, speed)?;
        let sbd = Some(end).filter(is_eoa).map(|eoa| self.sbd.location(eoa, speed)).transpose()?;
        let just_above = |deceleration: &Deceleration, at: Location| {
            let faster = Speed::from_ticks(speed.ticks() + 1)?;
            deceleration.apply(&faster, &Location::from_ticks(at.ticks() - 1)?).map(Real::real)
        };
        let before = |at: Location| f64::from(end.location.ticks() - at.ticks()) / Location::TICKS;
        let limits = self.limits;
        Ok([
            Some(just_above(self.safe_deceleration, ebd)?),
            sbd.map(|at| just_above(self.expected_deceleration, at)).transpose()?,
            Some(before(ebd)),
            sbd.map(before),
            Some(before(limits.ebi())),
            limits.sbi1().map(before),
            Some(before(limits.sbi2())),
            Some(before(limits.floi())),
            Some(before(limits.warning())),
            Some(before(limits.permitted())),
            Some(before(limits.indication())),
        ])
    }

    /// The earliest pre-indication location of all targets.
    pub fn first_pre_indication(&self) -> Option<Location> {
        self.targets.as_slice().iter().filter_map(|it| self.pre_indication.location(it)).min()
    }
}
