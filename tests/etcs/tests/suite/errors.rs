//! Bad or absent data is an error, never a result.

use etcs_demos::etcs::Error::{Full, Missing, NoDeceleration, OutOfRange, Overflow};
use etcs_demos::etcs::*;
use etcs_demos::real::{Real, down, exact, up};
use etcs_demos::{Inputs, Monitor, PLAIN, Scenario};
use speed_monitoring::Inputs as Cycle;

fn unit<T: Real>(value: impl Into<f64>) -> T {
    exact(value.into()).unwrap()
}

fn motion(kmh: i32) -> Motion {
    let at = Location::ZERO;
    Motion::new(unit(kmh), Speed::ZERO, Acceleration::ZERO, at, at, at).unwrap()
}

fn error_at(motion: Motion, change: impl FnOnce(&mut Inputs)) -> Option<Error> {
    let mut inputs = Scenario::parse(PLAIN).unwrap().inputs().unwrap();
    change(&mut inputs);
    Monitor::default().cycle(&inputs, &motion).err()
}

fn error(change: impl FnOnce(&mut Inputs)) -> Option<Error> {
    error_at(motion(50), change)
}

fn restrictions(count: i32) -> Result<SpeedRestrictions, Error> {
    (0..count).try_fold(SpeedRestrictions::new(unit(100)), |all, n| {
        all.with(unit(200 * n), unit(200 * n + 100), unit(40))
    })
}

#[test]
fn an_input_that_was_never_given_is_missing() {
    assert_eq!(error(|_| ()), None);
    assert_eq!(error(|it| it.train = TrainData::NONE), Some(Missing));
    assert_eq!(error(|it| it.gradient = GradientProfile::NONE), Some(Missing));
    assert_eq!(error(|it| it.restrictions = SpeedRestrictions::NONE), Some(Missing));
    assert_eq!(error(|it| it.authority = Authority::NONE), Some(Missing));
    assert_eq!(error_at(Motion::NONE, |_| ()), Some(Missing));
}

#[test]
fn a_result_that_was_never_computed_is_missing() {
    let inputs = Scenario::parse(PLAIN).unwrap().inputs().unwrap();
    let (mut monitor, motion) = (Monitor::default(), motion(50));
    let it = monitor.cycle(&inputs, &motion).unwrap();
    let mrsp = mrsp(&inputs.restrictions, &inputs.train).unwrap();
    let error =
        |mrsp, ebd, sbd, times| limits(&motion, mrsp, ebd, sbd, it.gui, times, it.release).err();
    assert_eq!(error(&mrsp, it.ebd, it.sbd, it.build_up), None);
    assert_eq!(error(&Mrsp::NONE, it.ebd, it.sbd, it.build_up), Some(Missing));
    assert_eq!(error(&mrsp, &Ebd::NONE, it.sbd, it.build_up), Some(Missing));
    assert_eq!(error(&mrsp, it.ebd, &Sbd::NONE, it.build_up), Some(Missing));
    assert_eq!(error(&mrsp, it.ebd, it.sbd, &BuildUp::NONE), Some(Missing));
    assert_eq!(ebd(it.targets, &Deceleration::NONE), Err(Missing));
    assert_eq!(ebd(&Targets::NONE, it.safe_deceleration), Err(Missing));
    assert_eq!(expected_deceleration(&BrakeModel::NONE, it.gradient_acceleration), Err(Missing));
    assert_eq!(expected_deceleration(it.service_brake, &GradientAcceleration::NONE), Err(Missing));
    assert_eq!(past_pre_indication(&PreIndication::NONE, &motion), Err(Missing));
    for comparison in [at_standstill, above_ceiling_ebi, above_release_speed, past_sbi, past_ebi] {
        assert_eq!(comparison(&Limits::NONE), Err(Missing));
    }
}

#[test]
fn a_train_outside_the_conversion_model_needs_stored_brakes() {
    assert_eq!(error(|it| it.train.brake_percentage = Some(29)), Some(Missing));
    assert_eq!(error(|it| it.train.brake_percentage = Some(251)), Some(Missing));
    assert_eq!(error(|it| it.train.length = unit(900.001)), Some(Missing));
    assert_eq!(error(|it| it.train.max_speed = unit(201)), Some(Missing));
    let train = TrainData::new(BrakePosition::FreightG, unit(1501), unit(100), Time::ZERO);
    assert_eq!(converted_emergency_brake(&train), Err(OutOfRange));
}

#[test]
fn data_out_of_range_or_order_is_refused() {
    let (near, far) = (unit(1), unit(2));
    assert_eq!(Speed::from_kmh(-1), Err(OutOfRange));
    assert_eq!(Location::from_metres(i32::MAX), Err(OutOfRange));
    assert_eq!(Gradient::from_per_mille(255), Err(OutOfRange));
    assert_eq!(
        Authority::end(far, near, ReleaseSpeed::None, Positioning::DEFAULT),
        Err(OutOfRange)
    );
    assert_eq!(GradientProfile::new(&[(far, unit(1)), (near, unit(1))]), Err(OutOfRange));
    assert_eq!(Adhesion::NORMAL.with_area(far, near), Err(OutOfRange));
    assert_eq!(SpeedRestrictions::new(unit(1)).with(far, near, unit(1)), Err(OutOfRange));
    assert_eq!(Motion::new(unit(0), unit(0), unit(0), far, near, far), Err(OutOfRange));
    assert_eq!(Steps::constant(0).above(2, 0).unwrap().above(2, 0), Err(OutOfRange));
    assert_eq!(error(|it| it.national.kv_pivots = [unit(2), unit(1)]), Some(OutOfRange));
    assert_eq!(error(|it| it.national.reduced_adhesion[1] = unit(-1)), Some(OutOfRange));
}

