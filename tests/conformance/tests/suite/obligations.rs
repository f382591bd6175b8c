//! Each of Rodin's obligations, true in one model and false in a slightly changed one.

use evbgen::{Engine, Job};

use crate::support::{Checked, case, project};

/// A counter that is refined into two, with a witness for a parameter and for a variable.
const MODEL: &str = "
machine one variables total lit spare invariants @total total ∈ 0 ‥ 4 @lit lit ∈ BOOL @spare spare ∈ 0 ‥ 3 events
  event INITIALISATION then @total total ≔ 0 @lit lit ≔ FALSE @spare spare ≔ 0 end
  event add any k where @k k ∈ 1 ‥ 2 @room total + k ≤ 4 then @total total ≔ total + k end
  event shrink where @some total > 0 then @total total :∣ total' ∈ 0 ‥ total − 1 end
  event on where @dark lit = FALSE then @flip lit :∈ BOOL end
  event off where @bright lit = TRUE then @flip lit :∈ BOOL end
  event reset then @spare spare ≔ 0 end
end
machine two refines one variables left right lit spare
invariants @left left ∈ 0 ‥ 4 @right right ∈ 0 ‥ 4 @glue total = left + right
  @share left > 0 ⇒ right ÷ left ≤ 3 theorem @small left + right < 5
variant left
events
  event INITIALISATION then @both left, right ≔ 0, 0 @lit lit ≔ FALSE @spare spare ≔ 0 end
  event add refines add where @room left + right < 4 with @k k = 1 then @left left ≔ left + 1 end
  event shrink refines shrink where @some right > 0 with @total' total' = left + right' then @right right :∈ 0 ‥ right − 1 end
  convergent event pass where @some left > 0 theorem @part 4 ÷ left ≥ 1 then @both left, right ≔ left − 1, right + 1 end
  event toggle refines on off then @flip lit ≔ bool(lit = FALSE) end
  event reset refines reset then @spare spare ≔ spare − spare end
end";

fn decide(changes: &[[&str; 2]]) -> Checked {
    let change = |text: String, [old, new]: &[&str; 2]| {
        assert_eq!(text.matches(old).count(), 1, "{old}");
        text.replace(old, new)
    };
    let text = changes.iter().fold(MODEL.to_owned(), change);
    Checked::of(&Job::new(project(&text, "").path()).engine(Engine::Sat))
}

fn obligations(checked: &Checked) -> String {
    let names: Vec<_> =
        checked.ids().iter().filter_map(|id| id.strip_prefix("obligation:")).collect();
    names.join(" ")
}

#[test]
fn a_right_refinement_is_proved_with_nothing_left_unchecked() {
    let checked = decide(&[]);
    assert_eq!((checked.ids(), &checked.0["complete"]), (vec![], &true.into()));
    assert_eq!(checked.0["unchecked"], serde_json::json!([]));
}

#[test]
#[ignore = "slow"]
fn each_slip_falsifies_its_own_obligation() {
    let slips = [
        (["left > 0 ⇒ right ÷ left", "right ÷ left"], "share/WD"),
        (["left + right < 5", "left + right < 4"], "small/THM"),
        (["4 ÷ left ≥ 1", "4 ÷ left ≥ 2"], "pass/part/THM"),
        (["4 ÷ left ≥ 1", "4 ÷ right ≥ 1"], "pass/part/WD"),
        (["left, right ≔ 0, 0", "left, right ≔ 0, 1"], "INITIALISATION/glue/INV"),
        (["@k k = 1", "@k k = 1 ∧ k = 2"], "add/k/WFIS"),
        (["@k k = 1", "@k k = left ÷ left"], "add/k/WWD"),
        (["@k k = 1", "@k k = 2"], "add/room/GRD add/glue/INV"),
        (["left + right'", "left + right"], "shrink/total/SIM shrink/glue/INV"),
        (["0 ‥ right − 1", "1 ‥ right − 1"], "shrink/right/FIS"),
        (["spare − spare", "spare ÷ 2"], "reset/spare/SIM"),
        (["spare − spare", "0 ÷ spare"], "reset/spare/WD"),
        (["right + 1 end", "right + 1 @more spare ≔ 1 end"], "pass/spare/EQL"),
        (["@dark lit = FALSE", "@dark lit = FALSE ∧ spare = 0"], "toggle/MRG"),
        (["variant left", "variant right"], "pass/VAR"),
        (["variant left", "variant left − 2"], "pass/NAT"),
        (["variant left", "variant left + 0 ÷ (spare − 3)"], "VWD"),
    ];
    for (change, expected) in slips {
        assert_eq!(obligations(&decide(&[change])), expected, "{change:?}");
    }
}

