//! What Rodin has proved, the search must not refute.

use std::fs;

use conformance::machines;
use evbgen::Job;
use evbgen::conformance::brief;
use serde_json::Value;
use testbed::shared;

/// Machines in which an event fired. Others are rejected, or have no step within the limit.
const LEAST_SEARCHED: usize = 55;

#[test]
#[ignore = "slow"]
fn a_proved_project_gets_no_invariant_finding() {
    let Some(corpus) = shared("corpus") else { return };
    let sources = fs::read_to_string(corpus.join("SOURCES.tsv")).unwrap();
    let mut rows = sources.lines().map(|row| row.split('\t').collect::<Vec<_>>());
    let proved = rows.next().unwrap().iter().position(|&title| title == "proved").unwrap();
    let mut searched = 0;
    for row in rows.filter(|row| row[proved] == "yes") {
        for machine in machines::finals(&corpus.join(row[0])).unwrap() {
            let Ok(report) = brief(Job::new(&machine.file)).check() else { continue };
            let json: Value = serde_json::from_str(&report.to_json()).unwrap();
            let checked = &json["machines"][0];
            for finding in checked["findings"].as_array().unwrap() {
                let id = finding["id"].as_str().unwrap();
                assert!(!id.starts_with("invariant:"), "{id} in {}", machine.file.display());
            }
            searched += usize::from(checked["transitions"].as_u64().unwrap() > 0);
        }
    }
    assert!(searched >= LEAST_SEARCHED, "only {searched} machines were searched");
}