#[test]
fn one_element_too_many_is_full() {
    let steps: Vec<_> = (0..33).map(|n| (unit(500 * n), unit(1 + n % 2))).collect();
    assert_eq!(GradientProfile::new(&steps), Err(Full));
    let areas = |count| {
        (0..count).try_fold(Adhesion::NORMAL, |all, n| {
            all.with_area(unit(1000 * n + 1), unit(1000 * n + 9))
        })
    };
    assert_eq!(areas(5), Err(Full));
    assert_eq!(restrictions(25), Err(Full));
    assert_eq!((1..8).try_fold(Steps::constant(0), |all, n| all.above(n, n)), Err(Full));
    assert_eq!(error(|it| it.restrictions = restrictions(13).unwrap()), Some(Full));
    assert_eq!(error(|it| it.restrictions = restrictions(24).unwrap()), Some(Full));
    let fill = |it: &mut Inputs| {
        it.gradient = GradientProfile::new(&steps[..32]).unwrap();
        (it.adhesion, it.restrictions) = (areas(4).unwrap(), restrictions(12).unwrap());
    };
    assert_eq!(error(fill), None);
}

#[test]
fn a_descent_that_beats_the_brakes_is_an_error_where_a_curve_needs_it() {
    let descent = |start: i32| {
        let steps = [(unit(start), unit(-100)), (unit(start + 100), unit(0))];
        move |it: &mut Inputs| it.gradient = GradientProfile::new(&steps).unwrap()
    };
    assert_eq!(error(descent(6500)), Some(NoDeceleration));
    assert_eq!(error(descent(8000)), None);
    // This one lies on the curve only well above the line speed.
    assert_eq!(error(descent(4000)), None);
    assert_eq!(error_at(motion(250), descent(4000)), Some(NoDeceleration));
    assert_eq!(error(|it| it.national.kr = Steps::constant(Factor::ZERO)), Some(NoDeceleration));
}

#[test]
fn a_result_beyond_its_unit_overflows() {
    let (at, top) = (Location::ZERO, Speed::MAX);
    let too_fast = Motion::new(top, top, Acceleration::ZERO, at, at, at).unwrap();
    assert_eq!(error_at(too_fast, |_| ()), Some(Overflow));
    assert_eq!(
        error(|it| it.authority = Authority::limit(Location::MAX, unit(40))),
        Some(Overflow)
    );
    assert_eq!(
        error(|it| it.authority = Authority::limit(Location::MIN, unit(40))),
        Some(Overflow)
    );
}

#[test]
fn an_error_comes_back_in_every_cycle_until_it_is_mended() {
    let (sound, motion) = (Scenario::parse(PLAIN).unwrap().inputs().unwrap(), motion(50));
    let spoilt = |change: fn(&mut Inputs)| {
        let mut inputs = sound.clone();
        change(&mut inputs);
        inputs
    };
    let cliff = |it: &mut Inputs| {
        it.gradient = GradientProfile::new(&[(unit(6500), unit(-100))]).unwrap();
    };
    let backwards = |it: &mut Inputs| {
        it.train.reserve =
            Some(Reserve { cycle_time: Time::ZERO, traction: unit(-1), brake_rise: Time::ZERO });
    };
    let mut monitor = Monitor::default();
    for (inputs, cause) in [
        (None, Missing),
        (Some(spoilt(|it| it.authority = Authority::NONE)), Missing),
        (Some(spoilt(|it| it.national.reduced_adhesion[1] = unit(-1))), OutOfRange),
        (Some(spoilt(backwards)), OutOfRange),
        (Some(spoilt(|it| it.restrictions = restrictions(13).unwrap())), Full),
        (Some(spoilt(cliff)), NoDeceleration),
    ] {
        let first = inputs.as_ref().map(|it| it.with(&motion)).unwrap_or_default();
        let standing = self::motion(0);
        let moved = Cycle { receive_motion: Some(&standing), ..Cycle::default() };
        for next in [&first, &Cycle::default(), &moved, &Cycle::default(), &first] {
            assert_eq!(monitor.0.cycle(next).unwrap_err().cause, Some(cause));
        }
        assert_eq!(monitor.cycle(&sound, &motion), Monitor::default().cycle(&sound, &motion));
        assert!(!monitor.0.cycle(&Cycle::default()).unwrap().emergency_brake);
    }
}

#[test]
fn the_reader_names_the_field_at_fault() {
    for (old, new, message) in [
        ("\"length_m\": 400", "\"length_m\": -1", "length_m: data is out of range"),
        ("\"length_m\"", "\"lenght_m\"", "unknown field `lenght_m`"),
        ("400", "\"400\"", "inputs.train.length_m: invalid type"),
        ("\"lambda\"", "\"gamma\"", "A_brake_emergency: a gamma train needs it"),
        ("7200", "6000", "svl_m: data is out of range or out of order"),
        ("[[null, 1]]", "[[100, 1]]", "Kr_int: the last step must have the bound null"),
        ("feedback\": false", "feedback\": true", "feedback is not supported"),
    ] {
        let error =
            Scenario::parse(&PLAIN.replace(old, new)).and_then(|it| it.inputs()).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn the_reader_rounds_only_between_ticks() {
    assert_eq!(
        (down(1.0004), up(1.0004)),
        (Location::from_ticks(1000), Location::from_ticks(1001))
    );
    assert_eq!((down(0.57), up(0.07)), (Factor::from_percent(57), Factor::from_percent(7)));
    assert_eq!(down::<Speed>(f64::NAN), Err(OutOfRange));
    assert_eq!(exact::<Location>(1.0004), Err(OutOfRange));
}
