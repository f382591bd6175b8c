//! Which attempts are made at sets and constants that satisfy the axioms, and with how much work.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::UndecidedAxiom;
use super::attempt::Attempt;
use super::axioms::Axioms;
use super::carriers::Carriers;
use super::constant_function::ConstantFunction;
use super::facts::Facts;
use super::sizes::{SizeQueue, Sizes};
use super::stated::{Numbers, Stated};
use crate::diagnostic::{Diagnostic, Result};
use crate::eval::Value;
use crate::eval::plan::{Plan, Planner, Step, Work};
use crate::model::{CarrierId, Elements, Expr, Labelled, Machine, Node, Pred, Symbol};

/// No attempt starts once this many interpreter steps have been taken; a few seconds.
const FUEL_IN_ALL: u64 = 54_000_000;
/// The part of that which the plain round may use.
const FUEL_FOR_PLAIN: u64 = 36_000_000;

/// The guided round runs only if the plain one finds nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Round {
    /// One size for all open sets, and values from the start of each range.
    Plain,
    /// A size for each set, and first the values that the axioms point to.
    Guided,
}

impl Round {
    /// The steps for one attempt; a fraction of a second. A good guess needs few.
    pub fn fuel_per_attempt(self) -> u64 {
        match self {
            Round::Plain => 2_400_000,
            Round::Guided => 600_000,
        }
    }

    fn fuel_in_all(self) -> u64 {
        match self {
            Round::Plain => FUEL_FOR_PLAIN,
            Round::Guided => FUEL_IN_ALL,
        }
    }
}

/// The size of open sets that is tried first.
const FIRST_SIZE: usize = 2;

/// In which order the values of a constant are tried.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    /// As they are listed, less the dull ones.
    Choosy,
    Listed,
    /// Some at random from this seed, then as they are listed.
    Drawn(u64),
}

/// The sizes that the plain round tries for open carrier sets.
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

#[derive(Clone, PartialEq)]
pub(super) struct Solution {
    pub round: Round,
    pub elements: Vec<Elements>,
    pub constants: BTreeMap<Symbol, Value>,
    pub picked: Vec<Symbol>,
    pub undecided: Vec<UndecidedAxiom>,
}

pub(super) struct Solver<'a> {
    pub machine: &'a Machine,
    pub planner: &'a Planner,
    pub axioms: &'a [Labelled<Pred>],
    functions: &'a [ConstantFunction],
    pub carriers: &'a Carriers,
    pub facts: &'a Facts,
    pub plan: Rc<Plan>,
    /// The interpreter steps so far.
    pub spent: &'a Cell<u64>,
    /// The steps of the plan whose test has been false in some attempt.
    pub refuted: RefCell<BTreeSet<usize>>,
    /// For each step of the plan.
    guides: Vec<OnceCell<Guide>>,
}

/// What the guided round needs to pick one constant.
pub(super) struct Guide {
    pub stated: Stated,
    /// What the plan does not test, as every value of the range satisfies it.
    pub settled: Vec<Pred>,
}

/// The failure that says most about the axioms.
#[derive(Default)]
struct Furthest(Option<((bool, usize), Diagnostic)>);

impl Furthest {
    fn note(&mut self, order: Order, setback: Option<(usize, Diagnostic)>) {
        let Some((depth, diagnostic)) = setback else { return };
        // Where dull values were passed over, a failure may be due to that alone.
        let progress = (order == Order::Listed, depth);
        if self.0.as_ref().is_none_or(|(best, _)| progress > *best) {
            self.0 = Some((progress, diagnostic));
        }
    }
}

impl<'a> Solver<'a> {
    pub fn new(
        machine: &'a Machine,
        planner: &'a Planner,
        axioms: &'a Axioms,
        functions: &'a [ConstantFunction],
        carriers: &'a Carriers,
        spent: &'a Cell<u64>,
    ) -> Self {
        let enumerators: BTreeSet<Symbol> =
            carriers.enumerators().map(|(symbol, _)| symbol).collect();
        let unknown: Vec<_> =
            machine.constants.iter().copied().filter(|c| !enumerators.contains(c)).collect();
        let plan = axioms.plan(planner, unknown);
        let guides = plan.steps.iter().map(|_| OnceCell::new()).collect();
        let refuted = RefCell::default();
        Solver {
            machine,
            planner,
            axioms: axioms.all,
            functions,
            carriers,
            facts: &axioms.facts,
            plan,
            spent,
            refuted,
            guides,
        }
    }

    pub fn solve(&self) -> Result<Solution> {
        let mut furthest = Furthest::default();
        let found = self.plain(&mut furthest).or_else(|| self.guided(&mut furthest));
        let unexplained = || {
            Diagnostic::new("found no constants that satisfy the axioms").at(&self.machine.origin)
        };
        found.ok_or_else(|| furthest.0.map_or_else(unexplained, |(_, failure)| failure).into())
    }

    fn plain(&self, furthest: &mut Furthest) -> Option<Solution> {
        let mut tried = Vec::new();
        for (size, order) in ATTEMPTS {
            let key = (self.carriers.near(size), order);
            if tried.contains(&key) {
                continue;
            }
            let mut attempt = Attempt::new(self, &key.0, Round::Plain, order);
            if attempt.succeeds() {
                return Some(attempt.solution());
            }
            furthest.note(order, attempt.setback);
            tried.push(key);
        }
        None
    }

