//! Prefers an instance in which the machine's events can happen.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::solve::{Order, Solution, Solver};
use crate::eval::plan::Planner;
use crate::eval::{Evaluated, Events, Interpreter, State};
use crate::model::Machine;

/// Interpreter steps for a look at one instance; some hundredths of a second.
const FUEL: u64 = 2_000_000;

/// The smaller sets come first.
const ALTERNATIVES: [(usize, Order); 10] = [
    (2, Order::Drawn(1)),
    (2, Order::Drawn(2)),
    (2, Order::Drawn(3)),
    (2, Order::Listed),
    (3, Order::Choosy),
    (3, Order::Drawn(4)),
    (3, Order::Drawn(5)),
    (4, Order::Choosy),
    (4, Order::Drawn(6)),
    (5, Order::Choosy),
];

/// `first`, unless all its states were seen and another instance fires more of the events. Whether
/// invariants hold has no say, so the others that were looked at come with it, to be checked too.
pub(super) fn best(
    machine: &Machine,
    planner: &Planner,
    solver: &Solver,
    first: Solution,
) -> (Solution, Vec<Solution>) {
    let events = Events::new(machine, planner);
    let look = |solution: &Solution| {
        let mut interpreter = Interpreter::new(
            machine,
            planner,
            &solution.elements,
            solution.constants.clone(),
            FUEL,
        );
        let mut fired = vec![false; machine.events.len()];
        let is_complete = explore(machine, &events, &mut interpreter, &mut fired).is_ok();
        (fired.into_iter().filter(|&fired| fired).count(), is_complete)
    };
    let (mut most, is_complete) = look(&first);
    let (mut best, mut tried) = (first.clone(), vec![first.clone()]);
    for (size, order) in ALTERNATIVES {
        if most == machine.events.len() || !is_complete {
            break;
        }
        let Some(other) = solver.variant(&first, size, order) else { continue };
        if other == best || other.undecided.len() > best.undecided.len() {
            continue;
        }
        let (fired, _) = look(&other);
        if !tried.contains(&other) {
            tried.push(other.clone());
        }
        if fired > most {
            (best, most) = (other, fired);
        }
    }
    tried.retain(|other| *other != best);
    (best, tried)
}

/// Breadth first, until every event has fired. Fails if the fuel runs out.
fn explore(
    machine: &Machine,
    events: &Events,
    interpreter: &mut Interpreter,
    fired: &mut [bool],
) -> Evaluated<()> {
    let mut states = IndexSet::<State, FxBuildHasher>::default();
    interpreter.firings(&machine.initialisation, events.plan(None), &mut |_, firing| {
        states.extend(firing.map(|firing| firing.target));
    })?;
    for index in 0.. {
        let Some(state) = states.get_index(index).filter(|_| fired.contains(&false)) else { break };
        interpreter.load(state);
        for id in machine.event_ids() {
            interpreter.firings(&machine[id], events.plan(Some(id)), &mut |_, firing| {
                fired[id.0] |= firing.is_ok();
                states.extend(firing.map(|firing| firing.target));
            })?;
        }
    }
    Ok(())
}
