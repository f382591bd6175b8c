//! A train in whole millimetres, whose driver never brakes.

use speed_monitoring::runtime::etcs::{Acceleration, Error, Location, Motion, Speed};

/// In mm/s².
pub const TRACTION: i32 = 600;
const SERVICE_BRAKE: i32 = -700;
const EMERGENCY_BRAKE: i32 = -1000;
/// How far odometry may be out.
pub const DOUBT_MM: i32 = 10_000;

#[derive(Clone, Copy, Default)]
pub struct Commands {
    pub traction_cut_off: bool,
    pub service_brake: bool,
    pub emergency_brake: bool,
}

#[derive(Default)]
pub struct Train {
    pub time_ms: i32,
    pub front_mm: i32,
    mm_per_s: i32,
    pub commands: Commands,
    pub tripped: bool,
}

impl Train {
    fn acceleration(&self) -> i32 {
        match self.commands {
            Commands { emergency_brake: true, .. } => EMERGENCY_BRAKE,
            Commands { service_brake: true, .. } => SERVICE_BRAKE,
            Commands { traction_cut_off: true, .. } => 0,
            _ => TRACTION,
        }
    }

    pub fn advance(&mut self, millis: i32) {
        let speed = (self.mm_per_s + self.acceleration() * millis / 1000).max(0);
        self.front_mm += (self.mm_per_s + speed) * millis / 2000;
        (self.mm_per_s, self.time_ms) = (speed, self.time_ms + millis);
    }

    /// In millionths of a km/h.
    pub fn speed(&self) -> i32 {
        self.mm_per_s * 3600
    }

    pub fn motion(&self) -> Result<Motion, Error> {
        let front = |error| Location::from_ticks(self.front_mm + error);
        Motion::new(
            Speed::from_ticks(self.speed())?,
            Speed::from_kmh(2)?,
            Acceleration::from_mm_per_s2(self.acceleration())?,
            front(-DOUBT_MM)?,
            front(0)?,
            front(DOUBT_MM)?,
        )
    }

    /// The model of modes has no Trip, so it is latched here.
    pub fn obey(&mut self, commands: Commands, eoa: i32) {
        self.tripped |= self.front_mm - DOUBT_MM > 1000 * eoa;
        let emergency_brake = commands.emergency_brake || self.tripped;
        self.commands = Commands { emergency_brake, ..commands };
    }

    pub fn has_ended(&self) -> bool {
        self.tripped && self.mm_per_s == 0
    }
}
