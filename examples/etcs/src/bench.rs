//! The time of one generated cycle.

use std::hint::black_box;
use std::time::Instant;

use crate::etcs::Motion;
use crate::scenario::Reserve;
use crate::{Inputs, PLAIN, Scenario, State};
use speed_monitoring::SpeedMonitoring;

const BATCHES: usize = 101;
const CYCLES: usize = 500;

/// 30 gradient steps, and 10 targets: 8 drops, the EOA and the SvL. Every input of one `variant`
/// differs from that of another, and so does every result.
fn scenario(variant: u8) -> Scenario {
    let (mut it, shift) = (Scenario::parse(PLAIN).expect("a scenario"), f64::from(variant));
    let Scenario { train, track, national, .. } = &mut it;
    (train.length_m, train.brake_percentage) = (400.0 + shift, Some(120 + u16::from(variant)));
    train.reserve = Some(Reserve { cycle_time_s: 0.2, traction_ms2: 0.6, brake_rise_s: 4.0 });
    national.kt = Some(1.1 + 0.05 * shift);
    (track.target_m, track.line_speed_kmh) = (7000.0 + shift, 160.0);
    track.reference_m = 6800.0;
    let step = |n| (f64::from(n) * 240.0 + shift, f64::from(n * 7 % 25 - 12));
    track.gradient = (0..30).map(step).collect();
    let drop = |n: f64| (2000.0 + 550.0 * n + shift, 2300.0 + 550.0 * n, 130.0 - 10.0 * n, false);
    track.restrictions = (0..8).map(f64::from).map(drop).collect();
    track.reduced_adhesion = vec![(5000.0 + shift, 5500.0)];
    it
}

/// The median over batches, in µs a cycle. The train moves, and stays short of every target.
fn median(mut cycle: impl FnMut(usize, &Motion)) -> f64 {
    let scenario = scenario(0);
    let state = |n| State { speed: 100.0 + 0.1 * n as f64, front: 3.9 * n as f64 };
    let motions: Vec<_> =
        (0..CYCLES).map(|n| scenario.motion(state(n)).expect("a state")).collect();
    let mut times = [(); BATCHES].map(|()| {
        let start = Instant::now();
        motions.iter().enumerate().for_each(|(n, motion)| cycle(n, black_box(motion)));
        start.elapsed().as_secs_f64() * 1e6 / CYCLES as f64
    });
    times.sort_by(f64::total_cmp);
    times[BATCHES / 2]
}

/// Measures, and gives the figures beside their targets.
pub fn report() -> String {
    let data: [Inputs; 2] = [0, 1].map(|variant| scenario(variant).inputs().expect("sound data"));
    let mut system = SpeedMonitoring::new();
    let mut cycle = |inputs: speed_monitoring::Inputs<_>| {
        black_box(system.cycle(black_box(&inputs)).expect("a supervised train"));
    };
    let new = median(|n, motion| cycle(data[n % 2].with(motion)));
    let resent = median(|_, motion| cycle(data[0].with(motion)));
    let moving = median(|_, motion| {
        cycle(speed_monitoring::Inputs { receive_motion: Some(motion), ..Default::default() });
    });
    let targets = system.supervised_targets().targets().as_slice().len();
    let steps = scenario(0).track.gradient.len();
    let (ratio, size) = (new / moving, size_of_val(&system));
    format!(
        "One cycle with {targets} targets and {steps} gradient steps; \
         median of {BATCHES} batches of {CYCLES}\n\
         only the motion new    {moving:8.2} µs     target 5\n\
         same data given again  {resent:8.2} µs     target 5\n\
         all data new           {new:8.2} µs     target 200\n\
         all new / motion new   {ratio:8.1}\n\
         state                  {size:8} bytes  target 16384\n"
    )
}
