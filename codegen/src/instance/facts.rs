//! What the form of the axioms tells about sets, before any is evaluated.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use crate::model::{
    Binary, CarrierId, Comparison, Elements, Expr, ExprKind, Labelled, Pred, PredKind, Symbol,
    Type, Unary,
};

/// The largest size that is taken from an axiom about `card`.
pub(super) const MAX_STATED_SIZE: i64 = Elements::MAX as i64;

/// The conjuncts of the axioms.
pub(super) struct Facts(Vec<Pred>);

impl Facts {
    pub fn new(axioms: &[Labelled<Pred>]) -> Facts {
        Facts(axioms.iter().flat_map(|axiom| axiom.body.conjuncts()).collect())
    }

    pub fn all(&self) -> &[Pred] {
        &self.0
    }

    /// Each way in which a partition or an equation splits `set`.
    fn splits(&self, set: &Expr) -> impl Iterator<Item = &[Expr]> {
        let is_it = move |other: &Expr| match (&*other.kind, &*set.kind) {
            (ExprKind::Whole, ExprKind::Whole) => other.ty == set.ty,
            _ => other.symbol().is_some() && other.symbol() == set.symbol(),
        };
        self.0.iter().filter_map(move |fact| match &*fact.kind {
            PredKind::Partition(whole, parts) if is_it(whole) => Some(&parts[..]),
            PredKind::Compare(Comparison::Equal, a, b) if is_it(a) => Some(std::slice::from_ref(b)),
            PredKind::Compare(Comparison::Equal, a, b) if is_it(b) => Some(std::slice::from_ref(a)),
            _ => None,
        })
    }

    /// Constants in `set` that differ, as each is a part of its own in nested partitions.
    pub fn singled_out(&self, set: &Expr) -> Vec<Symbol> {
        self.singled_out_once(set, &mut Vec::new())
    }

    fn singled_out_once(&self, set: &Expr, visited: &mut Vec<Option<Symbol>>) -> Vec<Symbol> {
        match &*set.kind {
            ExprKind::Listed(items) if items.len() == 1 => {
                return items[0].symbol().into_iter().collect();
            }
            ExprKind::Whole | ExprKind::Symbol(_) if !visited.contains(&set.symbol()) => {}
            _ => return Vec::new(),
        }
        visited.push(set.symbol());
        let within = |parts: &[Expr]| -> IndexSet<Symbol> {
            parts.iter().flat_map(|part| self.singled_out_once(part, visited)).collect()
        };
        // Constants from two splits need not differ.
        let splits = self.splits(set).map(within);
        let longest = splits.reduce(|best, next| if next.len() > best.len() { next } else { best });
        longest.into_iter().flatten().collect()
    }

    /// The constants that make up `set`, if the axioms spell it out.
    pub fn listing(&self, set: &Expr, visiting: &mut Vec<Option<Symbol>>) -> Option<Vec<Symbol>> {
        match &*set.kind {
            ExprKind::Listed(items) => return items.iter().map(Expr::symbol).collect(),
            ExprKind::Binary(Binary::Union, a, b) => {
                return self.joined(&[a.clone(), b.clone()], visiting);
            }
            ExprKind::Whole | ExprKind::Symbol(_) if !visiting.contains(&set.symbol()) => {}
            _ => return None,
        }
        // Never taken off again: a set that was tried once need not be tried twice.
        visiting.push(set.symbol());
        self.splits(set).find_map(|parts| self.joined(parts, visiting))
    }

    fn joined(&self, parts: &[Expr], visiting: &mut Vec<Option<Symbol>>) -> Option<Vec<Symbol>> {
        let mut constants = IndexSet::new();
        for part in parts {
            constants.extend(self.listing(part, visiting)?);
        }
        (!constants.is_empty()).then(|| constants.into_iter().collect())
    }

    /// Whether a partition, or an inequality for each pair, says that the constants differ.
    pub fn tell_apart(&self, constants: &[Symbol]) -> bool {
        let wanted: BTreeSet<Symbol> = constants.iter().copied().collect();
        let is_wanted = |symbol: &Symbol| wanted.contains(symbol);
        let mut unequal = BTreeSet::new();
        for fact in &self.0 {
            let apart: BTreeSet<Symbol> = match &*fact.kind {
                PredKind::Partition(_, parts) => parts
                    .iter()
                    .filter_map(|part| part.items()?.first()?.symbol())
                    .filter(is_wanted)
                    .collect(),
                PredKind::Not(inner)
                    if let PredKind::Compare(Comparison::Equal, a, b) = &*inner.kind =>
                {
                    a.symbol().into_iter().chain(b.symbol()).filter(is_wanted).collect()
                }
                _ => continue,
            };
            if apart == wanted {
                return true;
            }
            unequal.extend(apart.iter().flat_map(|&a| apart.range(a..).map(move |&b| (a, b))));
        }
        constants.iter().all(|&a| constants.iter().all(|&b| a >= b || unequal.contains(&(a, b))))
    }

    /// The least and the most elements.
    pub fn size(&self, set: CarrierId) -> (usize, usize) {
        let is_card = |expr: &Expr| {
            matches!(&*expr.kind, ExprKind::Unary(Unary::Card, of)
                if matches!(*of.kind, ExprKind::Whole) && *of.ty.element() == Type::Carrier(set))
        };
        let bound = |card, number| is_card(card).then(|| self.number(number)).flatten();
        let (mut low, mut high) = (1, MAX_STATED_SIZE);
        for fact in &self.0 {
            let PredKind::Compare(op, left, right) = &*fact.kind else { continue };
            let (gap, equal) = (i64::from(*op == Comparison::Less), *op == Comparison::Equal);
            if let Some(bound) = bound(left, right) {
                high = high.min(bound.saturating_sub(gap));
                low = if equal { low.max(bound) } else { low };
            } else if let Some(bound) = bound(right, left) {
                low = low.max(bound.saturating_add(gap));
                high = if equal { high.min(bound) } else { high };
            }
        }
        let size = |bound: i64| bound.clamp(1, MAX_STATED_SIZE) as usize;
        (size(low), size(high))
    }

    /// A literal, or a constant that an axiom sets to one.
    fn number(&self, expr: &Expr) -> Option<i64> {
        let literal = |expr: &Expr| match *expr.kind {
            ExprKind::Int(value) => Some(value),
            _ => None,
        };
        let defined = |fact: &Pred| match &*fact.kind {
            PredKind::Compare(Comparison::Equal, name, value)
                if name.symbol()? == expr.symbol()? =>
            {
                literal(value)
            }
            _ => None,
        };
        literal(expr).or_else(|| self.0.iter().find_map(defined))
    }
}
