use super::shape::Shape;
use super::*;
use crate::model::{Arrow, Binary, Expr, ExprKind, PredKind};

/// A Rodin machine with some variables, whose last invariant is `text`.
fn with_invariant(text: &str) -> Result<Machine> {
    let variables = ["n", "s", "f", "g"].map(|name| identifier("variable", name)).concat();
    let typing = predicate("invariant", "types", "n ∈ ℤ ∧ s ⊆ ℤ ∧ f ∈ ℤ ↔ BOOL ∧ g ∈ BOOL ↔ ℙ(ℤ)");
    machine_in(&[("m.bum", &bum(&(variables + &typing + &predicate("invariant", "it", text))))])
}

#[track_caller]
fn reads_as(text: &str, shape: &str) {
    let m = with_invariant(text).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(m.invariants[1].body.shape(&m), shape);
}

fn right_side(m: &Machine) -> Expr {
    let PredKind::Compare(_, _, right) = &*m.invariants[1].body.kind else {
        panic!("no comparison")
    };
    right.clone()
}

fn with_action(text: &str) -> Result<Machine> {
    machine(&format!(
        "context c sets S constants k axioms @k k ∈ ℤ end
         machine m sees c variables x y f invariants @i x ∈ ℤ ∧ y ∈ BOOL ∧ f ∈ ℤ ⇸ ℤ events
         event INITIALISATION end event e any p where @g p ∈ ℤ then @a {text} end end"
    ))
}

fn on_pipeline_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn comparisons_are_normalised() {
    reads_as("n > 1", "(Less 1 n)");
    reads_as("n ≥ 1", "(AtMost 1 n)");
    reads_as("n ≠ 1", "(Not (Equal n 1))");
    reads_as("n ∉ ℕ1", "(Not (Member n 1..))");
    reads_as("s ⊄ ℕ", "(Not (StrictSubset s 0..))");
    reads_as("s ⊈ ℤ", "(Not (Subset s all:ℙℤ))");
    reads_as("finite(s) ⇔ partition(s, {1}, ∅)", "(Equivalent (Finite s) (Partition s {1} {}))");
}

#[test]
fn quantifiers_take_their_conditions() {
    reads_as(
        "∀a,b·a ∈ s ∧ (b ∈ s ∧ a < b) ⇒ (b < n ⇒ a = 0)",
        "(ForAll a b [(Member a s) (Member b s) (Less a b) (Less b n)] (Equal a 0))",
    );
    reads_as("∀a·a < n", "(ForAll a [] (Less a n))");
    reads_as("∃a·a ∈ s ∧ (∃b·a < b)", "(Exists a [(Member a s) (Exists b [(Less a b)])])");
}

#[test]
fn a_bound_name_gets_its_own_symbol() {
    let m = with_invariant("∃n·n = TRUE").unwrap();
    let PredKind::Exists(binder) = &*m.invariants[1].body.kind else { panic!() };
    assert_ne!(binder.symbols[0], m.variables[0]);
    assert_eq!(m[binder.symbols[0]].ty.shape(&m), "BOOL");
}

#[test]
fn binding_expressions_become_comprehensions() {
    reads_as("s = {a ∣ a < n}", "(Equal s {a [(Less a n)] a})");
    reads_as("s = {a − b ∣ a < b}", "(Equal s {a b [(Less a b)] (Subtract a b)})");
    reads_as("f = (λa·a ∈ s ∣ TRUE)", "(Equal f {a [(Member a s)] (Pair a true)})");
    reads_as("s = (⋃a·a ∈ s ∣ {a})", "(Equal s (UnionOfAll {a [(Member a s)] {a}}))");
    reads_as("(⋂{a} ∣ a ∈ s) = s", "(Equal (IntersectionOfAll {a [(Member a s)] {a}}) s)");
    reads_as("s = ⋃a‥2 ∣ a ∈ s", "(Equal s (UnionOfAll {a [(Member a s)] (Interval a 2)}))");
}

#[test]
fn generic_functions_become_lambdas() {
    reads_as("n = id(n)", "(Equal n (Apply {x [] (Pair x x)} n))");
    reads_as("n = succ(n)", "(Equal n (Apply {x [] (Pair x (Add x 1))} n))");
    reads_as("n = pred(n)", "(Equal n (Apply {x [] (Pair x (Subtract x 1))} n))");
    reads_as("s = prj1[f]", "(Equal s (Image {x y [] (Pair (Pair x y) x)} f))");
    reads_as("∅ = prj2[f]", "(Equal {} (Image {x y [] (Pair (Pair x y) y)} f))");
}

