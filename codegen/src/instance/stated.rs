//! What the axioms state of a constant that is about to be picked: its members, and the numbers
//! that bear on it.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use crate::eval::{Interpreter, Value};
use crate::model::{Binary, Comparison, Expr, ExprKind, Node, Pred, PredKind, Symbol, Type, Unary};

/// The most numbers that guesses are built around.
const MAX_NUMBERS: usize = 24;
/// So many of the largest are also added up in pairs, as `a > 1000 ∧ b > a + 500` needs.
const MAX_SUMMANDS: usize = 4;

/// Every expression can be evaluated before the constant is picked.
pub(super) struct Stated {
    /// Sets that the constant includes.
    parts: Vec<Expr>,
    /// Sets of pairs that just meet a bound such as `f(x) > 5`.
    limits: Vec<Expr>,
    pub numbers: Numbers,
}

enum Part {
    Exact(Expr),
    Limit(Expr),
}

impl Stated {
    /// `known` are the constants that have their values by then.
    pub fn new(constant: Symbol, facts: &[Pred], known: &BTreeSet<Symbol>) -> Stated {
        let (mut parts, mut limits) = (Vec::new(), Vec::new());
        for part in facts.iter().flat_map(|fact| parts_of(constant, fact)) {
            match part {
                Part::Exact(set) => parts.push(set),
                Part::Limit(set) => limits.push(set),
            }
        }
        parts.retain(|set| set.free_symbols().is_subset(known));
        limits.retain(|set| set.free_symbols().is_subset(known));
        let linked = linked(constant, facts, known).into_iter().map(Node::Pred);
        Stated { parts, limits, numbers: Numbers::new(linked, known) }
    }

    pub fn members(&self, interpreter: &mut Interpreter) -> Vec<Value> {
        members(&self.parts, interpreter)
    }

    pub fn limits(&self, interpreter: &mut Interpreter) -> Vec<Value> {
        members(&self.limits, interpreter)
    }
}

fn members(sets: &[Expr], interpreter: &mut Interpreter) -> Vec<Value> {
    let sets = sets.iter().filter_map(|set| interpreter.value(set).ok());
    sets.flat_map(|set| set.set().to_vec()).collect()
}

fn parts_of(constant: Symbol, fact: &Pred) -> Vec<Part> {
    let is_it = |expr: &Expr| expr.symbol() == Some(constant);
    let point = |applied: &Expr, value: &Expr| {
        let (_, key) = applied.operands(Binary::Apply).filter(|(function, _)| is_it(function))?;
        Some(key.binary(Binary::Pair, value).singleton())
    };
    match &*fact.kind {
        PredKind::ForAll(binder, body) => {
            let for_all = |set: Expr| {
                let ty = Type::set(set.ty.clone());
                Expr::new(ExprKind::Comprehension(binder.clone(), set), ty).unary(Unary::UnionOfAll)
            };
            let parts = body.conjuncts().into_iter().flat_map(|fact| parts_of(constant, &fact));
            parts
                .map(|part| match part {
                    Part::Exact(set) => Part::Exact(for_all(set)),
                    Part::Limit(set) => Part::Limit(for_all(set)),
                })
                .collect()
        }
        PredKind::Compare(op, a, b) => Vec::from_iter(match op {
            Comparison::Equal => point(a, b).or_else(|| point(b, a)).map(Part::Exact),
            Comparison::Member if is_it(b) => Some(Part::Exact(a.singleton())),
            Comparison::Member => (a.ty == Type::Int)
                .then(|| point(a, &b.unary(Unary::Min)))
                .flatten()
                .map(Part::Limit),
            Comparison::Subset | Comparison::StrictSubset => {
                is_it(b).then(|| Part::Exact(a.clone()))
            }
            Comparison::Less | Comparison::AtMost => {
                let gap = i64::from(*op == Comparison::Less);
                point(a, &b.plus(-gap)).or_else(|| point(b, &a.plus(gap))).map(Part::Limit)
            }
        }),
        _ => Vec::new(),
    }
}

/// The facts about `constant`, and about each open constant that those tie it to.
fn linked<'f>(constant: Symbol, facts: &'f [Pred], known: &BTreeSet<Symbol>) -> Vec<&'f Pred> {
    let mut rest: Vec<_> = facts.iter().map(|fact| (fact, &fact.free_symbols() - known)).collect();
    let (mut linked, mut waiting) = (Vec::new(), vec![constant]);
    while let Some(next) = waiting.pop() {
        for (fact, open) in rest.extract_if(.., |(_, open)| open.contains(&next)) {
            linked.push(fact);
            waiting.extend(open);
        }
    }
    linked
}

/// The integer terms of some formulas, as far as they have a value.
pub(super) struct Numbers(Vec<Expr>);

impl Numbers {
    pub fn new<'f>(formulas: impl Iterator<Item = Node<'f>>, known: &BTreeSet<Symbol>) -> Numbers {
        let (mut terms, mut waiting) = (Vec::new(), Vec::from_iter(formulas));
        while let Some(node) = waiting.pop() {
            if let Node::Expr(expr) = node
                && expr.ty == Type::Int
                && expr.free_symbols().is_subset(known)
            {
                terms.push(expr.clone());
            }
            waiting.extend(node.children());
        }
        Numbers(terms)
    }

    /// The values and their sums, each with its neighbours; the smaller first.
    pub fn nearby(&self, interpreter: &mut Interpreter) -> Vec<i64> {
        let values = self.0.iter().filter_map(|term| Some(interpreter.value(term).ok()?.int()));
        let mut values = Vec::from_iter(values.collect::<BTreeSet<i64>>());
        values.sort_by_key(|value| value.unsigned_abs());
        let largest = |count| &values[values.len().saturating_sub(count)..];
        let summands = largest(MAX_SUMMANDS);
        let sums = summands.iter().flat_map(|a| summands.iter().filter_map(|b| a.checked_add(*b)));
        let centres = largest(MAX_NUMBERS).iter().copied().chain(sums);
        let nearby = centres.flat_map(|n| [0, 1, -1, 2].map(|offset| n.checked_add(offset)));
        nearby.flatten().collect::<IndexSet<i64>>().into_iter().collect()
    }
}
