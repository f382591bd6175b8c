//! A backtracking search for constants that satisfy the axioms.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use oorandom::Rand32;

use super::carriers::Carriers;
use super::facts::Facts;
use super::guess;
use super::notation::Notation;
use crate::diagnostic::{Diagnostic, Result};
use crate::eval::{Fault, FaultKind, Interpreter, Value};
use crate::model::{
    Comparison, Elements, Expr, ExprKind, Labelled, Machine, Pred, Span, Symbol, Unary,
};
use crate::plan::{Plan, Planner, Step, Work};

/// The interpreter steps for one attempt; a fraction of a second.
const FUEL: u64 = 2_400_000;
/// The steps for each axiom that is evaluated before anything is picked, and so only once.
const FUEL_PER_FORCED_STEP: u64 = 20_000_000;
/// No attempt starts once this many steps have been taken; a few seconds.
const FUEL_IN_ALL: u64 = 36_000_000;

/// The steps for drawing one value.
const FUEL_PER_DRAW: u64 = 20_000;
const DRAWS: usize = 12;

/// In which order the values of a constant are tried.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    /// As they are listed, less the dull ones.
    Choosy,
    Listed,
    /// Some at random from this seed, then as they are listed.
    Drawn(u64),
}

/// The sizes to try for open carrier sets.
const ATTEMPTS: [(usize, Order); 15] = [
    (2, Order::Choosy),
    (3, Order::Choosy),
    (4, Order::Choosy),
    (5, Order::Choosy),
    (2, Order::Listed),
    (3, Order::Listed),
    (4, Order::Listed),
    (5, Order::Listed),
    (6, Order::Listed),
    (7, Order::Listed),
    (8, Order::Listed),
    (1, Order::Listed),
    (2, Order::Drawn(0)),
    (3, Order::Drawn(0)),
    (5, Order::Drawn(0)),
];

#[derive(PartialEq)]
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
    facts: Facts,
    spent: Cell<u64>,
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
        let (facts, plan) = (Facts::new(axioms), planner.axioms(&unknown, axioms));
        Solver { machine, planner, axioms, carriers, facts, plan, spent: Cell::new(0) }
    }

    pub fn solve(&self) -> Result<Solution> {
        let mut tried = Vec::new();
        let mut furthest: Option<((bool, usize), Diagnostic)> = None;
        for (size, order) in ATTEMPTS {
            let key = (self.carriers.near(size), order);
            if tried.contains(&key) {
                continue;
            }
            let mut attempt = Attempt::new(self, &key.0, order);
            if attempt.succeeds() {
                return Ok(attempt.solution());
            }
            // Where dull values were passed over, a failure may be due to that alone.
            if let Some((depth, diagnostic)) = attempt.setback {
                let progress = (order == Order::Listed, depth);
                if furthest.as_ref().is_none_or(|(best, _)| progress > *best) {
                    furthest = Some((progress, diagnostic));
                }
            }
            tried.push(key);
        }
        let unexplained = || {
            Diagnostic::new("found no constants that satisfy the axioms").at(&self.machine.origin)
        };
        Err(furthest.map_or_else(unexplained, |(_, diagnostic)| diagnostic).into())
    }

    pub fn attempt(&self, size: usize, order: Order) -> Option<Solution> {
        let elements = self.carriers.near(size);
        let mut attempt = Attempt::new(self, &elements, order);
        attempt.succeeds().then(|| attempt.solution())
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
    random: Option<Rand32>,
    interpreter: Interpreter<'a>,
    first_pick: usize,
    /// What the interpreter had when it was last given fuel.
    allowance: u64,
    undecided: BTreeMap<usize, String>,
    /// The failure that came latest in the plan, with its step.
    setback: Option<(usize, Diagnostic)>,
}

impl<'a> Attempt<'a> {
    fn new(solver: &'a Solver<'a>, elements: &'a [Elements], order: Order) -> Self {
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
            choosy: order == Order::Choosy,
            random: if let Order::Drawn(seed) = order { Some(Rand32::new(seed)) } else { None },
            interpreter,
            first_pick,
            allowance: FUEL,
            undecided: BTreeMap::new(),
            setback: None,
        }
    }

    fn succeeds(&mut self) -> bool {
        let found = self.solver.spent.get() < FUEL_IN_ALL && self.descend(0).is_ok();
        self.refuel(0);
        found
    }

    fn refuel(&mut self, allowance: u64) {
        self.solver.spent.update(|spent| spent + (self.allowance - self.interpreter.fuel));
        (self.allowance, self.interpreter.fuel) = (allowance, allowance);
    }

    fn descend(&mut self, depth: usize) -> Result<(), Conflict> {
        let Some(step) = self.solver.plan.steps.get(depth) else { return Ok(()) };
        if depth <= self.first_pick {
            let is_forced = depth < self.first_pick && self.solver.spent.get() < FUEL_IN_ALL;
            self.refuel(if is_forced { FUEL_PER_FORCED_STEP } else { FUEL });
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
        let guesses = self.guesses(symbol, range);
        // The enumeration has an interpreter of its own, so that this one is free to go deeper.
        let mut lister = self.interpreter.clone();
        let mut visit = |lister: &mut Interpreter<'a>, value| {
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
        };
        let guessed = guesses.into_iter().try_for_each(|value| visit(&mut lister, value));
        let listed = guessed.and_then(|()| lister.each_member(range, &mut visit));
        settled.unwrap_or_else(|| {
            self.interpreter.fuel = lister.fuel;
            self.set_back(depth, range.span, &range.free_symbols(), listed.as_ref().err());
            conflict.remove(&symbol);
            Err(conflict)
        })
    }

    /// Members of the range that listing it might not come to in time.
    fn guesses(&mut self, symbol: Symbol, range: &Expr) -> Vec<Value> {
        let (solver, mut guesses) = (self.solver, Vec::new());
        if is_forced(range) {
            return guesses;
        }
        let (constant, mut interpreter) = (solver.machine.named(symbol), self.interpreter.clone());
        if let Some(random) = &mut self.random {
            for _ in 0..DRAWS {
                interpreter.fuel = FUEL_PER_DRAW;
                let Ok(drawn) = guess::draw(&mut interpreter, range, random) else { break };
                guesses.extend(drawn.filter(|value| !guesses.contains(value)));
            }
        }
        interpreter.fuel = FUEL_PER_DRAW * DRAWS as u64;
        if let ExprKind::Unary(Unary::Subsets, of) = &*range.kind
            && let Ok(Value::Set(of)) = interpreter.value(of)
        {
            let named: BTreeMap<_, _> = solver
                .carriers
                .enumerators()
                .filter(|(element, _)| solver.machine[*element].ty == *constant.ty.element())
                .collect();
            let wanted = solver.facts.singled_out(&constant);
            let wanted = wanted.iter().filter_map(|element| named.get(element).cloned()).collect();
            if !named.is_empty() {
                guesses.extend(guess::subsets_around(&of, &wanted, &named.into_values().collect()));
            }
        }
        let in_range = constant.compare(Comparison::Member, range);
        guesses.retain(|value| {
            interpreter.bind(symbol, value.clone());
            interpreter.holds(&in_range).unwrap_or(false)
        });
        let cost = FUEL_PER_DRAW * DRAWS as u64 - interpreter.fuel;
        self.interpreter.fuel = self.interpreter.fuel.saturating_sub(cost);
        guesses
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
