//! Odometry that is wrong by as much as it admits.

/// How far the true front may be from the estimate at a balise group: `Q_NVLOCACC` and 5 m.
const FIXED: f64 = 17.0;
/// And how much more for each metre since then.
const DRIFT: f64 = 0.05;

/// What the on-board reads, in m, km/h and m/s².
#[derive(Clone, Copy)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Reading {
    pub speed: f64,
    pub under_reading: f64,
    pub acceleration: f64,
    pub front: f64,
    /// From the estimated front to each safe front.
    pub doubt: f64,
}

pub struct Odometry {
    /// The last balise group, and the distance between those before it.
    pub reference: f64,
    pub spacing: f64,
    /// From −1 to 1, where the train is as far on, or as fast, as the bounds allow.
    pub position_error: f64,
    pub speed_error: f64,
}

/// Subset-041 5.3.1.2.
fn tolerance(speed: f64) -> f64 {
    2.0 + (speed - 30.0).max(0.0) / 47.0
}

impl Odometry {
    pub fn read(&self, front: f64, speed: f64, acceleration: f64) -> Reading {
        let groups = ((self.reference - front) / self.spacing).ceil().max(0.0);
        let since = front - (self.reference - groups * self.spacing);
        let doubt = (FIXED + DRIFT * since) / (1.0 + DRIFT * self.position_error);
        let error = self.speed_error * tolerance(speed - tolerance(speed));
        let speed = if speed > 0.0 { (speed - error).max(0.0) } else { 0.0 };
        let front = front - self.position_error * doubt;
        Reading { speed, under_reading: tolerance(speed), acceleration, front, doubt }
    }

    /// The doubt when the min safe front is at `location`, beyond the last group.
    pub fn doubt_at(&self, location: f64) -> f64 {
        (FIXED + DRIFT * (location - self.reference)) / (1.0 - DRIFT)
    }
}
