//! Seeded scenarios for what the vectors lack.

use fastrand::Rng;

use crate::reference::Model;
use crate::scenario::{
    End, Kind, National, NormalService, Odometry, Position, Release, Reserve, Table, Track, Train,
};
use crate::{Scenario, State};

/// The least total deceleration in these scenarios, in m/s². Nearer to zero, a millimetre of
/// rounding on one arc becomes ever more on the next.
pub const LEAST_DECELERATION: f64 = 0.1;

/// A multiple of `1 / parts` from `low` to `high`, which the runtime's units hold exactly.
fn draw(rng: &mut Rng, low: f64, high: f64, parts: f64) -> f64 {
    rng.i64((low * parts).round() as i64..=(high * parts).round() as i64) as f64 / parts
}

/// Up to `most` rising multiples of `step`, from `step` to `high`.
fn bounds(rng: &mut Rng, most: usize, step: f64, high: f64) -> Vec<f64> {
    let mut all: Vec<_> =
        (0..rng.usize(..=most)).map(|_| step * draw(rng, 1.0, high / step, 1.0)).collect();
    all.sort_by(f64::total_cmp);
    all.dedup();
    all
}

fn table(rng: &mut Rng, bounds: &[f64], low: f64, high: f64) -> Table {
    let bounds = bounds.iter().copied().map(Some).chain([None]);
    bounds.map(|bound| (bound, draw(rng, low, high, 1000.0))).collect()
}

fn by_speed(rng: &mut Rng, steps: usize, low: f64, high: f64) -> Table {
    let bounds = bounds(rng, steps - 1, 5.0, 250.0);
    table(rng, &bounds, low, high)
}

/// A lambda or a gamma train.
pub fn train(rng: &mut Rng) -> Train {
    let position = [Position::PassengerP, Position::FreightP, Position::FreightG][rng.usize(..3)];
    let longest = if position == Position::PassengerP { 900.0 } else { 1500.0 };
    let common = Train {
        brake_position: position,
        length_m: draw(rng, 20.0, longest, 8.0),
        rotating_mass_pct: rng.bool().then(|| draw(rng, 2.0, 15.0, 10.0)),
        antenna_to_front_m: draw(rng, 0.0, 15.0, 10.0),
        t_traction_cut_off_s: draw(rng, 0.0, 10.0, 100.0),
        service_brake_interface: rng.bool(),
        traction_cut_off_interface: rng.bool(),
        adhesion_independent_brake: rng.bool(),
        normal_service: rng.bool().then(|| NormalService {
            models: [(); 3].map(|()| by_speed(rng, 7, 0.4, 0.8)),
            pivots: [0.7001, 0.9001],
            uphill: by_speed(rng, 5, 0.0, 5.0),
            downhill: by_speed(rng, 5, 0.0, 10.0),
        }),
        reserve: (rng.u8(..4) == 0).then(|| Reserve {
            cycle_time_s: draw(rng, 0.0, 1.0, 100.0),
            traction_ms2: draw(rng, 0.0, 1.2, 100.0),
            brake_rise_s: draw(rng, 0.0, 15.0, 100.0),
        }),
        ..Train::default()
    };
    if rng.bool() {
        let max_speed_kmh = Some(5.0 * draw(rng, 16.0, 40.0, 1.0));
        return Train { brake_percentage: Some(rng.u16(30..=250)), max_speed_kmh, ..common };
    }
    let steps = bounds(rng, 6, 5.0, 300.0);
    Train {
        kind: Kind::Gamma,
        max_speed_kmh: Some(5.0 * draw(rng, 16.0, 70.0, 1.0)),
        emergency: Some(table(rng, &steps, 0.7, 1.5)),
        dry: Some(table(rng, &steps, 0.7, 1.0)),
        wet: Some(table(rng, &steps, 0.7, 1.0)),
        service: Some(by_speed(rng, 7, 0.5, 1.2)),
        emergency_s: Some(draw(rng, 1.0, 12.0, 100.0)),
        service_s: Some(draw(rng, 1.0, 12.0, 100.0)),
        ..common
    }
}

