//! Integer operators. They work in `i64`, with a check wherever the ranges leave room for a fault.

use quote::quote;

use super::pin::Use;
use super::{Failure, Statements, Translated, Translator, Val};
use crate::lower::layout::{Layout, Range, Store};
use crate::model::{Arithmetic, Binary, Expr};

impl Translator<'_> {
    pub(super) fn arithmetic(&mut self, op: Arithmetic, mut left: Val, mut right: Val) -> Val {
        let zero = Val::Number(0);
        if matches!(op, Arithmetic::Divide | Arithmetic::Modulo | Arithmetic::Power) {
            if op != Arithmetic::Divide && left.range().low < 0 {
                left = self.share("left", left);
            }
            right = self.share("right", right);
            let defined = match op {
                Arithmetic::Divide => right.equals_int(&zero).not(),
                Arithmetic::Modulo => left.less(&zero).not().and(zero.less(&right)),
                _ => left.less(&zero).not().and(right.less(&zero).not()),
            };
            let hopeless = defined.is(false);
            self.require(defined, Failure::Undefined);
            if hopeless {
                return zero;
            }
        }
        let (range, fits) = left.range().apply(op, right.range());
        if let (Val::Number(_), Val::Number(_), Some(value), true) =
            (&left, &right, range.single(), fits)
        {
            return Val::Number(value);
        }
        let (a, b) = (left.stored_as(Store::I64), right.stored_as(Store::I64));
        // Identities, which clippy would object to.
        match (op, left.range().single(), right.range().single()) {
            (Arithmetic::Add, Some(0), _) | (Arithmetic::Multiply, Some(1), _) => return right,
            (Arithmetic::Add | Arithmetic::Subtract, _, Some(0))
            | (Arithmetic::Multiply | Arithmetic::Divide, _, Some(1)) => return left,
            (Arithmetic::Multiply, Some(-1), _) => {
                return self.arithmetic(Arithmetic::Subtract, zero, right);
            }
            (Arithmetic::Multiply, _, Some(-1)) => {
                return self.arithmetic(Arithmetic::Subtract, zero, left);
            }
            (Arithmetic::Subtract, ..) if a.to_string() == b.to_string() => return zero,
            (Arithmetic::Divide, ..) if a.to_string() == b.to_string() => return Val::Number(1),
            _ if range.single() == Some(0) && fits => return zero,
            (Arithmetic::Modulo, Some(a), Some(b)) => return Val::Number(a % b),
            _ => {}
        }
        // With any other divisor, `/` and `%` would bring in a call to panic.
        let constant_divisor =
            right.range().single().is_some_and(|divisor| divisor > 0) && right.is_simple();
        let plain = match op {
            _ if !fits => None,
            Arithmetic::Add => Some(quote!((#a) + (#b))),
            Arithmetic::Subtract if matches!(left, Val::Number(0)) => Some(quote!(-(#b))),
            Arithmetic::Subtract => Some(quote!((#a) - (#b))),
            Arithmetic::Multiply => Some(quote!((#a) * (#b))),
            Arithmetic::Divide => constant_divisor.then(|| quote!((#a) / (#b))),
            Arithmetic::Modulo => constant_divisor.then(|| quote!((#a) % (#b))),
            Arithmetic::Power => None,
        };
        if let Some(code) = plain {
            return Val::wide_int(code, range);
        }
        let receiver = left.wide();
        let (hint, checked) = match op {
            Arithmetic::Add => ("sum", quote!((#receiver).checked_add(#b))),
            Arithmetic::Subtract => ("difference", quote!((#receiver).checked_sub(#b))),
            Arithmetic::Multiply => ("product", quote!((#receiver).checked_mul(#b))),
            Arithmetic::Divide => ("quotient", quote!((#receiver).checked_div(#b))),
            Arithmetic::Modulo => ("remainder", quote!((#receiver).checked_rem(#b))),
            Arithmetic::Power => ("power", quote!(ops::power(#a, #b))),
        };
        self.unwrap(hint, checked, Layout::Int(range, Store::I64), Failure::Overflow)
    }

    /// `card(low ‥ high)`, which is 0 however far `high` lies below `low`.
    fn length(&mut self, low: Val, high: Val) -> Val {
        let (range, fits) = high.range().apply(Arithmetic::Subtract, low.range());
        if range.high < 0 {
            return Val::Number(0);
        }
        let mut span = if fits {
            self.arithmetic(Arithmetic::Subtract, high, low)
        } else {
            let (high, low) = (high.wide(), low.stored_as(Store::I64));
            Val::wide_int(quote!((#high).saturating_sub(#low)), range)
        };
        if span.range().low < -1 {
            let code = span.wide();
            span = Val::wide_int(quote!((#code).max(-1)), Range { low: -1, ..range });
        }
        self.arithmetic(Arithmetic::Add, span, Val::Number(1))
    }

    pub(super) fn card(&mut self, set: &Expr) -> Translated<Val> {
        if let Some((low, high)) = set.operands(Binary::Interval) {
            let (low, high) = (self.value(low)?, self.value(high)?);
            return Ok(self.length(low, high));
        }
        let val = self.value(set)?;
        let code = val.code();
        let most = i64::try_from(val.layout().shape().set().max_len).unwrap_or(i64::MAX);
        Ok(match val.layout() {
            Layout::Array(..) => Val::Number(most),
            _ => Val::wide_int(quote!((#code).len() as i64), Range { low: 0, high: most }),
        })
    }

    /// The minimum if `least`, else the maximum.
    pub(super) fn extreme(&mut self, set: &Expr, least: bool) -> Translated<Val> {
        let method = if least { quote!(min) } else { quote!(max) };
        let set = self.pin(set, Use::Whole)?;
        if let Some([first, others @ ..]) = set.items() {
            let mut best = self.value(first)?;
            for other in others {
                let other = self.value(other)?;
                let (a, b) = (best.range(), other.range());
                let (receiver, argument) = (best.wide(), other.stored_as(Store::I64));
                best = match (a.high <= b.low, b.high <= a.low) {
                    (false, false) => {
                        Val::wide_int(quote!((#receiver).#method(#argument)), a.extreme(b, least))
                    }
                    (best_is_less, _) => {
                        if best_is_less == least {
                            best
                        } else {
                            other
                        }
                    }
                };
            }
            return Ok(best);
        }
        let best = self.local("best");
        let mut range = Range::EMPTY;
        let search: Statements = self.each(&set, "item", &mut |this, item| {
            let item = this.value(&item)?;
            range = range.join(item.range());
            let (item, earlier) = (item.stored_as(Store::I64), this.local("earlier"));
            Ok(quote!(#best = Some(#best.map_or(#item, |#earlier| #earlier.#method(#item)));)
                .into())
        })?;
        self.push(quote!(let mut #best: Option<i64> = None; #search));
        let layout = Layout::Int(if range.is_empty() { Range::ALL } else { range }, Store::I64);
        Ok(self.unwrap(
            if least { "least" } else { "greatest" },
            quote!(#best),
            layout,
            Failure::Undefined,
        ))
    }
}
