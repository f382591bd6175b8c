use super::shape::Shape;
use super::*;

const START: &str = "event INITIALISATION end";

const ABSTRACT: &str = "
machine a variables kept old
invariants @kept kept ∈ ℕ @old old ∈ BOOL
events
  event INITIALISATION then @kept kept ≔ 0 end
  event add // Adds some.
    any p where @p p ∈ 1‥2 then @kept kept ≔ kept + p end
  event flip any to where @to to ≠ old then @old old ≔ to end
end";

/// `m` refines [`ABSTRACT`], with `new` for `old`.
fn refinement(events: &str) -> Result<Machine> {
    machine(&format!(
        "{ABSTRACT} machine m refines a variables new kept
         invariants @new new ∈ 0‥1 @glue old = bool(new = 1) theorem @low kept ≥ 0
         variant 9 − kept
         events event INITIALISATION extends INITIALISATION then @new new ≔ 0 end {events} end"
    ))
}

fn plain(clauses: &str, events: &str) -> Result<Machine> {
    machine(&format!("machine m {clauses} events {events} end"))
}

fn seeing(contexts: &str, seen: &str) -> Result<Machine> {
    machine(&format!("{contexts} machine m sees {seen} events {START} end"))
}

#[test]
fn invariants_are_inherited_unless_they_name_a_dropped_variable() {
    let m = refinement("").unwrap();
    assert_eq!(m.ancestors, ["a"]);
    assert_eq!(names(&m, &m.variables), ["new", "kept"]);
    assert_eq!(labels(&m.invariants), ["a/kept", "m/new", "m/low"]);
    assert_eq!(labels(&m.gluing), ["a/old", "m/glue"]);
    assert_eq!(m.invariants.iter().map(|i| i.theorem).collect::<Vec<_>>(), [false, false, true]);
    assert_eq!((m.variants[0].label.as_str(), m.variants[0].text.as_str()), ("vrn", "9 − kept"));
    assert_eq!(labels(&m.initialisation.actions), ["a/kept", "m/new"]);
    assert!(m.events.is_empty());
}

#[test]
fn an_extended_event_has_the_inherited_parts_first() {
    let m = refinement(
        "event one extends add any q where @q q = p then @new new ≔ q end event two extends add end",
    )
    .unwrap();
    let [one, two] = &m.events[..] else { panic!() };
    assert_eq!(names(&m, &one.parameters), ["p", "q"]);
    assert_eq!(labels(&one.guards), ["a/p", "m/q"]);
    assert_eq!(labels(&one.actions), ["a/kept", "m/new"]);
    assert_eq!(one.comment, "Adds some.");
    assert_ne!(one.parameters[0], two.parameters[0]);
}

#[test]
fn extension_stops_at_an_event_that_only_refines() {
    let m = machine(&format!(
        "machine a events {START} event e where @a ⊤ end end
         machine b refines a events {START} event f refines e where @b ⊤ end end
         machine c refines b events {START} event g extends f where @c ⊤ end end
         machine m refines c events {START} event h extends g where @m ⊤ end end"
    ))
    .unwrap();
    assert_eq!(labels(&m.events[0].guards), ["b/b", "c/c", "m/m"]);
    assert_eq!(m.ancestors, ["c", "b", "a"]);
}

#[test]
fn a_new_event_may_set_an_inherited_variable() {
    let m = refinement("event reset then @a kept ≔ 0 end").unwrap();
    assert_eq!(m.events[0].actions[0].body.shape(&m), "kept ≔ 0");
}

#[test]
fn witnesses_see_abstract_parameters_and_next_values() {
    let m = refinement(
        "event flip refines flip with @to to = bool(new = 0) @old' old' = bool(new' = 1)
         then @new new ≔ 1 − new end",
    )
    .unwrap();
    let shapes: Vec<String> = m.events[0].witnesses.iter().map(|w| w.body.shape(&m)).collect();
    assert_eq!(shapes, ["(Equal to (Truth (Equal new 0)))", "(Equal old' (Truth (Equal new' 1)))"]);
    assert!(m.events[0].parameters.is_empty());
    refused(refinement("event flip refines flip with @to to = 1 end"), "`to` has type BOOL");
}

#[test]
fn a_dropped_variable_stays_dropped() {
    let gone = "`old` is no longer a variable: m dropped it";
    assert_eq!(underlined(&refused(refinement("event e where @g old = TRUE end"), gone)), "old");
    refused(refinement("event e then @a old ≔ TRUE end"), gone);
    let inherited = refused(refinement("event flip extends flip end"), gone);
    assert_eq!(
        Vec::from_iter(inherited.notes.iter().map(ToString::to_string)),
        ["m inherits this formula by extension"]
    );
    let back = format!("{ABSTRACT} machine b refines a end machine m refines b variables old end");
    refused(machine(&back), "`old` reappears after b dropped it");
}

#[test]
fn a_refined_event_must_exist() {
    refused(refinement("event e extends ad end"), "did you mean `add`?");
    refused(refinement("event e refines nothing end"), "a has no event `nothing`");
    refused(plain("", &format!("{START} event e refines f end")), "its machine refines none");
}

