//! Decomposed models: their findings, and the cycle that is generated for them.

use conformance::Batch;
use evbgen::Job;
use tempfile::TempDir;

use crate::support::{Checked, decomposed};

pub const OVEN: &str = include_str!("../../flows/oven.eventb");
pub const OVEN_BLOCKS: &[&str] =
    &["alarm ring hush", "heater heat pause convert", "panel sense set_level reset choose_curve"];

/// A block that sees `x` and `y` from 0 to 3, and two abstract tests of a number.
fn block(name: &str, events: &str) -> String {
    format!(
        "machine {name} sees c variables x y invariants @types x ∈ 0 ‥ 3 ∧ y ∈ 0 ‥ 3
        events event INITIALISATION then @all x, y ≔ 0, 0 end {events} end\n"
    )
}

const SENSE: &str = "event sense any v where @v v ∈ 0 ‥ 3 then @x x ≔ v end";

/// `sensor` writes `x`, and `logic` has the events.
fn system(folder: &std::path::Path, name: &str, sensor: &str, logic: &str, settings: &str) -> Job {
    let context =
        "context c constants big odd axioms @big big ∈ ℤ → BOOL @odd odd ∈ ℤ → BOOL end\n";
    let text = format!(
        "{context}{}{}",
        block("sensor", sensor),
        block("logic", &format!("{SENSE} {logic}"))
    );
    decomposed(folder, name, &text, &["sensor sense", "logic"], settings)
}

fn check(sensor: &str, logic: &str, settings: &str) -> Checked {
    Checked::of(&system(TempDir::new().unwrap().path(), "flow", sensor, logic, settings))
}

fn either(first: &str, second: &str) -> String {
    format!(
        "event low where @g {first} then @y y ≔ 1 end event high where @g {second} then @y y ≔ 2 end"
    )
}

#[test]
fn alternatives_must_cover_each_case_once() {
    for (first, second, findings) in [
        ("x < 2", "x ≥ 2", &[][..]),
        ("x ≤ 2", "x ≥ 2", &["overlap:high+low"]),
        ("x < 2", "x > 2", &["gap:logic/y"]),
        ("big(x) = FALSE", "big(x) = TRUE", &[]),
        ("big(x) = FALSE", "odd(x) = TRUE", &["gap:logic/y", "overlap:high+low"]),
        ("big(x) = FALSE", "big(x + 1) = TRUE", &["gap:logic/y", "overlap:high+low"]),
    ] {
        let checked = check(SENSE, &either(first, second), "");
        let mut ids = checked.ids();
        ids.sort_unstable();
        assert_eq!(ids, findings, "{first} against {second}");
        assert!(checked.findings().iter().all(|finding| finding["severity"] == "error"));
    }
    let gap = check(SENSE, &either("x < 2", "x > 2"), "");
    assert!(
        gap.text("gap:logic/y").contains("with x = 2") && gap.events("gap:logic/y") == ["sense"]
    );
}

#[test]
fn alternatives_share_their_parameters() {
    let events = |first: &str| {
        let event = |name, guard, value| {
            format!("event {name} any p where @p p ∈ 0 ‥ 9 @g {guard} then @y y ≔ {value} end ")
        };
        event("low", first, 1) + &event("high", "p > x", 2)
    };
    assert!(check(SENSE, &events("p ≤ x"), "").ids().is_empty());
    assert_eq!(check(SENSE, &events("p < x"), "").ids(), ["gap:logic/y"]);
}

#[test]
fn formulas_that_differ_only_in_their_bound_variables_are_the_same() {
    if let Some(case) = testbed::shared("cases/verdicts/quantified_guard_gap") {
        let report = Job::new(case).check().unwrap();
        assert!(report.is_success() && !report.to_string().contains("gap:"), "{report}");
    }
    let events = |second: &str| {
        let event = |name, valid, guard| {
            format!(
                "event {name} any p where @p p ∈ 0 ‥ 4 @valid {valid} @g {guard} then @y y ≔ 1 end "
            )
        };
        event("low", "∃k · k ∈ 0 ‥ 2 ∧ p = 2 ∗ k", "x < 2") + &event("high", second, "x ≥ 2")
    };
    assert!(check(SENSE, &events("∃j · j ∈ 0 ‥ 2 ∧ p = 2 ∗ j"), "").ids().is_empty());
    assert_eq!(check(SENSE, &events("∃j · j ∈ 0 ‥ 1 ∧ p = 2 ∗ j"), "").ids(), ["gap:logic/y"]);

    let any_big = |name: &str| format!("(∃{name} · {name} ∈ 0 ‥ x ∧ big({name}) = TRUE)");
    assert!(
        check(SENSE, &either(&any_big("a"), &format!("¬{}", any_big("b"))), "").ids().is_empty()
    );

    let effect = |name: &str| format!("y ≔ card({{{name} · {name} ∈ 1 ‥ x ∣ {name}}})");
    let events =
        either("x ≤ 2", "x ≥ 2").replace("y ≔ 1", &effect("a")).replace("y ≔ 2", &effect("b"));
    assert!(check(SENSE, &events, "").ids().is_empty());
}

