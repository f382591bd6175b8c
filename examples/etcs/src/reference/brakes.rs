//! Decelerations and times, straight from their definitions.

use crate::Scenario;
use crate::scenario::{Kind, Position, Table};

/// A scenario's decelerations and times.
pub struct Model<'a>(pub &'a Scenario);

fn at(table: &Table, x: f64) -> f64 {
    table.iter().find(|step| step.0.is_none_or(|bound| x <= bound)).unwrap().1
}

fn at_or(table: &Option<Table>, x: f64, default: f64) -> f64 {
    table.as_ref().map_or(default, |table| at(table, x))
}

fn given(table: &Option<Table>, x: f64) -> f64 {
    at(table.as_ref().unwrap(), x)
}

/// `V_lim`, and `AD_0` to `AD_5`.
pub fn conversion_values(x: f64) -> (f64, [f64; 6]) {
    let rows = [
        [0.0, 0.0, 0.0075, 0.076],
        [-6.30e-7, 6.10e-5, 4.72e-3, 0.0663],
        [2.73e-7, -4.54e-6, 5.14e-3, 0.1300],
        [5.58e-8, -6.76e-6, 5.81e-3, 0.0479],
        [3.00e-8, -3.85e-6, 5.52e-3, 0.0480],
        [3.23e-9, 1.66e-6, 5.06e-3, 0.0559],
    ];
    (16.85 * x.powf(0.428), rows.map(|[a, b, c, d]| a * x * x * x + b * x * x + c * x + d))
}

const BANDS: [f64; 4] = [100.0, 120.0, 150.0, 180.0];

fn converted(x: f64, v: f64) -> f64 {
    let (limit, values) = conversion_values(x);
    values[if v <= limit { 0 } else { 1 + BANDS.iter().filter(|&&bound| v > bound).count() }]
}

