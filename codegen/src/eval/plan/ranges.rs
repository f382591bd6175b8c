//! What one condition says about the range of one symbol.

use std::collections::BTreeSet;

use super::Planner;
use crate::model::{
    Arithmetic, Binary, Comparison, Expr, ExprKind, Pred, PredKind, Symbol, Type, Unary,
};

/// What a condition demands of a symbol, in terms of symbols that already have a value.
pub(super) enum Demand {
    /// If `exact`, the condition demands nothing else.
    Within {
        set: Expr,
        exact: bool,
    },
    Between {
        low: Option<Expr>,
        high: Option<Expr>,
    },
    /// The condition demands more than this.
    AtMost(Expr),
}

pub(super) struct Unknowns<'a> {
    pub target: Symbol,
    pub unbound: &'a BTreeSet<Symbol>,
}

impl Unknowns<'_> {
    fn is_known(&self, expr: &Expr) -> bool {
        expr.free_symbols().is_disjoint(self.unbound)
    }

    fn is_target(&self, expr: &Expr) -> bool {
        expr.symbol() == Some(self.target)
    }

    pub fn demand(&self, pred: &Pred) -> Option<Demand> {
        match &*pred.kind {
            PredKind::Compare(op, left, right) => self.comparison(*op, left, right),
            PredKind::Not(inner) => match &*inner.kind {
                PredKind::Compare(Comparison::Less, a, b) => self.order(b, a, 0),
                PredKind::Compare(Comparison::AtMost, a, b) => self.order(b, a, 1),
                _ => None,
            },
            PredKind::Or(cases) => self.either(cases),
            PredKind::Partition(whole, parts) => self.partition(whole, parts),
            _ => None,
        }
    }

    /// A bound that holds by way of another unbound symbol, as `n` bounds `i` in `i < j ∧ j ≤ n`.
    /// `passed` has the symbols that have been tried.
    pub fn indirect_bound(
        &self,
        preds: &[&Pred],
        upper: bool,
        passed: &mut BTreeSet<Symbol>,
    ) -> Option<Expr> {
        let bound = |unknowns: &Unknowns, pred: &Pred| match unknowns.demand(pred)? {
            Demand::Between { low, high } => {
                if upper {
                    high
                } else {
                    low
                }
            }
            Demand::AtMost(high) => upper.then_some(high),
            Demand::Within { set, .. } => {
                // The range may be empty, which has no maximum.
                let inhabited =
                    (set.ty.element() == &Type::Int && !set.items()?.is_empty()).then_some(set)?;
                Some(inhabited.unary(if upper { Unary::Max } else { Unary::Min }))
            }
        };
        passed.insert(self.target);
        preds.iter().find_map(|pred| {
            let others = &pred.free_symbols() & self.unbound;
            let via = others
                .iter()
                .copied()
                .find(|other| !passed.contains(other))
                .filter(|_| others.len() == 2)?;
            let rest = self.unbound - &BTreeSet::from([via]);
            let through = bound(&Unknowns { target: self.target, unbound: &rest }, pred)?;
            let next = Unknowns { target: via, unbound: self.unbound };
            let direct = preds.iter().find_map(|pred| bound(&next, pred));
            rising(&through, via, &direct.or_else(|| next.indirect_bound(preds, upper, passed))?)
        })
    }

    fn comparison(&self, op: Comparison, left: &Expr, right: &Expr) -> Option<Demand> {
        match op {
            Comparison::Less => self.order(left, right, 1),
            Comparison::AtMost => self.order(left, right, 0),
            Comparison::Equal if self.is_known(left) => self.member(right, left.singleton()),
            Comparison::Member if !self.is_known(right) => self.length(left, right),
            _ if !self.is_known(right) => None,
            Comparison::Equal => self.member(left, right.singleton()),
            Comparison::Member => self.member(left, right.clone()),
            Comparison::Subset => self.member(left, right.unary(Unary::Subsets)),
            Comparison::StrictSubset => self.member(left, right.unary(Unary::Subsets)).map(loosen),
        }
    }

    /// `sequence ∈ first‥last → T`: the interval has at most as many elements as the sequence.
    fn length(&self, sequence: &Expr, set: &Expr) -> Option<Demand> {
        let ExprKind::Binary(Binary::Arrow(arrow), from, _) = &*set.kind else { return None };
        let (first, last) = from.operands(Binary::Interval)?;
        if !arrow.total || !self.is_known(sequence) || !self.is_known(first) {
            return None;
        }
        let end = first.binary(Binary::Arithmetic(Arithmetic::Add), &sequence.unary(Unary::Card));
        match self.order(last, &end, 1)? {
            Demand::Between { low: None, high: Some(high) } => Some(Demand::AtMost(high)),
            _ => None,
        }
    }

    /// `small + gap ≤ large`
    fn order(&self, small: &Expr, large: &Expr, gap: i64) -> Option<Demand> {
        let shifted = |expr: &Expr, by| if by == 0 { expr.clone() } else { expr.plus(by) };
        let (add, subtract) =
            (Binary::Arithmetic(Arithmetic::Add), Binary::Arithmetic(Arithmetic::Subtract));
        if self.is_target(small) && self.is_known(large) {
            return Some(Demand::Between { low: None, high: Some(shifted(large, -gap)) });
        }
        if self.is_target(large) && self.is_known(small) {
            return Some(Demand::Between { low: Some(shifted(small, gap)), high: None });
        }
        // Move a known term to the known side.
        let on_left = self.is_known(large);
        let (open, known) = if on_left { (small, large) } else { (large, small) };
        let again = |open: &Expr, known: &Expr, on_left: bool| match on_left {
            true => self.order(open, known, gap),
            false => self.order(known, open, gap),
        };
        if !self.is_known(known) || self.is_known(open) {
            return None;
        }
        match (open.operands(add), open.operands(subtract)) {
            (Some((a, b)), _) if self.is_known(b) => again(a, &known.binary(subtract, b), on_left),
            (Some((a, b)), _) if self.is_known(a) => again(b, &known.binary(subtract, a), on_left),
            (_, Some((a, b))) if self.is_known(b) => again(a, &known.binary(add, b), on_left),
            (_, Some((a, b))) if self.is_known(a) => again(b, &a.binary(subtract, known), !on_left),
            _ => None,
        }
    }

    /// `pattern ∈ set`, where the set is known.
    fn member(&self, pattern: &Expr, set: Expr) -> Option<Demand> {
        if self.is_target(pattern) {
            return Some(match &*set.kind {
                ExprKind::From(low) => Demand::Between { low: Some(Expr::int(*low)), high: None },
                ExprKind::Binary(Binary::Interval, low, high) => {
                    Demand::Between { low: Some(low.clone()), high: Some(high.clone()) }
                }
                _ => Demand::Within { set, exact: true },
            });
        }
        let (left, right) = pattern.operands(Binary::Pair)?;
        let in_left = left.leaves().into_iter().any(|leaf| self.is_target(leaf));
        let (side, other) = if in_left { (left, right) } else { (right, left) };
        let range = match set.operands(Binary::Product) {
            Some((first, second)) => if in_left { first } else { second }.clone(),
            None if self.is_known(other) => {
                let relation = if in_left { set.unary(Unary::Inverse) } else { set };
                relation.binary(Binary::Image, &other.singleton())
            }
            None => set.unary(if in_left { Unary::Domain } else { Unary::Range }),
        };
        as_set(self.member(side, range)?).map(|set| Demand::Within { set, exact: false })
    }

    /// `x = a ∨ x ∈ B`. Each case is evaluated only if the earlier ones fail, so a caller must not
    /// use the result if it may be ill defined.
    fn either(&self, cases: &[Pred]) -> Option<Demand> {
        let range = |case: &Pred| case.conjuncts().iter().find_map(|c| as_set(self.demand(c)?));
        let sets = cases.iter().map(range).collect::<Option<Vec<_>>>()?;
        let set = sets.into_iter().reduce(|all, set| all.binary(Binary::Union, &set))?;
        Some(Demand::Within { set, exact: false })
    }

    fn partition(&self, whole: &Expr, parts: &[Expr]) -> Option<Demand> {
        let (known, open): (Vec<_>, Vec<_>) = parts.iter().partition(|part| self.is_known(part));
        let nothing = Expr::listed(whole.ty.element(), Vec::new());
        let covered = known.into_iter().fold(nothing, |all, part| all.binary(Binary::Union, part));
        let rest = whole.binary(Binary::Difference, &covered);
        let is_element =
            |part: &&Expr| part.items().is_some_and(|i| i.iter().any(|e| self.is_target(e)));
        let set = if self.is_target(whole) && open.is_empty() {
            covered.singleton()
        } else if !self.is_known(whole) {
            return None;
        } else if open.iter().any(|part| self.is_target(part)) {
            if open.len() == 1 { rest.singleton() } else { rest.unary(Unary::Subsets) }
        } else if open.iter().any(is_element) {
            rest
        } else {
            return None;
        };
        Some(Demand::Within { set, exact: false })
    }
}

