//! Each kind of finding that needs no diagram, and what the search may claim.

use evbgen::{Engine, Job};
use serde_json::json;
use tempfile::TempDir;
use testbed::has;

use crate::support::{Checked, check, project};

/// A machine with `n ∈ ℤ`, from 0.
fn counter(invariants: &str, events: &str) -> String {
    format!(
        "machine m variables n invariants @n n ∈ ℤ {invariants} events event INITIALISATION then @n n ≔ 0 end {events} end"
    )
}

const CYCLE: &str = "event up where @g n < 6 then @a n ≔ n + 1 end event reset then @a n ≔ 0 end";

#[test]
fn a_trace_is_shortest_and_the_search_goes_on() {
    let jump = "event jump any to where @from n = 1 @to to ∈ {3, 4} then @a n ≔ to end";
    let checked = check(&counter("@small n < 5 @not_two n ≠ 2", &format!("{CYCLE} {jump}")), "");
    assert_eq!(checked.ids(), ["invariant:m/not_two", "invariant:m/small"]);
    let trace = json!([{"event": "up", "args": {}}, {"event": "jump", "args": {"to": "4"}}, {"event": "up", "args": {}}]);
    assert_eq!(checked.finding("invariant:m/small")["trace"], trace);
    assert_eq!([&checked.0["states"], &checked.0["transitions"]], [7, 6 + 7 + 2]);
}

#[test]
fn a_violation_shows_the_place_the_part_and_the_values() {
    let checked = check(&counter("\n@odd ∀k·k ∈ 1 ‥ 3 ⇒ n ≥ 0 ∧ n ≠ 2 ∗ k + 3", CYCLE), "");
    let text = checked.text("invariant:m/odd");
    for part in
        ["model.eventb:2, invariant odd", "^^^^^^^^^^^^^\n", "with n = 5, k = 1", "5. up", "help: "]
    {
        assert!(text.contains(part), "no {part:?} in\n{text}");
    }
}

#[test]
fn the_initial_state_is_checked() {
    let checked = check(&counter("@positive n > 0", CYCLE), "");
    assert!(checked.events("invariant:m/positive").is_empty());
}

#[test]
fn ill_defined_guards_actions_and_invariants_are_errors() {
    let events = "event guard where @g 6 ÷ (n − 2) > 0 end event action where @g n < 2 then @a n ≔ min(1 ‥ 1 − n) end";
    let checked =
        check(&counter("@i {0 ↦ 1, 1 ↦ 1, 2 ↦ 1}(n) = 1", &format!("{CYCLE} {events}")), "");
    assert_eq!(checked.ids(), ["wd:action/a", "wd:guard/g", "wd:m/i"]);
    assert_eq!(
        checked.ids().into_iter().map(|id| checked.events(id).len()).collect::<Vec<_>>(),
        [1, 2, 3]
    );
    assert!(checked.text("wd:guard/g").contains("the divisor is zero"));
    assert!(checked.findings().iter().all(|finding| finding["severity"] == "error"));
}

#[test]
fn earlier_guards_and_invariants_protect_later_ones() {
    let events = "event safe any q where @typed q ∈ ℕ @not_two n ≠ 2 @q q = 6 ÷ (n − 2) end";
    let checked =
        check(&counter("@below n < 6 @i 1 ÷ (6 − n) ≥ 0", &format!("{CYCLE} {events}")), "");
    assert_eq!((checked.ids(), &checked.0["complete"]), (vec!["invariant:m/below"], &json!(true)));
}

#[test]
fn a_condition_that_the_search_cannot_try_everywhere_is_not_claimed() {
    for (invariant, event, path) in [
        ("", "any p where @ratio 6 ÷ p > 1 @range p ∈ 1 ‥ 3", "e/ratio"),
        ("", "where @some ∃p·6 ÷ p > 1 ∧ p ∈ 1 ‥ 3", "e/some"),
        ("", "then @choose n :∣ 6 ÷ n' > 1 ∧ n' ∈ 1 ‥ 3", "e/choose"),
        ("@all ∀p·6 ÷ p > 1 ∧ p ∈ 1 ‥ 3 ⇒ p > 0", "", "m/all"),
    ] {
        let checked = check(&counter(invariant, &format!("event e {event} end")), "");
        let line = checked.0["unchecked"][0].as_str().unwrap();
        assert!(
            line.starts_with("well-definedness of ")
                && line.contains(&format!("{path}: values which only")),
            "{line}"
        );
    }
}

#[test]
fn a_false_theorem_and_an_impossible_choice_are_errors() {
    let events = "event claim where theorem @t n < 3 end event pick then @a n :∈ n + 1 ‥ 4 end";
    let checked = check(&counter("", events), "");
    assert_eq!(checked.ids(), ["theorem:claim/t", "infeasible:pick/a"]);
    let step = json!([{"event": "pick", "args": {}, "choices": {"n'": "4"}}]);
    assert_eq!(checked.finding("infeasible:pick/a")["trace"], step);
}

