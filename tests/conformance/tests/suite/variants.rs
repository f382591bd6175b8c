//! Convergent and anticipated events.

use evbgen::{Engine, Job};
use serde_json::json;
use tempfile::TempDir;

use crate::support::{Checked, Rodin, case, check, element, event, project};

const EVENTS: &str = "event INITIALISATION then @n n ≔ 2 @s s ≔ {1, 2} end event idle end";

fn machine(variants: &str, events: &str) -> String {
    format!(
        "machine m variables n s invariants @n n ∈ ℤ @s s ⊆ 1 ‥ 3 {variants} events {EVENTS} {events} end"
    )
}

#[test]
fn each_rule_is_held_to() {
    for (variants, status, body, steps_to_breach) in [
        ("variant n", "convergent", "where @g n ≥ 0 then @a n ≔ n − 1", None),
        ("variant n", "convergent", "where @g n > −2 then @a n ≔ n − 1", Some(4)),
        ("variant n", "convergent", "then @a n ≔ 1", Some(2)),
        ("variant n", "anticipated", "then @a n ≔ 1", None),
        ("variant n", "anticipated", "where @g n > −2 then @a n ≔ n − 1", None),
        ("variant n", "anticipated", "then @a n :∈ 2 ‥ 3", Some(1)),
        ("variant n", "", "then @a n ≔ 3", None),
        ("variant s", "convergent", "any k where @g k ∈ s then @a s ≔ s ∖ {k}", None),
        ("variant s", "convergent", "where @g 1 ∈ s then @a s ≔ {3}", Some(1)),
        ("variant @first s @second n", "convergent", "where @g 1 ∈ s then @a s, n ≔ ∅, 5", None),
        ("variant @first s @second n", "convergent", "where @g n > 0 then @a n ≔ n − 1", None),
        ("variant @first s @second n", "convergent", "where @g n = 2 then @a n ≔ 3", Some(1)),
    ] {
        let checked = check(&machine(variants, &format!("{status} event e {body} end")), "");
        let breach = checked.ids().contains(&"variant:e").then(|| checked.events("variant:e"));
        assert_eq!(breach.map(|trace| trace.len()), steps_to_breach, "{status} {body}");
        assert_eq!(checked.ids().len(), usize::from(steps_to_breach.is_some()));
        assert_eq!(checked.0["unchecked"], json!([]));
    }
}

#[test]
fn the_search_goes_on_from_the_state_that_it_was_in() {
    let events = "convergent event take any k where @g k ∈ s then @a s ≔ s ∖ {k} end";
    let checked = check(&machine("variant s", events), "");
    assert_eq!([&checked.0["states"], &checked.0["transitions"]], [4, 4 + 4]);
}

#[test]
fn an_ill_defined_or_missing_variant_is_told() {
    let down = "convergent event down where @g n > 0 then @a n ≔ n − 1 end";
    assert_eq!(check(&machine("variant n ∗ n ÷ n", down), "").events("wd:m/vrn"), ["down"; 2]);
    assert_eq!(check(&machine("variant 1 ÷ (n − 2)", ""), "").ids(), ["wd:m/vrn"]);
    assert_eq!(
        check(&machine("", down), "").0["unchecked"],
        json!(["convergence of m/down: there is no variant"])
    );
}

#[test]
fn only_what_refines_an_anticipated_event_owes_the_new_variant() {
    let overruled = "convergence of r/down: the status of the abstract event overrules this one's";
    for (status, ids) in
        [("", vec!["rodin:r/down"]), ("convergent", vec![]), ("anticipated", vec!["variant:down"])]
    {
        let above = machine(
            "variant n",
            &format!("{status} event down where @g n > 0 then @a n ≔ n − 1 end"),
        );
        let below = format!(
            "machine r refines m variables n s variant s events {} convergent event down extends down end end",
            EVENTS.replace("idle", "idle refines idle")
        );
        let checked = check(&format!("{above}\n{below}"), "");
        assert_eq!(checked.ids(), ids);
        let is_unchecked = |line| checked.0["unchecked"].as_array().unwrap().contains(&json!(line));
        assert_eq!(
            checked.claims("holds").contains(&"variant m/vrn".to_owned()),
            !status.is_empty()
        );
        assert_eq!(is_unchecked(overruled), status.is_empty());
    }
}

#[test]
fn rodin_files_give_the_status_as_a_number() {
    for (status, ids) in [("0", vec![]), ("1", vec!["variant:e"]), ("2", vec![])] {
        let mut model = Rodin::new("n", "n ∈ ℕ", "n ≔ 1");
        model.machine += &element("variant", &[("expression", "n")], "");
        model.machine += &event("e", status, "");
        let checked = Checked::of(&model.write(TempDir::new().unwrap().path(), "m", ""));
        assert_eq!(checked.ids(), ids);
    }
}

#[test]
fn each_integer_variant_that_an_event_modifies_is_natural_in_every_engine() {
    let text =
        "machine m variables x y invariants @x x ∈ −1 ‥ 0 @y y ∈ −2 ‥ 1 variant @v1 x @v2 y events
        event INITIALISATION then @a x, y ≔ −1, 1 end event idle end
        convergent event untouched where @g y > 0 then @a y ≔ y − 1 end
        convergent event kept where @g y > 0 then @a x, y ≔ x + 0, y − 1 end
        anticipated event last where @g y > −2 then @a y ≔ y − 1 end
        anticipated event first where @g y > 0 then @a x, y ≔ −1, y − 1 end end";
    let model = project(text, "");
    let job = Job::new(model.path());
    assert_eq!(Checked::by_both(&job).ids(), ["variant:kept", "variant:first"]);
    let obligations = ["obligation:kept/v1/NAT", "obligation:first/v1/NAT"];
    assert_eq!(Checked::by_sat(&job).ids()[2..], obligations);
}

#[test]
fn the_obligations_of_variants_are_rodins() {
    let decided = |name| Some(Checked::of(&case(name)?.engine(Engine::Sat)));
    let Some(two) = decided("verdicts/two_variants") else { return };
    assert_eq!(two.ids(), ["obligation:c/v1/NAT"]);
    let anticipated = decided("verdicts/anticipated_refines_convergent").unwrap();
    assert_eq!(anticipated.ids(), ["variant:up", "obligation:up/v1/VAR"]);
}

#[test]
fn an_abstract_machine_has_its_variant_obligations() {
    for (variant, is_proved) in [("n", true), ("2 − n", false)] {
        let text = format!(
            "machine a variables n invariants @n n ∈ 0 ‥ 2 variant {variant} events
               event INITIALISATION then @a n ≔ 2 end convergent event e where @g n > 0 then @a n ≔ n − 1 end end
             machine m refines a variables n events
               event INITIALISATION extends INITIALISATION end event e extends e end end"
        );
        let checked = Checked::of(&Job::new(project(&text, "").path()).engine(Engine::Sat));
        let remarks = checked.0["remarks"].to_string();
        assert_eq!(!remarks.contains("the obligations of a"), is_proved, "{remarks}");
        assert_eq!(checked.0["unchecked"], json!([]));
    }
}
