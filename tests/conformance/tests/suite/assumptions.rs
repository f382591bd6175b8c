//! `[assumptions]`: in a check, in generated code and in a session.

use std::fs;

use conformance::Batch;
use evbgen::{Job, session};
use tempfile::TempDir;

use crate::support::{Checked, Rodin, check, decomposed, project, states};

const PRIORITIES: &str = "[priorities]\nraise = 1\nlower = 1\n";
const ONE_BUTTON: &str = "[assumptions]\none_button = '¬(up = TRUE ∧ down = TRUE)'\n";

fn hoist() -> Rodin {
    Rodin::new(
        "Idle High Low up down",
        "Idle ∈ BOOL; High ∈ BOOL; Low ∈ BOOL; up ∈ BOOL; down ∈ BOOL",
        "Idle, High, Low, up, down ≔ TRUE, FALSE, FALSE, FALSE, FALSE",
    )
    .event_with("press_up", "is", "is ∈ BOOL", "up ≔ is")
    .event("press_down", "", "down :∈ BOOL")
    .event("raise", "Idle = TRUE; up = TRUE", "Idle, High ≔ FALSE, TRUE")
    .event("lower", "Idle = TRUE; down = TRUE", "Idle, Low ≔ FALSE, TRUE")
    .chart(
        "hoist",
        &states("Idle High Low"),
        &["start Idle INITIALISATION", "Idle High raise", "Idle Low lower"],
    )
}

/// Choices before and after the assumed one, and bound variables in the actions.
const TANK: &str = "machine tank variables a b c marks
    invariants @t a ∈ 0‥2 ∧ b ∈ 0‥3 ∧ c ∈ BOOL ∧ marks ⊆ 0‥3
    events event INITIALISATION then @i a, b, c, marks ≔ 0, 3, FALSE, ∅ end
    event pick any p where @g p ∈ BOOL then @first a :∈ 0‥2 @second b :∣ b' ∈ 0‥3 ∧ b' ≠ a @third c :∈ {p} end
    event mark any n where @g n ∈ 0‥3 then @m marks ≔ {k · k ∈ 0‥3 ∧ k < n ∣ k} end
    end";
const BELOW: &str = "[assumptions]\nbelow = '∀m · m ∈ marks ⇒ m + card(marks) ≤ b'\n";

#[test]
fn an_assumption_removes_the_overlap_and_the_report_says_so() {
    assert_eq!(hoist().check(PRIORITIES).ids(), ["overlap:lower+raise"]);
    let checked = hoist().check(&format!("{PRIORITIES}{ONE_BUTTON}"));
    assert_eq!((checked.ids().len(), checked.counts()[0]), (0, 9));
    let unchecked = checked.0["unchecked"].to_string();
    assert!(
        unchecked.contains("assumption evbgen.toml/one_button: the result rests"),
        "{unchecked}"
    );
    assert!(
        unchecked.contains("feasibility of m/press_down/action0: an assumption"),
        "{unchecked}"
    );
}

#[test]
fn the_engines_reach_just_the_states_in_which_it_holds() {
    let checked = Checked::by_both(&Job::new(project(TANK, BELOW).path()));
    // Any a and c, with 4 values of b for no mark, 3 for one and 1 for two.
    assert_eq!((checked.ids().len(), checked.counts()[0]), (0, 3 * 2 * (4 + 3 + 1)));
}

#[test]
fn initialisation_must_establish_it() {
    let checked = hoist().check("[assumptions]\npressed = 'up = TRUE'");
    assert_eq!(checked.finding("invariant:evbgen.toml/pressed")["severity"], "error");
    assert!(checked.events("invariant:evbgen.toml/pressed").is_empty());
}

