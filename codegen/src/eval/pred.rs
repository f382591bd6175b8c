//! The truth of a predicate.

use super::{Evaluated, Fault, Interpreter, Set, Value};
use crate::model::{Binder, Comparison, Expr, Pred, PredKind, Span, Symbol};

impl Interpreter<'_> {
    pub fn holds(&mut self, pred: &Pred) -> Evaluated<bool> {
        self.spend(1)?;
        Ok(match &*pred.kind {
            PredKind::Literal(truth) => *truth,
            PredKind::Not(inner) => !self.holds(inner)?,
            PredKind::And(parts) => self.all_hold(parts)?,
            PredKind::Or(parts) => self.first_that_is(true, parts)?.is_some(),
            PredKind::Implies(premise, conclusion) => {
                !self.holds(premise)? || self.holds(conclusion)?
            }
            PredKind::Equivalent(left, right) => self.holds(left)? == self.holds(right)?,
            PredKind::Compare(op, left, right) => self.compare(*op, left, right)?,
            PredKind::Finite(set) => self.is_finite(set)?,
            PredKind::Partition(whole, parts) => {
                let whole = self.set(whole)?;
                let parts =
                    parts.iter().map(|part| self.set(part)).collect::<Evaluated<Vec<_>>>()?;
                let items: Vec<Value> = parts.iter().flat_map(|part| part.to_vec()).collect();
                items.len() == whole.len() && Set::from_iter(items) == whole
            }
            PredKind::ForAll(binder, body) => {
                self.witness(binder, Some(body), pred.span)?.is_none()
            }
            PredKind::Exists(binder) => self.witness(binder, None, pred.span)?.is_some(),
        })
    }

    pub(super) fn all_hold(&mut self, preds: &[Pred]) -> Evaluated<bool> {
        Ok(self.first_that_is(false, preds)?.is_none())
    }

    fn first_that_is<'p>(&mut self, truth: bool, preds: &'p [Pred]) -> Evaluated<Option<&'p Pred>> {
        for pred in preds {
            if self.holds(pred)? == truth {
                return Ok(Some(pred));
            }
        }
        Ok(None)
    }

    /// The first values that satisfy the binder and falsify `claim`.
    fn witness(
        &mut self,
        binder: &Binder,
        claim: Option<&Pred>,
        span: Span,
    ) -> Evaluated<Option<Vec<Value>>> {
        let mut first = None;
        let exhaustive = self.each_solution(binder, &mut |this| {
            let claimed = claim.map_or(Ok(false), |claim| this.holds(claim))?;
            if !claimed && first.is_none() {
                first = Some(this.values_of(&binder.symbols));
            }
            Ok(())
        })?;
        if first.is_none() && !exhaustive {
            return Err(Fault::undecided(span, "a bound variable has no finite range"));
        }
        Ok(first)
    }

    pub(super) fn values_of(&self, symbols: &[Symbol]) -> Vec<Value> {
        symbols.iter().filter_map(|&symbol| self.bound(symbol).cloned()).collect()
    }

    fn compare(&mut self, op: Comparison, left: &Expr, right: &Expr) -> Evaluated<bool> {
        Ok(match op {
            Comparison::Less => self.int(left)? < self.int(right)?,
            Comparison::AtMost => self.int(left)? <= self.int(right)?,
            Comparison::Equal => self.value(left)? == self.value(right)?,
            Comparison::Member => {
                let (value, set) = (self.value(left)?, self.view(right)?);
                self.contains(&set, &value)?
            }
            Comparison::Subset | Comparison::StrictSubset => {
                let (values, set) = (self.set(left)?, self.view(right)?);
                self.contains_all(&set, &values)?
                    && (op == Comparison::Subset || !self.is_covered(right, &values)?)
            }
        })
    }

    /// The smallest part to blame for `pred` being false. The bound variables around that part are
    /// left at a counterexample.
    pub fn culprit<'p>(&mut self, pred: &'p Pred) -> Evaluated<&'p Pred> {
        let inner = match &*pred.kind {
            PredKind::And(parts) => self.first_that_is(false, parts)?,
            PredKind::Implies(_, conclusion) => Some(conclusion),
            PredKind::ForAll(binder, body) => {
                let values = self.witness(binder, Some(body), pred.span)?.unwrap_or_default();
                for (&symbol, value) in binder.symbols.iter().zip(values) {
                    self.bind(symbol, value);
                }
                Some(body)
            }
            _ => None,
        };
        inner.map_or(Ok(pred), |inner| self.culprit(inner))
    }
}