    /// After each failure, the sets that it depends on get other sizes.
    fn guided(&self, furthest: &mut Furthest) -> Option<Solution> {
        let mut queue = SizeQueue::new(self.carriers, counts(&self.carriers.near(FIRST_SIZE)));
        while let Some(sizes) = queue.pop().filter(|_| self.has_fuel(Round::Guided)) {
            let elements = self.carriers.sized(&sizes);
            self.spent.update(|spent| spent + sizes.iter().sum::<usize>() as u64);
            for order in [Order::Choosy, Order::Listed, Order::Drawn(0)] {
                let mut attempt = Attempt::new(self, &elements, Round::Guided, order);
                if attempt.succeeds() {
                    return Some(attempt.solution());
                }
                let (depth, has_picked) = (attempt.deepest, attempt.has_picked());
                if !has_picked || order == Order::Listed {
                    let numbers = Numbers::new(
                        self.formulas_behind(depth).into_iter(),
                        &self.known_at(depth),
                    );
                    queue.vary(&sizes, depth, &self.sets_behind(depth), &attempt.nearby(&numbers));
                    furthest.note(Order::Listed, attempt.setback);
                }
                // No order gets past a failure that comes before every pick.
                if !has_picked {
                    break;
                }
            }
        }
        None
    }

    /// Another solution from the round that found `first`, with open sets of about `size`.
    pub fn variant(&self, first: &Solution, size: usize, order: Order) -> Option<Solution> {
        let grown = |elements: &Elements| elements.count() + size.saturating_sub(FIRST_SIZE);
        let elements = match first.round {
            Round::Plain => self.carriers.near(size),
            Round::Guided => self.carriers.sized(&Vec::from_iter(first.elements.iter().map(grown))),
        };
        let mut attempt = Attempt::new(self, &elements, first.round, order);
        attempt.succeeds().then(|| attempt.solution())
    }

    pub fn has_fuel(&self, round: Round) -> bool {
        self.spent.get() < round.fuel_in_all()
    }

    /// For `constant`, which the step at `depth` binds.
    pub fn guide(&self, depth: usize, constant: Symbol) -> &Guide {
        self.guides[depth].get_or_init(|| {
            let known = self.known_at(depth);
            let is_tested = |fact: &Pred| {
                self.plan.steps.iter().any(|step| {
                    matches!(&step.work, Work::Test(test) if Rc::ptr_eq(&test.kind, &fact.kind))
                })
            };
            let is_settled = |fact: &&Pred| {
                fact.free_symbols().difference(&known).eq([&constant]) && !is_tested(fact)
            };
            Guide {
                stated: Stated::new(constant, self.facts.all(), &known),
                settled: self.facts.all().iter().filter(is_settled).cloned().collect(),
            }
        })
    }

    /// The constants that have a value when the step at `depth` starts.
    fn known_at(&self, depth: usize) -> BTreeSet<Symbol> {
        let bound = self.plan.steps[..depth].iter().filter_map(|step| match step.work {
            Work::Bind { symbol, .. } => Some(symbol),
            Work::Test(_) => None,
        });
        bound.chain(self.carriers.enumerators().map(|(symbol, _)| symbol)).collect()
    }

    pub fn picked(&self) -> impl Iterator<Item = Symbol> {
        self.plan.steps.iter().filter_map(|step| match &step.work {
            Work::Bind { symbol, range, .. } if !is_forced(range) => Some(*symbol),
            _ => None,
        })
    }

    /// The step at `depth`, and those that bind the constants that it depends on.
    fn steps_behind(&self, depth: usize) -> Vec<&Step> {
        let Some(last) = self.plan.steps.get(depth) else { return Vec::new() };
        let (mut steps, mut symbols) = (vec![last], last.work.formula().free_symbols());
        for step in self.plan.steps[..depth].iter().rev() {
            if matches!(&step.work, Work::Bind { symbol, .. } if symbols.contains(symbol)) {
                steps.push(step);
                symbols.extend(step.work.formula().free_symbols());
            }
        }
        steps
    }

    fn formulas_behind(&self, depth: usize) -> Vec<Node<'_>> {
        self.steps_behind(depth).into_iter().map(|step| step.work.formula()).collect()
    }

    /// The picked sets that the step at `depth` depends on.
    fn sets_behind(&self, depth: usize) -> Vec<CarrierId> {
        let (formulas, mut sets) = (self.formulas_behind(depth), self.carriers.picked());
        sets.retain(|&set| formulas.iter().any(|formula| formula.involves(set)));
        sets
    }

    /// The names of the picked constants and sets that the step at `depth` depends on.
    pub fn choices_behind(&self, depth: usize) -> Vec<&'a str> {
        let symbols: BTreeSet<_> =
            self.formulas_behind(depth).into_iter().flat_map(Node::free_symbols).collect();
        let constants = self.picked().filter(|constant| symbols.contains(constant));
        let axioms = self.steps_behind(depth).into_iter().filter_map(|step| step.condition);
        let paths: Vec<_> = axioms.map(|at| self.axioms[at].path()).collect();
        let is_behind =
            |pick: &&ConstantFunction| pick.named_in.iter().any(|path| paths.contains(path));
        constants
            .chain(self.functions.iter().filter(is_behind).map(|pick| pick.function))
            .map(|constant| self.machine[constant].name.as_str())
            .chain(self.sets_behind(depth).into_iter().map(|set| self.machine[set].name.as_str()))
            .collect()
    }
}

fn counts(elements: &[Elements]) -> Sizes {
    elements.iter().map(Elements::count).collect()
}

pub(super) fn is_forced(range: &Expr) -> bool {
    range.items().is_some_and(|items| items.len() == 1)
}