#[test]
fn a_priority_or_an_equal_effect_is_no_overlap() {
    assert!(check(SENSE, &either("x ≤ 2", "x ≥ 2"), "[priorities]\nhigh = 1").ids().is_empty());
    assert!(check(SENSE, &either("x ≤ 2", "x ≥ 2").replace("y ≔ 2", "y ≔ 1"), "").ids().is_empty());
}

#[test]
fn a_second_writer_is_an_ownership_fault() {
    let checked = check(SENSE, "event meddle then @x x ≔ 1 end", "");
    assert_eq!(checked.ids(), ["ownership:logic/meddle/x"]);
    assert!(
        checked
            .text("ownership:logic/meddle/x")
            .contains("x has two writers: it belongs to sensor")
    );
}

#[test]
fn the_listed_writer_is_the_owner_wherever_it_stands() {
    let (folder, text) = (
        TempDir::new().unwrap(),
        block("first", "event meddle then @x x ≔ 1 end") + &block("second", SENSE),
    );
    let job = decomposed(
        folder.path(),
        "flow",
        &format!("context c end {text}"),
        &["first", "second sense"],
        "",
    );
    Checked::of(&job).finding("ownership:first/meddle/x");
}

#[test]
fn a_block_with_no_external_event_for_its_input_claims_nothing() {
    let (folder, text) = (
        TempDir::new().unwrap(),
        block("logic", &either("x < 2", "x > 2")) + &block("sensor", SENSE),
    );
    let job = decomposed(
        folder.path(),
        "flow",
        &format!("context c end {text}"),
        &["logic", "sensor sense"],
        "",
    );
    let checked = Checked::of(&job);
    assert_eq!(checked.0["complete"], false);
    assert!(checked.0["cuts"][0].as_str().unwrap().starts_with("another block writes x"));
}

const FEEDBACK: [&str; 2] =
    ["event sense then @x x ≔ min({y + 1, 3}) end", "event follow then @y y ≔ x end"];

#[test]
fn events_that_need_each_other_are_a_cycle() {
    let checked = check(FEEDBACK[0], FEEDBACK[1], "");
    assert_eq!(
        (checked.ids(), &checked.findings()[0]["severity"]),
        (vec!["cycle:follow+sense"], &"error".into())
    );
}

#[test]
fn a_block_is_checked_for_every_binding() {
    let folder = TempDir::new().unwrap();
    let check = |text: &str| Checked::of(&decomposed(folder.path(), "oven", text, OVEN_BLOCKS, ""));
    assert!(check(OVEN).ids().is_empty());
    let checked = check(&OVEN.replace("→ 0 ‥ 300", "→ 0 ‥ 301"));
    // The alarm bounds the temperature too, which only the blocks together can break.
    assert_eq!(checked.ids(), ["invariant:alarm/types", "invariant:heater/types"]);
    assert!(checked.text("invariant:heater/types").contains("convert(degrees(reading) = 301)"));
}

#[test]
fn what_needs_the_elements_of_an_abstract_set_is_refused() {
    let folder = TempDir::new().unwrap();
    for guard in ["card(usable) > 1", "∀r·r ∈ usable ⇒ r = reading", "reading ∈ dom(curve)"]
    {
        let text =
            OVEN.replace("@closed door = FALSE", &format!("@closed door = FALSE ∧ ({guard})"));
        let job = decomposed(folder.path(), "oven", &text, OVEN_BLOCKS, "").allow_findings(true);
        let error = job.generate(folder.path().join("out")).unwrap_err().to_string();
        assert!(
            error.contains("cannot translate closed")
                && error.contains("guard closed of event heat"),
            "{error}"
        );
    }
}

