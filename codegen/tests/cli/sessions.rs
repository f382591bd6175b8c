//! `replay` and `animate`, through the command.

use serde_json::json;

use super::sandbox::*;

/// Users keep such files, so this one is never edited: a new version gets a new fixture.
const SAVED_V1: &str = include_str!("../fixtures/lift.v1.json");
const SETTINGS: &str = "[sets]\nPERSON = [\"ann\", \"bob\", \"cy\"]\n[constants]\ntop = \"7\"\n";

fn lift() -> Sandbox {
    Sandbox::with("lift.eventb", LIFT)
}

impl Sandbox {
    #[track_caller]
    fn replay(&self, trace: impl ToString, status: i32) -> String {
        self.write("trace.json", &trace.to_string());
        self.run("replay . trace.json", status)
    }
}

#[test]
fn a_saved_file_replays_with_no_settings() {
    let expected = "lift
  0. INITIALISATION(floor' = 0)
       floor = 0
       inside = ∅
  1. enter(who = cy)
       inside: ∅ → {cy}
  2. rise(by = 7)
       floor: 0 → 7
  3. fall(floor' = 3)
       floor: 7 → 3
lift: 3 steps replayed
";
    assert_eq!(lift().replay(SAVED_V1, 0), expected);
}

#[test]
fn animate_saves_that_file() {
    let sandbox = lift();
    sandbox.write("evbgen.toml", SETTINGS);
    let typed = "1\nenter(ann)\nundo\nenter who=cy\nrise(by = top)\nfall\n4\nsave out.json\nq\n1\n";
    let text = sandbox.run_typing("animate .", typed, 0);
    has(&text, &["took back enter(who = ann)", "choose:\n   [1] fall(floor' = 0)"]);
    assert!(text.ends_with("> q\n"), "{text}");
    assert_eq!(sandbox.read("out.json"), SAVED_V1.replace('\r', ""));
}

#[test]
fn animate_says_what_is_cut_broken_or_wrong_and_goes_on() {
    let sandbox = lift();
    sandbox.write("evbgen.toml", &SETTINGS.replace('7', "9"));
    let typed =
        "undo\n1\nenter ann\nenter ann\nentr\n99\nrise(x = 1)\nenter bob\nrise 9\nsave lift.eventb";
    let parts = [
        "there is no step to take back",
        "the list is cut at 8; type rise(by = …)",
        "; type ring(times = …)",
        "enter: guard outside does not hold",
        "did you mean `enter`?",
        "the list has no entry 99",
        "rise takes no `x`",
        "error[invariant:lift/light]",
        "lift.eventb exists",
    ];
    has(&sandbox.run_typing("animate .", typed, 0), &parts);
    assert_eq!(sandbox.read("lift.eventb"), LIFT);
}

#[test]
fn several_machines_need_a_choice() {
    let sandbox = lift();
    sandbox.write("idle.eventb", "machine idle events event INITIALISATION end end");
    has(&sandbox.run("animate .", 2), &["idle, lift", "--machine"]);
    has(&sandbox.run("animate . --machine idle", 0), &["deadlock"]);
    has(&sandbox.replay("[]", 2), &["idle, lift", "--machine"]);
    has(&sandbox.replay(SAVED_V1, 0), &["lift: 3 steps replayed"]);
}

#[test]
fn a_report_its_finding_and_its_bare_steps_reach_the_violation() {
    let sandbox = lift();
    let report = sandbox.run("check . --format json", 1);
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    let finding = &report["machines"][0]["findings"][0];
    for trace in [&report, finding, &finding["trace"]] {
        has(&sandbox.replay(trace, 1), &["3 steps replayed; invariant:lift/light at step 3"]);
    }
    sandbox.write("evbgen.toml", "[[accept]]\nfinding = 'invariant:lift/light'\nreason = 'known'");
    has(&sandbox.replay(finding, 0), &["accepted[invariant:lift/light]"]);
}

#[test]
fn a_later_step_settles_what_an_earlier_leaves_open() {
    let text = lift().replay(json!([{"event": "fall"}]), 0);
    has(&text, &["leaves values open", "0. INITIALISATION(floor' = 1)", "1. fall(floor' = 0)"]);
}

#[test]
fn a_failing_step_is_explained() {
    let sandbox = lift();
    let text = sandbox.replay(SAVED_V1.replace(r#""by": "7""#, r#""by": 8"#), 1);
    let parts = ["error[step 2]: rise: guard within", "floor + by ≤ top", "by = 8", "step 2 of 3"];
    has(&text, &parts);
    has(&sandbox.replay(SAVED_V1.replace(r#""3""#, r#""7""#), 1), &["action drop allows no such"]);
}

fn prob(top: &str, floor: &str) -> serde_json::Value {
    json!({"transitionList": [
        {"name": "$setup_constants", "destState": {"top": top}},
        {"name": "$initialise_machine", "destState": {"floor": "0", "inside": "{}"}},
        {"name": "enter", "params": {"who": "PERSON4"}, "destState": {"inside": "{PERSON4}"},
         "destStateNotChanged": ["floor"]},
        {"name": "rise", "params": {"by": "5"}, "destState": {"floor": floor}, "preds": null},
        {"name": "fall", "destState": {"floor": "2"}},
    ]})
}

#[test]
fn a_trace_of_prob_brings_its_instance_and_its_states() {
    let sandbox = lift();
    has(&sandbox.replay(prob("6", "5"), 0), &["inside: ∅ → {PERSON4}", "fall(floor' = 2)"]);
    has(&sandbox.replay(prob("6", "4"), 1), &["error[step 2]", "floor = 5, but the trace has 4"]);
    has(&sandbox.replay(prob("60", "5"), 1), &["axiom building/top", "the set-up fails"]);
    sandbox.write("evbgen.toml", "[constants]\ntop = '4'");
    has(&sandbox.replay(prob("6", "5"), 1), &["guard within", "top = 4"]);
}

#[test]
fn values_are_read_in_either_notation() {
    let sandbox = lift();
    sandbox.write(
        "lift.eventb",
        "machine m events event INITIALISATION end
         event give any r where @typed r ∈ ℤ ↔ ℤ end end",
    );
    for value in ["{1 ↦ −2, 2 ↦ −2}", "{(2|->-2),(1,-2)}", "[-2, -2]", "((1 ‥ 2) × {-2})"]
    {
        let trace = json!([{"event": "give", "args": {"r": value}}]);
        has(&sandbox.replay(trace, 0), &["give(r = {1 ↦ -2, 2 ↦ -2})"]);
    }
}

#[test]
fn bad_traces_are_bad_input() {
    let sandbox = lift();
    let by = |value: &str| json!([{"event": "rise", "args": {"by": value}}]).to_string();
    let cases = [
        (String::new(), "this is no trace"),
        ("{}".into(), "no list of steps"),
        ("[".repeat(100_000), "this is no trace"),
        (r#"{"machines": []}"#.into(), "no finding with a trace"),
        (r#"[{"event": "rize"}]"#.into(), "did you mean `rise`?"),
        (r#"[{"event": "rise", "arg": {}}]"#.into(), "unknown field `arg`"),
        (SAVED_V1.replace(r#""version": 1"#, r#""version": 2"#), "version 2"),
        (SAVED_V1.replace(r#""who": "cy""#, r#""who": "di""#), "not an element of PERSON"),
        (by("1").replace(r#""by":"#, r#""by":"2","by":"#), "`by` has two values"),
        (by("{1}"), "expected an integer"),
        (by("99999999999999999999"), "64 bits"),
        (by(&"(".repeat(100_000)), "nested"),
        (by(&"1 ↦ ".repeat(100_000)), "nested"),
    ];
    for (trace, message) in cases {
        has(&sandbox.replay(trace, 2), &[message]);
    }
}

#[test]
fn constants_that_are_never_built_survive_a_trace() {
    let sandbox = lift();
    let model = "context c constants f R axioms @f f ∈ ℕ → ℕ @R R ⊆ ℕ end
        machine m sees c variables n invariants @n n ∈ 0 ‥ 3
        events event INITIALISATION then @a n ≔ 0 end
        event up where @g n < 9 ∧ 70 ∈ R then @a n ≔ n + f(n) end end";
    sandbox.write("lift.eventb", model);
    sandbox.write("wide.toml", "[constants]\nR = '1 ‥ 80'");
    sandbox.write("report.json", &sandbox.run("check . --config wide.toml --format json", 1));
    has(&sandbox.run("replay . report.json --config wide.toml", 1), &["f = \"λx"]);
    sandbox.run_typing("animate . --config wide.toml", "up\nsave out.json\n", 0);
    has(&sandbox.read("out.json"), &["1 ‥ 80"]);
    sandbox.run("replay . out.json", 0);
}

#[test]
fn a_step_may_give_any_part_of_its_inputs() {
    let model = "machine m variables x y invariants @x x ∈ 0 ‥ 3 @y y ∈ 0 ‥ 3 events
        event INITIALISATION then @a x, y ≔ 0, 0 end
        event both then @a x, y :∣ x' ∈ 0 ‥ 1 ∧ y' ∈ 0 ‥ 3 end
        event one any p where @p p ∈ 1 ‥ 2 then @a x :∈ 0 ‥ 3 end end";
    let sandbox = Sandbox::with("m.eventb", model);
    let (open, given) = (json!({"event": "both"}), json!({"event": "both", "choices": {"y": "3"}}));
    for trace in [json!([open, given]), json!([given, open])] {
        has(&sandbox.replay(trace, 0), &["y' = 3", "2 steps replayed"]);
    }
    has(&sandbox.replay(json!([{"event": "one", "choices": {"x": "2"}}]), 0), &["x: 0 → 2"]);
    sandbox.replay(json!([{"event": "one", "choices": {"x": "4"}}]), 1);
}

#[test]
fn a_theorem_that_fails_in_the_first_state_is_replayed() {
    let model = "machine m variables x invariants @x x ∈ 0 ‥ 1 events
        event INITIALISATION then @a x ≔ 0 end event e where theorem @th x > 0 end end";
    let sandbox = Sandbox::with("m.eventb", model);
    has(&sandbox.replay(sandbox.run("check . --format json", 1), 0), &["theorem:e/th"]);
}
