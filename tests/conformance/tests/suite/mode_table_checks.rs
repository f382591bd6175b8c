//! What the SAT engine finds in `models/mode_table`.

use std::collections::BTreeSet;
use std::fs;

use evbgen::{Engine, Job, Report};
use serde_json::Value;
use tempfile::TempDir;
use testbed::root;

use crate::mode_table_steps::csv;

fn settings(file: &str) -> String {
    fs::read_to_string(root().join("models/mode_table").join(file)).unwrap()
}

/// Generates as `cargo xtask gen` does, but with these settings. Gives the machine's JSON too.
fn generate(settings: &str) -> (Report, Value) {
    let folder = TempDir::new().unwrap();
    let (config, out) = (folder.path().join("evbgen.toml"), folder.path().join("out"));
    fs::write(&config, settings).unwrap();
    let job = Job::new(root().join("models/mode_table")).config(config).engine(Engine::Sat);
    let report = job.require_complete(true).generate(&out).unwrap();
    let json = serde_json::from_str::<Value>(&report.to_json()).unwrap()["machines"][0].take();
    assert_eq!(json["complete"], true, "{report}");
    assert_eq!(out.exists(), report.is_success());
    (report, json)
}

fn findings(json: &Value) -> &[Value] {
    json["findings"].as_array().unwrap()
}

fn unaccepted(json: &Value) -> Vec<&str> {
    let open = findings(json).iter().filter(|finding| finding["accepted"] == false);
    open.map(|finding| finding["id"].as_str().unwrap()).collect()
}

fn without_line(text: &str, unwanted: &str) -> String {
    Vec::from_iter(text.lines().filter(|line| *line != unwanted)).join("\n")
}

/// The entries of a TOML table, as written.
fn entries<'a>(text: &'a str, heading: &str) -> Vec<&'a str> {
    let lines = text.lines().skip_while(|line| *line != heading).skip(1);
    let lines = lines.take_while(|line| !line.starts_with('['));
    lines.filter(|line| !line.is_empty() && !line.starts_with('#')).collect()
}

#[test]
fn with_free_inputs_the_findings_are_the_known_overlaps() {
    let Some(rows) = csv("overlaps") else { return };
    let expected = rows.iter().map(|row| {
        let [a, b] = [2, 4].map(|at| format!("{}_to_{}_{}", row[0], row[at], row[at + 1]));
        format!("overlap:{}+{} {} {}", (&a).min(&b), (&a).max(&b), row[0], row[1])
    });
    let (report, json) = generate(&settings("unassumed.toml"));
    let found = findings(&json).iter().map(|finding| {
        format!("{} {} {}", finding["id"], finding["state"], finding["priority"]).replace('"', "")
    });
    // So nothing is shadowed, either.
    assert_eq!(BTreeSet::from_iter(found), BTreeSet::from_iter(expected));
    assert_eq!((unaccepted(&json).len(), report.is_success()), (329, false));
    let text = report.to_string();
    assert_eq!(text.matches("error[overlap]: out of ").count(), 9);
    assert!(text.lines().count() < 200, "{text}");
}

#[test]
fn the_committed_settings_accept_exactly_what_remains() {
    let (report, json) = generate(&settings("evbgen.toml"));
    assert!(report.is_success() && unaccepted(&json).is_empty(), "{report}");
    assert_eq!(findings(&json).len(), 202);
}

#[test]
fn without_one_acceptance_generation_fails() {
    let id = "overlap:SB_to_FS_10+SB_to_SH_5";
    let (report, json) = generate(&without_line(&settings("evbgen.toml"), &format!("    {id:?},")));
    assert_eq!((report.is_success(), unaccepted(&json)), (false, vec![id]));
}

#[test]
#[ignore = "slow"]
fn without_any_one_assumption_generation_fails() {
    let text = settings("evbgen.toml");
    let new_overlaps = entries(&text, "[assumptions]").into_iter().map(|assumption| {
        let (report, json) = generate(&without_line(&text, assumption));
        assert!(!report.is_success(), "{assumption}");
        unaccepted(&json).len()
    });
    // The counts are Z3's.
    assert_eq!(Vec::from_iter(new_overlaps), [63, 4, 26, 14, 20]);
}

#[test]
fn both_settings_have_the_priorities_of_the_table() {
    let [assumed, unassumed] = ["evbgen.toml", "unassumed.toml"].map(settings);
    let priorities = entries(&assumed, "[priorities]");
    assert_eq!(priorities, entries(&unassumed, "[priorities]"));
    let Some(rows) = csv("transitions") else { return };
    let expected = rows.iter().flat_map(|row| {
        row[2].split(' ').map(move |n| format!("{}_to_{}_{n} = {}", row[0], row[1], row[3]))
    });
    assert_eq!(priorities, Vec::from_iter(expected));
}
