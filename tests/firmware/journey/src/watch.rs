//! Shows each supervised cycle to the monitor: a flow up to it, and a step for what it decides.

use core::hint::black_box;

use requirements::{Error, Monitor, Real, Sample};
use speed_monitoring::runtime::etcs::{Limits, Speed};
use speed_monitoring::{Status, Supervision};

use crate::line::{LAST_RESTRICTION, OVERLAP};
use crate::train::{DOUBT_MM, Train};
use crate::{Board, Part, Record, timed};

#[derive(Default)]
pub struct Watch {
    monitor: Option<Monitor>,
    /// As the last cycle left it.
    state: Sample,
    time_ms: i32,
    eoa: i32,
}

pub struct Cycle<'a> {
    pub train: &'a Train,
    pub limits: &'a Limits,
    pub supervision: Supervision,
    pub status: Status,
    /// In metres.
    pub eoa: i32,
    /// Whether the next cycle takes a new authority.
    pub more_data: bool,
}

fn thousandths(value: i32) -> Real {
    Real::from_millionths(1000 * i64::from(value))
}

fn speed(speed: Speed) -> Real {
    Real::from_millionths(speed.ticks().into())
}

fn with_authority(eoa: i32, sample: Sample) -> Sample {
    let (eoa, svl) = (Real::from_whole(eoa), Real::from_whole(eoa + OVERLAP));
    let last_restriction = Real::from_whole(LAST_RESTRICTION);
    Sample { eoa, has_danger_point: true, danger_point: svl, svl, last_restriction, ..sample }
}

impl Watch {
    /// The requirements want a new authority announced a cycle ahead.
    pub fn expects_data(&self) -> bool {
        self.monitor.is_none() || self.state.receive
    }

    pub fn eoa(&self) -> i32 {
        self.eoa
    }

    #[inline(never)]
    pub fn see(&mut self, board: &mut dyn Board, cycle: &Cycle, record: &mut Record) {
        let Cycle { train, limits, .. } = *cycle;
        if self.monitor.is_none() {
            (self.state, self.time_ms) = (with_authority(cycle.eoa, self.state), train.time_ms);
        }
        let before = Sample {
            since_cycle: thousandths(train.time_ms - self.time_ms),
            front: thousandths(train.front_mm),
            min_front: thousandths(train.front_mm - DOUBT_MM),
            max_front: thousandths(train.front_mm + DOUBT_MM),
            speed: Real::from_millionths(train.speed().into()),
            ceiling: speed(limits.ceiling().permitted),
            ceiling_warning: speed(limits.ceiling().warning),
            ceiling_sbi: speed(limits.ceiling().sbi),
            ceiling_ebi: speed(limits.ceiling().ebi),
            release_speed: speed(limits.release_speed().unwrap_or(Speed::ZERO)),
            ebi_location: thousandths(limits.ebi().ticks()),
            ..self.state
        };
        self.state = Sample {
            since_cycle: Real::ZERO,
            receive: cycle.more_data,
            monitoring: match cycle.supervision {
                Supervision::Csm => 0,
                Supervision::Tsm => 1,
                Supervision::Rsm => 2,
            },
            warning: matches!(cycle.status, Status::Warning | Status::Intervention),
            service_brake: train.commands.service_brake,
            emergency_brake: train.commands.emergency_brake,
            tripped: train.tripped,
            ..with_authority(cycle.eoa, before)
        };
        (self.time_ms, self.eoa) = (train.time_ms, cycle.eoa);
        let outcome =
            timed(board, Part::Monitor, || black_box(&mut *self).show(black_box(&before)));
        record.set_verdict(outcome, self.monitor.as_ref());
    }

    #[inline(never)]
    fn show(&mut self, before: &Sample) -> Result<(), Error> {
        let time = thousandths(self.time_ms);
        let monitor = match &mut self.monitor {
            Some(monitor) => monitor.flow(time, before).map(|()| monitor)?,
            none => none.insert(Monitor::new(time, before)?),
        };
        monitor.step(&self.state)
    }
}
