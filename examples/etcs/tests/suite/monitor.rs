//! The monitor of `models/requirements` is silent on the real supervision, and not because it is deaf.

use etcs_demos::drive::{self, Campaign, Flaw, Journey, Verdict, Watch};
use requirements::Requirement::{self, *};

const EMERGENCY: [Requirement; 3] =
    [EmergencyBrakeAboveEbi, EmergencyBrakePastEbi, EmergencyBrakeAboveReleaseSpeed];

/// The requirements that some journey violates.
fn violated(campaign: &Campaign) -> Vec<Requirement> {
    Requirement::ALL.iter().copied().filter(|&it| campaign.violating(it).count() > 0).collect()
}

/// Of a real journey, whose samples `change` has spoiled.
fn spoiled(seed: u64, change: impl Fn(&mut drive::Sample)) -> Verdict {
    let journey = Journey::new(seed);
    let mut watch = Watch::new(&journey);
    drive::run(&journey, None, |mut sample| {
        change(&mut sample);
        watch.see(&sample);
    });
    watch.verdict()
}

#[test]
fn the_real_supervision_breaks_no_requirement() {
    let all = Campaign::watched(0..300, None);
    for verdict in &all.verdicts {
        assert!(verdict.is_clean() && verdict.cycles > 100, "seed {}: {verdict}", verdict.seed);
    }
    assert!(all.verdicts.len() == 300 && all.count(|it| it.tripped) > 150);
}

#[test]
fn a_dropped_brake_is_caught_before_the_train_overruns() {
    let all = Campaign::watched(0..60, Some(Flaw::DroppedBrake));
    let expected = [&[StaysBeforeSvl, BrakeAboveSbi], &EMERGENCY[..], &[BrakesHold]].concat();
    assert_eq!(violated(&all), expected);
    assert_eq!(all.violating(StaysBeforeSvl).count(), all.count(|it| it.margin < 0.0));
    for verdict in all.violating(StaysBeforeSvl) {
        assert_ne!(verdict.violations[0].requirement, StaysBeforeSvl, "seed {}", verdict.seed);
    }
}

#[test]
fn a_late_brake_is_caught_though_the_train_stops_in_time() {
    let all = Campaign::watched(0..60, Some(Flaw::LateBrake));
    assert!(EMERGENCY.iter().chain(&[TripBrakes]).all(|it| violated(&all).contains(it)), "{all}");
    let caught = all.verdicts.iter().filter(|it| !it.violations.is_empty()).count();
    assert!(caught > 50 && all.count(|it| it.margin < 0.0) < 5, "{all}");
}

#[test]
fn an_overrun_is_timed_between_two_cycles() {
    let all = Campaign::watched(0..10, Some(Flaw::DroppedBrake));
    let (outcome, mut samples) = (all.outcomes[0], Vec::new());
    drive::run(&Journey::new(outcome.seed), Some(Flaw::DroppedBrake), |it| samples.push(it));
    let time = all.verdicts[outcome.seed as usize].time_of(StaysBeforeSvl).unwrap();
    let time = time.millionths() as f64 / 1e6;
    let [a, b] = [1, 0].map(|back| samples[samples.partition_point(|it| it.time <= time) - back]);
    assert!(a.time + 1e-4 < time && time < b.time - 1e-4);
    // The SvL is at a whole metre.
    let front = a.front + (b.front - a.front) * (time - a.time) / (b.time - a.time);
    assert!((front - front.round()).abs() < 1e-3, "{front}");
}

#[test]
fn other_faults_name_their_requirements() {
    type Change = fn(&mut drive::Sample);
    let faults: [(Requirement, Change); 7] = [
        (CycleTime, |it| it.screen = it.screen.filter(|_| !(30.0..31.0).contains(&it.time))),
        (Motion, |it| it.front -= if it.time > 30.0 { 50.0 } else { 0.0 }),
        (Odometry, |it| it.reading.doubt = 0.0),
        (TripAtEoa, |it| it.tripped = false),
        (WarnAboveCeiling, |it| {
            it.screen.iter_mut().for_each(|it| it.status = speed_monitoring::Status::Normal);
        }),
        (BrakeAboveSbi, |it| it.commands.service_brake = false),
        (BrakesHold, |it| it.commands.emergency_brake &= it.time % 2.0 < 1.0),
    ];
    for (requirement, change) in faults {
        let is_caught = |seed| spoiled(seed, change).time_of(requirement).is_some();
        assert!((0..20).any(is_caught), "{requirement:?}");
    }
}
