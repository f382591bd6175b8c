//! The interpreter and the planner against the model's own definitions.

use super::plan::Planner;
use super::{FaultKind, Interpreter, Value};
use crate::import::machine_of;
use crate::model::{Binder, Machine, Node, Pred, PredKind};

/// The first invariant gives the states, and the others are these.
fn machine(formulas: &[&str]) -> Machine {
    let invariants: String =
        formulas.iter().enumerate().map(|(at, text)| format!("@i{at} {text}\n")).collect();
    machine_of(&format!(
        "machine m variables x y s f
         invariants @states x ∈ −1 ‥ 1 ∧ y ∈ −1 ‥ 1 ∧ s ⊆ −1 ‥ 1 ∧ f ∈ 0 ‥ 1 ↔ 0 ‥ 1
         {invariants} events event INITIALISATION end end"
    ))
}

fn formulas(machine: &Machine) -> Vec<&Pred> {
    machine.invariants[1..].iter().map(|invariant| &invariant.body).collect()
}

/// The interpreter finds faults as it evaluates, and never looks at a precondition.
#[test]
fn a_formula_is_ill_defined_exactly_where_its_condition_is_false() {
    let machine = machine(&[
        "x ÷ y = 0",
        "x mod y = 0",
        "x ^ y = 0",
        "min(s) = x",
        "max(s) = x",
        "f(x) = y",
        "f∼(f(x)) = y",
        "card(s ∖ {1 ÷ x}) = y",
        "inter({z · z ∈ s ∣ {z}}) = s",
        "y ≠ 0 ∧ x ÷ y = 1 ÷ x",
        "x ÷ y = 0 ∧ y ≠ 0",
        "y = 0 ∨ x = 1 ∨ x mod y = 0",
        "x ∈ dom(f) ⇒ f(x) = 0",
        "y ≠ 0 ⇔ x ÷ y = 0",
        "¬(bool(1 ÷ x = 1) = TRUE)",
        "∀z · z ∈ s ∧ z ≥ 0 ⇒ f(z) = 0",
        "∃z · z ∈ s ∧ 1 ÷ z = 1",
        "{z · z ∈ s ∧ z ≠ 0 ∣ x mod z} = s",
        "partition(s, {1 ÷ x}, {1 ÷ y})",
    ]);
    let planner = Planner::new(&machine);
    let states = Binder {
        symbols: machine.variables.clone(),
        conditions: machine.invariants[0].body.conjuncts(),
    };
    for (at, formula) in formulas(&machine).into_iter().enumerate() {
        let condition = Pred::new(PredKind::And(Node::Pred(formula).well_definedness()));
        let mut interpreter = Interpreter::new(&machine, &planner, &[], [], u64::MAX);
        let mut seen = [false; 2];
        let is_exhaustive = interpreter.each_solution(&states, &mut |this| {
            let has_value = match this.holds(formula) {
                Err(fault) if fault.kind != FaultKind::Undefined => return Err(fault),
                outcome => outcome.is_ok(),
            };
            let state: Vec<Value> = this.values_of(&machine.variables);
            assert_eq!(this.holds(&condition)?, has_value, "formula {at} in {state:?}");
            seen[usize::from(has_value)] = true;
            Ok(())
        });
        assert!(is_exhaustive.unwrap() && seen == [true; 2], "formula {at}");
    }
}

#[test]
fn formulas_have_one_key_whatever_their_bound_variables_are() {
    for (first, second, is_same) in [
        ("∃a · a ∈ s ∧ x = 2 ∗ a", "∃b · b ∈ s ∧ x = 2 ∗ b", true),
        ("∀a · a ∈ s ⇒ (∃b · b ∈ s ∧ a < b)", "∀b · b ∈ s ⇒ (∃a · a ∈ s ∧ b < a)", true),
        ("{a · a ∈ s ∣ a + 1} = s", "{b · b ∈ s ∣ b + 1} = s", true),
        ("∀a · a ∈ s ⇒ (∃b · b ∈ s ∧ a < b)", "∀a · a ∈ s ⇒ (∃b · b ∈ s ∧ b < a)", false),
        ("∃a, b · a ↦ b ∈ f ∧ a < b", "∃a, b · a ↦ b ∈ f ∧ b < a", false),
        ("∃a · a ∈ s ∧ a < x", "∃a · a ∈ s ∧ a < y", false),
        ("∃a · a ∈ s ∧ a < x", "∃a · a ∈ s ∧ a < a", false),
        ("∃a · a ∈ BOOL ∧ a = a", "∃a · a ∈ ℤ ∧ a = a", false),
    ] {
        let machine = machine(&[first, second]);
        let keys = Vec::from_iter(formulas(&machine).into_iter().map(|it| Node::Pred(it).key()));
        assert_eq!(keys[0] == keys[1], is_same, "{first} and {second}");
    }
}

#[test]
fn binders_that_share_a_variable_have_plans_of_their_own() {
    let machine = machine(&["∃a · a ∈ ℕ ∧ a ∈ s"]);
    let (planner, whole) =
        (Planner::new(&machine), Node::Pred(formulas(&machine)[0]).binder().unwrap());
    let first = Binder { conditions: whole.conditions[..1].to_vec(), ..whole.clone() };
    for _ in 0..2 {
        assert_eq!(planner.binder(whole).unbounded(), None);
        assert_eq!(planner.binder(&first).unbounded(), Some(whole.symbols[0]));
    }
    assert!(std::ptr::eq(planner.binder(&first), planner.binder(&first.clone())));
}
