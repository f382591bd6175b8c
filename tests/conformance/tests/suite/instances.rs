//! Sets and constants: given, picked, or at odds with the axioms.

use evbgen::Job;
use serde_json::json;

use crate::support::{check, project};

const RADIO: &str = "
    context c sets Node constants hub spokes retries
    axioms @split partition(Node, {hub}, spokes) @several card(spokes) ≥ 2 @retries retries ∈ ℕ1 end
    machine m sees c variables linked invariants @linked linked ⊆ spokes
    events event INITIALISATION then @a linked ≔ ∅ end
    event link any n where @n n ∈ spokes then @a linked ≔ linked ∪ {n} end end";

fn refusal(text: &str, settings: &str) -> String {
    Job::new(project(text, settings).path()).check().unwrap_err().to_string()
}

#[test]
fn given_sets_and_constants_decide_the_states() {
    let settings = "[sets]\nNode = ['h', 'a', 'b', 'c']\n[constants]\nhub = 'h'\nspokes = 'Node \\ {hub}'\nretries = 3";
    let checked = check(RADIO, settings);
    assert_eq!((&checked.0["states"], &checked.0["picked"]), (&json!(8), &json!([])));
}

#[test]
fn what_is_picked_can_be_pasted_back() {
    let first = check(RADIO, "");
    assert_eq!(
        first.0["picked"],
        json!(["[sets]", r#"Node = ["hub", "Node1", "Node2"]"#, "[constants]", "retries = \"2\""])
    );
    let lines: Vec<_> =
        first.0["picked"].as_array().unwrap().iter().map(|line| line.as_str().unwrap()).collect();
    let second = check(RADIO, &lines.join("\n"));
    assert_eq!((&second.0["states"], &second.0["picked"]), (&first.0["states"], &json!([])));
}

#[test]
fn a_broken_axiom_is_named_with_its_values() {
    let error = refusal(
        RADIO,
        "[sets]\nNode = ['h', 'a']\n[constants]\nhub = 'h'\nspokes = '{a}'\nretries = 1",
    );
    assert!(
        error.contains("axiom c/several does not hold") && error.contains("with spokes = {a}"),
        "{error}"
    );
}

#[test]
fn a_broken_axiom_is_named_while_other_constants_are_open() {
    let error = refusal(RADIO, "[constants]\nretries = 0");
    assert!(
        error.starts_with("error: axiom c/retries does not hold") && error.contains("retries = 0"),
        "{error}"
    );
}

#[test]
fn contradictory_axioms_have_no_instance() {
    let error =
        refusal(&RADIO.replace("retries ∈ ℕ1", "retries ∈ 1 ‥ 3 ∧ retries ∗ retries = 5"), "");
    assert!(error.contains("found no instance") && error.contains("c/retries"), "{error}");
}

#[test]
fn an_axiom_that_cannot_be_decided_is_not_claimed() {
    let checked =
        check(&RADIO.replace("retries ∈ ℕ1", "retries = 1 ∧ (∀k·k ∈ ℕ ⇒ k + retries > 0)"), "");
    assert_eq!(
        checked.0["unchecked"],
        json!([
            "axiom c/retries: a bound variable has no finite range; the instance may break it, and a finding may be due to that"
        ])
    );
}

/// A machine that does nothing, with these invariants, in this context.
fn idle(context: &str, invariants: &str) -> String {
    format!(
        "context c {context} end machine m sees c invariants @true ⊤ {invariants} events event INITIALISATION end event e end end"
    )
}

#[test]
fn a_theorem_is_checked_and_does_not_steer_the_constants() {
    let checked = check(&idle("constants n axioms @n n ∈ 0 ‥ 9 theorem @large n > 5", ""), "");
    assert_eq!(checked.ids(), ["theorem:c/large"]);
}

#[test]
fn an_ill_defined_definition_is_named_though_it_is_never_built() {
    let error = refusal(&idle("constants n R axioms @n n = 0 @R R = 1 ‥ 6 ÷ n", ""), "");
    assert!(error.contains("axiom c/R is ill defined"), "{error}");
}

#[test]
fn constants_are_not_silently_taken_to_differ() {
    let listed = |axioms: &str, invariant: &str| {
        check(
            &idle(&format!("sets S constants a b axioms @S S = {{a, b}} {axioms}"), invariant),
            "",
        )
    };
    assert_eq!(listed("@apart a ≠ b", "").0["picked"], json!([]));
    assert_eq!(listed("", "").0["picked"], json!(["[sets]", "S = [\"a\", \"b\"]"]));
    assert_eq!(listed("@same a = b", "@two card(S) = 2").ids(), ["invariant:m/two"]);
}

#[test]
fn picked_elements_avoid_the_names_of_the_model() {
    let text = idle("sets S constants S1 S2 axioms @in {S1, S2} ⊆ S @apart S1 ≠ S2", "");
    let picked = check(&text, "").0["picked"].clone();
    assert_eq!(picked[1], "S = [\"S_1\", \"S_2\"]");
    let lines: Vec<_> =
        picked.as_array().unwrap().iter().map(|line| line.as_str().unwrap()).collect();
    assert_eq!(check(&text, &lines.join("\n")).0["picked"], json!([]));
}

#[test]
fn nested_partitions_get_an_element_for_each_constant() {
    let names = |prefix: &str| (1..=15).map(|n| format!("{prefix}{n}")).collect::<Vec<_>>();
    let (inner, outer) = (names("in"), names("out"));
    let context = format!(
        "sets Signal constants Inner Outer MoreInner MoreOuter {} {}
         axioms @top partition(Signal, Inner, Outer)
         @inner partition(Inner, MoreInner, {{{}}}) @outer partition(Outer, {{{}}}, MoreOuter)",
        inner.join(" "),
        outer.join(" "),
        inner.join("}, {"),
        outer.join("}, {")
    );
    let checked = check(&idle(&context, "@sizes card(Inner) ≥ 15 ∧ card(Signal) < 33"), "");
    assert!(checked.ids().is_empty());
    assert!(checked.0["picked"][1].as_str().unwrap().starts_with(r#"Signal = ["in1", "in2""#));
}

/// A machine whose one event has this guard.
fn guarded(context: &str, guard: &str) -> String {
    idle(context, "").replace("event e end", &format!("event e where @g {guard} end"))
}

#[test]
fn an_instance_is_picked_in_which_the_events_happen() {
    for (context, guard) in [
        ("sets S", "card(S) ≥ 4"),
        ("constants n axioms @n n ∈ ℕ", "n > 4"),
        ("sets S constants f axioms @f f ∈ S → BOOL", "ran(f) = BOOL"),
        ("sets S constants next axioms @next next ∈ S ⤖ S", "next ∩ id = ∅"),
    ] {
        assert_eq!(check(&guarded(context, guard), "").ids(), [""; 0], "{guard}");
    }
}

#[test]
fn the_instance_stays_small_if_nothing_enables_an_event() {
    let checked = check(&guarded("sets S", "S = ∅"), "");
    assert_eq!(checked.0["picked"], json!(["[sets]", "S = 2"]));
    assert!(checked.ids().contains(&"never-enabled:e"));
}

#[test]
fn a_total_function_on_an_infinite_set_gets_one_value() {
    let context = "sets S constants f x axioms @x x = 1 @f f ∈ ℕ × ℤ → S × ℕ1";
    let first = check(&guarded(context, "prj2(f(x ↦ −9)) > 1"), "");
    let picked = json!(["[sets]", "S = 2", "[constants]", "f = \"λx_·x_ ∈ (ℕ × ℤ) ∣ S1 ↦ 2\""]);
    assert_eq!((&first.0["picked"], &first.0["unchecked"]), (&picked, &json!([])));
    let lines: Vec<_> = picked.as_array().unwrap().iter().flat_map(|line| line.as_str()).collect();
    let second = check(&guarded(context, "prj2(f(x ↦ −9)) > 1"), &lines.join("\n"));
    assert_eq!([&first.0["transitions"], &second.0["transitions"]], [1, 1]);
    let rising = idle(&format!("{context} @rises f(0 ↦ 0) ≠ f(1 ↦ 0)"), "");
    assert!(refusal(&rising, "").contains("c/rises"));
}
