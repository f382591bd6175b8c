//! Values to try for a constant before its range is gone through in order.

use std::collections::BTreeSet;

use oorandom::Rand32;

use crate::eval::{Evaluated, Interpreter, Set, Value};
use crate::model::{Binary, Expr, ExprKind, Unary};

/// A drawn value is among this many at the start of its range, so that numbers stay small.
const WIDTH: usize = 10;

/// A subset of `of` with the `wanted` ones of the `named` elements, and each other element or none.
pub(super) fn subsets_around(
    of: &Set,
    wanted: &BTreeSet<Value>,
    named: &BTreeSet<Value>,
) -> Vec<Value> {
    let others = || of.iter().filter(|item| !named.contains(item));
    let with = |count| Value::Set(wanted.iter().chain(others().take(count)).cloned().collect());
    vec![with(1), with(0), with(usize::MAX)]
}

/// A value that is likely to be in `range`; the caller tests that.
pub(super) fn draw(
    interpreter: &mut Interpreter,
    range: &Expr,
    random: &mut Rand32,
) -> Evaluated<Option<Value>> {
    let mut below = |count: usize| random.rand_range(0..count.max(1) as u32) as usize;
    let mut first_of = |set: &Expr, count: usize| -> Evaluated<Vec<Value>> {
        Ok(interpreter.value(set)?.set().iter().take(count).cloned().collect())
    };
    let items: Vec<Value> = match &*range.kind {
        ExprKind::Unary(Unary::Subsets | Unary::NonEmptySubsets, of) => {
            first_of(of, usize::MAX)?.into_iter().filter(|_| below(3) > 0).collect()
        }
        ExprKind::Binary(Binary::Arrow(arrow), from, to) => {
            let keys = first_of(from, usize::MAX)?;
            let mut targets = first_of(to, WIDTH.max(keys.len()))?;
            let mut pairs = Vec::new();
            for key in keys {
                for _ in 0..if arrow.functional { 1 } else { 2 } {
                    if !targets.is_empty() && (arrow.total || below(4) > 0) {
                        let at = below(targets.len());
                        let target =
                            if arrow.injective { targets.remove(at) } else { targets[at].clone() };
                        pairs.push(Value::pair(key.clone(), target));
                    }
                }
            }
            pairs
        }
        _ => {
            let items = first_of(range, WIDTH)?;
            return Ok(items.get(below(items.len())).cloned());
        }
    };
    Ok(Some(Value::Set(items.into_iter().collect())))
}
