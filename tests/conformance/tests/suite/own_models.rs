//! The projects in `models/`.

use std::fs;

use conformance::Batch;
use evbgen::{Engine, Job};
use tempfile::TempDir;
use testbed::root;

use crate::support::Checked;

/// A copy of a project, with one change to one of its files.
fn edited(model: &str, file: &str, edit: impl Fn(String) -> String) -> TempDir {
    let copy = TempDir::new().unwrap();
    testbed::copy(&root().join("models").join(model), copy.path());
    let before = fs::read_to_string(copy.path().join(file)).unwrap();
    let after = edit(before.clone());
    assert_ne!(after, before);
    fs::write(copy.path().join(file), after).unwrap();
    copy
}

#[test]
#[ignore = "slow"]
fn generated_code_agrees_in_every_reachable_state() {
    // The counts are from an explorer that shares no code with evbgen.
    let expected = [("modes", 980, 10_886), ("sessions", 24_228, 386_685)];
    let mut batch = Batch::new("own_models");
    for (model, ..) in expected {
        batch.add(
            Job::new(root().join("models").join(model)).engine(Engine::Interpreter),
            usize::MAX,
            None,
        );
    }
    for ((_, states, transitions), walked) in expected.into_iter().zip(batch.run()) {
        assert_eq!(
            (walked.states, walked.transitions, walked.faults, walked.skipped),
            (states, transitions, 0, 0)
        );
    }
}

#[test]
fn the_accepted_overlaps_are_printed_and_documented() {
    let out = TempDir::new().unwrap();
    let printed = Job::new(root().join("models/modes")).generate(&out).unwrap().to_string();
    let docs = fs::read_to_string(out.path().join("src/lib.rs")).unwrap();
    assert!(printed.contains("search complete: 3 accepted findings"), "{printed}");
    for shunting in
        ["switch_to_shunting", "switch_to_granted_shunting", "switch_to_acknowledged_shunting"]
    {
        assert!(printed.contains(&format!("tie-break: `step` prefers {shunting}\n")));
        assert!(docs.contains(&format!("`step` prefers `{shunting}`.\n//!   Reason: Conditions")));
    }
    assert_eq!(printed.matches("accepted[overlap:").count(), 3);
    assert_eq!(printed.matches("note: reason: Conditions").count(), 3);
}

#[test]
fn without_an_acceptance_generation_fails_with_the_trace() {
    let model =
        edited("modes", "evbgen.toml", |text| text[..text.rfind("[[accept]]").unwrap()].to_owned());
    let out = model.path().join("out");
    let report = Job::new(model.path()).generate(&out).unwrap();
    assert!(!report.is_success() && !out.exists());
    let text = report.to_string();
    let error = &text[text
        .find("error[overlap:switch_to_acknowledged_shunting+switch_to_full_supervision]")
        .unwrap()..];
    assert!(
        error.contains("shortest trace, 6 steps")
            && error.contains("6. driver_acknowledge_shunting"),
        "{error}"
    );
}

#[test]
fn the_oracle_notices_code_that_differs_from_its_model() {
    use evbgen::conformance::{Reach, Walk};
    let walk = Walk { job: Job::new(root().join("models/modes")), reach: Reach::States(1) };
    let start =
        "new\ttrue false false false 1 true false false false 0 false true false false false\n";
    let complaint = |transcript: String| walk.judge(transcript.as_bytes()).unwrap_err().to_string();
    assert!(complaint(start.to_owned()).contains("ends early"));
    assert!(complaint(start.replacen("true", "false", 1)).contains("after INITIALISATION"));
    assert!(complaint(format!("{start}Violated\n")).contains("for the invariants"));
    assert!(complaint(format!("{start}hold\nold\t0\n")).contains("after change_level"));
    assert!(
        complaint(format!("{start}hold\nRefused\t\"change_level\"\t\"g\"\n"))
            .contains("after change_level")
    );
}

#[test]
fn a_slip_in_the_monitoring_tables_is_found() {
    for (old, new, finding) in [
        (
            "≔ FALSE, FALSE, FALSE",
            "≔ FALSE, FALSE, emergency_brake",
            "invariant:monitoring_tables/intervention_is_braking",
        ),
        (
            "predicate=\"passed = WarningLimit\"",
            "predicate=\"passed ≠ NoLimit\"",
            "overlap:command_emergency_brake+warn",
        ),
        (
            "predicate=\"above_release_speed(limits) = FALSE",
            "predicate=\"at_standstill(limits) = TRUE",
            "gap:monitoring_tables/passed",
        ),
    ] {
        let model =
            edited("speed_monitoring", "monitoring_tables.bum", |text| text.replace(old, new));
        assert_eq!(Checked::of(&Job::new(model.path())).finding(finding)["severity"], "error");
    }
}
