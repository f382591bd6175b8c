//! The search against counts that ProB gave for other people's models.

use std::fs;

use evbgen::{Engine, Job};
use testbed::shared;

use crate::support::Checked;

/// The interpreter takes minutes for the larger ones, so the compiled engine has them.
const MAX_INTERPRETED: u64 = 110_000;

#[test]
#[ignore = "slow"]
fn states_and_transitions_are_those_that_prob_counted() {
    let Some(corpus) = shared("corpus") else { return };
    let mut compared = 0;
    for row in fs::read_to_string(corpus.join("ORACLES.tsv")).unwrap().lines() {
        let [project, machine, _, fact, ..] = row.split('\t').collect::<Vec<_>>()[..] else {
            continue;
        };
        let words: Vec<_> = fact.split(' ').collect();
        let ["ProB:", states, "states", "analysed,", transitions, ..] = words[..] else { continue };
        // ProB also counts the state before INITIALISATION, and the steps into and out of it.
        let expected =
            [states.parse::<u64>().unwrap() - 1, transitions.parse::<u64>().unwrap() - 2];
        let engine =
            if expected[1] <= MAX_INTERPRETED { Engine::Interpreter } else { Engine::Compiled };
        let checked = Checked::of(&Job::new(corpus.join(project)).machine(machine).engine(engine));
        assert_eq!(checked.counts(), expected, "{machine}");
        assert_eq!(checked.0["complete"], true, "{machine}");
        assert!(checked.findings().iter().all(|finding| finding["severity"] != "error"));
        compared += 1;
    }
    assert!(compared >= 13);
}
