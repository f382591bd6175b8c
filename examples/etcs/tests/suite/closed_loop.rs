//! No train passes its SvL, and not because none could.

use etcs_demos::drive::{self, Campaign, Cause, Flaw, Habit, Journey};

#[test]
#[ignore = "slow"]
fn no_train_passes_its_svl_in_10_000_journeys() {
    let all = Campaign::run(0..10_000, None);
    println!("{all}");
    assert!(all.outcomes[0].margin >= 0.0, "{}", all.outcomes[0]);

    // A train that an error stops, or that never gets near the end, shows nothing.
    assert_eq!(all.count(|it| it.faulted), 0);
    assert!(all.count(|it| it.arrived && !it.unfinished) >= 9990);
    assert!(all.count(|it| it.release_speed > 0.0 && it.tripped) > 5000);
    assert!(all.count(|it| it.release_speed == 0.0) > 1000);
    assert!(all.count(|it| it.release_speed > 0.0 && it.tripped && it.margin < 10.0) >= 10);
    for habit in Habit::ALL {
        assert!(all.count(|it| it.habit == habit && it.margin < 10.0) >= 10, "{habit}");
    }
}

#[test]
fn each_flaw_in_the_host_lets_trains_overrun() {
    use Flaw::*;
    for flaw in [DroppedBrake, LateBrake, NoReserve, NoCycleTime, NoTraction] {
        let overruns = |seed| drive::run(&Journey::new(seed), Some(flaw), drop).margin < 0.0;
        assert!((0..10_000).any(overruns), "{flaw:?}");
    }
}

#[test]
#[ignore = "slow"]
fn the_overruns_without_a_reserve_have_the_causes_in_the_manual() {
    let causes = Campaign::run(0..10_000, Some(Flaw::NoReserve)).causes();
    assert_eq!(causes.map(|(_, count)| count), [1789, 172, 288, 22, 52]);
}

#[test]
fn most_overruns_without_a_reserve_are_restarts_beyond_the_ebi() {
    let campaign = Campaign::run(0..100, Some(Flaw::NoReserve));
    let [(first, restarts), ..] = campaign.causes();
    assert!(first == Cause::Restart && 2 * restarts > campaign.count(|it| it.margin < 0.0));
}

/// This train leaves a slippery area halfway through a brake rise of 13 s. That is rare.
#[test]
fn the_reserve_covers_a_deceleration_that_changes_while_the_brake_rises() {
    let margin = |flaw| drive::run(&Journey::new(84_525), flaw, drop).margin;
    assert!(margin(Some(Flaw::NoRise)) < 0.0 && margin(None) > 0.0);
}

#[test]
fn a_train_is_held_in_stand_by_and_supervised_from_then_on() {
    let mut samples = Vec::new();
    drive::run(&Journey::new(0), None, |sample| samples.push(sample));
    let (stand_by, rest) = samples.split_at(samples.partition_point(|it| it.screen.is_none()));
    assert!(!stand_by.is_empty());
    assert!(stand_by.iter().all(|it| it.speed == 0.0 && it.commands.emergency_brake));
    assert!(rest.iter().all(|it| it.screen.is_some()) && rest.iter().any(|it| it.speed > 50.0));
}