#[test]
fn deadlock_and_an_idle_event_are_warnings() {
    let model = project(
        &counter("", "event up where @g n < 2 then @a n ≔ n + 1 end event idle where @g n = 9 end"),
        "",
    );
    let checked = Checked::of(&Job::new(model.path()));
    assert_eq!(checked.ids(), ["deadlock", "never-enabled:idle"]);
    assert_eq!(checked.events("deadlock"), ["up", "up"]);
    assert!(Job::new(model.path()).check().unwrap().is_success());
}

#[test]
fn a_cut_search_claims_nothing() {
    let idle = "event idle where @g n = 900 end";
    for (events, settings, cut) in [
        ("event up then @a n ≔ n + 1 end", "[search]\nmax_states = 10", "more than 10 states"),
        ("event set any k where @k k ∈ ℕ then @a n ≔ k end", "", "k in set has no finite range"),
        ("event grow then @a n ≔ n ∗ n + 2 end", "", "does not fit in 64 bits"),
        ("event all where @g ∀k·k ∈ ℕ ⇒ k + n ≥ 0 end", "", "no finite range"),
    ] {
        let model = project(&counter("", &format!("{events} {idle}")), settings);
        let job = Job::new(model.path());
        let (checked, text) = (Checked::of(&job), job.check().unwrap().to_string());
        assert_eq!((checked.ids(), &checked.0["complete"]), (vec![], &json!(false)));
        assert!(text.contains("search INCOMPLETE") && text.contains(cut), "{text}");
        let out = model.path().join("out");
        assert!(!job.require_complete(true).generate(&out).unwrap().is_success() && !out.exists());
    }
}

#[test]
fn an_endless_search_stops_by_itself() {
    let checked = check(&counter("", "event all any s where @s s ⊆ 1 ‥ 60 end"), "");
    assert_eq!(checked.0["complete"], false);
    assert!(checked.0["cuts"][0].as_str().unwrap().contains("work was used up"));
}

#[test]
fn an_acceptance_lets_its_finding_pass_and_a_stale_one_is_reported() {
    let accept = |id: &str| format!("[[accept]]\nfinding = \"{id}\"\nreason = \"known\"\n");
    let model = project(
        &counter("@small n < 5", CYCLE),
        &(accept("invariant:m/small") + &accept("deadlock")),
    );
    let checked = Checked::of(&Job::new(model.path()));
    assert_eq!(checked.ids(), ["invariant:m/small", "stale:deadlock"]);
    assert_eq!(checked.finding("invariant:m/small")["accepted"], true);
    assert!(checked.text("stale:deadlock").contains("evbgen.toml:4"));
    assert!(Job::new(model.path()).check().unwrap().is_success());
}

#[test]
fn an_acceptance_for_another_machine_is_not_stale() {
    let text =
        counter("", CYCLE) + " machine other events event INITIALISATION end event e end end";
    let model = project(&text, "[[accept]]\nfinding = \"invariant:other/i\"\nreason = \"known\"");
    assert!(Checked::of(&Job::new(model.path()).machine("m")).ids().is_empty());
    assert_eq!(
        Checked::of(&Job::new(model.path()).machine("other")).ids(),
        ["stale:invariant:other/i"]
    );
}

#[test]
fn a_range_may_come_by_way_of_another_variable() {
    let event = "event e any i j k where @chain 1 ≤ i ∧ i < j ∧ j + 1 ≤ k ∧ k ≤ 5 end";
    let checked = check(&counter("", event), "");
    // Five choose three.
    assert_eq!((&checked.0["transitions"], &checked.0["complete"]), (&json!(10), &json!(true)));
}

#[test]
fn a_theorem_on_a_dropped_variable_is_checked() {
    let refinement = "machine r refines m events event INITIALISATION end
        event e where theorem @old n > 9 end end";
    let checked = check(&format!("{} {refinement}", counter("", "")), "");
    assert_eq!(checked.0["transitions"], 1);
    assert_eq!(checked.events("theorem:e/old"), ["e"]);
}

#[test]
fn a_theorem_among_the_guards_is_checked_wherever_the_range_stands() {
    let event = "event e any p where @root p ∗ p = 4 theorem @th n > 0 @range p ∈ 1 ‥ 3 end";
    let model = project(&counter("", &format!("{CYCLE} {event}")), "");
    let checked = Checked::by_both(&Job::new(model.path()));
    assert_eq!((checked.ids(), checked.events("theorem:e/th").len()), (vec!["theorem:e/th"], 0));
    let typed = counter("", "event e any p where theorem @type p ∈ ℤ @range p ∈ 1 ‥ 3 end");
    assert_eq!(check(&typed, "").0["unchecked"], json!([]));
    // It is false only for p = −2.
    let checked = check(&counter("", &event.replace("n > 0", "p > 0")), "");
    assert!(checked.0["unchecked"].to_string().contains("theorem m/e/th: values which only"));
}