/// National values, with every correction factor.
pub fn national(rng: &mut Rng) -> National {
    let (speeds, lengths) = (bounds(rng, 4, 5.0, 200.0), bounds(rng, 4, 25.0, 1500.0));
    National {
        service_brake_allowed: rng.bool(),
        compensation_inhibited: rng.u8(..4) == 0,
        guidance_allowed: rng.bool(),
        emergency_brake_releasable: rng.bool(),
        reduced_adhesion: [(); 3].map(|()| draw(rng, 0.5, 1.0, 20.0)),
        available_adhesion: draw(rng, 0.0, 1.0, 20.0),
        kv: Some(by_speed(rng, 5, 0.6, 1.1)),
        kv_a: Some(table(rng, &speeds, 0.6, 1.1)),
        kv_b: Some(table(rng, &speeds, 0.6, 1.1)),
        pivot_a: Some(draw(rng, 0.5, 1.0, 20.0)),
        pivot_b: Some(draw(rng, 1.05, 1.6, 20.0)),
        kr: Some(table(rng, &lengths, 0.8, 1.1)),
        kt: Some(draw(rng, 0.8, 1.55, 20.0)),
    }
}

fn track(rng: &mut Rng) -> Track {
    let (end, steepest) = (draw(rng, 3000.0, 12000.0, 8.0), draw(rng, 0.0, 40.0, 1.0));
    let starts = bounds(rng, 31, 0.125, end + 1000.0);
    let area = |rng: &mut Rng| {
        let start = draw(rng, 500.0, end + 500.0, 8.0);
        (start, start + draw(rng, 20.0, 1500.0, 8.0))
    };
    let restriction = |rng: &mut Rng| {
        let (start, end) = area(rng);
        (start, end, 5.0 * draw(rng, 3.0, 44.0, 1.0), rng.bool())
    };
    let common = Track {
        target_m: end,
        line_speed_kmh: 5.0 * draw(rng, 12.0, 70.0, 1.0),
        gradient: [0.0]
            .into_iter()
            .chain(starts)
            .map(|at| (at, draw(rng, -steepest, steepest, 10.0)))
            .collect(),
        reduced_adhesion: (0..rng.usize(..=4)).map(|_| area(rng)).collect(),
        restrictions: (0..rng.usize(..=12)).map(|_| restriction(rng)).collect(),
        reference_m: end - draw(rng, 50.0, 2000.0, 8.0),
        radio: rng.bool(),
        ..Track::default()
    };
    if rng.u8(..3) == 0 {
        return Track {
            target: End::Loa,
            target_speed_kmh: 5.0 * draw(rng, 0.0, 44.0, 1.0),
            ..common
        };
    }
    let given = Release::Given(5.0 * draw(rng, 1.0, 12.0, 1.0));
    let sources = [None, Some(given), Some(Release::National), Some(Release::OnBoard)];
    Track {
        svl_m: Some(end + if rng.u8(..5) == 0 { 0.0 } else { draw(rng, 0.0, 800.0, 8.0) }),
        release_speed_kmh: sources[rng.usize(..6).min(3)],
        ..common
    }
}

fn least_deceleration(scenario: &Scenario) -> f64 {
    let model = Model(scenario);
    let least = |v, d| {
        let normal =
            scenario.train.normal_service.as_ref().map_or(f64::MAX, |_| model.normal(v, d));
        model.safe(v, d).min(model.expected(v, d)).min(normal)
    };
    let speeds: Vec<_> = model.speed_steps().into_iter().chain([1000.0]).collect();
    let locations = model.location_steps().into_iter().chain([-1.0]);
    locations.flat_map(|d| speeds.iter().map(move |&v| least(v, d))).fold(f64::MAX, f64::min)
}

/// A scenario in which no total deceleration is below [`LEAST_DECELERATION`].
pub fn scenario(rng: &mut Rng) -> Scenario {
    loop {
        let odometry = Odometry {
            acceleration_ms2: if rng.u8(..4) == 0 { 0.0 } else { draw(rng, -1.0, 1.0, 1000.0) },
            position_error_m: draw(rng, 0.0, 60.0, 8.0),
            under_reading_kmh: draw(rng, 0.0, 6.0, 100.0),
        };
        let it =
            Scenario { train: train(rng), track: track(rng), national: national(rng), odometry };
        if least_deceleration(&it) >= LEAST_DECELERATION {
            return it;
        }
    }
}

/// A state up to a little above the highest speed allowed, and often slow near the end.
pub fn state(rng: &mut Rng, Scenario { train, track, .. }: &Scenario) -> State {
    let (fastest, first) = match rng.u8(..8) {
        0 => (0.0, 0.0),
        1 | 2 => (60.0, track.target_m - 500.0),
        _ => (track.line_speed_kmh.min(train.max_speed()) + 20.0, 0.0),
    };
    State {
        speed: draw(rng, 0.0, fastest, 64.0),
        front: draw(rng, first, track.target_m + 50.0, 8.0),
    }
}
