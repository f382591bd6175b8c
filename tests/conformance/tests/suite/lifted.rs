//! State machines with a copy for each instance, in both encodings.

use conformance::Batch;
use evbgen::Job;
use testbed::shared;

use crate::support::{Checked, Rodin, states};

const TRANSITIONS: [&str; 4] = ["start A INITIALISATION", "A B to_b", "A C to_c", "B A back"];

fn drawn(machine: Rodin, set: &str) -> Rodin {
    let root = format!("selfName='t' instances='c:Set c.buc#http://ns::Set::c.{set}'");
    machine.chart_with(&root, "sm", &states("A B C"), &TRANSITIONS)
}

/// `b` and `c` are further guards of the ways out of `A`.
fn with_sets(b: &str, c: &str, to_c: &str) -> Rodin {
    let machine = Rodin::new("A B C", "A ⊆ Train; B ⊆ Train; C ⊆ Train", "A, B, C ≔ Train, ∅, ∅")
        .context("Train", "t1 t2", "partition(Train, {t1}, {t2})")
        .event_with("to_b", "t", &format!("t ∈ A; {b}"), "A, B ≔ A ∖ {t}, B ∪ {t}")
        .event_with("to_c", "t", &format!("t ∈ A; {c}"), to_c)
        .event_with("back", "t", "t ∈ B", "A, B ≔ A ∪ {t}, B ∖ {t}")
        .event("idle", "", "");
    drawn(machine, "Train")
}

const TO_C: &str = "A, C ≔ A ∖ {t}, C ∪ {t}";

fn with_function() -> Rodin {
    let machine = Rodin::new("sm", "sm ∈ Ids → S", "sm ≔ Ids × {A}")
        .context("S", "A B C Ids", "partition(S, {A}, {B}, {C}); Ids = 1 ‥ 3")
        .event_with("to_b", "t", "t ∈ Ids; sm(t) = A", "sm(t) ≔ B")
        .event_with("to_c", "t", "t ∈ Ids; sm(t) = A; t > 1", "sm(t) ≔ C")
        .event_with("back", "t", "t ∈ Ids; sm(t) = B", "sm(t) ≔ A");
    drawn(machine, "Ids")
}

#[test]
fn an_overlap_needs_one_instance() {
    assert!(with_sets("t = t1", "t = t2", TO_C).check("").ids().is_empty());
    let checked = with_sets("", "t = t2", TO_C).check("");
    assert_eq!(checked.ids(), ["overlap:to_b+to_c"]);
    assert!(checked.text("overlap:to_b+to_c").contains("for t = t2"));
    let checked = with_function().check("[priorities]\nto_b = 1\nto_c = 1");
    assert!(checked.text("overlap:to_b+to_c").starts_with("error"));
    assert!(checked.text("overlap:to_b+to_c").contains("for t = 2"));
    assert!(with_function().check("[priorities]\nto_b = 2\nto_c = 1").ids().is_empty());
}

#[test]
fn moving_another_instance_disagrees_with_the_diagram() {
    let checked = with_sets("t = t1", "t = t2", "A, C ≔ ∅, C ∪ A").check("");
    assert_eq!(checked.ids(), ["diagram:sm/to_c"]);
    let text = checked.text("diagram:sm/to_c");
    assert!(text.contains("from A to C, which is not drawn") && text.contains("t = t1"), "{text}");
}

#[test]
fn a_state_that_no_instance_enters_is_unreachable() {
    let checked = with_sets("", "⊥", TO_C).check("");
    assert_eq!(checked.ids(), ["never-enabled:to_c", "unreachable:sm/C"]);
}

