//! A decomposition against the machine that was decomposed.

use evbgen::Job;
use tempfile::TempDir;
use testbed::shared;

use crate::support::{Checked, decomposed};

/// `safe` spans both blocks, and neither has it.
const MODEL: &str = "
machine whole variables door speed
invariants @door door ∈ BOOL @speed speed ∈ 0 ‥ 2 @safe ∀v · v ∈ 1 ‥ 2 ∧ speed = v ⇒ door = FALSE
events event INITIALISATION then @both door, speed ≔ FALSE, 0 end
  event set_door any v where @v v ∈ BOOL @still speed = 0 then @door door ≔ v end
  event set_speed any v where @v v ∈ 0 ‥ 2 ∧ (door = TRUE ⇒ v = 0) then @speed speed ≔ v end end
machine doors variables door speed invariants @door door ∈ BOOL @speed speed ∈ 0 ‥ 2
events event INITIALISATION then @door door ≔ FALSE @speed speed ≔ 0 end
  event set_door any v where @halted (speed) = 0 @v v ∈ BOOL @known speed ∈ 0 ‥ 2 then @set door ≔ v end
  event set_speed any v where @any v ∈ 0 ‥ 2 then @speed speed ≔ v end end
machine traction variables speed door invariants @door door ∈ BOOL @speed speed ∈ 0 ‥ 2
events event INITIALISATION then @shut door ≔ FALSE @speed speed ≔ 0 end
  event set_speed any v where @v v ∈ 0 ‥ 2 @locked door = TRUE ⇒ v = 0 then @set speed ≔ v end
  event set_door any v where @any v ∈ BOOL then @door door ≔ v end end";

/// The blocks feed each other, and the door has no alternative for a moving train.
const KNOWN: [&str; 2] = ["cycle:", "gap:"];

fn changed(change: [&str; 2]) -> Checked {
    assert!(change[0].is_empty() || MODEL.matches(change[0]).count() == 1, "{change:?}");
    let (parent, blocks) = (TempDir::new().unwrap(), ["doors set_door", "traction set_speed"]);
    let text = MODEL.replacen(change[0], change[1], 1);
    Checked::of(&decomposed(parent.path(), "train", &text, &blocks, ""))
}

fn findings(checked: &Checked) -> Vec<String> {
    let ids = checked.ids().into_iter().filter(|id| !KNOWN.iter().any(|it| id.starts_with(it)));
    ids.map(|id| format!("{} {id}", checked.finding(id)["severity"].as_str().unwrap())).collect()
}

#[test]
fn blocks_that_are_written_otherwise_but_say_the_same_leave_nothing_open() {
    let checked = changed(["", ""]);
    assert_eq!((findings(&checked), checked.claims("not checked")), (vec![], vec![]));
    assert!(checked.claims("holds").contains(&"invariant whole/safe".to_owned()));
}

#[test]
fn a_block_that_has_drifted_is_named_with_the_invariant_that_it_breaks() {
    let drifts: [([&str; 2], &[&str]); 6] = [
        (
            ["@halted (speed) = 0", "@halted speed < 2"],
            &["error decomposition:doors/set_door", "error invariant:whole/safe"],
        ),
        (["@set door ≔ v", "@set door ≔ FALSE"], &["error decomposition:doors/set_door"]),
        (
            ["@halted (speed) = 0", "@halted speed = 0 ∧ v ≠ door"],
            &["warning decomposition:doors/set_door"],
        ),
        (
            [
                "event set_speed any v where @any",
                "event slam then @slam door ≔ FALSE end event set_speed any v where @any",
            ],
            &["error decomposition:doors/slam"],
        ),
        (
            ["door, speed ≔ FALSE, 0 end", "door, speed ≔ FALSE, 0 end event coast end"],
            &["warning decomposition:doors/coast"],
        ),
        (
            ["door, speed ≔ FALSE, 0", "door, speed ≔ FALSE, 1"],
            &[
                "error decomposition:doors/INITIALISATION",
                "error decomposition:traction/INITIALISATION",
            ],
        ),
    ];
    for (change, expected) in drifts {
        let checked = changed(change);
        let mut found = findings(&checked);
        found.retain(|it| !it.contains("overlap:"));
        assert_eq!(found, expected, "{change:?}");
        assert!(checked.claims("violated").contains(&"block doors".to_owned()));
    }
}

#[test]
fn an_external_event_that_does_less_than_the_other_block_is_not_trusted() {
    let checked = changed(["@any v ∈ 0 ‥ 2", "@any v ∈ 0 ‥ 1"]);
    assert_eq!(checked.claims("not checked"), ["external-events doors"]);
}