#[test]
fn generated_code_refuses_what_breaks_it() {
    let mut batch = Batch::new("assumptions");
    let job = hoist().write(batch.folder(), "assumed_hoist", &format!("{PRIORITIES}{ONE_BUTTON}"));
    let script = r#"pub fn run() {
        let mut hoist = assumed_hoist::AssumedHoist::new();
        hoist.press_up(true).unwrap();
        let before = hoist;
        let error = hoist.press_down(true).unwrap_err();
        assert_eq!(error.kind(), assumed_hoist::ErrorKind::Refused);
        assert_eq!((error.owner(), error.label()), ("press_down", "assumption:one_button"));
        assert_eq!(hoist, before);
    }"#;
    batch.add(job, usize::MAX, Some(script.to_owned()));
    let script = r#"pub fn run() {
        let mut tank = tank::Tank::new();
        tank.pick(true, 2, 1, true).unwrap();
        assert_eq!((tank.a(), tank.b(), tank.c()), (2, 1, true));
        assert_eq!(tank.pick(true, 0, 2, true).unwrap_err().label(), "second");
        assert_eq!(tank.mark(2).unwrap_err().label(), "assumption:below");
    }"#;
    let tank = project(TANK, BELOW);
    batch.add(Job::new(tank.path()), usize::MAX, Some(script.to_owned()));
    let docs = fs::read_to_string(batch.folder().join("tank/src/lib.rs")).unwrap();
    assert!(docs.contains("Not checked: assumption evbgen.toml/below: the result rests"));
    assert_eq!(Vec::from_iter(batch.run().iter().map(|walked| walked.states)), [9, 48]);
}

#[test]
fn replay_and_animate_obey_it() {
    let folder = TempDir::new().unwrap();
    let (job, trace) =
        (hoist().write(folder.path(), "m", PRIORITIES), folder.path().join("t.json"));
    fs::write(&trace, job.check().unwrap().to_json()).unwrap();
    assert!(session::replay(&job, &trace).unwrap().1);
    let job = hoist().write(folder.path(), "m", ONE_BUTTON);
    let (text, is_success) = session::replay(&job, &trace).unwrap();
    assert!(!is_success && text.contains("assumption:one_button"), "{text}");

    let mut out = Vec::new();
    let commands = "press_down(down = TRUE)\npress_up(is = TRUE)\n";
    session::animate(&job, commands.as_bytes(), &mut out, true).unwrap();
    let text = String::from_utf8(out).unwrap();
    assert_eq!(text.matches("guard assumption:one_button").count(), 1, "{text}");
}

#[test]
fn one_for_another_machine_is_ignored() {
    let text = format!(
        "{TANK} machine zed variables m invariants @t m ∈ BOOL
        events event INITIALISATION then @i m ≔ FALSE end event flip then @f m :∈ BOOL end end"
    );
    // `below` binds an `m` of its own.
    let checked = check(&text, &format!("{BELOW}off = 'm = FALSE'"));
    assert_eq!(checked.counts()[0], 48);
    assert!(checked.0["unchecked"].to_string().contains("assumption evbgen.toml/below:"));
}

#[test]
fn bad_assumptions_are_refused_with_their_place() {
    let folder = TempDir::new().unwrap();
    for (entry, message) in [
        ("x = 'Idle = up'", "`Idle`, which is no input: raise writes it"),
        ("x = 'up = TRUE'\n[priorities]\npress_up = 1", "press_up has a priority"),
        ("x = 'dwon = TRUE'", "did you mean `down`?"),
        ("x = 'is = TRUE'", "`is` is not declared"),
        ("x = 'up = 1'", "type"),
        ("x = 'up ='", "syntax error"),
        ("x = ''", "the formula is empty"),
        ("x = true", "must be an Event-B predicate"),
        ("'a/b' = 'up = up'", "cannot name an assumption"),
    ] {
        let job = hoist().write(folder.path(), "m", &format!("[assumptions]\n{entry}"));
        let error = job.check().unwrap_err().to_string();
        assert!(error.contains(message) && error.contains("evbgen.toml:2"), "{error}");
    }
}

#[test]
fn a_decomposed_model_can_have_none() {
    let machine = |name| {
        format!(
            "machine {name} variables x invariants @t x ∈ BOOL events
            event INITIALISATION then @i x ≔ FALSE end event put any v where @g v ∈ BOOL then @a x ≔ v end end\n"
        )
    };
    let (folder, text) = (TempDir::new().unwrap(), machine("whole") + &machine("part"));
    let job =
        decomposed(folder.path(), "d", &text, &["part put"], "[assumptions]\nx = 'x = FALSE'");
    let error = job.check().unwrap_err().to_string();
    assert!(error.contains("d is decomposed, so it can have no assumption"), "{error}");
}
