//! Sets and constants: given, picked, or at odds with the axioms.

use serde_json::json;

use crate::support::{check, refusal};

const RADIO: &str = "
    context c sets Node constants hub spokes retries
    axioms @split partition(Node, {hub}, spokes) @several card(spokes) ≥ 2 @retries retries ∈ ℕ1 end
    machine m sees c variables linked invariants @linked linked ⊆ spokes
    events event INITIALISATION then @a linked ≔ ∅ end
    event link any n where @n n ∈ spokes then @a linked ≔ linked ∪ {n} end end";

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
            "well-definedness of c/several: the instance was picked among those in which that is so",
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

/// The picks for a context. Pasted back, they must satisfy the axioms and give the same counts.
fn picks(context: &str, given: &str) -> Vec<String> {
    let text = idle(context, "");
    let first = check(&text, &format!("[constants]\n{given}"));
    // A pick passes over the values for which an axiom is ill defined.
    assert!(first.claims("not checked").iter().all(|it| it.starts_with("wd ")), "{context}");
    let lines: Vec<String> = serde_json::from_value(first.0["picked"].clone()).unwrap();
    let mut pasted = lines.clone();
    if !lines.iter().any(|line| line == "[constants]") {
        pasted.push("[constants]".to_owned());
    }
    let second = check(&text, &format!("{}\n{given}", pasted.join("\n")));
    assert_eq!([&second.0["picked"], &second.0["unchecked"]], [&json!([]); 2], "{context}");
    for count in ["states", "transitions"] {
        assert_eq!(first.0[count], second.0[count], "{context}");
    }
    lines
}

fn assert_picks(context: &str, expected: &[&str]) {
    let lines = picks(context, "");
    assert!(expected.iter().all(|line| lines.iter().any(|l| l == line)), "{context}: {lines:?}");
}

#[test]
fn a_function_is_built_from_its_stated_points() {
    for (axioms, value) in [
        ("f ∈ S → ℕ ∧ f(a) = 10 ∧ 20 = f(b)", "{a ↦ 10, b ↦ 20}"),
        ("f ∈ S → 0 ‥ 100000 ∧ f(a) = 70 ∧ b ↦ 9000 ∈ f", "{a ↦ 70, b ↦ 9000}"),
        ("f ∈ S ⇸ ℕ ∧ f(b) = 20", "{b ↦ 20}"),
        ("f ∈ S → ℤ ∧ f(a) > 10 ∧ f(b) < −20", "{a ↦ 11, b ↦ -21}"),
        ("f ∈ S → ℕ ∧ (∀s·f(s) ≥ 5)", "{a ↦ 5, b ↦ 5}"),
        ("f ∈ S ↣ ℕ ∧ (∀s·f(s) ≥ 5)", "{a ↦ 5, b ↦ 6}"),
    ] {
        let context =
            format!("sets S constants a b f axioms @S partition(S, {{a}}, {{b}}) @f {axioms}");
        assert_picks(&context, &[&format!("f = \"{value}\"")]);
    }
}

#[test]
fn a_set_is_built_from_its_stated_members() {
    assert_picks("constants X axioms @X X ⊆ ℕ ∧ 50 ∈ X", &["X = \"{50}\""]);
    assert_picks(
        "constants X axioms @X X ⊆ ℕ ∧ {50, 70} ⊆ X ∧ card(X) = 3",
        &["X = \"{3, 50, 70}\""],
    );
}

#[test]
fn numbers_are_sought_near_those_in_the_axioms() {
    let context = "constants a b axioms @a a ∈ ℕ @b b ∈ ℕ @large a ≥ 1000 @larger b > a";
    assert_picks(context, &["a = \"1000\"", "b = \"1001\""]);
    assert_picks(&format!("{context} + 500"), &["a = \"1000\"", "b = \"1501\""]);
}

#[test]
fn a_guess_gets_past_no_axiom() {
    for context in [
        "constants n axioms @low n ≥ 1000 @square n ∗ n = 25",
        "constants X axioms @X X ⊆ ℕ @in −50 ∈ X",
        "constants f axioms @f f ∈ BOOL → 0 ‥ 9 @point f(TRUE) = 10",
        "sets S axioms @large card(S) ∈ 2 ‥ 30 @none card({s·s ⊆ S ∣ s}) = 3",
    ] {
        let error = refusal(&idle(context, ""), "");
        assert!(error.contains("found no instance"), "{error}");
        assert!(
            error.contains("help: the search is not exhaustive: give some of these"),
            "{error}"
        );
    }
}

#[test]
fn each_set_gets_the_size_that_its_axioms_need() {
    assert_picks("sets A B axioms @more card(A) > card(B)", &["A = 3", "B = 2"]);
    assert_picks(
        "sets A B axioms @A card(A) ∈ 10 ‥ 20 @B card(B) = 3 ∗ card(A)",
        &["A = 10", "B = 30"],
    );
    assert_picks("sets A constants n axioms @n n = 5 @A card(A) = 2 ∗ n", &["A = 10"]);
    let numbered = picks("sets S constants n f axioms @n n ∈ ℕ @f f ∈ 1 ‥ n ⤖ S", "n = 9");
    assert_eq!(numbered[1], "S = 9");
}

#[test]
fn only_the_set_that_needs_it_loses_its_distinct_constants() {
    let context = "sets S T constants a b c d axioms @S S = {a, b} @T T = {c, d} @same a = b";
    assert_picks(context, &["S = 1", r#"T = ["c", "d"]"#]);
}

#[test]
fn picked_elements_avoid_the_elements_of_other_sets() {
    let context = "sets A A_ constants A1 y axioms @in A1 ∈ A ∧ y ∈ A_";
    assert_picks(context, &[r#"A = ["A__1", "A__2"]"#, "A_ = 2"]);
    let beside = check(&idle("sets S T", ""), "[sets]\nT = ['S1']");
    assert_eq!(beside.0["picked"][1], r#"S = ["S_1", "S_2"]"#);
}

#[test]
fn an_element_of_a_set_that_is_not_given_asks_for_the_set() {
    let text = idle("sets S T constants a f n axioms @in a ∈ T ∧ f ∈ S → T ∧ n ∈ ℕ", "");
    for (value, word, set) in [
        ("a = 'T1'", "T1", "T"),
        ("a = 'red'", "red", "T"),
        ("f = '{x·x ∈ S ∣ x ↦ T2}'", "T2", "T"),
    ] {
        let error = refusal(&text, &format!("[constants]\n{value}"));
        assert!(error.contains(&format!("`{word}` is not declared")), "{error}");
        assert!(error.contains(&format!("give {set} under [sets]")), "{error}");
    }
    assert!(!refusal(&text, "[constants]\nn = 'limit'").contains("[sets]"));
}

#[test]
fn an_axiom_is_not_blamed_for_a_picked_function() {
    let error = refusal(&idle("constants f axioms @f f ∈ ℕ → ℕ @start f(0) = 1", ""), "");
    assert!(error.contains("found no instance") && error.contains("evbgen.toml: f;"), "{error}");
}

#[test]
fn definitions_that_double_each_other_are_refused() {
    let names = String::from_iter((0..=40).map(|at| format!(" A{at}")));
    let axioms =
        String::from_iter((0..40).map(|at| format!(" @a{at} A{} = A{at} ∪ A{at}", at + 1)));
    let error =
        refusal(&idle(&format!("constants{names} axioms @first A0 = 1 ‥ 3{axioms}"), ""), "");
    assert!(error.contains("that of A14 has more than 50000 parts"), "{error}");
}
