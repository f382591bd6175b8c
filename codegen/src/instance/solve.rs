//! A backtracking search for constants that satisfy the axioms.

use std::collections::{BTreeMap, BTreeSet};

use super::carriers::Carriers;
use super::notation::Notation;
use crate::diagnostic::{Diagnostic, Result};
use crate::eval::{Fault, FaultKind, Interpreter, Value};
use crate::model::{Elements, Expr, Labelled, Machine, Pred, Span, Symbol};
use crate::plan::{Plan, Planner, Step, Work};

/// The interpreter steps for one attempt; a fraction of a second.
const FUEL: u64 = 4_000_000;
/// The steps for each axiom that is evaluated before anything is picked, and so only once.
const FUEL_PER_FORCED_STEP: u64 = 40_000_000;

/// The sizes to try for open carrier sets, each with whether to pass over dull values.
const ATTEMPTS: [(usize, bool); 12] = [
    (2, true),
    (3, true),
    (4, true),
    (5, true),
    (2, false),
    (3, false),
    (4, false),
    (5, false),
    (6, false),
    (7, false),
    (8, false),
    (1, false),
];

pub(super) struct Solution {
    pub elements: Vec<Elements>,
    pub constants: BTreeMap<Symbol, Value>,
    pub picked: Vec<Symbol>,
    pub undecided: Vec<String>,
}

pub(super) struct Solver<'a> {
    machine: &'a Machine,
    planner: &'a Planner,
    axioms: &'a [Labelled<Pred>],
    carriers: &'a Carriers,
    plan: Plan,
}

impl<'a> Solver<'a> {
    pub fn new(
        machine: &'a Machine,
        planner: &'a Planner,
        axioms: &'a [Labelled<Pred>],
        carriers: &'a Carriers,
    ) -> Self {
        let enumerators: BTreeSet<Symbol> =
            carriers.enumerators().map(|(symbol, _)| symbol).collect();
        let unknown: Vec<_> =
            machine.constants.iter().copied().filter(|c| !enumerators.contains(c)).collect();
        Solver { machine, planner, axioms, carriers, plan: planner.axioms(&unknown, axioms) }
    }

    pub fn solve(&self) -> Result<Solution> {
        let mut tried = Vec::new();
        let mut furthest: Option<(usize, Diagnostic)> = None;
        for (size, choosy) in ATTEMPTS {
            let key = (self.carriers.near(size), choosy);
            if tried.contains(&key) {
                continue;
            }
            let mut attempt = Attempt::new(self, &key.0, choosy);
            if attempt.descend(0).is_ok() {
                return Ok(attempt.solution());
            }
            if let Some(setback) = attempt.setback.filter(|_| !choosy)
                && furthest.as_ref().is_none_or(|(depth, _)| setback.0 > *depth)
            {
                furthest = Some(setback);
            }
            tried.push(key);
        }
        let unexplained = || {
            Diagnostic::new("found no constants that satisfy the axioms").at(&self.machine.origin)
        };
        Err(furthest.map_or_else(unexplained, |(_, diagnostic)| diagnostic).into())
    }

    fn picked(&self) -> impl Iterator<Item = Symbol> {
        self.plan.steps.iter().filter_map(|step| match &step.work {
            Work::Bind { symbol, range, .. } if !is_forced(range) => Some(*symbol),
            _ => None,
        })
    }

    /// The names of the picked constants and sets that the step at `depth` depends on.
    fn choices_behind(&self, depth: usize) -> Vec<&'a str> {
        let mut formulas = vec![self.plan.steps[depth].work.formula()];
        let mut symbols = formulas[0].free_symbols();
        for step in self.plan.steps[..depth].iter().rev() {
            if matches!(&step.work, Work::Bind { symbol, .. } if symbols.contains(symbol)) {
                formulas.push(step.work.formula());
                symbols.extend(step.work.formula().free_symbols());
            }
        }
        let constants = self.picked().filter(|constant| symbols.contains(constant));
        let sets = self
            .carriers
            .picked()
            .into_iter()
            .filter(|&set| formulas.iter().any(|formula| formula.involves(set)));
        constants
            .map(|constant| self.machine[constant].name.as_str())
            .chain(sets.map(|set| self.machine[set].name.as_str()))
            .collect()
    }
}

fn is_forced(range: &Expr) -> bool {
    range.items().is_some_and(|items| items.len() == 1)
}

/// An empty set, or a number like 0 or 1, tends to leave events disabled.
fn is_dull(value: &Value) -> bool {
    match value {
        Value::Set(set) => set.is_empty(),
        Value::Int(number) => *number < 2,
        _ => false,
    }
}

/// The constants whose values led to a failure; changing any other cannot mend it.
type Conflict = BTreeSet<Symbol>;

struct Attempt<'a> {
    solver: &'a Solver<'a>,
    elements: &'a [Elements],
    choosy: bool,
    interpreter: Interpreter<'a>,
    first_pick: usize,
    undecided: BTreeMap<usize, String>,
    /// The failure that came latest in the plan, with its step.
    setback: Option<(usize, Diagnostic)>,
}