impl Model<'_> {
    fn lambda(&self) -> Option<f64> {
        let train = &self.0.train;
        train.brake_percentage.filter(|_| train.kind == Kind::Lambda).map(f64::from)
    }

    /// `A_brake_service`.
    pub fn service_brake(&self, v: f64) -> f64 {
        self.lambda()
            .map_or_else(|| given(&self.0.train.service, v), |x| converted(x.min(135.0), v))
    }

    /// `A_brake_safe`.
    pub fn safe_brake(&self, v: f64) -> f64 {
        let Scenario { train, national, .. } = self.0;
        let Some(x) = self.lambda() else {
            let wet = given(&train.wet, v);
            let rails = wet + national.available_adhesion * (1.0 - wet);
            return given(&train.dry, v) * rails * given(&train.emergency, v);
        };
        let kv = if train.brake_position == Position::PassengerP {
            let reached =
                self.speed_steps().into_iter().chain([0.0]).map(|v| v.min(train.max_speed()));
            let most = reached.map(|v| converted(x, v)).fold(0.0, f64::max);
            let (a, b) = (at_or(&national.kv_a, v, 0.7), at_or(&national.kv_b, v, 0.7));
            let (low, high) = (national.pivot_a.unwrap_or(0.0), national.pivot_b.unwrap_or(0.0));
            if most <= low { a } else { a + (b - a) * ((most - low) / (high - low)).min(1.0) }
        } else {
            at_or(&national.kv, v, 0.7)
        };
        kv * at_or(&national.kr, train.length_m, 0.9) * converted(x, v)
    }

    fn gradient(&self, d: f64) -> f64 {
        let (profile, rear) = (&self.0.track.gradient, d - self.0.train.length_m);
        let at_rear = profile.iter().rfind(|step| step.0 <= rear).map_or(0.0, |step| step.1);
        let under = profile.iter().filter(|step| rear < step.0 && step.0 <= d);
        under.map(|step| step.1).fold(at_rear, f64::min)
    }

    fn slope(&self, d: f64) -> f64 {
        let gradient = self.gradient(d);
        let mass =
            self.0.train.rotating_mass_pct.unwrap_or(if gradient > 0.0 { 15.0 } else { 2.0 });
        9.81 * gradient / (1000.0 + 10.0 * mass)
    }

    /// The most that any gradient accelerates the train.
    pub fn steepest_descent(&self) -> f64 {
        self.0.track.gradient.iter().map(|step| -self.slope(step.0)).fold(0.0, f64::max)
    }

    /// The share of its rise that a reserve adds to the emergency brake's build-up time.
    pub fn rise_share(&self) -> f64 {
        let brakes = self.speed_steps().into_iter().chain([1000.0]).map(|v| self.safe_brake(v));
        let dry = self.0.track.reduced_adhesion.is_empty();
        let least =
            brakes.clone().fold(if dry { f64::MAX } else { self.slippery_brake() }, f64::min);
        let most = brakes.fold(0.0, f64::max);
        (most - least) / (2.0 * (most + 3.0 * least))
    }

    /// `A_MAXREDADH`.
    pub fn slippery_brake(&self) -> f64 {
        let Scenario { train, national, .. } = self.0;
        national.reduced_adhesion[match train.brake_position {
            Position::PassengerP if train.adhesion_independent_brake => 0,
            Position::PassengerP => 1,
            _ => 2,
        }]
    }

    /// `A_safe`.
    pub fn safe(&self, v: f64, d: f64) -> f64 {
        let Scenario { train, track, .. } = self.0;
        let mut brake = self.safe_brake(v);
        if track.reduced_adhesion.iter().any(|area| area.0 <= d && d < area.1 + train.length_m) {
            brake = brake.min(self.slippery_brake());
        }
        brake + self.slope(d)
    }

    /// `A_expected`.
    pub fn expected(&self, v: f64, d: f64) -> f64 {
        self.service_brake(v) + self.slope(d)
    }

    /// `A_normal_service`, of a train that has the models for it.
    pub fn normal(&self, v: f64, d: f64) -> f64 {
        let brakes = self.0.train.normal_service.as_ref().unwrap();
        let model = brakes.pivots.iter().filter(|&&pivot| self.service_brake(0.0) > pivot).count();
        let gradient = self.gradient(d);
        let kn = at(if gradient > 0.0 { &brakes.uphill } else { &brakes.downhill }, v);
        at(&brakes.models[model], v) + self.slope(d) - kn * gradient / 1000.0
    }

    /// Every speed at which a deceleration may change.
    pub fn speed_steps(&self) -> Vec<f64> {
        let Scenario { train, national, .. } = self.0;
        let own = [&train.emergency, &train.service, &train.dry, &train.wet];
        let tables =
            own.into_iter().chain([&national.kv, &national.kv_a, &national.kv_b]).flatten();
        let normal = train.normal_service.iter();
        let normal = normal.flat_map(|it| it.models.iter().chain([&it.uphill, &it.downhill]));
        let limits = self.lambda().into_iter().flat_map(|x| [x, x.min(135.0)]);
        let limits = limits.map(|x| conversion_values(x).0).chain(BANDS);
        tables.chain(normal).flatten().filter_map(|step| step.0).chain(limits).collect()
    }

    /// Every location at which a deceleration may change.
    pub fn location_steps(&self) -> Vec<f64> {
        let Scenario { train, track, .. } = self.0;
        let gradients = track.gradient.iter().map(|step| (step.0, step.0));
        let areas = gradients.chain(track.reduced_adhesion.iter().copied());
        areas.flat_map(|(start, end)| [start, end + train.length_m]).collect()
    }

    /// `T_be` and `T_bs` towards a target of speed `vt`.
    pub fn build_up(&self, vt: f64) -> (f64, f64) {
        let Scenario { train, national, .. } = self.0;
        if self.lambda().is_none() {
            return (train.emergency_s.unwrap(), train.service_s.unwrap());
        }
        let (l, padded) = (train.length_m / 100.0, train.length_m.max(400.0) / 100.0);
        let (emergency, service) = match train.brake_position {
            Position::PassengerP => (2.3 + 0.17 * padded * padded, 3.0 + 1.5 * l + 0.1 * l * l),
            _ if l > 9.0 => (-0.4 + 1.6 * l + 0.03 * l * l, 10.5 + 0.32 * l + 0.18 * l * l),
            Position::FreightP => (2.3 + 0.17 * padded * padded, 3.0 + 2.77 * l),
            Position::FreightG => (12.0 + 0.05 * l * l, 3.0 + 2.77 * padded),
        };
        let kto = if train.brake_position == Position::FreightG { 1.16 } else { 1.2 };
        let kto = if vt > 0.0 { kto } else { 1.0 };
        (national.kt.unwrap_or(1.1) * kto * emergency, kto * service)
    }
}
