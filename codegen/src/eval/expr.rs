//! The value of an expression.

use super::{Evaluated, Fault, Interpreter, Set, TOO_WIDE, Value};
use crate::model::{Arithmetic, Binary, Expr, ExprKind, Span, Unary};

impl Interpreter<'_> {
    pub fn value(&mut self, expr: &Expr) -> Evaluated<Value> {
        self.spend(1)?;
        Ok(match &*expr.kind {
            ExprKind::Bool(value) => Value::Bool(*value),
            ExprKind::Int(value) => Value::Int(*value),
            ExprKind::Element(index) => Value::Element(*index),
            ExprKind::Symbol(symbol) => {
                let unset =
                    || Fault::undecided(expr.span, "it names something that has no value yet");
                self.bound(*symbol).cloned().ok_or_else(unset)?
            }
            ExprKind::Truth(pred) => Value::Bool(self.holds(pred)?),
            ExprKind::Whole | ExprKind::From(_) => Value::Set(self.list(expr)?),
            ExprKind::Listed(items) => {
                Value::Set(items.iter().map(|item| self.value(item)).collect::<Evaluated<_>>()?)
            }
            ExprKind::Unary(op, operand) => self.unary(*op, operand, expr)?,
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right, expr)?,
            ExprKind::Comprehension(binder, item) => {
                let mut items = Vec::new();
                let exhaustive = self.each_solution(binder, &mut |this| {
                    let item = this.value(item)?;
                    this.gather(&mut items, item, expr.span)
                })?;
                if !exhaustive {
                    return Err(Fault::infinite(expr.span));
                }
                Value::Set(self.collect(items, expr.span)?)
            }
        })
    }

    pub(super) fn int(&mut self, expr: &Expr) -> Evaluated<i64> {
        Ok(self.value(expr)?.int())
    }

    /// The caller will go through the elements, and pays for that here.
    pub(super) fn set(&mut self, expr: &Expr) -> Evaluated<Set> {
        let set = self.value(expr)?.set().clone();
        self.spend(set.len())?;
        Ok(set)
    }

    fn list(&mut self, set: &Expr) -> Evaluated<Set> {
        let mut items = Vec::new();
        self.each_member(set, &mut |this, item| this.gather(&mut items, item, set.span))?;
        self.collect(items, set.span)
    }

    fn unary(&mut self, op: Unary, operand: &Expr, whole: &Expr) -> Evaluated<Value> {
        let empty = |reason| Fault::undefined(whole.span, reason);
        Ok(match op {
            Unary::Negate => {
                Value::Int(arithmetic(Arithmetic::Subtract, 0, self.int(operand)?, whole.span)?)
            }
            Unary::Card if let Some((low, high)) = operand.operands(Binary::Interval) => {
                let (low, high) = (i128::from(self.int(low)?), i128::from(self.int(high)?));
                let count = i64::try_from((high - low + 1).max(0));
                Value::Int(count.map_err(|_| Fault::undecided(whole.span, TOO_WIDE))?)
            }
            Unary::Card => Value::Int(self.set(operand)?.len() as i64),
            Unary::Min => {
                self.set(operand)?.first().ok_or(empty("the empty set has no minimum"))?.clone()
            }
            Unary::Max => {
                self.set(operand)?.last().ok_or(empty("the empty set has no maximum"))?.clone()
            }
            Unary::Domain => Value::Set(self.set(operand)?.domain()),
            Unary::Range => Value::Set(self.set(operand)?.range()),
            Unary::Inverse => {
                let swap = |(from, to): (&Value, &Value)| Value::pair(to.clone(), from.clone());
                Value::Set(self.set(operand)?.pairs().map(swap).collect())
            }
            Unary::Subsets | Unary::NonEmptySubsets => Value::Set(self.list(whole)?),
            Unary::UnionOfAll => {
                let items = self.set(operand)?.iter().flat_map(|set| set.set().to_vec()).collect();
                Value::Set(self.collect(items, whole.span)?)
            }
            Unary::IntersectionOfAll => {
                let sets = self.set(operand)?;
                let first = sets.first().ok_or(empty("there is no intersection of no sets"))?;
                let in_all = |item: &&Value| sets.iter().all(|set| set.set().contains(item));
                Value::Set(first.set().iter().filter(in_all).cloned().collect())
            }
        })
    }

    fn binary(&mut self, op: Binary, left: &Expr, right: &Expr, whole: &Expr) -> Evaluated<Value> {
        let items = match op {
            Binary::Arithmetic(op) => {
                return arithmetic(op, self.int(left)?, self.int(right)?, whole.span)
                    .map(Value::Int);
            }
            Binary::Pair => return Ok(Value::pair(self.value(left)?, self.value(right)?)),
            Binary::Apply => return self.apply(left, right, whole.span),
            Binary::Interval | Binary::Product | Binary::Arrow(_) => {
                return self.list(whole).map(Value::Set);
            }
            Binary::Union => [&self.set(left)?[..], &self.set(right)?[..]].concat(),
            Binary::Intersection if !self.planner.is_enumerable(left) => {
                self.filter(right, left, true, |x| x)?
            }
            Binary::Intersection => self.filter(left, right, true, |x| x)?,
            Binary::Difference => self.filter(left, right, false, |x| x)?,
            Binary::RestrictDomain { keep } => self.restrict_domain(left, right, keep)?,
            Binary::RestrictRange { keep } => {
                self.filter(left, right, keep, |pair| pair.sides().1)?
            }
            Binary::Image => {
                let pairs = self.restrict_domain(right, left, true)?;
                pairs.iter().map(|pair| pair.sides().1.clone()).collect()
            }
            Binary::Override => self.overridden(left, right)?,
            Binary::Compose => {
                self.join(left, right, |_, to| to, |from, _, end| Value::pair(from, end))?
            }
            Binary::DirectProduct => self.join(
                left,
                right,
                |from, _| from,
                |from, a, b| Value::pair(from, Value::pair(a, b)),
            )?,
            Binary::ParallelProduct => self.parallel(left, right)?,
        };
        self.collect(items, whole.span).map(Value::Set)
    }

    /// The elements of `items` whose `key` is in `sieve` (if `keep`) or is not.
    pub(super) fn filter(
        &mut self,
        items: &Expr,
        sieve: &Expr,
        keep: bool,
        key: fn(&Value) -> &Value,
    ) -> Evaluated<Vec<Value>> {
        let (items, sieve) = (self.set(items)?, self.view(sieve)?);
        let mut kept = Vec::new();
        for item in items.iter() {
            if self.contains(&sieve, key(item))? == keep {
                kept.push(item.clone());
            }
        }
        Ok(kept)
    }
}

fn arithmetic(op: Arithmetic, a: i64, b: i64, span: Span) -> Evaluated<i64> {
    let undefined = |reason| Err(Fault::undefined(span, reason));
    let result = match op {
        Arithmetic::Add => a.checked_add(b),
        Arithmetic::Subtract => a.checked_sub(b),
        Arithmetic::Multiply => a.checked_mul(b),
        Arithmetic::Divide if b == 0 => return undefined("the divisor is zero"),
        Arithmetic::Divide => a.checked_div(b),
        Arithmetic::Modulo if a < 0 || b <= 0 => return undefined("a mod b needs a ≥ 0 and b > 0"),
        Arithmetic::Modulo => Some(a % b),
        Arithmetic::Power if a < 0 || b < 0 => return undefined("a ^ b needs a ≥ 0 and b ≥ 0"),
        // From 64 up, the exponent makes no difference: the result is 0, 1 or too large.
        Arithmetic::Power => a.checked_pow(b.min(64) as u32),
    };
    result.ok_or(Fault::undecided(span, TOO_WIDE))
}
