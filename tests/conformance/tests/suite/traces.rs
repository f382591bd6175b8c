//! The traces that ProB recorded in the corpus, and those that `check` prints.

use std::fs;
use std::path::Path;

use evbgen::Job;
use evbgen::session::replay;
use serde_json::Value;
use tempfile::TempDir;
use testbed::shared;

use crate::support::decomposed;

/// The traces that do not fit the machine that they name, each with the explanation.
const MISFITS: [(&str, &str); 5] = [
    // Recorded before v7 began to drag an airplane when it is selected.
    ("AMAN_v7/M8_dragging_not_allowed_into_occupied_space", "guard no_dragged_airplane"),
    // A copy of v6's, and the screen has changed since.
    ("AMAN_v7/M6_Scenario_Timeout", "the set-up fails"),
    ("AMAN_v6/Negative_Trace", "the trace is of `M5_Block_Timeslots`"),
    ("AMAN_v7/Negative_Trace", "the trace is of `M5_Block_Timeslots`"),
    ("trafficLight/trace4", "mac has no event `activateSystem`"),
];

#[test]
#[ignore = "slow"]
fn the_recorded_traces_replay_or_are_explained() {
    let Some(corpus) = shared("corpus") else { return };
    let projects = [
        "hhu-stups+AMAN-abstraction-example/Abstraction",
        "hhu-stups+AMAN-case-study/AMAN_v6",
        "hhu-stups+AMAN-case-study/AMAN_v7",
        "hhu-stups+prob2_kernel/trafficLight",
    ];
    let mut replayed = 0;
    for project in projects.map(|project| corpus.join(project)) {
        let files = fs::read_dir(&project).unwrap().map(|entry| entry.unwrap().path());
        for trace in files.filter(|path| path.extension().is_some_and(|it| it == "prob2trace")) {
            let (text, is_success) = replay(&Job::new(&project), &trace)
                .unwrap_or_else(|error| (error.to_string(), false));
            let misfit = MISFITS.iter().find(|(name, _)| trace.with_extension("").ends_with(name));
            assert_eq!(is_success, misfit.is_none(), "{}: {text}", trace.display());
            assert!(misfit.is_none_or(|(_, why)| text.contains(why)), "{text}");
            replayed += usize::from(is_success);
        }
    }
    assert_eq!(replayed, 50);
}

/// Replays the job's report, and gives the number of findings in it that have steps.
fn round_trip(job: &Job, folder: &Path) -> usize {
    let json = job.check().unwrap_or_else(|error| panic!("{error}")).to_json();
    let file = folder.join("report.json");
    fs::write(&file, &json).unwrap();
    let report: Value = serde_json::from_str(&json).unwrap();
    let (text, _) = replay(job, &file).unwrap_or_else(|error| panic!("{error}"));
    assert!(!text.contains("error[step") && !text.contains("set-up fails"), "{text}");
    let mut count = 0;
    for machine in report["machines"].as_array().unwrap() {
        for finding in machine["findings"].as_array().unwrap() {
            let (id, steps) =
                (finding["id"].as_str().unwrap(), finding["trace"].as_array().unwrap());
            if steps.is_empty() {
                continue;
            }
            let name = finding["machine"].as_str().or(machine["name"].as_str()).unwrap();
            let heading = format!("{name}, the trace of {id}\n");
            let (_, run) = text.split_once(&heading).unwrap_or_else(|| panic!("{heading}{text}"));
            let run = run.split(", the trace of ").next().unwrap();
            assert!(run.contains(&format!(": {} step", steps.len())), "{run}");
            assert!(!id.starts_with("invariant:") || run.contains(&format!("[{id}]")), "{run}");
            count += 1;
        }
    }
    count
}

#[test]
fn the_traces_that_check_prints_replay() {
    let Some(shared) = shared("") else { return };
    let folder = TempDir::new().unwrap();
    let config = folder.path().join("evbgen.toml");
    fs::write(&config, "[search]\nmax_states = 300").unwrap();
    let projects = [
        "openetcs/Subset_026_Chap_4_6",
        "openetcs/Section_3_13",
        "corpus/Laura-Weber+Parafe/Parafe",
        "corpus/eventb-rossi+eventb-animate/cars-on-bridge",
        "corpus/hhu-stups+prob2_kernel/Time",
        "corpus/kmorris3+Statecharts/TurnstileEvent-B_NoClock",
        "corpus/kmorris3+Statecharts/TurnstileUMLB",
        "corpus/sinapredut+eBikeiUMLvar_v2/eBikeiUMLvar_v2",
        "corpus/tofische+cucumber-event-b/Counter-iUMLB-Simple",
    ];
    for project in projects {
        let job = Job::new(shared.join(project)).config(&config);
        assert!(round_trip(&job, folder.path()) > 0, "{project} has no trace");
    }
}

#[test]
fn the_trace_of_a_block_replays_with_its_abstract_terms() {
    let block = |name: &str, events: &str| {
        format!(
            "machine {name} sees c variables x y invariants @x x ∈ 0 ‥ 3 @y y ∈ 0 ‥ 1 events
             event INITIALISATION then @all x, y ≔ 0, 0 end
             event sense any v where @v v ∈ 0 ‥ 3 then @x x ≔ v end {events} end\n"
        )
    };
    let copy = "event copy where @big big(x) = TRUE then @y y ≔ x end";
    let context = "context c constants big axioms @big big ∈ ℤ → BOOL end\n";
    let text = format!("{context}{}{}", block("sensor", ""), block("logic", copy));
    let folder = TempDir::new().unwrap();
    let job = decomposed(folder.path(), "flow", &text, &["sensor sense", "logic"], "");
    assert!(round_trip(&job, folder.path()) > 0);
}
