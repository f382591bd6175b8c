//! Refinement by search: right in one model, and broken with a trace in a slightly changed one.

use crate::support::{Checked, check};

/// A total that is refined into two counters, and those into one that counts the other way.
const MODEL: &str = "
machine one variables total lit invariants @total total ∈ 0 ‥ 4 @lit lit ∈ BOOL events
  event INITIALISATION then @total total ≔ 0 @lit lit ≔ FALSE end
  event add any k where @k k ∈ 1 ‥ 2 @room total + k ≤ 4 theorem @below total < 4 then @total total ≔ total + k end
  event shrink where @some total > 0 then @total total :∣ total' ∈ 0 ‥ total − 1 end
  event on where @dark lit = FALSE then @flip lit :∈ BOOL end
  event off where @bright lit = TRUE then @flip lit :∈ BOOL end
end
machine two refines one variables left right lit
invariants @left left ∈ 0 ‥ 9 @right right ∈ 0 ‥ 9 @glue total = left + right
events
  event INITIALISATION then @both left, right ≔ 0, 0 @lit lit ≔ FALSE end
  event add refines add where @room left + right < 4 with @k k = 1 then @left left ≔ left + 1 end
  event shrink refines shrink where @some right > 0 with @total' total' = left + right' then @right right :∈ 0 ‥ right − 1 end
  event pass where @some left > 0 then @both left, right ≔ left − 1, right + 1 end
  event toggle refines on off then @flip lit ≔ bool(lit = FALSE) end
end
machine three refines two variables free right lit
invariants @free free ∈ −1 ‥ 4 @mirror free = 4 − left
events
  event INITIALISATION then @free free ≔ 4 @right right ≔ 0 @lit lit ≔ FALSE end
  event add refines add where @room right < free then @free free ≔ free − 1 end
  event shrink refines shrink where @any right > 0 then @right right ≔ 0 end
  event pass refines pass where @some free < 4 then @both free, right ≔ free + 1, right + 1 end
  event toggle extends toggle end
end";

fn changed(changes: &[[&str; 2]]) -> Checked {
    let change = |text: String, [old, new]: &[&str; 2]| {
        assert_eq!(text.matches(old).count(), 1, "{old}");
        text.replace(old, new)
    };
    check(&changes.iter().fold(MODEL.to_owned(), change), "")
}

#[test]
fn a_right_chain_leaves_no_claim_open_and_keeps_the_concrete_counts() {
    let checked = changed(&[]);
    assert_eq!((checked.ids(), checked.claims("not checked")), (vec![], vec![]));
    // Each split of up to four between the two counters, lit or not.
    assert_eq!(checked.counts()[0], 15 * 2);
    for claim in [
        "invariant one/total",
        "witness two/add/k",
        "refinement two/toggle",
        "theorem one/add/below",
    ] {
        assert!(checked.claims("holds").contains(&claim.to_owned()), "{claim}");
    }
}

