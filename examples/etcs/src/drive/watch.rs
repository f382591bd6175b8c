//! Shows a journey to the monitor of `models/requirements`.

use std::fmt;

use crate::real::Real as _;
use requirements::{Error, Monitor, Real, Requirement, Violation};
use speed_monitoring::{Status, Supervision};

use super::{Journey, Sample, Screen};

/// Turns each supervised cycle into a flow up to it, and a discrete step for what it decides.
pub struct Watch {
    seed: u64,
    monitor: Option<Monitor>,
    /// As the last cycle left it.
    state: requirements::Sample,
    time: Real,
    cycles: usize,
    refusal: Option<Error>,
}

/// What the monitor made of a journey.
#[derive(Clone, Debug)]
pub struct Verdict {
    /// The journey's seed.
    pub seed: u64,
    /// How many cycles the monitor saw.
    pub cycles: usize,
    /// The earliest first.
    pub violations: Vec<Violation>,
    /// Why it saw no more of them, if it refused one.
    pub refusal: Option<Error>,
}

fn rounded(value: f64, round: fn(f64) -> f64) -> Real {
    Real::from_millionths(round(value * 1e6) as i64)
}

fn real(value: f64) -> Real {
    rounded(value, f64::round)
}

impl Watch {
    /// The journey's one authority has no timers, no overlap and no target speed.
    pub fn new(journey: &Journey) -> Self {
        let track = &journey.scenario.track;
        let state = requirements::Sample {
            eoa: real(track.target_m),
            has_danger_point: journey.svl() > track.target_m,
            danger_point: real(journey.svl()),
            svl: real(journey.svl()),
            antenna: rounded(journey.antenna(), f64::floor),
            last_restriction: real(track.restrictions.iter().map(|it| it.0).fold(0.0, f64::max)),
            ..Default::default()
        };
        Self {
            seed: journey.seed,
            monitor: None,
            state,
            time: Real::ZERO,
            cycles: 0,
            refusal: None,
        }
    }

    /// A cycle with no screen supervised nothing. After Stand By, that leaves a gap between cycles.
    pub fn see(&mut self, sample: &Sample) {
        if let (Some(screen), None) = (&sample.screen, self.refusal) {
            self.refusal = self.cycle(sample, screen).err();
        }
    }

    fn cycle(&mut self, sample: &Sample, screen: &Screen) -> Result<(), Error> {
        let (time, reading, ceiling) = (real(sample.time), sample.reading, screen.limits.ceiling());
        let since = self.monitor.as_ref().map_or(0, |_| time.millionths() - self.time.millionths());
        let before = requirements::Sample {
            since_cycle: Real::from_millionths(since),
            front: real(sample.front),
            min_front: rounded(reading.front - reading.doubt, f64::floor),
            max_front: rounded(reading.front + reading.doubt, f64::ceil),
            speed: real(reading.speed),
            ceiling: real(ceiling.permitted.real()),
            ceiling_warning: real(ceiling.warning.real()),
            ceiling_sbi: real(ceiling.sbi.real()),
            ceiling_ebi: real(ceiling.ebi.real()),
            release_speed: real(screen.release),
            ebi_location: real(screen.limits.ebi().real()),
            ..self.state
        };
        let after = requirements::Sample {
            since_cycle: Real::ZERO,
            monitoring: match screen.supervision {
                Supervision::Csm => 0,
                Supervision::Tsm => 1,
                Supervision::Rsm => 2,
            },
            warning: matches!(screen.status, Status::Warning | Status::Intervention),
            service_brake: sample.commands.service_brake,
            emergency_brake: sample.commands.emergency_brake,
            tripped: sample.tripped,
            ..before
        };
        let monitor = match &mut self.monitor {
            Some(monitor) => monitor.flow(time, &before).map(|()| monitor)?,
            none => none.insert(Monitor::new(time, &before)?),
        };
        monitor.step(&after)?;
        (self.state, self.time, self.cycles) = (after, time, self.cycles + 1);
        Ok(())
    }

    /// For the cycles so far.
    pub fn verdict(&self) -> Verdict {
        let mut violations: Vec<_> = self.monitor.iter().flat_map(Monitor::violations).collect();
        violations.sort_by_key(|violation| violation.time);
        Verdict { seed: self.seed, cycles: self.cycles, violations, refusal: self.refusal }
    }
}

impl Verdict {
    /// Whether the monitor took every cycle, and saw no violation.
    pub fn is_clean(&self) -> bool {
        self.violations.is_empty() && self.refusal.is_none()
    }

    /// When `requirement` was violated, if it was.
    pub fn time_of(&self, requirement: Requirement) -> Option<Real> {
        self.violations.iter().find(|it| it.requirement == requirement).map(|it| it.time)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_clean() {
            let (requirements, cycles) = (Requirement::ALL.len(), self.cycles);
            writeln!(
                f,
                "The monitor saw no violation of {requirements} requirements in {cycles} cycles"
            )?;
        }
        self.violations.iter().try_for_each(|violation| writeln!(f, "{violation} s"))?;
        self.refusal.iter().try_for_each(|error| writeln!(f, "The monitor stopped: {error}"))
    }
}
