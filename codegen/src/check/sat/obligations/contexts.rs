//! Decides the obligations of the contexts. The sets are those of the instance, but the constants may
//! have any values, as an axiom that holds in the instance is always well defined in it.

use super::Obligations;
use super::prepare::small_integers;
use crate::check::sat::solver::{Budget, COST_OF_TICK};
use crate::eval::plan::Planner;
use crate::findings::Question;
use crate::instance::Instance;
use crate::model::{Pred, PredKind, Settings};
use crate::obligations::{Knowledge, Script, of_axioms};

/// The solver's work for one axiom, and for all.
const FUEL_FOR_ONE: u64 = 1_000_000;
const FUEL: u64 = 10_000_000;

/// Gives no scripts, as no trace leads to what is false of a context.
pub fn decide_contexts(instance: &Instance, budget: &Budget) -> Obligations {
    let mut constants = instance.constants.clone();
    constants.retain(|&constant, _| instance.is_element(constant));
    let open = Instance {
        machine: instance.machine.clone(),
        settings: Settings::default(),
        planner: Planner::new(&instance.machine),
        abstraction: Default::default(),
        contexts: Default::default(),
        elements: instance.elements.clone(),
        constants,
        functions: Vec::new(),
        step_order: Vec::new(),
    };
    let (mut all, mut fuel) = (Obligations::default(), FUEL);
    for (known, script) in of_axioms(&open.machine, |it| open.constants.contains_key(&it)) {
        let (allowance, should_stop) = (fuel.min(FUEL_FOR_ONE), || !budget.spend(COST_OF_TICK));
        let share = Budget::new(allowance, &should_stop);
        let one = decide_axiom(&open, &known, script, &share);
        fuel -= allowance - share.left();
        all.proved += one.proved;
        all.false_ones.extend(one.false_ones);
        all.undecided.extend(one.undecided);
    }
    all
}

fn decide_axiom(
    open: &Instance,
    known: &Knowledge,
    script: Script,
    budget: &Budget,
) -> Obligations {
    let mut result = Obligations::of_scripts(open, known, vec![script.clone()], budget);
    let small = small_integers(open, &known.variables);
    let Some(goal) = script.goals().next().filter(|_| !small.is_empty()) else { return result };
    if result.undecided.is_empty() {
        return result;
    }
    // A constant with no bound may still have a small counterexample.
    let small = goal.source.with(Pred::new(PredKind::And(small)));
    let invariants = [&[&small], &known.invariants[..]].concat();
    let script = Script { hypotheses: Some(invariants.len()), ..script };
    let known = Knowledge { invariants, variables: known.variables.clone() };
    for refuted in Obligations::of_scripts(open, &known, vec![script], budget).false_ones {
        let question = Question::Finding(refuted.2.id.clone());
        if let Some(at) = result.undecided.iter().position(|it| it.question == question) {
            result.undecided.remove(at);
            result.false_ones.push(refuted);
        }
    }
    result
}