impl<'a> Attempt<'a> {
    fn new(solver: &'a Solver<'a>, elements: &'a [Elements], choosy: bool) -> Self {
        let sizes = elements.iter().map(Elements::count).collect();
        let mut interpreter = Interpreter::new(solver.machine, solver.planner, sizes, FUEL);
        for (constant, value) in solver.carriers.enumerators() {
            interpreter.bind(constant, value);
        }
        let is_pick =
            |step: &Step| matches!(&step.work, Work::Bind { range, .. } if !is_forced(range));
        let first_pick = solver.plan.steps.iter().position(is_pick).unwrap_or(usize::MAX);
        Attempt {
            solver,
            elements,
            choosy,
            interpreter,
            first_pick,
            undecided: BTreeMap::new(),
            setback: None,
        }
    }

    fn descend(&mut self, depth: usize) -> Result<(), Conflict> {
        let Some(step) = self.solver.plan.steps.get(depth) else { return Ok(()) };
        if depth <= self.first_pick {
            self.interpreter.fuel =
                if depth < self.first_pick { FUEL_PER_FORCED_STEP } else { FUEL };
        }
        match &step.work {
            Work::Test(pred) => self.test(depth, pred),
            Work::Bind { symbol, range, .. } => self.pick(depth, *symbol, range),
        }
    }

    fn test(&mut self, depth: usize, pred: &Pred) -> Result<(), Conflict> {
        self.undecided.remove(&depth);
        let fault = match self.interpreter.holds(pred) {
            Ok(true) => return self.descend(depth + 1),
            Ok(false) => None,
            Err(fault) => Some(fault),
        };
        let axiom = self.axiom(depth);
        if let (Some(fault), Some(axiom)) = (&fault, axiom)
            && (fault.kind == FaultKind::Undecided
                || (fault.kind == FaultKind::OutOfFuel && depth < self.first_pick))
        {
            self.undecided.insert(depth, format!("axiom {}: {}", axiom.path(), fault.reason));
            return self.descend(depth + 1);
        }
        self.set_back(depth, pred.span, &pred.free_symbols(), fault.as_ref());
        Err(pred.free_symbols())
    }

    fn pick(&mut self, depth: usize, symbol: Symbol, range: &Expr) -> Result<(), Conflict> {
        let mut conflict = range.free_symbols();
        let mut settled = None;
        // The enumeration has an interpreter of its own, so that this one is free to go deeper.
        let mut lister = self.interpreter.clone();
        let listed = lister.each_member(range, &mut |lister, value| {
            if self.choosy && !is_forced(range) && is_dull(&value) {
                return Ok(());
            }
            self.interpreter.fuel = lister.fuel;
            self.interpreter.bind(symbol, value);
            match self.descend(depth + 1) {
                Err(cause) if cause.contains(&symbol) => conflict.extend(cause),
                outcome => settled = Some(outcome),
            }
            // With no fuel, the enumeration ends.
            lister.fuel = if settled.is_some() { 0 } else { self.interpreter.fuel };
            lister.spend(1)
        });
        settled.unwrap_or_else(|| {
            self.interpreter.fuel = lister.fuel;
            self.set_back(depth, range.span, &range.free_symbols(), listed.as_ref().err());
            conflict.remove(&symbol);
            Err(conflict)
        })
    }

    fn axiom(&self, depth: usize) -> Option<&'a Labelled<Pred>> {
        self.solver.plan.steps[depth].condition.map(|at| &self.solver.axioms[at])
    }

    fn set_back(&mut self, depth: usize, span: Span, symbols: &Conflict, fault: Option<&Fault>) {
        let Some(axiom) = self.axiom(depth) else { return };
        if self.setback.as_ref().is_some_and(|(deepest, _)| *deepest >= depth) {
            return;
        }
        let machine = self.solver.machine;
        let open = self.solver.choices_behind(depth);
        let verdict = match fault {
            None => "does not hold".to_owned(),
            Some(fault) if fault.kind == FaultKind::Undefined => {
                format!("is ill defined: {}", fault.reason)
            }
            Some(fault) => format!("cannot be evaluated: {}", fault.reason),
        };
        let mut diagnostic = match open.is_empty() {
            true => Diagnostic::new(format!("axiom {} {verdict}", axiom.path()))
                .help("correct the axioms, or the values in evbgen.toml"),
            false => Diagnostic::new(format!(
                "found no instance: in the best attempt, axiom {} {verdict}",
                axiom.path()
            ))
            .help(format!(
                "correct the axioms, or give some of these in evbgen.toml: {}",
                open.join(", ")
            )),
        };
        diagnostic = diagnostic.in_formula(axiom, fault.map_or(span, |fault| fault.span));
        let notation = Notation { machine, elements: self.elements };
        let values = notation.equations(&self.interpreter, symbols.iter().copied());
        if !values.is_empty() {
            diagnostic = diagnostic.note(format!("with {}", values.join(", ")));
        }
        self.setback = Some((depth, diagnostic));
    }

    fn solution(self) -> Solution {
        let value =
            |&constant: &Symbol| Some((constant, self.interpreter.bound(constant)?.clone()));
        let mut picked: Vec<_> = self.solver.picked().collect();
        picked.sort();
        let mut undecided: Vec<_> = self.undecided.values().cloned().collect();
        undecided.dedup();
        Solution {
            elements: self.elements.to_vec(),
            constants: self.solver.machine.constants.iter().filter_map(value).collect(),
            picked,
            undecided,
        }
    }
}
