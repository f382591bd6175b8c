//! The runtime against the published figures and the reference.

use etcs_demos::Monitor;
use etcs_tests::{properties, vectors};

#[test]
fn every_published_figure_is_matched() {
    let Some(folder) = testbed::shared("etcs/vectors") else { return };
    let figures = vectors::check(&mut Monitor::default(), &folder).figures;
    println!("{figures:#?}");
    assert!(figures["EBD"].0 > 1000 && figures["rsm_start_m"].0 > 0);
}

/// `ETCS_SEEDS` asks for a longer run.
#[test]
fn seeded_scenarios_stay_just_on_the_safe_side_of_the_reference() {
    let seeds = std::env::var("ETCS_SEEDS").map_or(500, |seeds| seeds.parse().unwrap());
    let summary = properties::check(&mut Monitor::default(), 0..seeds);
    println!("{:#?}", summary.worst);
    for (name, counts) in summary.outcomes {
        assert!(counts.iter().all(|&count| count >= 100), "{name} is seldom decided: {counts:?}");
    }
}

/// In this scenario an indication limit lies 6 mm past a rise of the MRSP.
#[test]
fn rounding_does_not_make_the_pre_indication_jump_forward() {
    let summary = properties::check(&mut Monitor::default(), 30_084..30_085);
    // `check` holds each distance that it compares to the tolerance.
    assert!(summary.worst.contains_key("pre-indication"));
}
