//! One backtracking search for constants that satisfy the axioms, with sets of fixed sizes.

use std::collections::{BTreeMap, BTreeSet};

use oorandom::Rand32;

use super::notation::Notation;
use super::solve::{Order, Round, Solution, Solver, is_forced};
use super::stated::Numbers;
use super::{Undecidable, UndecidedAxiom, complete, guess};
use crate::diagnostic::{Cause, Diagnostic, Result};
use crate::eval::plan::{Step, Work};
use crate::eval::{Fault, FaultKind, Interpreter, Value};
use crate::model::{Comparison, Elements, Expr, ExprKind, Labelled, Pred, Span, Symbol, Unary};

/// The steps for each axiom that is evaluated before anything is picked, and so only once.
const FUEL_PER_FORCED_STEP: u64 = 20_000_000;
/// The steps for building values from what the axioms state, and again for sifting them.
const FUEL_PER_GUIDE: u64 = 100_000;

/// The steps for drawing one value.
const FUEL_PER_DRAW: u64 = 20_000;
const DRAWS: usize = 12;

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

pub(super) struct Attempt<'a> {
    solver: &'a Solver<'a>,
    elements: &'a [Elements],
    round: Round,
    choosy: bool,
    random: Option<Rand32>,
    interpreter: Interpreter<'a>,
    first_pick: usize,
    /// What the interpreter had when it was last given fuel.
    allowance: u64,
    undecided: BTreeMap<usize, UndecidedAxiom>,
    /// The failure that came latest in the plan, with its step.
    pub setback: Option<(usize, Diagnostic)>,
    /// The latest step that was reached.
    pub deepest: usize,
}

impl<'a> Attempt<'a> {
    pub fn new(
        solver: &'a Solver<'a>,
        elements: &'a [Elements],
        round: Round,
        order: Order,
    ) -> Self {
        let fuel = round.fuel_per_attempt();
        let constants = solver.carriers.enumerators();
        let interpreter =
            Interpreter::new(solver.machine, solver.planner, elements, constants, fuel);
        let is_pick =
            |step: &Step| matches!(&step.work, Work::Bind { range, .. } if !is_forced(range));
        let first_pick = solver.plan.steps.iter().position(is_pick).unwrap_or(usize::MAX);
        Attempt {
            solver,
            elements,
            round,
            choosy: order == Order::Choosy,
            random: if let Order::Drawn(seed) = order { Some(Rand32::new(seed)) } else { None },
            interpreter,
            first_pick,
            allowance: fuel,
            undecided: BTreeMap::new(),
            setback: None,
            deepest: 0,
        }
    }

    pub fn succeeds(&mut self) -> bool {
        let found = self.solver.has_fuel(self.round) && self.descend(0).is_ok();
        self.refuel(0);
        found
    }

    pub fn has_picked(&self) -> bool {
        self.deepest >= self.first_pick
    }

    /// With the values that the constants had last.
    pub fn nearby(&mut self, numbers: &Numbers) -> Vec<i64> {
        self.refuel(FUEL_PER_GUIDE);
        let nearby = numbers.nearby(&mut self.interpreter);
        self.refuel(0);
        nearby
    }

    fn refuel(&mut self, allowance: u64) {
        self.solver.spent.update(|spent| spent + (self.allowance - self.interpreter.fuel));
        (self.allowance, self.interpreter.fuel) = (allowance, allowance);
    }

    fn descend(&mut self, depth: usize) -> Result<(), Conflict> {
        let Some(step) = self.solver.plan.steps.get(depth) else { return Ok(()) };
        self.deepest = self.deepest.max(depth);
        if depth <= self.first_pick {
            let is_forced = depth < self.first_pick && self.solver.has_fuel(self.round);
            self.refuel(if is_forced {
                FUEL_PER_FORCED_STEP
            } else {
                self.round.fuel_per_attempt()
            });
        }
        match &step.work {
            Work::Test(pred) => self.test(depth, pred),
            Work::Bind { symbol, range, .. } if is_forced(range) => {
                self.force(depth, *symbol, range)
            }
            Work::Bind { symbol, range, sampled } => self.pick(depth, *symbol, range, *sampled),
        }
    }

