//! A seeded train, track and driver.

use crate::reference::Model;
use crate::scenario::{Kind, Position, Release, Track};
use crate::{Scenario, random};
use fastrand::Rng;

use super::Habit;
use super::odometry::Odometry;

/// Everything that decides a journey, in m, s and m/s².
pub struct Journey {
    pub(super) seed: u64,
    /// What the on-board is told.
    pub(super) scenario: Scenario,
    pub(super) habit: Habit,
    pub(super) odometry: Odometry,
    pub(super) cycle_time: f64,
    /// Full traction on level track, and the speed in m/s above which power limits it.
    pub(super) traction: (f64, f64),
    /// The true share, which the on-board may not know.
    pub(super) rotating_mass: f64,
    /// The share of its nominal deceleration that the service brake gives.
    pub(super) service_brake: f64,
    /// How much of a build-up time is half the rise, and not dead time.
    pub(super) rise: f64,
}

pub(super) fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * rng.f64()
}

/// From `low` to `high`, but at the `worst` value half the time.
fn often(rng: &mut Rng, worst: f64, low: f64, high: f64) -> f64 {
    if rng.bool() { worst } else { between(rng, low, high) }
}

fn track(rng: &mut Rng, steepest: f64) -> Track {
    let eoa = between(rng, 1500.0, 5000.0).round();
    let mut starts: Vec<_> = (0..rng.usize(..30)).map(|_| between(rng, 1.0, eoa + 500.0)).collect();
    starts.sort_by(f64::total_cmp);
    let mut starts: Vec<_> = [-2000.0].into_iter().chain(starts).map(f64::round).collect();
    starts.dedup();
    let area = |rng: &mut Rng| {
        let start = between(rng, 300.0, eoa + 300.0).round();
        (start, start + between(rng, 50.0, 1000.0).round())
    };
    let restriction = |rng: &mut Rng| {
        let (start, end) = area(rng);
        (start, end, f64::from(5 * rng.u8(6..=24)), rng.bool())
    };
    Track {
        target_m: eoa,
        svl_m: Some(eoa + if rng.u8(..10) == 0 { 0.0 } else { between(rng, 0.0, 600.0).round() }),
        release_speed_kmh: Some(Release::OnBoard),
        line_speed_kmh: f64::from(10 * rng.u8(6..=20)),
        gradient: starts
            .iter()
            .map(|&at| (at, between(rng, -steepest, steepest).round()))
            .collect(),
        reduced_adhesion: (0..rng.usize(..=2)).map(|_| area(rng)).collect(),
        restrictions: (0..rng.usize(..=3)).map(|_| restriction(rng)).collect(),
        reference_m: eoa - between(rng, 20.0, 600.0).round(),
        radio: rng.bool(),
        ..Track::default()
    }
}

impl Journey {
    /// The same seed gives the same journey.
    pub fn new(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let (mut train, mut national) = (random::train(rng), random::national(rng));
        // Whoever inhibits the compensation accepts the risk of a speed that reads low.
        national.compensation_inhibited = false;
        (train.reserve, train.normal_service) = (None, None);
        train.t_traction_cut_off_s = between(rng, 0.5, 4.0);
        let light = train.kind == Kind::Gamma || train.brake_position == Position::PassengerP;
        let traction = if light { between(rng, 0.4, 1.2) } else { between(rng, 0.15, 0.5) };
        let mut scenario =
            Scenario { train, national, track: Track::default(), odometry: Default::default() };

        // The line is one that this train can climb, and on which its brakes can stop it.
        let model = Model(&scenario);
        let brakes = model.speed_steps().into_iter().chain([1000.0]);
        let weakest = brakes.map(|v| model.safe_brake(v).min(model.service_brake(v)));
        let weakest = weakest.fold(model.slippery_brake(), f64::min);
        let steepest = (100.0 * (weakest.min(traction) - 0.05)).clamp(0.0, 35.0);
        let steepest = if rng.u8(..5) == 0 { 0.0 } else { between(rng, 0.0, steepest) };
        scenario.track = track(rng, steepest);

        let mass = scenario.train.rotating_mass_pct.unwrap_or(often(rng, 2.0, 2.0, 15.0));
        Self {
            seed,
            habit: Habit::ALL[rng.usize(..Habit::ALL.len())],
            odometry: Odometry {
                reference: scenario.track.reference_m,
                spacing: between(rng, 500.0, 1500.0),
                position_error: often(rng, 1.0, -1.0, 1.0),
                speed_error: often(rng, 1.0, -1.0, 1.0),
            },
            cycle_time: f64::from(rng.u8(2..=10)) * 0.05,
            traction: (traction, between(rng, 10.0, 30.0)),
            rotating_mass: mass / 100.0,
            service_brake: often(rng, 1.0, 0.5, 1.0),
            rise: often(rng, 0.05, 0.05, 0.9),
            scenario,
        }
    }

    /// How far behind the front the point is that trips the train.
    pub(super) fn antenna(&self) -> f64 {
        if self.scenario.track.radio { 0.0 } else { self.scenario.train.antenna_to_front_m }
    }

    pub(super) fn svl(&self) -> f64 {
        self.scenario.track.svl_m.unwrap_or(self.scenario.track.target_m)
    }
}
