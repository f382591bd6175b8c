//! The example of docs/speed-monitoring.md.

use speed_monitoring::runtime::etcs::*;
use speed_monitoring::{Inputs, SpeedMonitoring};

#[test]
fn a_host_brakes_a_train_that_is_too_fast() -> Result<(), Error> {
    let (at, kmh) = (Location::from_metres, Speed::from_kmh);
    let (length, cut_off) = (Distance::from_metres(400)?, Time::from_millis(1000)?);
    let mut train = TrainData::new(BrakePosition::PassengerP, length, kmh(160)?, cut_off);
    train.brake_percentage = Some(135);
    let (cycle_time, traction) = (Time::from_millis(200)?, Acceleration::from_mm_per_s2(600)?);
    train.reserve = Some(Reserve { cycle_time, traction, brake_rise: Time::from_millis(4000)? });
    let mut positioning = Positioning::DEFAULT;
    positioning.reference = at(4800)?;
    let authority = Authority::end(at(5000)?, at(5200)?, ReleaseSpeed::OnBoard, positioning)?;

    // Give each input when it changes. There are no outputs until all have been given.
    let mut system = SpeedMonitoring::new();
    let data = Inputs {
        receive_train_data: Some(&train),
        receive_national_values: Some(&NationalValues::DEFAULT),
        receive_gradients: Some(&GradientProfile::LEVEL),
        receive_adhesion: Some(&Adhesion::NORMAL),
        receive_restrictions: Some(&SpeedRestrictions::new(kmh(140)?)),
        receive_authority: Some(&authority),
        receive_motion: None,
    };
    assert!(system.cycle(&data).is_err());

    // Then, in every cycle, the odometry.
    let mut must_brake = |front: i32| {
        let [min, estimated, max] = [at(front - 20)?, at(front)?, at(front + 20)?];
        let motion = Motion::new(kmh(120)?, kmh(4)?, Acceleration::ZERO, min, estimated, max)?;
        let outputs = system.cycle(&Inputs { receive_motion: Some(&motion), ..Inputs::default() });
        Ok(outputs.map_or(true, |outputs| outputs.emergency_brake))
    };
    assert!(!must_brake(1000)?);
    assert!(must_brake(4500)?);
    Ok(())
}

#[test]
fn the_manual_shows_that_example() {
    testbed::assert_shows("docs/speed-monitoring.md", include_str!("host.rs"));
}