    fn test(&mut self, depth: usize, pred: &Pred) -> Result<(), Conflict> {
        self.undecided.remove(&depth);
        let fault = match self.interpreter.holds(pred) {
            Ok(true) => return self.descend(depth + 1),
            Ok(false) => {
                self.solver.refuted.borrow_mut().insert(depth);
                None
            }
            Err(fault) => Some(fault),
        };
        let axiom = self.axiom(depth);
        // Large sets and numbers must not get past a false axiom by making it too hard to decide.
        let needs_verdict =
            self.round == Round::Guided && self.solver.refuted.borrow().contains(&depth);
        if let (Some(fault), Some(axiom)) = (&fault, axiom)
            && !needs_verdict
            && (fault.kind == FaultKind::Undecided
                || (fault.kind == FaultKind::OutOfFuel && depth < self.first_pick))
        {
            self.undecided
                .insert(depth, UndecidedAxiom::new(axiom, Undecidable::Unevaluated(fault.reason)));
            return self.descend(depth + 1);
        }
        self.set_back(depth, pred.span, &pred.free_symbols(), fault.as_ref());
        Err(pred.free_symbols())
    }

    /// Like `pick` for a range of one value, which needs no copy of the interpreter. A copy for each
    /// defined constant would be quadratic in a large context.
    fn force(&mut self, depth: usize, symbol: Symbol, range: &Expr) -> Result<(), Conflict> {
        let (mut conflict, mut only) = (range.free_symbols(), None);
        let mut listed = self.interpreter.each_member(range, &mut |_, value| {
            only = Some(value);
            Ok(())
        });
        if let Some(value) = only {
            self.interpreter.bind(symbol, value);
            match self.descend(depth + 1) {
                Err(cause) if cause.contains(&symbol) => conflict.extend(cause),
                outcome => return outcome,
            }
            listed = self.interpreter.spend(1);
        }
        self.set_back(depth, range.span, &range.free_symbols(), listed.as_ref().err());
        conflict.remove(&symbol);
        Err(conflict)
    }

    fn pick(
        &mut self,
        depth: usize,
        symbol: Symbol,
        range: &Expr,
        sampled: bool,
    ) -> Result<(), Conflict> {
        let mut conflict = range.free_symbols();
        let mut settled = None;
        let mut guesses = self.guesses(symbol, range);
        if self.round == Round::Guided {
            if !sampled && complete::lacks_room(&mut self.interpreter, range) {
                self.set_back(depth, range.span, &conflict, None);
                return Err(conflict);
            }
            guesses.extend(self.guided_guesses(depth, symbol, range, sampled));
        }
        // The enumeration has an interpreter of its own, so that this one is free to go deeper.
        let mut lister = self.interpreter.clone();
        let mut visit = |lister: &mut Interpreter<'a>, value| {
            if self.choosy && is_dull(&value) {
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

    /// Values built from what the axioms state. They may lie outside a range that is only a sample.
    fn guided_guesses(
        &mut self,
        depth: usize,
        symbol: Symbol,
        range: &Expr,
        sampled: bool,
    ) -> Vec<Value> {
        let (guide, mut interpreter) = (self.solver.guide(depth, symbol), self.interpreter.clone());
        interpreter.fuel = FUEL_PER_GUIDE;
        let built = complete::candidates(&mut interpreter, &guide.stated, range);
        let in_range = [self.solver.machine.named(symbol).compare(Comparison::Member, range)];
        // A sample of integers stands in for their bounds, which no later step tests.
        let conditions = if sampled { &guide.settled[..] } else { &in_range };
        interpreter.fuel += FUEL_PER_GUIDE;
        let mut guesses = Vec::from_iter(built.unwrap_or_default());
        guesses.retain(|value| {
            interpreter.bind(symbol, value.clone());
            conditions.iter().all(|condition| interpreter.holds(condition).unwrap_or(false))
        });
        let cost = 2 * FUEL_PER_GUIDE - interpreter.fuel;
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
                "the search is not exhaustive: give some of these in evbgen.toml: {}; \
                 if no values fit, correct the axioms",
                open.join(", ")
            )),
        };
        diagnostic = diagnostic.in_formula(axiom, fault.map_or(span, |fault| fault.span));
        if fault.is_some_and(|fault| fault.kind != FaultKind::Undefined) {
            diagnostic = diagnostic.caused_by(Cause::TooMuchWork(axiom.origin.clone().into()));
        }
        let notation = Notation { machine, elements: self.elements };
        let values = notation.equations(&self.interpreter, symbols.iter().copied());
        if !values.is_empty() {
            diagnostic = diagnostic.note(format!("with {}", values.join(", ")));
        }
        self.setback = Some((depth, diagnostic));
    }

    pub fn solution(self) -> Solution {
        let value =
            |&constant: &Symbol| Some((constant, self.interpreter.bound(constant)?.clone()));
        let mut picked: Vec<_> = self.solver.picked().collect();
        picked.sort();
        let mut undecided: Vec<_> = self.undecided.values().cloned().collect();
        undecided.dedup();
        Solution {
            round: self.round,
            elements: self.elements.to_vec(),
            constants: self.solver.machine.constants.iter().filter_map(value).collect(),
            picked,
            undecided,
        }
    }
}
