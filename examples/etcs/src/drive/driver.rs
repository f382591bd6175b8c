//! Careless drivers, none of whom means to stop at the EOA.

use std::fmt;

use fastrand::Rng;
use speed_monitoring::{Status, Supervision};

use super::journey::between;
use super::odometry::Reading;
use super::{Journey, Screen};

/// A sort of driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Habit {
    /// Drives up to the permitted speed, and coasts above it.
    NeverBrakes,
    /// Keeps full traction on, whatever happens.
    FullTraction,
    /// Keeps full traction on until some seconds into a warning.
    BrakesLate,
    /// Follows the curves, then holds the release speed through the EOA.
    Creeps,
    /// Creeps, and takes full traction just before the trip.
    Lunges,
    /// Brakes during an intervention, and takes full traction after each revocation.
    Relapses,
    /// Moves the lever at random.
    Erratic,
}

impl Habit {
    /// Every sort.
    pub const ALL: [Self; 7] = [
        Self::NeverBrakes,
        Self::FullTraction,
        Self::BrakesLate,
        Self::Creeps,
        Self::Lunges,
        Self::Relapses,
        Self::Erratic,
    ];
}

impl fmt::Display for Habit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::NeverBrakes => "never brakes",
            Self::FullTraction => "keeps full traction",
            Self::BrakesLate => "brakes late",
            Self::Creeps => "creeps through the EOA",
            Self::Lunges => "lunges at the trip",
            Self::Relapses => "accelerates on revocation",
            Self::Erratic => "drives at random",
        })
    }
}

pub struct Driver<'a> {
    journey: &'a Journey,
    rng: Rng,
    lever: f64,
    /// When the driver next acts.
    next: f64,
}

impl<'a> Driver<'a> {
    pub fn new(journey: &'a Journey) -> Self {
        Self { journey, rng: Rng::with_seed(!journey.seed), lever: 1.0, next: 0.0 }
    }

    /// From −1, full service brake, to 1, full traction.
    pub fn lever(&mut self, time: f64, reading: &Reading, screen: &Screen) -> f64 {
        let Journey { habit, cycle_time, .. } = *self.journey;
        let release = screen.supervision == Supervision::Rsm;
        // With a release speed of zero these drivers still try to edge forward.
        let edging = (screen.release - 0.2).max(3.0);
        let aim = if release { edging } else { (screen.permitted - 1.0).max(edging) };
        let alarmed = matches!(screen.status, Status::Warning | Status::Intervention);
        let trips_next = reading.speed / super::KMH * cycle_time > screen.to_trip;
        self.lever = match habit {
            Habit::FullTraction => 1.0,
            Habit::NeverBrakes => (aim - reading.speed).clamp(0.0, 1.0),
            Habit::Lunges if trips_next || screen.to_trip < 0.0 => 1.0,
            Habit::Creeps | Habit::Lunges => (0.4 * (aim - reading.speed)).clamp(-1.0, 1.0),
            Habit::Relapses if screen.status == Status::Intervention => -1.0,
            Habit::Relapses => 1.0,
            Habit::BrakesLate if !alarmed => {
                self.next = time + between(&mut self.rng, 0.0, 4.0);
                1.0
            }
            Habit::BrakesLate if time >= self.next => -1.0,
            Habit::Erratic if time >= self.next => {
                self.next = time + between(&mut self.rng, 0.5, 10.0);
                // Always away from a stop, or the journey would end early.
                let lever = between(&mut self.rng, -1.5, 3.0).clamp(-1.0, 1.0);
                if reading.speed > 0.0 { lever } else { 1.0 }
            }
            Habit::BrakesLate | Habit::Erratic => self.lever,
        };
        self.lever
    }
}
