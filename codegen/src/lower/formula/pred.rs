//! Predicates.

use super::hoist::Use;
use super::{Builder, Lowered, Sink, Untranslatable};
use crate::lower::ir::{Cond, Test};
use crate::lower::layout::exactly_one_of;
use crate::model::{Binary, Comparison, Expr, Pred, PredKind, Type};

impl Builder<'_> {
    pub fn holds(&mut self, pred: &Pred) -> Lowered<Cond> {
        match &*pred.kind {
            PredKind::Literal(truth) => Ok(Cond::Known(*truth)),
            PredKind::Not(inner) => Ok(self.holds(inner)?.not()),
            PredKind::And(parts) => self.junction(true, parts),
            PredKind::Or(parts) => self.junction(false, parts),
            PredKind::Implies(premise, conclusion) => {
                let premise = self.holds(premise)?;
                self.when(premise, |this| this.holds(conclusion))
            }
            PredKind::Equivalent(left, right) => Ok(self.holds(left)?.iff(self.holds(right)?)),
            PredKind::Compare(op, left, right) => self.compare(*op, left, right),
            PredKind::Finite(set) => {
                self.hoist(set, Use::Membership)?;
                self.is_finite(set).map(Cond::Known)
            }
            PredKind::Partition(whole, parts) => match self.is_some_state_active(pred) {
                Some(cond) => Ok(cond),
                None => self.partition(whole, parts),
            },
            PredKind::ForAll(binder, body) => {
                self.each_solution(binder, pred.span, &mut |this| this.holds(body))
            }
            PredKind::Exists(binder) => {
                Ok(self.each_solution(binder, pred.span, &mut |_| Ok(Cond::Known(false)))?.not())
            }
        }
    }

    pub(super) fn junction(&mut self, all: bool, parts: &[Pred]) -> Lowered<Cond> {
        let mut cond = Cond::Known(all);
        for part in parts {
            if cond.is(all) {
                cond = self.holds(part)?;
            } else if !cond.is(!all) {
                cond = cond.join(all, self.scope(|this| this.holds(part))?);
            }
        }
        Ok(cond)
    }

    pub(super) fn is_finite(&self, set: &Expr) -> Lowered<bool> {
        self.cx.instance.planner.finiteness(set).ok_or_else(|| Untranslatable::infinite(set))
    }

    fn compare(&mut self, op: Comparison, left: &Expr, right: &Expr) -> Lowered<Cond> {
        if let Some(cond) = self.abstract_comparison(op, left, right)? {
            return Ok(cond);
        }
        match op {
            Comparison::Less => Ok(self.value(left)?.less(&self.value(right)?)),
            Comparison::AtMost => {
                let small = self.value(left)?;
                Ok(self.value(right)?.less(&small).not())
            }
            Comparison::Equal => {
                let (left, right) = (self.hoist(left, Use::Whole)?, self.hoist(right, Use::Whole)?);
                self.equal(&left, &right)
            }
            Comparison::Member => {
                let (item, set) = (self.repeatable(left)?, self.hoist(right, Use::Membership)?);
                self.member(&item, &set)
            }
            Comparison::Subset | Comparison::StrictSubset => {
                let (part, whole) =
                    (self.hoist(left, Use::Whole)?, self.hoist(right, Use::Membership)?);
                let within = self.subset(&part, &whole)?;
                if op == Comparison::Subset {
                    return Ok(within);
                }
                Ok(within.and(self.covers(&part, &whole)?.not()))
            }
        }
    }

    /// The expression in a form that can be used many times.
    pub fn repeatable(&mut self, expr: &Expr) -> Lowered<Expr> {
        match expr.operands(Binary::Pair) {
            Some((left, right)) => {
                Ok(self.repeatable(left)?.binary(Binary::Pair, &self.repeatable(right)?))
            }
            None if !self.cx.instance.abstraction.is_abstract(expr)
                && (expr.ty.is_set() || expr.symbol().is_some()) =>
            {
                self.hoist(expr, Use::Whole)
            }
            None => {
                let term = self.value(expr)?;
                let term = self.share("value", term);
                Ok(self.name(term))
            }
        }
    }

    pub(super) fn equal(&mut self, left: &Expr, right: &Expr) -> Lowered<Cond> {
        match &left.ty {
            Type::Carrier(_) | Type::Set(_) if self.cx.instance.abstraction.is_opaque(&left.ty) => {
                Ok(Cond::equal(self.value(left)?, self.value(right)?))
            }
            Type::Bool => Ok(self.value(left)?.truth().iff(self.value(right)?.truth())),
            Type::Int => Ok(self.value(left)?.equals_int(&self.value(right)?)),
            Type::Carrier(set) if self.cx.instance.elements[set.0].count() == 1 => {
                Ok(Cond::Known(true))
            }
            Type::Carrier(_) => Ok(match (self.constant(left), self.constant(right)) {
                (Some(a), Some(b)) => Cond::Known(a == b),
                _ => Cond::equal(self.value(left)?, self.value(right)?),
            }),
            Type::Pair(..) => {
                let ([a, b], [c, d]) = (self.sides(left)?, self.sides(right)?);
                Ok(self.equal(&a, &c)?.and(self.equal(&b, &d)?))
            }
            Type::Set(_) => self.equal_sets(left, right),
        }
    }

    fn equal_sets(&mut self, left: &Expr, right: &Expr) -> Lowered<Cond> {
        for (set, other) in [(left, right), (right, left)] {
            if other.items().is_some_and(<[_]>::is_empty) {
                return self.is_empty(set);
            }
        }
        if let (Some(a), Some(b)) = (self.ready(left)?, self.ready(right)?)
            && a.layout == b.layout
        {
            return Ok(Cond::equal(a, b));
        }
        if let Some([a, b]) = self.as_words([left, right])? {
            return Ok(Cond::equal(a, b));
        }
        Ok(self.covers(right, left)?.and(self.covers(left, right)?))
    }

    pub(super) fn is_empty(&mut self, set: &Expr) -> Lowered<Cond> {
        if let Some([words]) = self.as_words([set])? {
            return Ok(words.is_empty());
        }
        match self.stored(set)? {
            Some(term) => Ok(term.is_empty()),
            None => self.each(set, "item", &mut |_, _| Ok(Cond::Known(false))),
        }
    }

    pub(super) fn subset(&mut self, part: &Expr, whole: &Expr) -> Lowered<Cond> {
        if whole.is_whole() {
            return Ok(Cond::Known(true));
        }
        if part.items().is_none()
            && let Some([part, whole]) = self.as_words([part, whole])?
        {
            return Ok(Test::IsSubset(part, whole).into());
        }
        self.each(part, "item", &mut |this, item| this.member(&item, whole))
    }

    /// Whether `set`, which may be infinite, lies within the finite `values`.
    pub(super) fn covers(&mut self, values: &Expr, set: &Expr) -> Lowered<Cond> {
        if self.is_finite(set)? {
            self.scope(|this| this.subset(set, values))
        } else {
            Ok(Cond::Known(false))
        }
    }

    fn partition(&mut self, whole: &Expr, parts: &[Expr]) -> Lowered<Cond> {
        let whole = self.hoist(whole, Use::Whole)?;
        let mut covered: Option<Expr> = None;
        let mut cond = Cond::nothing();
        for part in parts {
            let part = self.hoist(part, Use::Whole)?;
            covered = Some(match covered {
                Some(earlier) => {
                    cond = cond.and(self.is_empty(&part.binary(Binary::Intersection, &earlier))?);
                    earlier.binary(Binary::Union, &part)
                }
                None => part,
            });
        }
        let covered = covered.unwrap_or_else(|| Expr::listed(whole.ty.element(), Vec::new()));
        Ok(cond.and(self.equal(&whole, &covered)?))
    }

    /// "Exactly one of these flags", where they are a packed region and so at most one can be set.
    fn is_some_state_active(&self, pred: &Pred) -> Option<Cond> {
        let (cx, flags) = (self.cx, exactly_one_of(pred)?);
        // Another block's flags come as arguments.
        flags.first().filter(|&&flag| !self.is_defined(flag))?;
        let diagrams = &cx.machine.diagrams;
        let id = diagrams[*cx.layouts.packed_flags.get(flags.first()?)?].region;

        let cond = match cx.layouts.regions[id.0].is_always_active() {
            true => Cond::Known(true),
            false => Test::IsActive(id).into(),
        };
        (flags == diagrams[id].states.iter().map(|&state| diagrams[state].marker).collect())
            .then_some(cond)
    }
}