#[test]
fn chains_nest_to_the_left_with_their_own_types_and_spans() {
    reads_as("∅ = g ∘ f", "(Equal {} (Compose f g))");
    let m = with_invariant("f = f ; (g) ; g∼").unwrap();
    let ExprKind::Binary(Binary::Compose, first, _) = &*right_side(&m).kind.clone() else {
        panic!()
    };
    assert_eq!(first.ty.shape(&m), "ℙ(ℤ×ℙℤ)");
    assert_eq!(&m.invariants[1].text[first.span.range()], "f ; (g)");
    assert_eq!(right_side(&m).ty.shape(&m), "ℙ(ℤ×BOOL)");
}

#[test]
fn each_arrow_makes_its_demands() {
    let arrows = [
        ("↔", ""),
        ("\u{e100}", "t"),
        ("\u{e101}", "s"),
        ("\u{e102}", "ts"),
        ("⇸", "f"),
        ("→", "ft"),
        ("⤔", "fi"),
        ("↣", "fit"),
        ("⤀", "fs"),
        ("↠", "fts"),
        ("⤖", "fits"),
    ];
    for (arrow, demands) in arrows {
        let [functional, injective, total, surjective] =
            ['f', 'i', 't', 's'].map(|c| demands.contains(c));
        let expected = Binary::Arrow(Arrow { functional, injective, total, surjective });
        let set = right_side(&with_invariant(&format!("f ∈ s {arrow} BOOL")).unwrap());
        assert!(matches!(*set.kind, ExprKind::Binary(op, ..) if op == expected), "{arrow}");
    }
}

#[test]
fn integers_fill_64_bits_and_no_more() {
    reads_as("n = −9223372036854775808", "(Equal n -9223372036854775808)");
    reads_as("n -1 = −n", "(Equal (Subtract n 1) (Negate n))");
    let error = refused(with_invariant("n = 9223372036854775808"), "does not fit in 64 bits");
    assert_eq!(underlined(&error), "9223372036854775808");
}

#[test]
fn rossi_keywords_are_identifiers_in_rodin_files() {
    for word in ["or", "not", "NAT", "INT", "POW", "UNION", "true", "circ", "skip", "end", "ǂor"] {
        let set = buc(&identifier("carrierSet", "INTER"));
        let action = element(
            "action",
            &[("label", "a"), ("assignment", &format!("{word} :∣ {word}' ≠ {word}"))],
            "",
        );
        let children = element("seesContext", &[("target", "c")], "")
            + &identifier("variable", word)
            + &predicate("invariant", "i", &format!("{word} ∈ INTER"))
            + &event("e", &action);
        let m = machine_in(&[("c.buc", &set), ("m.bum", &bum(&children))])
            .unwrap_or_else(|e| panic!("{e}"));
        assert_eq!(m.invariants[0].body.shape(&m), format!("(Member {word} all:ℙINTER)"));
        let PredKind::Compare(_, left, _) = &*m.invariants[0].body.kind else { panic!() };
        assert_eq!(&m.invariants[0].text[left.span.range()], word);
    }
    reads_as("∀or·or ∈ s", "(ForAll or [] (Member or s))");
}

#[test]
fn ascii_operators_work_in_rodin_files_too() {
    reads_as("n : NAT or not(s <: {})", "(Or (Member n 0..) (Not (Subset s {})))");
}

#[test]
fn a_type_error_shows_the_place_and_the_types() {
    let error = refused(with_invariant("n > 0 ∧ s = n"), "the types do not match");
    assert_eq!(underlined(&error), "s = n");
    assert_eq!(
        Vec::from_iter(error.notes.iter().map(ToString::to_string)),
        ["`s` has type ℙ(ℤ)", "`n` has type ℤ"]
    );
    let origin = &error.places[0].origin;
    assert_eq!((origin.line, origin.element.as_str()), (Some(7), "invariant it"));
    let error = refused(with_invariant("n = 1 + TRUE"), "`TRUE` has type BOOL");
    assert_eq!(underlined(&error), "TRUE");
    refused(with_invariant("∅ = ∅"), "cannot be inferred");
    refused(with_invariant("s = (∅ ⦂ ℙ(s))"), "the types do not match");
}