#[test]
fn each_instance_has_a_state_and_a_step() {
    let mut batch = Batch::new("lifted");
    let folder = batch.folder().to_owned();
    let priorities = "[priorities]\nto_c = 1\nto_b = 2";
    let script = "use by_sets::*;
        pub fn run() {
            let mut m = BySets::new();
            assert_eq!(m.step_sm(Train::T1), Ok(Some(Event::ToB { t: Train::T1 })));
            assert_eq!([Train::T1, Train::T2].map(|t| m.sm_of(t)), [Some(Sm::B), Some(Sm::A)]);
            assert_eq!(m.step_sm(Train::T2), Ok(Some(Event::ToC { t: Train::T2 })));
            assert_eq!(m.step_sm(Train::T2), Ok(None));
            assert_eq!(m.step_sm(Train::T1), Ok(Some(Event::Back { t: Train::T1 })));
        }";
    let job = with_sets("", "t = t2", TO_C).write(&folder, "by_sets", priorities);
    batch.add(job, 100, Some(script.to_owned()));
    let script = "use by_function::*;
        pub fn run() {
            let mut m = ByFunction::new();
            assert_eq!(m.step().unwrap_err().kind(), ErrorKind::Ambiguous);
            assert_eq!(m.step_sm(3), Ok(Some(Event::ToC { t: 3 })));
            assert_eq!(m.step_sm(1), Ok(Some(Event::ToB { t: 1 })));
            assert_eq!(m.step_sm(4), Ok(None));
            assert_eq!([1, 2, 3, 4].map(|t| m.sm_of(t)), [Some(Sm::B), Some(Sm::A), Some(Sm::C), None]);
        }";
    batch.add(
        with_function().write(&folder, "by_function", priorities),
        100,
        Some(script.to_owned()),
    );
    let script = "use for_all::*;
        pub fn run() {
            let mut m = ForAll::new();
            assert_eq!(m.step_sm(Train::Only), Ok(Some(Event::Trip)));
        }";
    let machine = Rodin::new("A B", "A ⊆ Train; B ⊆ Train", "A, B ≔ Train, ∅")
        .context("Train", "only", "Train = {only}")
        .event("trip", "A ≠ ∅", "A, B ≔ ∅, Train");
    let root = "instances='c:Set c.buc#http://ns::Set::c.Train'";
    let machine = machine.chart_with(root, "sm", &states("A B"), &["A B trip"]);
    batch.add(machine.write(&folder, "for_all", ""), 100, Some(script.to_owned()));
    let states: Vec<_> = batch.run().iter().map(|coverage| coverage.states).collect();
    assert_eq!(states, [2 * 3, 2 * 3 * 3, 2]);
}

#[test]
fn lifted_diagrams_from_rodin_agree_with_their_machines() {
    let Some(project) = shared("corpus/tofische+cucumber-event-b/Counter-iUMLB-Lifted") else {
        return;
    };
    let checked = |machine| Checked::of(&Job::new(&project).machine(machine));
    let sets = checked("CounterVars");
    // Each of the four self-loops competes with `stop`.
    assert_eq!(
        sets.ids()[..4],
        ["inc+stop", "add+stop", "dec+stop", "stop+sub"].map(|pair| format!("overlap:{pair}"))
    );
    // `step` comes to `inc` before `add`, and to `dec` before `sub`.
    assert_eq!(sets.ids()[4..], ["shadowed:add", "shadowed:sub"]);
    assert_eq!(sets.0["complete"], true);
    let function = checked("CounterEnum");
    assert_eq!(function.ids()[2..], sets.ids()[..4]);
    // These two events apply the function before any guard puts the instance in its domain.
    assert_eq!(
        function.ids()[..2],
        ["wd:start/isin_CounterSM_stopped", "wd:stop/isin_CounterSM_started"]
    );
}

/// `to_b` and `to_c` overlap, unless `extra`, which has the guard and the action, outranks them.
fn beside(parameters: &str, [guard, action]: [&str; 2], transition: Option<&str>) -> Checked {
    let machine = Rodin::new("A B C", "A ⊆ Train; B ⊆ Train; C ⊆ Train", "A, B, C ≔ Train, ∅, ∅")
        .context("Train", "t1 t2", "partition(Train, {t1}, {t2})")
        .event_with("to_b", "t", "t ∈ A", "A, B ≔ A ∖ {t}, B ∪ {t}")
        .event_with("to_c", "t", "t ∈ A", TO_C)
        .event_with("extra", parameters, guard, action);
    let transitions = Vec::from_iter(TRANSITIONS[..3].iter().copied().chain(transition));
    let root = "selfName='t' instances='c:Set c.buc#http://ns::Set::c.Train'";
    let (machine, folder) = (
        machine.chart_with(root, "sm", &states("A B C"), &transitions),
        tempfile::tempdir().unwrap(),
    );
    let checked = Checked::by_sat(&machine.write(
        folder.path(),
        "m",
        "priorities = { extra = 1, to_b = 2, to_c = 2 }",
    ));
    assert_eq!(checked.0["complete"], true, "{}", checked.cuts());
    checked
}

#[test]
fn only_what_the_step_of_an_instance_tries_can_outrank() {
    let overlaps = |checked: Checked| checked.ids().contains(&"overlap:to_b+to_c");
    assert!(!overlaps(beside("t", ["t ∈ A", TO_C], Some("A C extra"))));
    assert!(overlaps(beside("t", ["t ∈ A", TO_C], None)));
    assert!(!overlaps(beside("", ["A ≠ ∅", "A, C ≔ ∅, A ∪ C"], Some("A C extra"))));
}

#[test]
fn a_self_loop_that_names_no_instance_is_not_claimed() {
    let checked = beside("", ["A ≠ ∅", ""], Some("A A extra"));
    assert!(checked.0["unchecked"].to_string().contains("the self-loop extra names no instance"));
    assert!(checked.claims("not checked").contains(&"arrow m/sm/A->A".to_owned()));
    assert!(!checked.ids().contains(&"diagram:sm/extra"), "{:?}", checked.ids());
}
