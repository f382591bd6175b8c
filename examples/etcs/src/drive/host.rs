//! The on-board unit around the generated crates: start of mission, the trip, and errors.

use crate::etcs::{Error, Limits, Motion};
use crate::real::{Real, down, up};
use crate::reference::Model;
use crate::scenario::Reserve;
use modes::{Level, Mode, Modes};
use speed_monitoring::{Inputs, SpeedMonitoring, Status, Supervision};

use super::Journey;
use super::odometry::Reading;

/// Something wrong with the host, to show that the closed loop can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Flaw {
    /// The emergency brake that monitoring commands is ignored; a trip still brakes
    DroppedBrake,
    /// Every emergency brake command comes one second late
    LateBrake,
    /// The train has no reserve: the formulas of 3.13.9 to the letter
    NoReserve,
    /// The reserve has a cycle time of zero
    NoCycleTime,
    /// The reserve has a traction of zero
    NoTraction,
    /// The reserve has a brake rise of zero
    NoRise,
}

/// What the train is told.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Commands {
    pub traction_cut_off: bool,
    pub service_brake: bool,
    pub emergency_brake: bool,
}

/// What the driver sees, in km/h and m.
#[derive(Clone, Copy)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Screen {
    pub supervision: Supervision,
    pub status: Status,
    pub ceiling: f64,
    pub permitted: f64,
    pub intervention: f64,
    pub release: f64,
    /// No real screen shows this, but the worst driver knows it.
    pub to_trip: f64,
    /// Nor all of these, which the monitor needs.
    pub limits: Limits,
}

pub struct Host {
    pub tripped: bool,
    pub faulted: bool,
    modes: Modes,
    system: SpeedMonitoring,
    /// Until it is given to `system`.
    data: Option<crate::Inputs>,
    /// Where the min safe front is when the train is tripped (3.13.10.2.6-7).
    trip: f64,
    flaw: Option<Flaw>,
    /// The last time with no emergency brake command.
    released: f64,
}

impl Host {
    pub fn new(journey: &Journey, flaw: Option<Flaw>) -> Self {
        let (build_up, _) = Model(&journey.scenario).build_up(0.0);
        let mut scenario = journey.scenario.clone();
        let (train, track) = (&mut scenario.train, &scenario.track);
        let unless = |missing, value| if flaw == Some(missing) { 0.0 } else { value };
        train.reserve = (flaw != Some(Flaw::NoReserve)).then_some(Reserve {
            cycle_time_s: unless(Flaw::NoCycleTime, journey.cycle_time),
            traction_ms2: unless(Flaw::NoTraction, journey.traction.0),
            brake_rise_s: unless(Flaw::NoRise, 2.0 * journey.rise * build_up),
        });
        let trip = track.target_m + journey.antenna();
        // The doubt goes on growing past the EOA, which the formula of 3.13.9.4.8.2 leaves out.
        scenario.odometry.position_error_m = journey.odometry.doubt_at(trip);
        let mut modes = Modes::new();
        modes.change_level(if track.radio { Level::L2 } else { Level::L1 }).expect("a new level");
        let data = Some(scenario.inputs().expect("a sound journey"));
        let (system, released) = (SpeedMonitoring::new(), f64::MIN);
        Self { tripped: false, faulted: false, modes, system, data, trip, flaw, released }
    }

    pub fn cycle(&mut self, time: f64, reading: &Reading) -> (Option<Screen>, Commands) {
        let stop = Commands { emergency_brake: true, ..Commands::default() };
        if self.modes.mode() != Mode::Fs {
            self.start_mission(time).expect("a start from Stand By");
            return (None, stop);
        }
        let Some((screen, mut commands)) = self.supervise(reading) else {
            self.faulted = true;
            return (None, stop);
        };
        commands.emergency_brake &= self.flaw != Some(Flaw::DroppedBrake);
        // The model of modes has no Trip, so the host latches it.
        self.tripped |= screen.to_trip < 0.0;
        commands.emergency_brake |= self.tripped;
        if !commands.emergency_brake {
            self.released = time;
        }
        commands.emergency_brake &=
            self.flaw != Some(Flaw::LateBrake) || time > self.released + 1.0;
        (Some(screen), commands)
    }

    fn start_mission(&mut self, time: f64) -> Result<(), modes::Error> {
        if time >= 4.0 && !self.modes.train_data() {
            self.modes.validate_train_data()?;
        }
        if time >= 8.0 && !self.modes.authority() {
            self.modes.receive_authority()?;
        }
        self.modes.step().map(drop)
    }

    fn supervise(&mut self, reading: &Reading) -> Option<(Screen, Commands)> {
        let (motion, data) = (motion(reading).ok()?, self.data.take());
        let moved = Inputs { receive_motion: Some(&motion), ..Inputs::default() };
        let outputs =
            self.system.cycle(&data.as_ref().map_or(moved, |it| it.with(&motion))).ok()?;
        let (supervision, status) = (outputs.supervision, outputs.status);
        let commands = Commands {
            traction_cut_off: outputs.traction_cut_off,
            service_brake: outputs.service_brake,
            emergency_brake: outputs.emergency_brake,
        };
        let limits = self.system.supervision_limits().limits();
        let (permitted, intervention) = match supervision {
            Supervision::Csm => (limits.ceiling().permitted, limits.ceiling().sbi),
            _ => (limits.permitted_speed(), limits.intervention_speed()),
        };
        let screen = Screen {
            supervision,
            status,
            ceiling: limits.ceiling().permitted.real(),
            permitted: permitted.real(),
            intervention: intervention.real(),
            release: limits.release_speed().map_or(0.0, Real::real),
            to_trip: self.trip - (reading.front - reading.doubt),
            limits: *limits,
        };
        Some((screen, commands))
    }
}

fn motion(it: &Reading) -> Result<Motion, Error> {
    let [min, estimated, max] =
        [down(it.front - it.doubt)?, up(it.front)?, up(it.front + it.doubt)?];
    Motion::new(up(it.speed)?, up(it.under_reading)?, up(it.acceleration)?, min, estimated, max)
}
