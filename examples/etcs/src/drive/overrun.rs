//! Why a train passed its SvL, going by the last time that the emergency brake was commanded.

use std::fmt;

use super::{Flaw, Journey, Sample, run};
use crate::real::Real as _;
use crate::reference::Reference;

/// The first of these that applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// In the cycle before, the on-board read standstill with the max safe front beyond the EBI.
    Restart,
    /// In the cycle before, the train was moving beyond the EBI with no emergency brake.
    Beyond,
    /// The EBI moved to behind where the max safe front was in the cycle before.
    Jump,
    /// After the command, the train went faster than the `V_bec` of 3.13.9.
    Speed,
    /// None of those.
    Other,
}

impl Cause {
    /// Every cause.
    pub const ALL: [Self; 5] = [Self::Restart, Self::Beyond, Self::Jump, Self::Speed, Self::Other];

    /// Runs a journey that ends past its SvL.
    pub fn of(journey: &Journey, flaw: Option<Flaw>) -> Self {
        let mut samples = Vec::new();
        run(journey, flaw, |sample| samples.push(sample));
        let is_command =
            |it: &[Sample]| !it[0].commands.emergency_brake && it[1].commands.emergency_brake;
        let last = samples.windows(2).rposition(is_command);
        last.and_then(|at| Self::around(journey, &samples[at], &samples[at + 1..]))
            .unwrap_or(Self::Other)
    }

    /// `braked` starts with the cycle of the command.
    fn around(journey: &Journey, before: &Sample, braked: &[Sample]) -> Option<Self> {
        let (command, front) = (braked.first()?, before.reading.front + before.reading.doubt);
        let ebi = |sample: &Sample| sample.screen.map(|it| it.limits.ebi().real());
        if front > ebi(before)? {
            return Some(if before.reading.speed > 0.0 { Self::Beyond } else { Self::Restart });
        }
        if front > ebi(command)? {
            return Some(Self::Jump);
        }
        let it = command.reading;
        let v_bec =
            Reference::new(&journey.scenario).v_bec(it.speed, it.under_reading, it.acceleration)?;
        braked.iter().any(|it| it.speed > v_bec).then_some(Self::Speed)
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Restart => "restarted beyond the EBI",
            Self::Beyond => "moving beyond the EBI",
            Self::Jump => "the EBI jumped back",
            Self::Speed => "faster than V_bec",
            Self::Other => "otherwise",
        })
    }
}