#[test]
fn each_slip_is_an_error_with_its_shortest_trace() {
    let slips: [([&str; 2], &str, &[&str]); 13] = [
        (["right < free", "right ≤ free ∧ free ≥ 0"], "obligation:add/room/GRD", &["add"; 5]),
        (["@any right > 0", "@any right ≥ 0"], "obligation:shrink/some/GRD", &["shrink"]),
        (
            ["then @right right ≔ 0 end", "then @right right ≔ 1 end"],
            "obligation:shrink/right/SIM",
            &["add", "pass", "shrink"],
        ),
        (["free ≔ 4", "free ≔ 3"], "invariant:three/mirror", &[]),
        (
            ["event toggle extends", "event dim then @dim lit ≔ FALSE end event toggle extends"],
            "obligation:dim/lit/EQL",
            &["toggle", "dim"],
        ),
        (["@k k = 1", "@k k = 2"], "invariant:two/glue", &["add"]),
        (["@k k = 1", "@k k = 3"], "obligation:two/add/k/GRD", &["add"]),
        (["@k k = 1", "@k k = 1 ∧ left < 2"], "obligation:two/add/k/WFIS", &["add"; 3]),
        (["@k k = 1", "@k k = left ÷ left"], "obligation:two/add/k/WWD", &["add"]),
        (
            ["left + right'", "left + right"],
            "obligation:two/shrink/total/SIM",
            &["add", "pass", "shrink"],
        ),
        (
            ["@dark lit = FALSE", "@dark lit = FALSE ∧ total < 2"],
            "obligation:two/toggle/MRG",
            &["add", "add", "toggle"],
        ),
        (["total < 4 then", "total < 2 then"], "theorem:one/add/below", &["add"; 3]),
        (
            ["total ≔ total + k", "total ≔ total + k + 0 ÷ (total − 1)"],
            "wd:one/add/total",
            &["add"; 2],
        ),
    ];
    for (change, id, trace) in slips {
        let checked = changed(&[change]);
        assert_eq!(
            (&checked.finding(id)["severity"], &checked.events(id)[..]),
            (&"error".into(), trace)
        );
        assert!(!checked.claims("violated").is_empty(), "{id}");
    }
}

#[test]
fn an_invariant_of_a_dropped_variable_is_checked_and_nothing_holds_beyond_it() {
    let checked = changed(&[["@lit lit ∈ BOOL events", "@lit lit ∈ BOOL @safe total ≠ 3 events"]]);
    assert_eq!(checked.events("invariant:one/safe"), ["add"; 3]);
    assert_eq!(checked.claims("violated"), ["invariant one/safe"]);
    assert!(checked.claims("not checked").contains(&"invariant two/glue".to_owned()));
    assert_eq!(checked.counts()[0], 15 * 2);
}

/// Rodin would want each value to do. One that does shows the refinement all the same.
#[test]
fn without_a_witness_the_abstract_guards_and_the_glue_find_the_value() {
    let unwitnessed = [["with @k k = 1", ""], ["with @total' total' = left + right'", ""]];
    let checked = changed(&unwitnessed);
    assert_eq!((checked.claims("violated"), checked.claims("not checked")), (vec![], vec![]));

    let no_value = changed(&[unwitnessed[0], ["total + k ≤ 4", "total + k ≤ 2"]]);
    assert_eq!(no_value.events("obligation:two/add/room/GRD"), ["add"; 3]);
    let unglued = changed(&[unwitnessed[0], ["@k k ∈ 1 ‥ 2", "@k k ∈ 2 ‥ 3"]]);
    assert_eq!(unglued.events("invariant:two/glue"), ["add"]);
}

#[test]
fn a_witness_stands_for_each_value_that_satisfies_it() {
    assert_eq!(changed(&[["@k k = 1", "@k k ∈ 1 ‥ 2"]]).events("invariant:two/glue"), ["add"]);
}

#[test]
fn what_cannot_be_followed_is_not_checked() {
    let chain = |abstract_event: &str| {
        format!(
            "machine a variables n invariants @n n ∈ ℕ events
               event INITIALISATION then @n n ≔ 0 end event tick {abstract_event} end end
             machine m refines a variables odd invariants @odd odd = bool(n mod 2 = 1) events
               event INITIALISATION then @odd odd ≔ FALSE end
               event tick refines tick then @odd odd ≔ bool(odd = FALSE) end end"
        )
    };
    let endless = ("then @n n ≔ n + 1", "followed only in part");
    let loose = ("any p where @p p ∈ ℕ then @n n ≔ (n + 1) mod 2 + 0 ∗ p", "p has no finite range");
    for (event, reason) in [endless, loose] {
        let checked = check(&chain(event), "[search]\nmax_states = 100");
        assert_eq!((checked.counts(), checked.claims("violated")), ([2, 2], vec![]));
        assert!(checked.claims("not checked").contains(&"invariant m/odd".to_owned()));
        assert!(checked.0["unchecked"].to_string().contains(reason), "{}", checked.0["unchecked"]);
    }
}

