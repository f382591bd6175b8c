//! A simulated train in a closed loop with the generated crates.
//!
//! The plant shares no code with the runtime. docs/speed-monitoring.md lists what it assumes.

mod campaign;
mod driver;
mod host;
mod journey;
mod odometry;
mod overrun;
mod plant;
mod plot;
mod watch;

use std::fmt;

pub use campaign::Campaign;
pub use driver::Habit;
pub use host::{Commands, Flaw, Screen};
pub use journey::Journey;
pub use odometry::Reading;
pub use overrun::Cause;
pub use plot::plot;
pub use watch::{Verdict, Watch};

/// km/h in one m/s.
const KMH: f64 = 3.6;
/// A journey is over when the train has stood for this many seconds.
const REST: f64 = 20.0;
/// No journey should take this many seconds; the campaign counts those that do.
const LONGEST: f64 = 7200.0;

/// One cycle of a journey.
#[derive(Clone, Copy)]
pub struct Sample {
    /// Seconds from the start.
    pub time: f64,
    /// The true front.
    pub front: f64,
    /// The true speed in km/h.
    pub speed: f64,
    /// What the on-board reads.
    pub reading: Reading,
    /// Whether it has tripped the train.
    pub tripped: bool,
    /// What the driver sees; nothing in Stand By, or after an error.
    pub screen: Option<Screen>,
    /// What the train is told.
    pub commands: Commands,
}

/// How a journey ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outcome {
    /// The journey's seed.
    pub seed: u64,
    /// Its driver.
    pub habit: Habit,
    /// Metres from the true front to the SvL; negative beyond it.
    pub margin: f64,
    /// Whether the train got as far as release speed monitoring.
    pub arrived: bool,
    /// The release speed computed on board, in km/h.
    pub release_speed: f64,
    /// Whether the train was tripped at the EOA.
    pub tripped: bool,
    /// Whether a cycle in Full Supervision gave an error.
    pub faulted: bool,
    /// Whether the time ran out with the train still under way.
    pub unfinished: bool,
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { seed, habit, margin, release_speed, .. } = self;
        write!(f, "Seed {seed}, a driver who {habit}: release speed {release_speed:.1} km/h, ")?;
        let trip = if self.tripped { "tripped, " } else { "" };
        let side = if *margin < 0.0 { "PAST" } else { "before" };
        write!(f, "{trip}ends {:.2} m {side} the SvL", margin.abs())
    }
}

/// Runs `journey` until the train stays at rest, and shows each cycle to `watch`.
pub fn run(journey: &Journey, flaw: Option<Flaw>, mut watch: impl FnMut(Sample)) -> Outcome {
    let mut train = plant::Train::new(journey);
    let mut host = host::Host::new(journey, flaw);
    let mut driver = driver::Driver::new(journey);
    let (mut time, mut moved, mut arrived, mut release_speed) = (0.0, 0.0, false, 0.0);
    // A train with no working brake may never stop.
    while time - moved < REST && time < LONGEST && train.front < journey.svl() + 1000.0 {
        let reading = journey.odometry.read(train.front, train.speed * KMH, train.acceleration);
        let (screen, commands) = host.cycle(time, &reading);
        if let Some(screen) = screen {
            arrived |= screen.supervision == speed_monitoring::Supervision::Rsm;
            release_speed = screen.release;
        }
        let (front, speed, tripped) = (train.front, train.speed * KMH, host.tripped);
        watch(Sample { time, front, speed, reading, tripped, screen, commands });
        let lever = screen.map_or(0.0, |screen| driver.lever(time, &reading, &screen));
        train.advance(journey.cycle_time, lever, commands);
        time += journey.cycle_time;
        if train.speed > 0.0 {
            moved = time;
        }
    }
    Outcome {
        seed: journey.seed,
        habit: journey.habit,
        margin: journey.svl() - train.front,
        arrived,
        release_speed,
        tripped: host.tripped,
        faulted: host.faulted,
        unfinished: time >= LONGEST,
    }
}
