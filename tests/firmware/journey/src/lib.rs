//! One journey through the four generated crates, the same on the host and on the target.
//!
//! Every input reaches generated code through `black_box`, so the optimiser knows none of them.
//! Functions with large frames are not inlined: in one frame, every access would take more flash.

#![no_std]

mod line;
mod record;
mod script;
mod train;
mod watch;

use core::hint::black_box;

use modes::{Mode, Modes};
pub use record::{Part, Record};
use script::Action;
use sessions::Sessions;
use speed_monitoring::runtime::etcs::{self, Motion};
use speed_monitoring::{Inputs, SpeedMonitoring};
use train::{Commands, Train};
use watch::Watch;

/// The bytes of state that each [`Part`] has.
pub const STATE_SIZES: [usize; Part::ALL.len()] = [
    size_of::<Modes>(),
    size_of::<Sessions>(),
    size_of::<SpeedMonitoring>(),
    size_of::<requirements::Monitor>(),
];

/// A journey that has not ended by then never will.
const MOST_CYCLES: u32 = 3000;

/// Where the journey runs.
pub trait Board {
    /// A call into generated code follows.
    fn start(&mut self);
    /// The call has returned.
    fn stop(&mut self, part: Part);
    /// A cycle is over.
    fn report(&mut self, record: &Record);
}

fn timed<T>(board: &mut dyn Board, part: Part, call: impl FnOnce() -> T) -> T {
    board.start();
    let result = black_box(call());
    board.stop(part);
    result
}

/// An on-board unit, and the train that it is in.
pub struct Journey {
    modes: Modes,
    sessions: Sessions,
    supervision: SpeedMonitoring,
    watch: Watch,
    train: Train,
    /// The next of [`line::UPDATES`].
    update: usize,
}

impl Default for Journey {
    fn default() -> Self {
        Self {
            modes: Modes::new(),
            sessions: Sessions::new(),
            supervision: SpeedMonitoring::new(),
            watch: Watch::default(),
            train: Train::default(),
            update: 0,
        }
    }
}

impl Journey {
    /// Runs until the tripped train stands. Then two cycles go wrong, so that failures are compared
    /// too: one comes late, and one has no odometry.
    pub fn run(&mut self, board: &mut dyn Board) -> Result<(), etcs::Error> {
        for cycle in 0..MOST_CYCLES {
            if self.train.has_ended() {
                self.cycle(board, cycle, 2 * line::CYCLE_MS, true)?;
                return self.cycle(board, cycle + 1, line::CYCLE_MS, false);
            }
            self.cycle(board, cycle, line::CYCLE_MS, true)?;
        }
        Err(etcs::Error::Overflow)
    }

    fn cycle(
        &mut self,
        board: &mut dyn Board,
        cycle: u32,
        millis: i32,
        has_odometry: bool,
    ) -> Result<(), etcs::Error> {
        let mut record = Record::default();
        self.operate(board, script::action(cycle), &mut record);
        if self.modes.mode() == Mode::Fs {
            self.train.advance(millis);
            let motion = if has_odometry { self.train.motion()? } else { Motion::NONE };
            self.supervise(board, &motion, &mut record)?;
        }
        board.report(&record);
        Ok(())
    }

    #[inline(never)]
    fn operate(&mut self, board: &mut dyn Board, action: Option<Action>, record: &mut Record) {
        let (modes, sessions) = (&mut self.modes, &mut self.sessions);
        match black_box(action) {
            Some(Action::Restart) => *modes = Modes::new(),
            Some(Action::Modes(event)) => {
                record.note(timed(board, Part::Modes, || black_box(&mut *modes).fire(event)));
            }
            Some(Action::Sessions(event)) => {
                record.note(timed(board, Part::Sessions, || black_box(&mut *sessions).fire(event)));
            }
            None => {}
        }
        let step = timed(board, Part::Modes, || {
            let modes = black_box(&mut *modes);
            modes.step().and_then(|event| modes.check_invariants().map(|()| event))
        });
        record.note(step);
        record.note(timed(board, Part::Sessions, || black_box(&*sessions).check_invariants()));
        record.set_machines(modes, sessions);
    }

    #[inline(never)]
    fn supervise(
        &mut self,
        board: &mut dyn Board,
        motion: &Motion,
        record: &mut Record,
    ) -> Result<(), etcs::Error> {
        let due = |at: usize, train: &Train| line::UPDATES.get(at).filter(|it| it.is_due(train));
        let update = due(self.update, &self.train).filter(|_| self.watch.expects_data());
        let data = update.map(|update| black_box(update).data()).transpose()?;
        self.update += usize::from(update.is_some());
        let given = data.as_ref().map_or_else(Inputs::default, line::Data::inputs);
        let inputs = Inputs { receive_motion: Some(motion), ..given };
        record.new_data = update.is_some().into();

        let system = &mut self.supervision;
        let outcome =
            timed(board, Part::Supervision, || black_box(system).cycle(black_box(&inputs)));
        let outputs = match outcome {
            Ok(outputs) => outputs,
            Err(fault) => {
                record.note_fault(fault);
                return Ok(());
            }
        };
        record.set_outputs(&outputs);
        let (supervision, status) = (outputs.supervision, outputs.status);
        let commands = Commands {
            traction_cut_off: outputs.traction_cut_off,
            service_brake: outputs.service_brake,
            emergency_brake: outputs.emergency_brake,
        };
        let limits = self.supervision.supervision_limits().limits();
        let targets = self.supervision.supervised_targets().targets().as_slice().len();
        record.set_limits(limits, targets);

        let eoa = update.map_or(self.watch.eoa(), |update| update.eoa);
        self.train.obey(commands, eoa);
        let more_data = due(self.update, &self.train).is_some();
        let seen = watch::Cycle { train: &self.train, limits, supervision, status, eoa, more_data };
        self.watch.see(board, &seen, record);
        Ok(())
    }
}