#[test]
fn an_invariant_across_blocks_has_a_trace_that_replays() {
    let Some(folder) = shared("cases/verdicts/invariant_across_blocks") else { return };
    let job = Job::new(folder);
    assert_eq!(Checked::of(&job).events("invariant:whole/safe"), ["set_door", "set_speed"]);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, job.check().unwrap().to_json()).unwrap();
    let (text, is_success) = evbgen::session::replay(&job, file.path()).unwrap();
    assert!(!is_success && text.contains("whole/safe"), "{text}");
    let page = TempDir::new().unwrap();
    assert!(!job.write_html(page.path().join("page.html")).unwrap().is_success());
}

#[test]
fn a_machine_that_cannot_be_read_may_be_the_last_of_a_block() {
    let parent = TempDir::new().unwrap();
    let job =
        decomposed(parent.path(), "train", MODEL, &["doors set_door", "traction set_speed"], "");
    std::fs::write(parent.path().join("train_model/doors1.bum"), "<").unwrap();
    let error = job.machine("train").check().unwrap_err().to_string();
    assert!(error.contains("doors1.bum"), "{error}");
}

#[test]
fn a_parameter_does_not_pass_for_the_variable_of_its_name() {
    let text = MODEL
        .replace("machine doors variables door speed", "machine doors variables door")
        .replace("@speed speed ∈ 0 ‥ 2\nevents event INITIALISATION then @door door ≔ FALSE @speed speed ≔ 0", "events event INITIALISATION then @door door ≔ FALSE")
        .replace("any v where @halted", "any v speed where @halted")
        .replace("event set_speed any v where @any v ∈ 0 ‥ 2 then @speed speed ≔ v end", "");
    let parent = TempDir::new().unwrap();
    let checked = Checked::of(&decomposed(
        parent.path(),
        "train",
        &text,
        &["doors set_door", "traction set_speed"],
        "",
    ));
    assert!(findings(&checked).contains(&"error decomposition:doors/set_door".to_owned()));
}

/// `reader` relies on `x ≤ 1`, which its external event keeps and the writer does not.
#[test]
fn external_events_are_held_against_what_is_generated() {
    let machine = |name: &str, more: &str, range: &str| {
        format!("machine {name} variables x invariants @x x ∈ 0 ‥ 2 {more} events event INITIALISATION then @x x ≔ 0 end
            event set any v where @v v ∈ {range} then @x x ≔ v end end\n")
    };
    let (writer, low) = (machine("writer", "", "0 ‥ 2"), "@low x ≤ 1");
    let refined = "machine last refines reader variables x events event INITIALISATION extends INITIALISATION end
        event set extends set where @narrow v ≤ 1 end end";
    let lacking = "machine whole events event INITIALISATION end event set end end";
    for text in [
        [&machine("whole", "", "0 ‥ 2"), &machine("reader", low, "0 ‥ 2"), refined].concat(),
        [lacking, "\n", &machine("reader", low, "0 ‥ 1")].concat(),
    ] {
        let (parent, text) = (TempDir::new().unwrap(), format!("{writer}{text}"));
        let checked =
            Checked::of(&decomposed(parent.path(), "pair", &text, &["writer set", "reader"], ""));
        assert_eq!(checked.events("invariant:reader/low"), ["set"]);
        assert!(checked.claims("not checked").contains(&"external-events reader".to_owned()));
    }
}

#[test]
fn a_complete_check_includes_the_search_of_the_blocks_together() {
    let block = |name: &str| {
        format!("machine {name} variables {name}_n invariants @n {name}_n ∈ 0 ‥ 5 events
        event INITIALISATION then @n {name}_n ≔ 0 end event {name}_set then @n {name}_n :∈ 0 ‥ 5 end end\n")
    };
    let text = format!(
        "{}{}machine whole variables a_n b_n invariants @sum a_n + b_n < 11 events
        event INITIALISATION then @n a_n, b_n ≔ 0, 0 end
        event a_set then @n a_n :∈ 0 ‥ 5 end event b_set then @n b_n :∈ 0 ‥ 5 end end",
        block("a"),
        block("b")
    );
    for (limit, is_complete) in [(10, false), (36, true)] {
        let (parent, settings) = (TempDir::new().unwrap(), format!("search.max_states = {limit}"));
        let job = decomposed(parent.path(), "pair", &text, &["a a_set", "b b_set"], &settings);
        assert_eq!(job.require_complete(true).check().unwrap().is_success(), is_complete);
    }
}