#[test]
fn an_undeclared_name_is_underlined() {
    assert_eq!(
        underlined(&refused(with_invariant("n < limit"), "`limit` is not declared")),
        "limit"
    );
    refused(with_invariant("N = 1"), "did you mean `n`?");
    refused(with_invariant("n' = 1"), "its next value");
}

#[test]
fn syntax_errors_are_underlined() {
    assert_eq!(underlined(&refused(with_invariant("n = = 1"), "syntax error")), "=");
    refused(with_invariant("n = 1 ∧ n = 2 ∨ n = 3"), "parentheses are required");
    refused(with_invariant(" "), "the formula is empty");
    refused(with_invariant("f(n)"), "`f` is a value");
    refused(with_invariant("f(n, 1) = TRUE"), "`f(a ↦ b)`");
}

#[test]
fn theory_operators_are_named() {
    for text in ["n = gcd(n)", "n = gcd(n, 2)", "gcd(n, 2)", "n = n gcd 2"] {
        let error = refused(with_invariant(text), "Theory plug-in");
        assert!(error.render("error").contains("`gcd`"), "{text}");
        assert_eq!(error.cause, Some(crate::diagnostic::Cause::TheoryOperator), "{text}");
    }
}

#[test]
fn deep_formulas_are_errors() {
    on_pipeline_stack(|| {
        for count in [2_000, 200_000] {
            let brackets = format!("{}n{} = 1", "(".repeat(count), ")".repeat(count));
            let chains = [" − 1", " + 1", " ↦ 1", ",,1", "(1)", "∼", " mod 2"];
            let chains = chains.map(|link| format!("n = n{}", link.repeat(count)));
            for text in chains.iter().chain([&brackets, &("¬".repeat(count) + "⊤")]) {
                refused(with_invariant(text), "nested too deeply");
                refused(
                    machine(&format!(
                        "machine m variables n invariants @i {text} events event INITIALISATION end end"
                    )),
                    "nested too deeply",
                );
            }
        }
    });
}

#[test]
fn nesting_that_would_take_for_ever_to_parse_is_an_error() {
    for (open, close) in [("finite({x ∣ x = 1 ∧ ", "})"), ("(bool(", ") = TRUE)")] {
        refused(with_invariant(&format!("{}⊤{}", open.repeat(40), close.repeat(40))), "too deeply");
    }
}

#[test]
fn long_flat_formulas_are_read() {
    let members: Vec<String> = (0..12_000).map(|n| format!("{n} ↦ TRUE")).collect();
    let m = with_invariant(&format!("f = {{{}}}", members.join(", "))).unwrap();
    assert!(matches!(&*right_side(&m).kind, ExprKind::Listed(all) if all.len() == 12_000));
}

#[test]
fn a_type_cannot_double_without_end() {
    let constants: String = (0..40).map(|n| format!(" c{n}")).collect();
    let axioms: String = (1..40).map(|n| format!(" @a{n} c{n} = c{0} ↦ c{0}", n - 1)).collect();
    let text = format!(
        "context c constants {constants} axioms @a c0 = 1 {axioms} end machine m sees c end"
    );
    refused(machine(&text), "more than 4096 parts");
}

#[test]
fn actions_have_two_forms() {
    for (text, shape) in [
        ("x, y ≔ p, TRUE", "x y ≔ p true"),
        ("f(p) ≔ x", "f ≔ (Override f {(Pair p x)})"),
        ("x :∈ {k}", "x as x' :∣ (Member x' {k})"),
        (
            "x, y :∣ y' = bool(∃z·x' > z + x)",
            "x y as x' y' :∣ (Equal y' (Truth (Exists z [(Less (Add z x) x')])))",
        ),
        ("skip", " ≔ "),
    ] {
        let m = with_action(text).unwrap();
        assert_eq!(m.events[0].actions[0].body.shape(&m), shape);
    }
}

#[test]
fn an_action_sets_only_variables_and_each_once() {
    for (text, name) in [("k ≔ 1", "k"), ("p :∈ ℕ", "p"), ("S ≔ ∅", "S")] {
        assert_eq!(underlined(&refused(with_action(text), "is not a variable")), name);
    }
    refused(with_action("x, x ≔ 1, 2"), "e sets `x` twice");
    assert_eq!(refused(with_action("f(1) ≔ 1 @b f(2) ≔ 2"), "e sets `f` twice").places.len(), 2);
    refused(with_action("x :∣ y' = TRUE"), "`y'` is not declared");
    refused(with_action("x ≔ y"), "`y` has type BOOL");
    refused(with_action("x, y :∈ ℤ × BOOL"), "one variable");
}
