//! Builds whole values for a constant around what the axioms state of it.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use super::stated::Stated;
use crate::eval::{Evaluated, Interpreter, Value};
use crate::model::{Arrow, Binary, Expr, ExprKind, Type, Unary};

/// So many values from the start of a set are tried as they are.
const PLAIN_VALUES: usize = 4;
/// The largest size that a set is filled up to.
const MAX_FILLED: usize = 1024;

/// Values of the type of `range`'s members, which need not be in it.
pub(super) fn candidates(
    interpreter: &mut Interpreter,
    stated: &Stated,
    range: &Expr,
) -> Evaluated<IndexSet<Value>> {
    let (members, limits) = (stated.members(interpreter), stated.limits(interpreter));
    let numbers = stated.numbers.nearby(interpreter);
    let mut builder = Builder { interpreter, numbers, built: IndexSet::new() };
    match &*range.kind {
        ExprKind::Binary(Binary::Arrow(arrow), from, to) => {
            builder.relations(*arrow, from, to, members, limits)?;
        }
        ExprKind::Unary(Unary::Subsets | Unary::NonEmptySubsets, of) => {
            builder.subsets(of, members.into_iter().chain(limits).collect())?;
        }
        _ if *range.ty.element() == Type::Int => {
            builder.built.extend(builder.numbers.iter().copied().map(Value::Int));
        }
        _ => {
            let items = first_members(builder.interpreter, range, MAX_FILLED)?;
            builder.built = builder.singles(&items);
        }
    }
    Ok(builder.built)
}

struct Builder<'b, 'm> {
    interpreter: &'b mut Interpreter<'m>,
    numbers: Vec<i64>,
    built: IndexSet<Value>,
}

impl Builder<'_, '_> {
    /// Once the fuel is gone, what has been built is all there is.
    fn add(&mut self, members: impl Iterator<Item = Value>) {
        if self.interpreter.fuel > 0 {
            let set = Value::Set(members.collect());
            if self.interpreter.spend(set.set().len() + 1).is_ok() {
                self.built.insert(set);
            }
        }
    }

    /// Values like those in `sample`, with each of the numbers in turn, then its first few.
    fn singles(&self, sample: &[Value]) -> IndexSet<Value> {
        let numbered = self.numbers.iter().filter_map(|&n| Some(with_number(sample.last()?, n)));
        numbered.chain(sample.iter().take(PLAIN_VALUES).cloned()).collect()
    }

    /// The stated pairs, and for the other keys one value, or values that differ.
    fn relations(
        &mut self,
        arrow: Arrow,
        from: &Expr,
        to: &Expr,
        pairs: Vec<Value>,
        limits: Vec<Value>,
    ) -> Evaluated<()> {
        let keys = self.interpreter.value(from)?.set().clone();
        let targets = first_members(self.interpreter, to, keys.len() + PLAIN_VALUES)?;
        let keys_of = |pairs: &[Value]| -> BTreeSet<Value> {
            pairs.iter().map(|pair| pair.sides().0.clone()).collect()
        };
        let exact = keys_of(&pairs);
        let mut bounded = BTreeMap::<Value, (Value, Value)>::new();
        for (key, limit) in limits.iter().map(Value::sides).filter(|(key, _)| !exact.contains(key))
        {
            let (low, high) = bounded.entry(key.clone()).or_insert((limit.clone(), limit.clone()));
            (*low, *high) = (limit.min(low).clone(), limit.max(high).clone());
        }
        let (lows, highs): (Vec<_>, Vec<_>) = bounded
            .into_iter()
            .map(|(key, (low, high))| (Value::pair(key.clone(), low), Value::pair(key, high)))
            .unzip();
        let starts = [lows, highs, Vec::new()].map(|limits| [&pairs[..], &limits].concat());
        for start in IndexSet::from(starts) {
            let mapped = keys_of(&start);
            let filled = |values: &mut dyn Iterator<Item = Value>| -> Vec<Value> {
                let open = keys.iter().filter(|key| !mapped.contains(key)).cloned();
                let rest = open.zip(values).map(|(key, value)| Value::pair(key, value));
                start.iter().cloned().chain(rest).collect()
            };
            let used: BTreeSet<_> = start.iter().map(|pair| pair.sides().1).collect();
            if !arrow.total {
                self.add(start.iter().cloned());
            }
            let unused = targets.iter().filter(|target| !used.contains(target));
            self.add(filled(&mut unused.chain(targets.iter().cycle()).cloned()).into_iter());
            for single in self.singles(&targets) {
                if self.interpreter.fuel == 0 {
                    return Ok(());
                }
                self.add(filled(&mut std::iter::repeat(single.clone())).into_iter());
                let mut rising = upwards(&single).filter(|value| !used.contains(value));
                self.add(filled(&mut rising).into_iter());
            }
        }
        Ok(())
    }

