//! No input makes the runtime panic, and its state stays small.

use etcs_demos::etcs::*;
use etcs_demos::real::Real;
use etcs_demos::{Inputs, Monitor, random};
use fastrand::Rng;

/// A value of any magnitude, often at an end of its range.
fn wild<T: Real>(rng: &mut Rng) -> T {
    let edges = [0, 1, 25_400, 255_000_000, 600_000_000, 999_999_999, 1_000_000_000, 2_000_000_000];
    loop {
        let size = if rng.bool() { edges[rng.usize(..8)] } else { rng.i32(0..) >> rng.u8(..31) };
        if let Ok(value) = T::new(if rng.bool() { size } else { -size }) {
            return value;
        }
    }
}

fn steps<X: Real, Y: Real>(rng: &mut Rng) -> Steps<X, Y> {
    let first = Steps::constant(wild(rng));
    (0..rng.u8(..9)).fold(first, |all, _| all.above(wild(rng), wild(rng)).unwrap_or(all))
}

/// Makes one part extreme, so that the calculation gets past the others.
fn spoil(rng: &mut Rng, it: &mut Inputs) -> Result<(), Error> {
    let Inputs { train, national, .. } = it;
    match rng.u8(..15) {
        0 => (train.length, train.max_speed) = (wild(rng), wild(rng)),
        1 => (train.rotating_mass, train.antenna_to_front) = (Some(wild(rng)), wild(rng)),
        2 => (train.traction_cut_off_time, national.kt) = (wild(rng), wild(rng)),
        3 => {
            let brakes = StoredBrakes::new(
                steps(rng),
                steps(rng),
                steps(rng),
                steps(rng),
                wild(rng),
                wild(rng),
            );
            (train.stored_brakes, train.brake_percentage) = (Some(brakes), Some(rng.u16(..)));
        }
        4 => {
            let mut brakes = NormalServiceBrakes::new(steps(rng));
            (brakes.uphill, brakes.downhill) = (steps(rng), steps(rng));
            (train.normal_service_brakes, national.guidance_allowed) = (Some(brakes), true);
        }
        5 => (national.kv_freight, national.kr) = (steps(rng), steps(rng)),
        6 => {
            (national.kv_passenger, national.kv_pivots) =
                ([steps(rng), steps(rng)], [wild(rng), wild(rng)])
        }
        7 => (national.reduced_adhesion, it.adhesion) = ([wild(rng); 3], Adhesion::SLIPPERY),
        8 => (national.location_accuracy, national.available_adhesion) = (wild(rng), wild(rng)),
        9 => it.gradient = GradientProfile::new(&[(wild(rng), wild(rng)), (wild(rng), wild(rng))])?,
        10 => it.adhesion = Adhesion::NORMAL.with_area(wild(rng), wild(rng))?,
        11 => {
            it.restrictions = SpeedRestrictions::new(wild(rng)).with_train_length(
                wild(rng),
                wild(rng),
                wild(rng),
            )?
        }
        12 => it.authority = Authority::limit(wild(rng), wild(rng)),
        13 => {
            train.reserve =
                Some(Reserve { cycle_time: wild(rng), traction: wild(rng), brake_rise: wild(rng) })
        }
        _ => {
            let mut known = Positioning::DEFAULT;
            (known.reference, known.confidence_interval, known.under_reading) =
                (wild(rng), wild(rng), wild(rng));
            let release =
                if rng.bool() { ReleaseSpeed::OnBoard } else { ReleaseSpeed::Given(wild(rng)) };
            it.authority = Authority::end(wild(rng), wild(rng), release, known)?;
        }
    }
    Ok(())
}

#[test]
fn extreme_inputs_give_ordered_limits_or_an_error() {
    let (mut rng, mut monitor, mut outcomes) = (Rng::with_seed(1), Monitor::default(), [0; 2]);
    for _ in 0..200 {
        let sound = random::scenario(&mut rng).inputs().unwrap();
        for _ in 0..200 {
            let mut inputs = sound.clone();
            // A part that its constructor refuses stays as it was.
            (0..rng.u8(1..4)).for_each(|_| spoil(&mut rng, &mut inputs).unwrap_or(()));
            let mut fronts = [(); 3].map(|()| wild(&mut rng));
            fronts.sort();
            let [min, estimated, max] = fronts;
            let motion =
                Motion::new(wild(&mut rng), wild(&mut rng), wild(&mut rng), min, estimated, max);
            let results = monitor.cycle(&inputs, &motion.unwrap());
            if let Ok(it) = results.map(|it| it.limits) {
                let order = [it.indication(), it.permitted(), it.warning(), it.floi(), it.ebi()];
                assert!(order.is_sorted(), "{it:?} from {inputs:?}");
            }
            outcomes[usize::from(results.is_ok())] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 2000), "{outcomes:?}");
}

#[test]
fn the_whole_system_fits_in_16_kib() {
    let size = size_of::<speed_monitoring::SpeedMonitoring>();
    assert!(size <= 16 * 1024, "{size} bytes");
}
