//! The runtime against the published figures and the reference.

use etcs_tests::{Chain, properties, vectors, vectors_folder};

#[test]
fn every_published_figure_is_matched() {
    let Some(folder) = vectors_folder() else { return };
    let figures = vectors::check(&mut Chain::default(), &folder).figures;
    println!("{figures:#?}");
    assert!(figures["EBD"].0 > 1000 && figures["rsm_start_m"].0 > 0);
}

/// `ETCS_SEEDS` asks for a longer run.
#[test]
fn seeded_scenarios_stay_just_on_the_safe_side_of_the_reference() {
    let seeds = std::env::var("ETCS_SEEDS").map_or(500, |seeds| seeds.parse().unwrap());
    let summary = properties::check(&mut Chain::default(), 0..seeds);
    println!("{:#?}", summary.worst);
    for (name, counts) in summary.outcomes {
        assert!(counts.iter().all(|&count| count >= 100), "{name} is seldom decided: {counts:?}");
    }
}