/// A set that `symbol` is in wherever `pred` holds, in terms of the other symbols.
pub fn range_of(symbol: Symbol, pred: &Pred) -> Option<Expr> {
    match (Unknowns { target: symbol, unbound: &BTreeSet::from([symbol]) }).demand(pred)? {
        Demand::Within { set, .. } => Some(set),
        Demand::AtMost(_) => None,
        Demand::Between { low, high } => {
            let (low, high) =
                (low.unwrap_or(Expr::int(i64::MIN)), high.unwrap_or(Expr::int(i64::MAX)));
            Some(low.binary(Binary::Interval, &high))
        }
    }
}

/// `expr` with `value` for `symbol`, if it is `symbol` plus or minus other terms.
fn rising(expr: &Expr, symbol: Symbol, value: &Expr) -> Option<Expr> {
    match &*expr.kind {
        ExprKind::Symbol(found) if *found == symbol => Some(value.clone()),
        ExprKind::Binary(
            op @ Binary::Arithmetic(Arithmetic::Add | Arithmetic::Subtract),
            left,
            right,
        ) if !right.free_symbols().contains(&symbol) => {
            Some(rising(left, symbol, value)?.binary(*op, right))
        }
        _ => None,
    }
}

fn loosen(demand: Demand) -> Demand {
    match demand {
        Demand::Within { set, .. } => Demand::Within { set, exact: false },
        between => between,
    }
}