#[test]
fn a_broken_decomposition_is_bad_input() {
    let folder = TempDir::new().unwrap();
    let refusal = |text: &str, blocks: &[&str]| {
        decomposed(folder.path(), "oven", text, blocks, "").check().unwrap_err().to_string()
    };
    assert!(refusal(OVEN, &["alarm", "heeter"]).contains("oven.dcp:3, block heeter"));
    let retyped = OVEN
        .replacen(
            "temperature ∈ 0 ‥ 300 ∧ ringing",
            "temperature ∈ 0 ‥ 300 ∧ power = ringing ∧ ringing",
            1,
        )
        .replacen("variables temperature", "variables power temperature", 1);
    assert!(refusal(&retyped, OVEN_BLOCKS).contains("two blocks declare `power`"));
    let fork = |name| {
        format!("machine {name} refines panel sees kitchen events event INITIALISATION end end ")
    };
    assert!(
        refusal(&(OVEN.to_owned() + &fork("left") + &fork("right")), OVEN_BLOCKS)
            .contains("two refinements of panel")
    );
}

#[test]
fn each_output_needs_an_alternative() {
    let folder = TempDir::new().unwrap();
    let text =
        OVEN.replace("@power power ≔ off", "@power power ≔ off @temperature temperature ≔ 0");
    let text = text.replace("then @temperature temperature ≔ degrees(reading)", "");
    let checked = Checked::of(&decomposed(folder.path(), "oven", &text, OVEN_BLOCKS, ""));
    assert_eq!(checked.ids(), ["gap:heater/temperature"]);
}

#[test]
fn a_shared_variable_has_one_first_value() {
    let (folder, reader) =
        (TempDir::new().unwrap(), block("logic", SENSE).replace("x, y ≔ 0, 0", "x, y ≔ 3, 0"));
    let text = format!("context c end {} {reader}", block("sensor", SENSE));
    let job = decomposed(folder.path(), "flow", &text, &["sensor sense", "logic"], "");
    assert_eq!(Checked::of(&job).ids(), ["initial:logic/x"]);
}

#[test]
fn a_choice_of_a_shared_variable_has_to_allow_each_start_of_its_owner() {
    let ids = |owner: &str, reader: &str| {
        let starting = |name, start| block(name, SENSE).replace("x, y ≔ 0, 0", start);
        let text =
            format!("context c end {} {}", starting("sensor", owner), starting("logic", reader));
        let folder = TempDir::new().unwrap();
        Checked::of(&decomposed(folder.path(), "flow", &text, &["sensor sense", "logic"], ""))
            .ids()
            .join(" ")
    };
    for (owner, reader, found) in [
        ("x ≔ 1", "x :∈ {0, 1}", ""),
        ("x ≔ 3", "x :∈ {0, 1}", "initial:logic/x"),
        ("x :∈ 0 ‥ 1", "x :∈ 0 ‥ 2", ""),
        ("x :∈ 0 ‥ 2", "x :∈ 0 ‥ 1", "initial:logic/x"),
    ] {
        assert_eq!(
            ids(&format!("{owner} @y y ≔ 0"), &format!("{reader} @y y ≔ 0")),
            found,
            "{owner}; {reader}"
        );
    }
}

#[test]
fn a_block_cannot_tie_its_own_start_to_that_of_a_shared_variable() {
    let sensor = format!(
        "machine sensor variables x invariants @x x ∈ 0 ‥ 3 events event INITIALISATION then @x x :∈ 0 ‥ 3 end {SENSE} end"
    );
    let logic = block("logic", &format!("{SENSE} event copy then @y y ≔ x end"));
    let logic = logic.replace("x, y ≔ 0, 0", "x, y :∣ x' ∈ 0 ‥ 3 ∧ y' = x'");
    let (folder, text) = (TempDir::new().unwrap(), format!("context c end {sensor} {logic}"));
    let checked =
        Checked::of(&decomposed(folder.path(), "flow", &text, &["sensor sense", "logic copy"], ""));
    assert!(checked.text("initial:logic/x").contains("chosen together"));
}

