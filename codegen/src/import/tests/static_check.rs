//! Each rule of Rodin's static checker that gives a warning.

use super::*;
use crate::model::ProblemKind::{self, *};

const START: &str = "event INITIALISATION end";

#[track_caller]
fn has(machine: Result<Machine>, expected: &[(&str, ProblemKind)]) {
    let problems = machine.unwrap().problems.into_iter().map(|it| (it.path.to_string(), it.kind));
    let expected = expected.iter().map(|(path, kind)| ((*path).to_owned(), kind.clone()));
    assert_eq!(Vec::from_iter(problems), Vec::from_iter(expected));
}

/// `m` refines `a`, keeps `n` and drops `x`. Each has these events too.
fn refining(above: &str, below: &str) -> Result<Machine> {
    machine(&format!(
        "machine a variables n x invariants @n n ∈ ℕ @x x ∈ ℕ events
           event INITIALISATION then @a n, x ≔ 0, 0 end {above} end
         machine m refines a variables n events event INITIALISATION then @a n ≔ 0 end {below} end"
    ))
}

fn claiming(invariant: &str) -> Result<Machine> {
    machine(&format!(
        "machine m variables n invariants @n n ∈ ℤ @i {invariant}
         events event INITIALISATION then @a n ≔ 0 end end"
    ))
}

#[test]
fn labels_are_shared_by_invariants_variants_and_events() {
    let with = |clauses, event| machine(&format!("machine m {clauses} events {START} {event} end"));
    has(with("invariants @e ⊤", "event e end"), &[("m/e", LabelTwice)]);
    has(with("invariants @vrn ⊤ variant 1", ""), &[("m/vrn", LabelTwice)]);
    has(with("variant @e 1", "event e end"), &[("m/e", LabelTwice)]);
    has(with("invariants @i ⊤", "event e where @i ⊤ end"), &[]);
    has(with("", "event Initialization end"), &[("m/Initialization", NearlyInitialisation)]);
    let again = "event RE_INITIALISATION any p where @g p ∈ BOOL end";
    has(with("", again), &[("m/RE_INITIALISATION", ParameterOfInitialisation)]);
    let below = format!(
        "machine a events {START} event e end end
         machine m refines a invariants @e ⊤ events {START} event f refines e end end"
    );
    has(machine(&below), &[("m/e", LabelOfAbstractEvent)]);
}

#[test]
fn each_abstract_event_is_refined_or_closed() {
    has(refining("event e end", "event f refines e end"), &[]);
    has(refining("event e where @g ⊥ end", ""), &[]);
    has(refining("event e end", ""), &[("m/e", NotRefined("e".into()))]);
    has(
        refining("event e end", "event e end event f refines e end"),
        &[("m/e", NamesakeNotRefined)],
    );
    has(refining("event e end", "event e refines e e end"), &[("m/e", RefinesTwice("e".into()))]);
}

#[test]
fn merged_events_have_the_same_actions_and_types() {
    let merging = |second: &str| {
        let above = format!(
            "event e any p where @g p ∈ ℕ then @a n :∣ n' = p + 1 end event f {second} end"
        );
        refining(&above, "event e refines e f any p where @g p ∈ ℕ end")
    };
    has(merging("any p where @h p > 2 then @a n :| n' = (p+1)"), &[]);
    has(merging("any p where @g p ∈ ℕ then @b n :∣ n' = p + 1"), &[("m/e", MergesOtherLabels)]);
    has(merging("any p where @g p ∈ ℕ then @a n :∣ n' = p + 2"), &[("m/e", MergesOtherActions)]);
    has(merging(""), &[("m/e", MergesOtherActions)]);
    let typed = refining(
        "event e any p where @g p ∈ ℕ end",
        "event e refines e any p where @g p ∈ BOOL end",
    );
    has(typed, &[("m/e", ParameterChangesType("p".into()))]);
}

#[test]
fn an_event_has_exactly_the_witnesses_that_it_needs() {
    let with = |witnesses: &str| {
        refining(
            "event e any p q r where @g p ∈ ℕ ∧ q ∈ ℕ ∧ r ∈ ℕ then @a x, n :∣ x' = n' end",
            &format!("event e refines e any r where @g r ∈ ℕ with {witnesses} then @a n ≔ 1 end"),
        )
    };
    has(with("@p p = r + x @q q = n' @x' x' = n"), &[]);
    let missing = |name: &str| ("m/e", WitnessMissing(name.into()));
    has(with("@q q = 1"), &[missing("p"), missing("x'")]);
    let all = "@p p = 1 @q q = 1 @x' x' = 1";
    has(with(&format!("{all} @r r = 1")), &[("m/e/r", WitnessNeedless)]);
    has(with(&format!("{all} @n' n' = 1")), &[("m/e/n'", WitnessNeedless)]);
    let other = |name: &str| WitnessNamesOther(name.into());
    has(with("@p p = q @q q = x' @x' x' = 1"), &[("m/e/p", other("q")), ("m/e/q", other("x'"))]);
    let decided = refining("event e then @a x ≔ 1 end", "event e refines e with @x' x' = 1 end");
    has(decided, &[("m/e/x'", WitnessNeedless)]);
}

#[test]
fn a_variable_that_is_left_out_is_chosen_in_each_refinement() {
    let below = |variables: &str, start: &str| {
        machine(&format!(
            "machine a variables x invariants @x x ∈ BOOL events {START} end
             machine m refines a {variables} events event INITIALISATION {start} end end"
        ))
    };
    let unset = |path| (path, Uninitialised("x".into()));
    let (above, own) = (unset("a/INITIALISATION"), "m/INITIALISATION");
    has(below("variables x", "then @a x ≔ TRUE"), std::slice::from_ref(&above));
    has(below("variables x", "extends INITIALISATION"), std::slice::from_ref(&above));
    has(below("variables x", ""), &[above.clone(), unset(own)]);
    has(below("", ""), &[above.clone(), (own, WitnessMissing("x'".into()))]);
    let again = ("m/INITIALISATION/a", InitialisesInherited("x".into()));
    has(below("variables x", "extends INITIALISATION then @a x ≔ TRUE"), &[above, again]);
}