fn as_set(demand: Demand) -> Option<Expr> {
    match demand {
        Demand::Within { set, .. } => Some(set),
        Demand::Between { low, high } => Some(low?.binary(Binary::Interval, &high?)),
        Demand::AtMost(_) => None,
    }
}

/// The tightest of several bounds: `op` is `Max` for lower ones and `Min` for upper ones.
pub(super) fn tightest(mut bounds: Vec<Expr>, op: Unary) -> Option<Expr> {
    match bounds.len() {
        0 | 1 => bounds.pop(),
        _ => Some(Expr::listed(&Type::Int, bounds).unary(op)),
    }
}

/// `count` integers next to whichever bound there is.
pub(super) fn window(low: Option<Expr>, high: Option<Expr>, count: i64) -> Expr {
    let low = low.or(high.map(|high| high.plus(1 - count))).unwrap_or(Expr::int(-1));
    low.binary(Binary::Interval, &low.plus(count - 1))
}

impl Planner {
    /// Some of the values that an infinite set may hold, with `count` integers for each `ℤ`.
    pub(super) fn sample(&self, set: &Expr, count: i64) -> Expr {
        if self.is_enumerable(set) {
            return set.clone();
        }
        // Every level of sets multiplies the work.
        let few = count.min(super::SEARCH_SAMPLES);
        match &*set.kind {
            ExprKind::From(low) => window(Some(Expr::int(*low)), None, count),
            ExprKind::Unary(op @ (Unary::Subsets | Unary::NonEmptySubsets), inner) => {
                self.sample(inner, few).unary(*op)
            }
            ExprKind::Binary(op @ (Binary::Product | Binary::Arrow(_) | Binary::Union), a, b) => {
                self.sample(a, few).binary(*op, &self.sample(b, few))
            }
            ExprKind::Binary(Binary::Difference, left, _) => self.sample(left, count),
            _ => match set.ty.element() {
                Type::Pair(a, b) => {
                    self.sample(&Expr::whole(a).binary(Binary::Product, &Expr::whole(b)), count)
                }
                Type::Set(inner) => self.sample(&Expr::whole(inner).unary(Unary::Subsets), count),
                Type::Int => window(None, None, count),
                finite => Expr::whole(finite),
            },
        }
    }
}
