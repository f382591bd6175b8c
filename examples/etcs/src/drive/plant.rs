//! The train's physics, in m, s and m/s. Nothing slows it but brakes and gradients.

use crate::reference::Model;

use super::{Commands, Journey, KMH};

/// The step of integration, of which every cycle time is a multiple.
const STEP: f64 = 0.05;

/// Something that acts some time after it is asked for, and ends at once.
struct Lag {
    dead: f64,
    rise: f64,
    asked_for: f64,
}

impl Lag {
    /// A build-up time is the dead time and half the rise (3.13.2.2.3.2.4).
    fn new(build_up: f64, rise: f64) -> Self {
        Self { dead: build_up * (1.0 - rise), rise: 2.0 * build_up * rise, asked_for: 0.0 }
    }

    /// Its mean effect over the next step, from 0 to 1.
    fn step(&mut self, asked: bool) -> f64 {
        let before = self.asked_for;
        self.asked_for = if asked { before + STEP } else { 0.0 };
        if asked { (self.effect(self.asked_for) - self.effect(before)) / STEP } else { 0.0 }
    }

    /// The integral of its effect up to `time`.
    fn effect(&self, time: f64) -> f64 {
        match (time - self.dead).max(0.0) {
            acting if acting < self.rise => acting * acting / (2.0 * self.rise),
            acting => acting - self.rise / 2.0,
        }
    }
}

pub struct Train<'a> {
    pub front: f64,
    pub speed: f64,
    pub acceleration: f64,
    journey: &'a Journey,
    /// Up to each speed, the emergency and the service brake.
    brakes: Vec<(f64, f64, f64)>,
    slippery_brake: f64,
    /// The start, height and slope of each gradient.
    profile: Vec<(f64, f64, f64)>,
    cut_off: Lag,
    service: Lag,
    emergency: Lag,
}

impl<'a> Train<'a> {
    pub fn new(journey: &'a Journey) -> Self {
        let (model, scenario) = (Model(&journey.scenario), &journey.scenario);
        let mut speeds = model.speed_steps();
        speeds.push(f64::MAX);
        speeds.sort_by(f64::total_cmp);
        speeds.dedup();
        let brakes =
            |v: f64| (v / KMH, model.safe_brake(v), journey.service_brake * model.service_brake(v));
        let profile = scenario.track.gradient.iter().scan((0.0, 0.0, 0.0), |last, &(at, slope)| {
            *last = (at, last.1 + (at - last.0) * last.2, slope / 1000.0);
            Some(*last)
        });
        let (emergency, service) = model.build_up(0.0);
        Self {
            front: 0.0,
            speed: 0.0,
            acceleration: 0.0,
            journey,
            brakes: speeds.into_iter().map(brakes).collect(),
            slippery_brake: model.slippery_brake(),
            profile: profile.collect(),
            cut_off: Lag::new(scenario.train.t_traction_cut_off_s, 0.0),
            service: Lag::new(service, journey.rise),
            // The train has stood with its brakes on.
            emergency: Lag { asked_for: 1000.0, ..Lag::new(emergency, journey.rise) },
        }
    }

    fn height(&self, at: f64) -> f64 {
        let (start, height, slope) =
            self.profile[self.profile.partition_point(|it| it.0 <= at) - 1];
        height + (at - start) * slope
    }

    /// With the driver's `lever` from −1, full service brake, to 1, full traction.
    pub fn advance(&mut self, time: f64, lever: f64, commands: Commands) {
        for _ in 0..(time / STEP).round() as u32 {
            // Traction follows the lever, even against the service brake, until it is cut off.
            let cut = self.cut_off.step(commands.traction_cut_off || commands.emergency_brake);
            let (most, base_speed) = self.journey.traction;
            let traction = lever.max(0.0) * (1.0 - cut) * most * (base_speed / self.speed).min(1.0);
            let demand = if commands.service_brake { 1.0 } else { (-lever).max(0.0) };
            let service = demand * self.service.step(demand > 0.0);
            let emergency = self.emergency.step(commands.emergency_brake);
            let push = |front, speed| {
                traction - self.resistance(front, speed, service, emergency, commands)
            };
            // Where a force changes within the step, take the end that is worse for stopping.
            let first = push(self.front, self.speed);
            let then = push(self.front + self.speed * STEP, self.speed + first * STEP);
            self.roll(first.max(then));
        }
    }

    fn resistance(
        &self,
        front: f64,
        speed: f64,
        service: f64,
        emergency: f64,
        by: Commands,
    ) -> f64 {
        let (track, length) = (&self.journey.scenario.track, self.journey.scenario.train.length_m);
        let (_, safe, nominal) = self.brakes[self.brakes.partition_point(|it| it.0 < speed)];
        let slippery =
            track.reduced_adhesion.iter().any(|it| it.0 <= front && front - length < it.1);
        let grip = if slippery { self.slippery_brake } else { f64::MAX };
        let (safe, service) = (safe.min(grip), service * nominal.min(grip));
        // In an emergency no brake gives more than the safe model promises.
        let brake =
            if by.emergency_brake { service.min(safe).max(emergency * safe) } else { service };
        let slope = (self.height(front) - self.height(front - length)) / length;
        brake + 9.81 * slope / (1.0 + self.journey.rotating_mass)
    }

    /// One step. The train never rolls back, which could only take it away from the SvL.
    fn roll(&mut self, acceleration: f64) {
        let stops = self.speed + acceleration * STEP < 0.0;
        let time = if stops { -self.speed / acceleration } else { STEP };
        self.front += (self.speed + acceleration * time / 2.0) * time;
        (self.speed, self.acceleration) =
            if stops { (0.0, 0.0) } else { (self.speed + acceleration * STEP, acceleration) };
    }
}
