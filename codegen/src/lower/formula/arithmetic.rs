//! Integer operators. They work in `i64`, with a check wherever the ranges leave room for a fault.

use super::hoist::Use;
use super::{Builder, Guarded, Lowered};
use crate::lower::ir::{Extreme, Failure, Partial, Statement, Term, TermKind};
use crate::lower::layout::{Layout, Range, Store};
use crate::model::{Arithmetic, Binary, Expr};

impl Builder<'_> {
    pub(super) fn arithmetic(
        &mut self,
        op: Arithmetic,
        left: &Expr,
        right: &Expr,
    ) -> Lowered<Term> {
        let is_partial = !Binary::Arithmetic(op).preconditions(left, right).is_empty();
        let (mut left, mut right) = (self.value(left)?, self.value(right)?);
        if is_partial {
            // What is tested is used twice.
            if op != Arithmetic::Divide && left.range().low < 0 {
                left = self.share("left", left);
            }
            right = self.share("right", right);
            let [a, b] = [&left, &right].map(|operand| self.name(operand.clone()));
            let defined = self.junction(true, &Binary::Arithmetic(op).preconditions(&a, &b))?;
            let hopeless = defined.is(false);
            self.require(defined, Failure::Undefined);
            if hopeless {
                return Ok(Term::number(0));
            }
        }
        Ok(self.compute(op, left, right))
    }

    /// For operands on which the operator is well defined.
    pub(super) fn compute(&mut self, op: Arithmetic, left: Term, right: Term) -> Term {
        use Arithmetic::*;
        let (range, fits) = left.range().apply(op, right.range());
        if let (Some(_), Some(_), Some(value), true) =
            (left.as_number(), right.as_number(), range.single(), fits)
        {
            return Term::number(value);
        }
        let (zero, a, b) = (Term::number(0), left.wide(), right.wide());
        match (op, left.range().single(), right.range().single()) {
            (Add, Some(0), _) | (Multiply, Some(1), _) => return right,
            (Add | Subtract, _, Some(0)) | (Multiply | Divide, _, Some(1)) => return left,
            (Multiply, Some(-1), _) => return self.compute(Subtract, zero, right),
            (Multiply, _, Some(-1)) => return self.compute(Subtract, zero, left),
            (Subtract, ..) if a == b => return zero,
            (Divide, ..) if a == b => return Term::number(1),
            _ if range.single() == Some(0) && fits => return zero,
            (Modulo, Some(a), Some(b)) => return Term::number(a % b),
            _ => {}
        }
        // With any other divisor, `/` and `%` would bring in a call to panic.
        let constant_divisor =
            right.range().single().is_some_and(|divisor| divisor > 0) && right.is_simple();
        let (hint, is_safe) = match op {
            Add => ("sum", true),
            Subtract => ("difference", true),
            Multiply => ("product", true),
            Divide => ("quotient", constant_divisor),
            Modulo => ("remainder", constant_divisor),
            Power => ("power", false),
        };
        if !(fits && is_safe) {
            let layout = Layout::Int(range, Store::I64);
            self.checked(hint, Partial::Arithmetic(op, a, b), layout, Failure::Overflow)
        } else if op == Subtract && a == zero {
            Term::wide_int(TermKind::Negate(b), range)
        } else {
            Term::wide_int(TermKind::Arithmetic(op, a, b), range)
        }
    }

    /// `card(low ‥ high)`, which is 0 however far `high` lies below `low`.
    fn length(&mut self, low: Term, high: Term) -> Term {
        let (range, fits) = high.range().apply(Arithmetic::Subtract, low.range());
        if range.high < 0 {
            return Term::number(0);
        }
        let mut span = match fits {
            true => self.compute(Arithmetic::Subtract, high, low),
            false => Term::wide_int(TermKind::SaturatingDifference(high.wide(), low.wide()), range),
        };
        if span.range().low < -1 {
            let raised = TermKind::Extreme(Extreme::Greatest, span.wide(), Term::number(-1));
            span = Term::wide_int(raised, Range { low: -1, ..range });
        }
        self.compute(Arithmetic::Add, span, Term::number(1))
    }

    pub(super) fn card(&mut self, set: &Expr) -> Lowered<Term> {
        if let Some((low, high)) = set.operands(Binary::Interval) {
            let (low, high) = (self.value(low)?, self.value(high)?);
            return Ok(self.length(low, high));
        }
        let set = self.value(set)?;
        let most = i64::try_from(set.layout.shape().set().max_len).unwrap_or(i64::MAX);
        Ok(match set.layout {
            Layout::Array(..) => Term::number(most),
            _ => Term::wide_int(TermKind::Card(set), Range { low: 0, high: most }),
        })
    }

    pub(super) fn extreme(&mut self, set: &Expr, extreme: Extreme) -> Lowered<Term> {
        let (set, least) = (self.hoist(set, Use::Whole)?, extreme == Extreme::Least);
        if let Some([first, others @ ..]) = set.items() {
            let mut best = self.value(first)?;
            for other in others {
                let other = self.value(other)?;
                let (a, b) = (best.range(), other.range());
                best = match (a.high <= b.low, b.high <= a.low) {
                    (false, false) => Term::wide_int(
                        TermKind::Extreme(extreme, best.wide(), other.wide()),
                        a.extreme(b, least),
                    ),
                    (best_is_less, _) if best_is_less == least => best,
                    _ => other,
                };
            }
            return Ok(best);
        }
        let (slot, mut range) = (self.local("best"), Range::EMPTY);
        let search: Guarded = self.each(&set, "item", &mut |this, item| {
            let (item, earlier) = (this.value(&item)?.wide(), this.local("earlier"));
            range = range.join(item.range());
            Ok(Statement::Improve { slot, earlier, extreme, item }.into())
        })?;
        let layout = Layout::Int(if range.is_empty() { Range::ALL } else { range }, Store::I64);
        self.push(Statement::Slot(slot, layout.clone()));
        self.extend(search);
        let hint = if least { "least" } else { "greatest" };
        Ok(self.checked(hint, Partial::Found(slot), layout, Failure::Undefined))
    }
}