#[test]
fn no_formula_is_called_well_defined_at_values_that_were_not_tried() {
    let unchecked = |claims, event| check(&counter(claims, event), "").0["unchecked"].to_string();
    let endless = "a bound variable has no finite range";
    let sampled = "∃k·k ∈ ℕ ∧ 10 ÷ (k − 7) < n";
    let (invariant, event) = (format!("@i {sampled}"), format!("event e where @g {sampled} end"));
    has(&unchecked(&invariant, CYCLE), &[&format!("well-definedness of m/i: {endless}")]);
    has(&unchecked("", &event), &[&format!("well-definedness of m/e/g: {endless}")]);
    assert_eq!(unchecked("@i ∃k·k ∈ ℕ ∧ k + 7 > n", CYCLE), "[]");

    has(&unchecked("variant card({k·6 ÷ k > n ∧ k ∈ 1 ‥ 3 ∣ k})", CYCLE), &["put the range first"]);
    let both = "event e any p where @a 6 ÷ p > n @b 8 ÷ p > n @range p ∈ 1 ‥ 3 end";
    has(&unchecked("", both), &["well-definedness of m/e/a, m/e/b: values which only"]);
}

#[test]
fn a_comprehension_is_given_up_before_it_fills_the_memory() {
    let text = counter("@vast card({k·k ∈ 1 ‥ 2000000000 ∣ k + n}) > 0", "");
    let job = |model: &TempDir| Job::new(model.path()).engine(Engine::Interpreter);
    assert!(Checked::of(&job(&project(&text, ""))).cuts().contains("over a million elements"));
}

#[test]
fn an_interval_is_counted_without_being_built() {
    let checked = check(&counter("@many card(n ‥ 4000000000) > 3999999995", CYCLE), "");
    assert_eq!((checked.events("invariant:m/many").len(), checked.cuts()), (6, "[]".to_owned()));
}

#[test]
fn a_variable_with_no_first_value_is_named_as_the_cause() {
    let checked = check(
        "machine m variables x y invariants @x x = TRUE @y y = TRUE events
        event INITIALISATION then @x x ≔ FALSE end end",
        "",
    );
    has(checked.text("invariant:m/y"), &["INITIALISATION does not set y"]);
    assert!(!checked.text("invariant:m/x").contains("does not set"));
}

#[test]
fn a_range_from_one_side_of_a_pair_hides_no_fault_of_the_other() {
    let with = |guard: &str| {
        check(&format!("machine m variables r f s n invariants @r r ∈ BOOL ↔ BOOL @f f ∈ BOOL ⇸ BOOL @s s ⊆ 1 ‥ 3 @n n ∈ 0 ‥ 1
            events event INITIALISATION then @all r, f, s, n ≔ ∅, ∅, ∅, 0 end event idle end
            event e any x y where @g {guard} end end"), "")
    };
    assert_eq!(with("x ↦ f(y) ∈ r").ids(), ["wd:e/g"]);
    assert_eq!(with("x ↦ y ∈ s × (1 ‥ 3 ÷ n)").ids(), ["wd:e/g"]);
    assert_eq!(with("x ↦ y ∈ (1 ‥ 3 ÷ (n + 1)) × s").0["unchecked"], json!([]));
    // Here nothing else gives a range.
    has(
        &with("x ↦ y ↦ 3 ÷ n ∈ s × s × s").0["unchecked"].to_string(),
        &["well-definedness of m/e/g: values which only"],
    );
}

#[test]
fn a_partial_term_that_goes_ahead_of_its_conditions_is_ill_defined_only_behind_them() {
    let text = |events: &str| {
        format!(
            "machine m variables s invariants @s s ⊆ 0 ‥ 2 events event INITIALISATION then @a s ≔ ∅ end
             event add any x where @x x ∈ {{0, 2}} then @a s ≔ s ∪ {{x}} end {events} end"
        )
    };
    let protected = project(
        &text(
            "event none where @g ¬(∃i · 2 ∗ i ∈ s ∧ i ≤ max(s) ∧ i ≥ 0) end
             event half any i where @in 2 ∗ i ∈ s @low i ≥ 0 @top i ≤ max(s) end
             event early any i where @in 2 ∗ i ∈ s @test min(s) = 0 @range i ∈ 0 ‥ 1 end
             event pick then @a s :∣ s' ⊆ s ∧ (∀i · 2 ∗ i ∈ s ∧ i = min(s) ⇒ i < 9) ∧ s ⊆ s' end",
        ),
        "",
    );
    let job = Job::new(protected.path());
    let checked = Checked::by_both(&job);
    assert_eq!((checked.ids(), checked.counts()), (vec![], [4, 8 + 1 + 4 + 3 + 4]));
    assert_eq!(checked.0["complete"], true);
    assert!(Checked::by_sat(&job).ids().is_empty());

    let exposed = project(
        &text(
            "event bound any i where @top i ≤ max(s) @low i ≥ 0 end
             event passed any i where @low i > 7 @top i ≤ max(s) end
             event tried any i where @out 2 ∗ i ∉ s @low i ≥ 7 @top i ≤ max(s) end",
        ),
        "",
    );
    let checked = Checked::by_both(&Job::new(exposed.path()));
    assert_eq!(checked.ids(), ["wd:bound/top", "wd:passed/top", "wd:tried/top"]);
}
