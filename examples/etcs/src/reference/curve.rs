//! A curve as the list of its corners, between which v² is linear in the location.

use super::{KMH, Model};

/// Curves are followed up to this speed.
const TOP: f64 = 1000.0;
/// Enough to be inside the next step.
const NUDGE: f64 = 1e-9;

/// Locations and speeds, from the foot backwards.
pub struct Curve(Vec<(f64, f64)>);

impl Curve {
    /// The curve through `anchor` that ends at `foot_speed`. The deceleration must be above zero.
    pub fn new(
        model: &Model,
        a: impl Fn(f64, f64) -> f64,
        anchor: (f64, f64),
        foot_speed: f64,
    ) -> Self {
        let (speeds, locations) = (model.speed_steps(), model.location_steps());
        // `way` is 1 towards higher speeds and earlier locations, and -1 the other way.
        let walk = |way: f64, last: f64| {
            let (mut d, mut v) = anchor;
            let mut corners = Vec::new();
            while v != last {
                let rate = 2.0 * KMH * KMH * a(v + way * NUDGE, d - way * NUDGE);
                assert!(rate > 0.0, "no deceleration at {v} km/h, {d} m");
                let ahead = speeds.iter().copied().chain([last]).filter(|it| (it - v) * way > 0.0);
                let next = ahead.min_by(|x, y| (x * way).total_cmp(&(y * way))).unwrap();
                let reached = d - (next * next - v * v) / rate;
                let crossed = locations
                    .iter()
                    .filter(|&it| (d - it) * way > NUDGE && (it - reached) * way > 0.0);
                (d, v) = match crossed.max_by(|&x, &y| (x * way).total_cmp(&(y * way))) {
                    Some(&step) => (step, (v * v + rate * (d - step)).sqrt()),
                    None => (reached, next),
                };
                corners.push((d, v));
            }
            corners
        };
        Self(
            walk(-1.0, foot_speed)
                .into_iter()
                .rev()
                .chain([anchor])
                .chain(walk(1.0, TOP))
                .collect(),
        )
    }

    /// Where the curve ends.
    pub fn foot(&self) -> f64 {
        self.0[0].0
    }

    /// Where the speed is `v`.
    pub fn location(&self, v: f64) -> f64 {
        let index = self.0.iter().position(|corner| corner.1 >= v).unwrap();
        let Some(&[(d0, v0), (d1, v1)]) = self.0.get(index.wrapping_sub(1)..=index) else {
            return self.foot();
        };
        d0 + (d1 - d0) * (v * v - v0 * v0) / (v1 * v1 - v0 * v0)
    }

    /// The speed at `d`.
    pub fn speed(&self, d: f64) -> f64 {
        match self.0.iter().position(|corner| corner.0 <= d) {
            None => TOP,
            Some(0) => self.0[0].1,
            Some(index) => {
                let ((d0, v0), (d1, v1)) = (self.0[index - 1], self.0[index]);
                (v0 * v0 + (v1 * v1 - v0 * v0) * (d - d0) / (d1 - d0)).sqrt()
            }
        }
    }
}
