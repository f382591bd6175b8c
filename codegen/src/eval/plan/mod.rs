//! Turns "all values that satisfy these conditions" into nested loops and tests.
//!
//! The interpreter runs a plan and lowering turns it into loops. Conditions are reordered only where that
//! cannot change whether they are well defined, unless nothing else gives a range; a partial
//! term that goes ahead is then protected by a test, and the plan says what it leaves untried.

mod classify;
mod protect;
mod ranges;
mod rules;
mod schedule;

use std::cell::OnceCell;
use std::collections::BTreeSet;

use crate::model::{
    Action, Binder, Declaration, Event, Expr, Labelled, Machine, Node, Pred, Symbol, Type,
};
pub use ranges::range_of;
pub use rules::restate_infinite_sets;
use schedule::Schedule;

/// How many values of an integer with no stated bound the search tries.
const SEARCH_SAMPLES: i64 = 4;
/// How many values of an integer constant with no stated bound are tried against the axioms.
const CONSTANT_SAMPLES: i64 = 256;

#[derive(Debug)]
pub struct Plan {
    pub steps: Vec<Step>,
    /// The conditions that may be ill defined, or false theorems, for values which a later condition
    /// rules out; the plan never tries those.
    pub bypassed: BTreeSet<usize>,
}

#[derive(Debug)]
pub struct Step {
    pub work: Work,
    /// The condition that it comes from, if any.
    pub condition: Option<usize>,
    /// It runs before an earlier condition that might have kept it from being evaluated, and no test
    /// could protect it.
    pub speculative: bool,
    /// It tests a theorem, so that it is a finding if it fails. Such a step is never speculative.
    pub theorem: bool,
}

#[derive(Debug)]
pub enum Work {
    Test(Pred),
    /// Try each element of a set that can be listed; if `sampled`, there are more to try.
    Bind {
        symbol: Symbol,
        range: Expr,
        sampled: bool,
    },
}

#[derive(Clone)]
pub struct Condition {
    pub pred: Pred,
    /// A theorem must hold whenever it is reached, so it gives no range.
    pub theorem: bool,
    /// What [`Step::condition`] reports.
    pub source: usize,
}

pub struct Planner {
    types: Vec<Type>,
    /// By the first bound variable, which few binders share.
    binders: Vec<OnceCell<Box<Planned>>>,
}

struct Planned {
    binder: Binder,
    plan: Plan,
    /// Another binder with the same first variable.
    next: OnceCell<Box<Planned>>,
}

impl Planner {
    pub fn new(machine: &Machine) -> Planner {
        Planner::of_symbols(&machine.symbols)
    }

    fn of_symbols(symbols: &[Declaration]) -> Planner {
        Planner {
            types: symbols.iter().map(|declaration| declaration.ty.clone()).collect(),
            binders: symbols.iter().map(|_| OnceCell::new()).collect(),
        }
    }

    /// Like [`plan`](Self::plan), and kept for the next time.
    pub fn binder(&self, binder: &Binder) -> &Plan {
        let first = &self.binders[binder.symbols.first().map_or(0, |symbol| symbol.0)];
        let chain = || std::iter::successors(Some(first), |slot| Some(&slot.get()?.next));
        if let Some(known) = chain().filter_map(OnceCell::get).find(|it| it.binder == *binder) {
            return &known.plan;
        }
        // Planning may add to the chain, so its end is looked for afterwards.
        let plan = self.plan(&binder.symbols, &binder.conditions);
        let planned = Box::new(Planned { binder: binder.clone(), plan, next: OnceCell::new() });
        &chain().last().unwrap_or(first).get_or_init(|| planned).plan
    }

    pub fn plan(&self, symbols: &[Symbol], conjuncts: &[Pred]) -> Plan {
        Schedule::in_order(self, symbols, conditions(conjuncts.iter().map(|pred| (pred, false))))
    }

    pub fn guards(&self, parameters: &[Symbol], guards: &[Labelled<Pred>]) -> Plan {
        let guards = guards.iter().map(|guard| (&guard.body, guard.theorem));
        Schedule::in_order(self, parameters, conditions(guards))
    }

    /// For parameters and chosen values together, with the label of each condition. Theorems are
    /// left to the event itself.
    pub fn inputs<'e>(&self, event: &'e Event, unknown: &[Symbol]) -> (Plan, Vec<&'e str>) {
        let guards = event
            .guards
            .iter()
            .filter(|guard| !guard.theorem)
            .map(|guard| (&guard.label, &guard.body));
        let choices = event.actions.iter().filter_map(|action| match &action.body {
            Action::Choose { condition, .. } => Some((&action.label, condition)),
            Action::Assign(_) => None,
        });
        let (labels, preds): (Vec<_>, Vec<_>) =
            guards.chain(choices).map(|(label, pred)| (label.as_str(), pred.clone())).unzip();
        (self.plan(unknown, &preds), labels)
    }

    /// For constants, where an ill-defined axiom rejects a candidate just as a false one does.
    pub fn axioms(&self, constants: &[Symbol], axioms: &[Labelled<Pred>]) -> Plan {
        let axioms = axioms.iter().map(|axiom| (&axiom.body, false));
        Schedule::in_any_order(self, constants, conditions(axioms))
    }
}

fn conditions<'a>(preds: impl Iterator<Item = (&'a Pred, bool)>) -> Vec<Condition> {
    let split = |(source, (pred, theorem)): (usize, (&Pred, bool))| {
        pred.conjuncts().into_iter().map(move |pred| Condition { pred, theorem, source })
    };
    preds.enumerate().flat_map(split).collect()
}

impl Plan {
    /// The first symbol that the conditions give no finite range.
    pub fn unbounded(&self) -> Option<Symbol> {
        self.steps.iter().find_map(|step| match step.work {
            Work::Bind { symbol, sampled: true, .. } => Some(symbol),
            _ => None,
        })
    }
}

impl Work {
    pub fn formula(&self) -> Node<'_> {
        match self {
            Work::Test(pred) => Node::Pred(pred),
            Work::Bind { range, .. } => Node::Expr(range),
        }
    }
}
