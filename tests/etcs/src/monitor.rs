//! What the checks need from whatever calls the runtime.

use crate::Inputs;
use crate::etcs::{
    BrakeModel, BrakeTimes, BuildUp, Deceleration, Ebd, Error, GradientAcceleration, Gui, Limits,
    Location, Motion, PreIndication, Release, Sbd, Speed, Target, TargetKind, Targets,
};
use crate::real::Real;

/// Something that runs the whole calculation.
pub trait Monitor {
    /// One cycle. Successive calls mostly have the same `inputs`.
    fn cycle(&mut self, inputs: &Inputs, motion: &Motion) -> Result<Results<'_>, Error>;
}

/// The stored results after a cycle.
#[derive(Clone, Copy)]
#[expect(missing_docs, reason = "each is named after the function that gives it")]
pub struct Results<'a> {
    pub emergency_brake: &'a BrakeModel,
    pub service_brake: &'a BrakeModel,
    pub safe_brake: &'a BrakeModel,
    pub brake_times: &'a BrakeTimes,
    pub build_up: &'a BuildUp,
    pub gradient_acceleration: &'a GradientAcceleration,
    pub safe_deceleration: &'a Deceleration,
    pub expected_deceleration: &'a Deceleration,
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

impl Results<'_> {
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