#[test]
fn initialisation_sets_every_variable_and_reads_none() {
    let variables = "variables x f invariants @i x ∈ ℕ ∧ f ∈ ℕ ⇸ ℕ";
    let starting =
        |actions: &str| plain(variables, &format!("event INITIALISATION then {actions} end"));
    let m = starting("@a f ≔ ∅").unwrap();
    assert_eq!(m.initialisation.actions[1].body.shape(&m), "x as x' :∣ true");
    refused(starting("@a x :∣ x' > x"), "INITIALISATION reads `x`");
    refused(starting("@a f(1) ≔ 1"), "INITIALISATION reads `f`");
    refused(plain(variables, "event e end"), "m has no INITIALISATION");
    refused(plain("", "event INITIALISATION where @g ⊤ end"), "no parameter and no guard");
}

#[test]
fn contexts_come_once_and_the_most_abstract_first() {
    let m = seeing(
        "context top extends left right axioms @a l ≠ r end
         context left extends base constants l axioms @a l ∈ S end
         context right extends base constants r axioms @a r ∈ S end
         context base sets S axioms @a finite(S) end",
        "top base",
    )
    .unwrap();
    assert_eq!(labels(&m.axioms), ["base/a", "left/a", "right/a", "top/a"]);
    assert_eq!(names(&m, &m.constants), ["l", "r"]);
    assert_eq!(m.carriers.len(), 1);
}

#[test]
fn a_context_sees_only_what_it_extends() {
    let contexts = "context a sets S end context b constants k axioms @k k ∈ S end";
    refused(seeing(contexts, "a b"), "`S` is not declared");
}

#[test]
fn missing_components_and_cycles_are_named() {
    let error =
        refused(seeing("context limits end\n\n", "\nlimit"), "the context `limit` is missing");
    assert_eq!(error.places[0].origin.to_string(), "model.eventb:4, sees limit");
    refused(plain("refines gone", START), "the machine `gone` is missing");
    refused(
        seeing("context a extends b end context b extends a end", "a"),
        "a extends b extends a",
    );
    let circle = project("machine a refines b end machine b refines a end machine m end");
    refused(circle.select(None), "a refines b refines a");
}

#[test]
fn everything_declared_needs_a_type() {
    refused(seeing("context c constants k end", "c"), "`k` has no type");
    refused(plain("variables x", START), "`x` has no type");
    refused(plain("", &format!("{START} event e any p end")), "`p` has no type");
    refused(
        plain("variables x y invariants @i x = y", START),
        "the type of `x` cannot be inferred",
    );
    refused(plain("variant TRUE", START), "an integer or a set");
}

#[test]
fn names_and_labels_are_distinct() {
    let x = "variables x invariants @i x ∈ ℕ";
    refused(seeing("context a sets S end context b sets S end", "a b"), "`S` is declared twice");
    refused(seeing("context c axioms @a ⊤ @a ⊤ end", "c"), "two formulas are named `a`");
    refused(plain("variables x x", START), "two variables are named `x`");
    refused(plain(x, &format!("{START} event e any x end")), "`x` is declared twice");
    refused(plain("invariants @i ⊤ @i ⊤", START), "two formulas are named `i`");
    refused(plain("", &format!("{START} event e end event e end")), "two events are named `e`");
    refused(plain("", &format!("{START} {START}")), "two events are named `INITIALISATION`");
    refused(plain("variables x variables y", START), "Duplicate VARIABLES");
    refused(refinement("event add extends add where @p ⊤ end"), "two formulas are named `p`");
    refused(machine("machine m end machine m end"), "two machines are named `m`");
}

#[test]
fn selection_takes_the_machines_that_none_refines() {
    let project = project("machine zeta end machine base end machine last refines base end");
    assert_eq!(project.select(None).unwrap(), ["last", "zeta"]);
    assert_eq!(project.select(Some("base")).unwrap(), ["base"]);
    let error = refused(project.select(Some("lats")), "has no machine `lats`");
    assert_eq!(error.help.unwrap(), "did you mean `last`? (the machines are base, last, zeta)");
    refused(super::project("context c end").select(None), "has no machine");
}

#[test]
fn an_unrelated_type_error_does_not_matter() {
    let text = format!("context c axioms @a 1 = TRUE end machine m events {START} end");
    assert_eq!(machine(&text).unwrap().name, "m");
}

#[test]
fn text_formulas_keep_their_words_lines_and_comments() {
    let m = plain(
        "\r\ninvariants\r\n@a\r\n (1 = 1) ∧\r\n (2 = 2) // Why.\r\n@b theorem ⊤ /* last */",
        START,
    )
    .unwrap();
    let [a, b] = &m.invariants[..] else { panic!() };
    assert_eq!((a.text.as_str(), a.origin.line), ("(1 = 1) ∧\n (2 = 2)", Some(4)));
    assert_eq!(a.comment, "Why.");
    assert_eq!((b.text.as_str(), b.theorem), ("⊤", true));
    let error = refused(plain("\ninvariants @a 1 = ) 2", START), "syntax error");
    assert_eq!((error.places[0].origin.line, underlined(&error)), (Some(2), ")"));
}
