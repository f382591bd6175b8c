//! Comments and mistakes in text.

use super::*;

#[test]
fn a_comment_on_a_line_of_its_own_belongs_to_what_follows() {
    let m = machine(
        "// The machine.
         machine m
         variables
           x // Trails,
             // and goes on.
           // Of y.
           y
         // Of i.
         invariants @i x ∈ BOOL ∧
           // Within i.
           y ∈ BOOL
           /* Of j. */ @j x = y
         events
           event INITIALISATION end // After the start.
           // Of on.
           anticipated event on
             // Below on.
             where @g x = TRUE
             // Of a.
             then @a x ≔ y
             // Last in on.
           end
           // Of off.
           event off end
         end",
    )
    .unwrap();
    let (on, variable) = (&m.events[0], |at: usize| &m[m.variables[at]].comment);
    assert_eq!(
        [&m.comment, variable(0), variable(1)],
        ["The machine.", "Trails,\nand goes on.", "Of y."]
    );
    assert_eq!([&m.invariants[0].comment, &m.invariants[1].comment], ["Of i.\nWithin i.", "Of j."]);
    assert_eq!([&m.initialisation.comment, &on.comment], ["After the start.", "Of on.\nBelow on."]);
    assert_eq!([&on.guards[0].comment, &on.actions[0].comment], ["", "Of a.\nLast in on."]);
    assert_eq!(m.events[1].comment, "Of off.");
}

#[test]
fn a_mistake_is_told_by_its_cause_and_its_line() {
    let text = "context c end
        machine m sees c variables n invariants
        @n n ∈ ℕ ∧
           n < 9
        events
        event INITIALISATION then @a n ≔ 0 end
        event test where @g n > 0 end
        anticipated event e then @a n ≔ 1 end
        end";
    let missing = "an `end` is missing before this point";
    for (old, new, cause, line) in [
        ("n ≔ 0 end", "n ≔ 0", missing, 7),
        ("n > 0 end", "n > 0", missing, 8),
        ("c end", "c", missing, 2),
        ("n ≔ 1 end", "n ≔ 1", missing, 9),
        ("n > 0", "n > )", "syntax error: expected", 7),
        ("n > 0", "bool(n > 0) = true", "`true` must be written `TRUE`", 7),
        ("n ≔ 1", "n ≔ max(0, n)", "give it a set: `max({a, b})`", 8),
        ("events", "statemachine n events", "neither a keyword nor an operator", 5),
        ("n < 9", "n < k", "`k` is not declared", 4),
    ] {
        let shown = refused(machine(&text.replacen(old, new, 1)), cause).render("error");
        assert!(shown.contains(&format!("\n{line} | ")) && !shown.contains("Theory"), "{shown}");
    }
}

#[test]
fn an_enumeration_has_a_limit() {
    let list =
        |count: usize, item: fn(usize) -> String| Vec::from_iter((0..count).map(item)).join(", ");
    let refusal = |formula: String| crate::import::formula::refuse_unparsable(&formula).is_some();
    for (count, is_refused) in [(65_536, false), (65_537, true)] {
        assert_eq!(refusal(format!("S = {{{}}}", list(count, |it| format!("e{it}")))), is_refused);
        assert_eq!(
            refusal(format!("partition(S, {})", list(count, |it| format!("{{e{it}}}")))),
            is_refused
        );
        assert!(!refusal(format!("s = {{{}}}", list(count, |it| it.to_string()))));
    }
    let text =
        format!("context c sets S axioms\n@a S = {{{}}} end", list(70_000, |it| format!("e{it}")));
    assert_eq!(refused(machine(&text), "more than 65536 names").places[0].origin.line, Some(2));
}