#[test]
fn a_variable_can_be_named_only_just_after_it_is_dropped() {
    let text = format!(
        "machine a variables x invariants @x x ∈ BOOL events event INITIALISATION then @a x ≔ TRUE end
           event e where theorem @t x = TRUE end end
         machine b refines a invariants @i x = TRUE events {START} event e extends e end end
         machine m refines b invariants @j x = TRUE events {START}
           event e refines e where theorem @u x = TRUE end end"
    );
    let gone = |path| (path, UsesDropped("x".into()));
    has(machine(&text), &[("b/e", InheritsDropped("x".into())), gone("m/j"), gone("m/e/u")]);
}

#[test]
fn each_context_is_named_once_and_in_every_refinement() {
    let text = |sees: &str| {
        format!(
            "context c end context d extends c end context e extends d c end
             machine a sees c events {START} end machine m refines a {sees} events {START} end"
        )
    };
    let again = |path| (path, RedundantContext("c".into()));
    has(machine(&text("sees d")), &[]);
    has(machine(&text("sees c d")), &[again("m/c")]);
    has(machine(&text("sees e")), &[again("e/c")]);
    has(machine(&text("")), &[("m/c", ContextOfAbstraction("c".into()))]);
}

#[test]
fn an_error_in_an_abstract_event_is_a_problem_of_its_refinements() {
    let broken = refining("event e where @g y = 1 end", "event e refines e end");
    has(broken, &[("a/e", IllFormed("`y` is not declared".into()))]);
}

#[test]
fn a_formula_has_its_problems_where_it_is_written() {
    has(claiming("∀n·n ∈ BOOL"), &[("m/i", BoundAgain("n".into()))]);
    has(claiming("∀k·k > 0 ⇒ 1 ∈ {k ∣ k > n}"), &[("m/i", BoundAgain("k".into()))]);
    has(claiming("(∀k·k > n) ∨ (∃k·k > 0 ∧ (k > 1 ⇒ k > n))"), &[]);
    has(claiming("∃k·k > 0 ⇒ k > n"), &[("m/i", ImplicationInExistential)]);
    let inherited = refining("event e where @g ∀n·n ∈ BOOL end", "event e extends e end");
    has(inherited, &[("a/e/g", BoundAgain("n".into()))]);
}

#[test]
fn a_minus_after_an_operator_is_refused_where_its_reach_matters() {
    for term in ["4 ∗ −1", "4 ÷ −1 + 2", "4 ∗ (−n) ÷ 2", "4 ∗ (−1 ÷ 2)", "−4 ÷ 2 − −1", "−n ∗ 2"]
    {
        has(claiming(&format!("n = {term}")), &[]);
    }
    for term in ["4 ∗ −n", "4 + −n ÷ 2", "4 ∗ −n ∗ 2", "4 ÷ −(n ÷ 2)", "4 − − 1", "− −n"]
    {
        has(claiming(&format!("n = {term}")), &[("m/i", MinusAfterOperator)]);
    }
    for term in ["4 ∗ −1 ÷ 2", "4 / -n * 2", "4 mod −(n + 1) mod 2", "1 ∗ 4 ∗ −n ∗ 3 ÷ (2)"]
    {
        refused(claiming(&format!("n = {term}")), "how far this minus reaches");
    }
}

#[test]
fn rodin_needs_its_attributes_and_its_symbols() {
    let with = |attributes: &[(&str, &str)], children: &str| {
        let event = element("event", &[&[("label", "e")], attributes].concat(), children);
        machine_in(&[("m.bum", &bum(&event))])
    };
    let (ordinary, plain) = (("convergence", "0"), ("extended", "false"));
    has(with(&[ordinary], ""), &[("m/e", NoEventAttribute("extended"))]);
    has(with(&[plain], ""), &[("m/e", NoEventAttribute("convergence"))]);
    has(with(&[ordinary, ("extended", "true")], ""), &[("m/e", ExtendsNothing)]);
    has(with(&[("convergence", "1"), plain], ""), &[("m/e", NoVariant)]);
    let guarded = |guard| with(&[ordinary, plain], &predicate("guard", "g", guard));
    has(guarded("∀or·or ∈ ℕ ⇒ or ≥ −1"), &[]);
    for (guard, text) in [("1 <= 2", "<="), ("1 ∈ NAT", "NAT"), ("1 : ℕ", ":"), ("1 = 2 - 1", "-")]
    {
        has(guarded(guard), &[("m/e/g", NotRodinsNotation(text.into()))]);
    }
}

#[test]
fn a_status_is_what_rodin_takes_it_to_be() {
    let chain = |[first, second, third]: [&str; 3]| {
        machine(&format!(
            "machine a events {START} {first} event e end end
             machine b refines a variant 1 events {START} {second} event e refines e end end
             machine m refines b variant 1 events {START} {third} event e refines e end end"
        ))
    };
    has(chain(["anticipated", "convergent", "anticipated"]), &[]);
    let overruled = [("a/e", NoVariant), ("b/e", RefinesOrdinary), ("m/e", RefinesOrdinary)];
    has(chain(["convergent", "anticipated", "convergent"]), &overruled);
    let merged = refining("anticipated event e end event f end", "event e refines e f end");
    has(merged, &[("m/e", MergesStatuses)]);
}