#[test]
fn an_abstract_event_is_held_to_the_variant_of_its_own_machine() {
    let with = |variant: &str| {
        let declared = format!("@lit lit ∈ BOOL variant {variant} events");
        changed(&[
            ["@lit lit ∈ BOOL events", &declared],
            ["event shrink where", "convergent event shrink where"],
        ])
    };
    assert!(with("total").claims("holds").contains(&"convergence one/shrink".to_owned()));
    let rising = with("4 − total");
    assert_eq!(rising.events("variant:one/shrink"), ["add", "pass", "shrink"]);
    assert_eq!(rising.claims("violated"), ["variant one/vrn", "convergence one/shrink"]);
    assert_eq!(with("total + 0 ÷ total").events("wd:one/vrn").len(), 0);
}

#[test]
fn an_abstract_variant_needs_a_value_also_where_no_convergent_event_happens() {
    let machine = |head: &str, status: &str, refines: [&str; 2]| {
        format!(
            "machine {head} events event INITIALISATION then @x x ≔ 1 end
               {status} event up {} where @one x = 1 then @x x ≔ 2 end
               event clear {} then @x x ≔ 0 end end\n",
            refines[0], refines[1]
        )
    };
    let text =
        machine("a variables x invariants @x x ∈ 0 ‥ 2 variant 2 ÷ x", "convergent", [""; 2])
            + &machine("m refines a variables x", "", ["refines up", "refines clear"]);
    let checked = check(&text, "");
    assert_eq!(checked.events("wd:a/vrn"), ["clear"]);
    assert_eq!(checked.claims("violated"), ["variant a/vrn"]);
}

#[test]
fn an_abstract_choice_must_be_well_defined_also_at_the_values_that_are_not_chosen() {
    let with = |condition: &str| {
        let text = format!(
            "machine a variables x invariants @x x ∈ 0 ‥ 2 events
               event INITIALISATION then @x x ≔ 0 end event go then @x x :∣ {condition} end end
             machine m refines a variables x events
               event INITIALISATION then @x x ≔ 0 end event go refines go then @x x ≔ 1 end end"
        );
        check(&text, "")
    };
    assert_eq!(with("x' ∈ 0 ‥ 2 ∧ 2 ÷ x' ≥ 1").events("wd:a/go/x"), ["go"]);
    assert_eq!(with("x' ∈ 1 ‥ 2 ∧ 2 ÷ x' ≥ 1").claims("not checked"), [""; 0]);
    assert_eq!(with("2 ÷ x' ≥ 1 ∧ x' ∈ 1 ‥ 2").claims("not checked"), ["wd a/go/x"]);
}

#[test]
fn a_theorem_about_a_dropped_variable_holds_only_if_it_stands_last() {
    let with = |guards: &str| changed(&[["@some free < 4", guards]]);
    assert_eq!(
        with("@some free < 4 theorem @old left > 1").events("theorem:pass/old"),
        ["add", "pass"]
    );
    assert_eq!(with("@some free < 4 theorem @old left > 0").claims("not checked"), [""; 0]);
    assert_eq!(
        with("theorem @old left > 0 @some free < 4").claims("not checked"),
        ["theorem three/pass/old"]
    );
}

#[test]
fn an_event_converges_only_if_its_convergent_abstract_event_does() {
    let with = |value: &str| {
        let text = format!(
            "machine a variables x invariants @x x ∈ 0 ‥ 1 variant x events
               event INITIALISATION then @x x ≔ 1 end
               convergent event go where @some x = 1 then @x x ≔ {value} end end
             machine m refines a variables x events event INITIALISATION then @x x ≔ 1 end
               convergent event go refines go where @some x = 1 then @x x ≔ {value} end end"
        );
        check(&text, "").claims("holds").contains(&"convergence m/go".to_owned())
    };
    assert_eq!([with("0"), with("1")], [true, false]);
}