    /// The stated members: alone, with one more, and filled up to each of the numbers.
    fn subsets(&mut self, of: &Expr, members: BTreeSet<Value>) -> Evaluated<()> {
        self.add(members.iter().cloned());
        let of = first_members(self.interpreter, of, MAX_FILLED)?;
        let singles = self.singles(&of);
        for single in &singles {
            self.add(members.iter().chain([single]).cloned());
        }
        let sizes = self.numbers.iter().filter_map(|&number| usize::try_from(number).ok());
        let sizes = sizes.filter(|size| (members.len() + 1..=MAX_FILLED).contains(size));
        let missing: Vec<_> = sizes.map(|size| size - members.len()).collect();
        let is_new = |value: &Value| !members.contains(value);
        for &count in &missing {
            let others = of.iter().filter(|value| is_new(value)).take(count).cloned();
            self.add(members.iter().cloned().chain(others));
        }
        for &count in &missing {
            for single in &singles {
                self.add(members.iter().cloned().chain(upwards(single).filter(is_new).take(count)));
            }
        }
        Ok(())
    }
}

/// The integers from `start` up; nothing if it is not one.
fn upwards(start: &Value) -> impl Iterator<Item = Value> + use<> {
    let start = if let Value::Int(start) = start { Some(*start) } else { None };
    start.into_iter().flat_map(|start| start..=i64::MAX).map(Value::Int)
}

/// `value` with `number` for each integer in it.
fn with_number(value: &Value, number: i64) -> Value {
    match value {
        Value::Int(_) => Value::Int(number),
        Value::Pair(pair) => {
            Value::pair(with_number(&pair.0, number), with_number(&pair.1, number))
        }
        Value::Set(set) => Value::Set(set.iter().map(|item| with_number(item, number)).collect()),
        Value::Bool(_) | Value::Element(_) => value.clone(),
    }
}

/// Whether `range` is a set of functions that the sizes of its two sides leave empty.
pub(super) fn lacks_room(interpreter: &mut Interpreter, range: &Expr) -> bool {
    let ExprKind::Binary(Binary::Arrow(arrow), from, to) = &*range.kind else { return false };
    let (is_injection, is_surjection) =
        (arrow.total && arrow.injective, arrow.functional && arrow.surjective);
    if !is_injection && !is_surjection {
        return false;
    }
    let mut size = |set| first_members(interpreter, set, MAX_FILLED).map(|members| members.len());
    let (Ok(from), Ok(to)) = (size(from), size(to)) else { return false };
    (is_injection && from > to) || (is_surjection && from < to)
}

/// Up to `count` members, without building a set such as `0 ‥ 1000000`.
fn first_members(interpreter: &mut Interpreter, set: &Expr, count: usize) -> Evaluated<Vec<Value>> {
    let (mut members, mut left) = (Vec::new(), None);
    let listed = interpreter.each_member(set, &mut |lister, member| {
        members.push(member);
        if members.len() >= count {
            // With no fuel, the enumeration ends.
            left = Some(std::mem::take(&mut lister.fuel));
        }
        lister.spend(0)
    });
    match left {
        Some(fuel) => interpreter.fuel = fuel,
        None => listed?,
    }
    Ok(members)
}
