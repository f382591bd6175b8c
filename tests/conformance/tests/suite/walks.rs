//! How far a walk goes, and what it claims.

use std::fmt::Write;

use evbgen::conformance::{Coverage, Reach, Walk};
use evbgen::{Error, Job};

use crate::support::project;

/// Judges a counter that goes up while `guard` holds, from the lines for each value up to `last`.
fn judge(guard: &str, last: usize, lines: impl Fn(usize) -> String) -> Result<Coverage, Error> {
    let model = project(
        &format!(
            "machine counter variables n invariants @typed n ∈ ℕ events
               event INITIALISATION then @zero n ≔ 0 end
               event up where @room {guard} then @up n ≔ n + 1 end
             end"
        ),
        "",
    );
    let mut transcript = "new\t0\n".to_owned();
    (0..=last).for_each(|n| writeln!(transcript, "hold\n{}\nnone", lines(n)).unwrap());
    Walk { job: Job::new(model.path()), reach: Reach::AllOrSeeded }.judge(transcript.as_bytes())
}

fn counted(n: usize) -> String {
    format!("new\t{}", n + 1)
}

const REFUSED: &str = "Refused\t\"up\"\t\"room\"";

#[test]
fn a_small_machine_is_exhausted() {
    let lines = |n| if n < 300 { counted(n) } else { REFUSED.to_owned() };
    let coverage = judge("n < 300", 300, lines).unwrap();
    assert_eq!((coverage.expanded, coverage.transitions, coverage.exhaustive), (301, 300, true));
}

#[test]
fn a_skipped_outcome_leaves_a_walk_partial() {
    let lines = |n| if n < 2 { counted(n) } else { "Full\t\"up\"\t\"up\"".to_owned() };
    let coverage = judge("n < 5", 2, lines).unwrap();
    assert_eq!((coverage.expanded, coverage.skipped, coverage.exhaustive), (3, 1, false));
}

#[test]
fn a_seeded_walk_goes_deep_and_claims_no_more() {
    let coverage = judge("n ≥ 0", 100, counted).unwrap();
    assert_eq!((coverage.expanded, coverage.exhaustive), (101, false));
    let slip = |n| if n == 90 { REFUSED.to_owned() } else { counted(n) };
    assert!(judge("n ≥ 0", 100, slip).unwrap_err().to_string().contains("n = 90"));
}