#[test]
fn a_false_refinement_is_an_error_only_with_a_trace() {
    let unreached = decide(&[["spare − spare", "spare ÷ 2"]]);
    assert_eq!(unreached.finding("obligation:reset/spare/SIM")["severity"], "warning");
    assert!(unreached.text("obligation:reset/spare/SIM").contains("may be unreachable"));

    let reached = decide(&[["spare − spare", "right ÷ 2"]]);
    assert_eq!(reached.finding("obligation:reset/spare/SIM")["severity"], "error");
    assert_eq!(reached.events("obligation:reset/spare/SIM").len(), 4);
}

#[test]
#[ignore = "slow"]
fn an_abstraction_that_is_wrong_lends_no_invariant() {
    let checked =
        decide(&[["@room total + k ≤ 4 ", ""], ["@room left + right < 4 ", "@room left < 4 "]]);
    assert_eq!(checked.events("invariant:two/small").len(), 6);
    assert!(checked.0["remarks"].to_string().contains("the obligations of one"));
}

#[test]
fn a_refinement_that_event_b_does_not_allow_lends_no_invariant() {
    let picker = "machine a variables x invariants @x x ∈ 0‥9 @safe x ≠ 4 events
        event INITIALISATION then @x x ≔ 0 end event idle end
        event pick any k where @k k ∈ 0‥3 then @x x ≔ k end
        event count any p where @p p ⊆ BOOL then @x x ≔ card(p) end
        event up where @g x < 3 then @x x ≔ x + 1 end event down where @g x ≥ 3 then @x x ≔ 0 end end";
    let refinement = |variables: &str, start: &str, event: &str| {
        format!("{picker} machine b refines a variables {variables} events
            event INITIALISATION then @x x ≔ 0 {start} end event idle end event go refines {event} end end")
    };
    let dropped = "machine a variables x invariants @x x ∈ BOOL events
          event INITIALISATION then @x x ≔ FALSE end event go then @x x ≔ TRUE end end
        machine c refines a variables y invariants @y y ∈ BOOL @g y = x events
          event INITIALISATION then @y y ≔ FALSE end event go refines go then @y y ≔ TRUE end end
        machine d refines c variables y invariants @h y = TRUE ⇒ x = FALSE theorem @safe y = FALSE events
          event INITIALISATION then @y y ≔ FALSE end event go refines go then @y y ≔ TRUE end end";
    let cases = [
        (refinement("x", "", "up down where @g x ≤ 3 then @x x ≔ x + 1"), "a", "different actions"),
        (
            refinement("x k invariants @k k ∈ 0‥9", "@k k ≔ 4", "pick with @k k = 1 then @x x ≔ k"),
            "a",
            "name of a variable",
        ),
        (
            refinement("x", "", "count any p where @p p ⊆ 1‥4 with @p p = p then @x x ≔ card(p)"),
            "a",
            "changes its type",
        ),
        (dropped.to_owned(), "d", "x, which has been dropped"),
    ];
    for (text, owner, breach) in cases {
        let checked = Checked::of(&Job::new(project(&text, "").path()).engine(Engine::Sat));
        assert!(!checked.events(&format!("invariant:{owner}/safe")).is_empty(), "{breach}");
        assert!(checked.0.to_string().contains(breach), "{}", checked.0);
        assert_eq!(checked.0["complete"], false);
    }
}

#[test]
fn a_false_gluing_invariant_is_an_error_at_the_start_or_with_a_trace() {
    let at_start = decide(&[["left, right ≔ 0, 0", "left, right ≔ 0, 1"]]);
    assert_eq!(at_start.finding("obligation:INITIALISATION/glue/INV")["severity"], "error");
    let later = decide(&[["left − 1, right + 1", "left − 1, right"]]);
    assert_eq!(later.finding("obligation:pass/glue/INV")["severity"], "warning");
    assert_eq!(later.events("invariant:two/glue"), ["add", "pass"]);
}

#[test]
fn a_witness_has_to_hold_even_if_it_does_not_name_its_subject() {
    assert!(decide(&[["@k k = 1", "@k left = 7"]]).ids().contains(&"obligation:add/k/WFIS"));
    let other = "event more refines add where @room left + right < 4 with @k left = 7 then @left left ≔ left + 1 end event toggle";
    let both = decide(&[["@k k = 1", "@k left ≥ 0"], ["event toggle", other]]);
    let is_false = |event| both.ids().contains(&&*format!("obligation:{event}/k/WFIS"));
    assert_eq!(["add", "more"].map(is_false), [false, true]);
}

#[test]
fn only_the_engine_that_decides_obligations_calls_their_acceptance_stale() {
    let model = project(MODEL, "[[accept]]\nfinding = 'obligation:add/glue/INV'\nreason = 'known'");
    let ids = |engine| Checked::of(&Job::new(model.path()).engine(engine)).ids().join(" ");
    assert_eq!([Engine::Interpreter, Engine::Sat].map(ids), ["", "stale:obligation:add/glue/INV"]);
}

fn by_sat(text: &str) -> Checked {
    Checked::of(&Job::new(project(text, "").path()).engine(Engine::Sat))
}

#[test]
fn a_theorem_or_a_condition_that_no_search_evaluates_has_its_obligation() {
    for (name, expected) in [
        ("gluing_ill_defined", "e/p/WWD glue/WD"),
        ("guard_theorem", "e/t/THM"),
        ("axiom_ill_defined", "div/WD"),
    ] {
        let Some(job) = case(&format!("verdicts/{name}")) else { return };
        let checked = Checked::of(&job.engine(Engine::Sat));
        assert_eq!(obligations(&checked), expected);
    }
}

#[test]
fn a_formula_is_well_defined_only_if_it_is_for_values_that_a_later_condition_rules_out() {
    let with = |conditions: &str| {
        let checked = by_sat(&format!(
            "machine m variables n invariants @n n ∈ 0 ‥ 1 @i ∀k · {conditions} ∧ k ∈ 1 ‥ 2 ⇒ n < 2
             events event INITIALISATION then @a n ≔ 0 end event idle end end"
        ));
        (obligations(&checked), checked.undecided().join(" "))
    };
    assert_eq!(with("6 ÷ (k − 77) < 1"), ("i/WD".into(), String::new()));
    assert_eq!(with("6 ÷ (k − 7777) < 1"), (String::new(), "obligation:i/WD".into()));
    assert_eq!(with("k ∈ 1 ‥ 9 ∧ 6 ÷ k < 1"), (String::new(), String::new()));
}

#[test]
fn an_axiom_is_well_defined_for_any_constants_that_those_before_it_allow() {
    let with = |axioms: &str| {
        let checked = by_sat(&format!(
            "context c constants k axioms {axioms} @value k = 2 end
             machine m sees c events event INITIALISATION end event idle end end"
        ));
        assert_eq!(checked.0["complete"], true);
        (obligations(&checked), checked.undecided().join(" "))
    };
    assert_eq!(with("@k k ∈ 1 ‥ 3 @d 6 ÷ k > 1 theorem @t k < 4"), (String::new(), String::new()));
    assert_eq!(with("@k k ∈ ℕ @d 6 ÷ k > 1"), ("d/WD".into(), String::new()));
    assert_eq!(with("@k k ∈ 1 ‥ 3 theorem @t k < 3"), ("t/THM".into(), String::new()));
    assert_eq!(with("@k k ∈ ℕ1 @d 6 ÷ k > 1"), (String::new(), "obligation:d/WD".into()));
}

#[test]
fn a_refinement_that_is_neither_proved_nor_refuted_is_incomplete() {
    // A search shows that the first state is unreachable, but cannot follow the second to an end.
    assert_eq!(decide(&[["spare − spare", "spare ÷ 2"]]).0["complete"], true);
    let endless = by_sat(
        "machine a variables x invariants @x x ∈ 0 ‥ 1000000000 events
           event INITIALISATION then @a x ≔ 0 end event e where @g x < 1000000000 then @a x ≔ x + 1 end end
         machine m refines a events event INITIALISATION end event e refines e end end",
    );
    assert_eq!(
        (endless.undecided(), &endless.0["complete"]),
        (vec!["obligation:e/g/GRD"], &false.into())
    );

    let above = by_sat(
        "machine a events event INITIALISATION end event e where @g ∀k · k ∗ k ≥ 0 end end
         machine b refines a events event INITIALISATION end event e refines e end end
         machine m refines b events event INITIALISATION end event e refines e end end",
    );
    assert_eq!((above.undecided(), &above.0["complete"]), (vec!["refinement:b"], &false.into()));
}