#[test]
fn a_refinement_keeps_its_own_events_and_its_shared_variables() {
    let folder = TempDir::new().unwrap();
    let refined = |refinement: &str| {
        let text = format!(
            "context c end {} {} machine finer {refinement} end",
            block("sensor", SENSE),
            block("logic", "")
        );
        decomposed(folder.path(), "flow", &text, &["sensor sense", "logic"], "")
    };
    // It has the name of another block's event, but is none.
    let namesake = "refines logic sees c variables x y events event INITIALISATION extends INITIALISATION end event sense then @x x ≔ 1 end";
    Checked::of(&refined(namesake)).finding("ownership:finer/sense/x");
    let error = refined("refines sensor sees c events event INITIALISATION end")
        .check()
        .unwrap_err()
        .to_string();
    assert!(error.contains("finer has dropped x, which it shares with logic"), "{error}");
}

#[test]
fn what_no_binding_could_keep_is_refused() {
    let folder = TempDir::new().unwrap();
    let tied = OVEN
        .replace("constants cold", "constants most cold")
        .replace("0 ‥ 300\nend", "0 ‥ 300 @most most > degrees(cold)\nend");
    for (text, expected) in [
        (tied, "cannot pick a value for most"),
        (
            OVEN.replace("@open door = TRUE", "@open door = bool(curve ∈ Reading → Power)"),
            "cannot translate open",
        ),
        (
            OVEN.replace("@open door = TRUE", "@open door = TRUE ∧ cold ↦ 1 ∈ degrees"),
            "degrees is tested with ∈, and also",
        ),
    ] {
        let job = decomposed(folder.path(), "oven", &text, OVEN_BLOCKS, "").allow_findings(true);
        let error = job.generate(folder.path().join("out")).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

const BAD_CHOICE: &str = "
    let mut flow = pick::Pick::new();
    let mut cycle = |y| flow.cycle(&pick::Inputs { sense: Some(3), y }).map(|out| out.y).map_err(|fault| fault.error.kind());
    assert_eq!([cycle(2), cycle(1)], [Ok(2), Err(pick::ErrorKind::OutOfRange)]);";

const ALLOWED_GAP: &str = "
    let mut flow = gap::Gap::new();
    assert_eq!(flow.cycle(&gap::Inputs { sense: Some(3) }).unwrap().y, 2);
    assert_eq!(flow.cycle(&gap::Inputs { sense: Some(2) }).unwrap_err().error.kind(), gap::ErrorKind::Refused);";

const PREFERRED: &str = "
    assert_eq!(tie::Tie::new().cycle(&tie::Inputs { sense: Some(2) }).unwrap().y, 2);";

const ACCEPTED_CYCLE: &str = "
    let mut flow = feedback::Feedback::new();
    let mut next = || flow.cycle(&Default::default()).map(|_| ()).map(|()| flow.logic().y()).unwrap();
    assert_eq!([next(), next(), next(), next()], [1, 2, 3, 3]);";

#[test]
fn a_cycle_fires_in_data_order_and_only_what_changed() {
    let mut batch = Batch::new("dataflow");
    let oven = decomposed(batch.folder(), "oven", OVEN, OVEN_BLOCKS, "");
    batch.add_system(&oven, "oven", Some(include_str!("../../flows/oven.rs").to_owned()));
    let prefer = "[[accept]]\nfinding = 'overlap:high+low'\nprefer = 'high'\nreason = 'safer'";
    for (name, sensor, logic, settings, script) in [
        ("gap", SENSE, &*either("x < 2", "x > 2"), "", ALLOWED_GAP),
        ("tie", SENSE, &either("x ≤ 2", "x ≥ 2"), prefer, PREFERRED),
        (
            "pick",
            SENSE,
            &either("⊤", "x = 3").replace("y ≔ 2", "y :∈ 2 ‥ 3"),
            "[priorities]\nhigh = 1",
            BAD_CHOICE,
        ),
        // A test that may overflow, within a loop over sets.
        (
            "subsets",
            &SENSE.replace(" then", " @few ∃s·s ⊆ 1 ‥ 3 ∧ card(s) < v ∗ 4000000000000000000 then"),
            &either("x < 2", "x ≥ 2"),
            "",
            "",
        ),
        ("feedback", FEEDBACK[0], FEEDBACK[1], "", ACCEPTED_CYCLE),
    ] {
        let job = system(batch.folder(), name, sensor, logic, settings).allow_findings(true);
        batch.add_system(&job, name, Some(format!("pub fn run() {{ {script} }}")));
    }
    batch.run();
}
