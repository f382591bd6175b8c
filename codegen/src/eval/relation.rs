//! Operators on relations.

use super::{Evaluated, Fault, Interpreter, Value};
use crate::model::{Binary, Binder, Expr, Lambda, Span};

impl Interpreter<'_> {
    pub(super) fn apply(
        &mut self,
        function: &Expr,
        argument: &Expr,
        span: Span,
    ) -> Evaluated<Value> {
        let argument = self.value(argument)?;
        let result = match function.as_lambda() {
            Some(lambda) => self.call(&lambda, &argument)?,
            None => {
                let function = self.set(function)?;
                if function.ambiguous_key().is_some() {
                    return Err(Fault::undefined(
                        span,
                        "the relation that is applied is not a function",
                    ));
                }
                function.image(&argument).next().cloned()
            }
        };
        result.ok_or(Fault::outside_domain(span))
    }

    fn call(&mut self, lambda: &Lambda, argument: &Value) -> Evaluated<Option<Value>> {
        let accepted = self.accepts(lambda.binder, lambda.pattern, argument)?;
        accepted.then(|| self.value(lambda.body)).transpose()
    }

    /// Reads the bound variables off `value`, and tests the binder's conditions.
    pub(super) fn accepts(
        &mut self,
        binder: &Binder,
        pattern: &Expr,
        value: &Value,
    ) -> Evaluated<bool> {
        self.destructure(binder, pattern, value);
        self.all_hold(&binder.conditions)
    }

    pub(super) fn destructure(&mut self, binder: &Binder, pattern: &Expr, value: &Value) {
        if let Some((left, right)) = pattern.operands(Binary::Pair) {
            // Right first, so that the leftmost occurrence of a variable decides.
            self.destructure(binder, right, value.sides().1);
            self.destructure(binder, left, value.sides().0);
        } else if let Some(symbol) = pattern.symbol().filter(|s| binder.symbols.contains(s)) {
            self.bind(symbol, value.clone());
        }
    }

    /// What `relation` maps each key to.
    fn images(&mut self, relation: &Expr, keys: &[&Value]) -> Evaluated<Vec<Vec<Value>>> {
        if let Some(lambda) = relation.as_lambda().filter(|_| !self.planner.is_enumerable(relation))
        {
            return keys.iter().map(|key| Ok(Vec::from_iter(self.call(&lambda, key)?))).collect();
        }
        let pairs = self.set(relation)?;
        self.reserve(keys.iter().map(|key| pairs.image(key).count()).sum(), relation.span)?;
        Ok(keys.iter().map(|key| pairs.image(key).cloned().collect()).collect())
    }

    pub(super) fn restrict_domain(
        &mut self,
        set: &Expr,
        relation: &Expr,
        keep: bool,
    ) -> Evaluated<Vec<Value>> {
        if !keep || self.planner.is_enumerable(relation) {
            return self.filter(relation, set, keep, |pair| pair.sides().0);
        }
        let keys = self.set(set)?;
        let images = self.images(relation, &keys.iter().collect::<Vec<_>>())?;
        let pairs = keys
            .iter()
            .zip(images)
            .flat_map(|(key, image)| image.into_iter().map(|to| Value::pair(key.clone(), to)));
        Ok(pairs.collect())
    }

    pub(super) fn overridden(&mut self, old: &Expr, new: &Expr) -> Evaluated<Vec<Value>> {
        let (old, new) = (self.set(old)?, self.set(new)?);
        let kept = old.iter().filter(|pair| new.image(pair.sides().0).next().is_none());
        Ok(kept.chain(new.iter()).cloned().collect())
    }

    /// For each `from ↦ to` of `left`, and each `end` that `right` maps its `key` to, one element.
    pub(super) fn join(
        &mut self,
        left: &Expr,
        right: &Expr,
        key: for<'v> fn(&'v Value, &'v Value) -> &'v Value,
        element: fn(Value, Value, Value) -> Value,
    ) -> Evaluated<Vec<Value>> {
        let left = self.set(left)?;
        let keys: Vec<_> = left.pairs().map(|(from, to)| key(from, to)).collect();
        let joined = left.pairs().zip(self.images(right, &keys)?).flat_map(|((from, to), ends)| {
            ends.into_iter().map(move |end| element(from.clone(), to.clone(), end))
        });
        Ok(joined.collect())
    }

    pub(super) fn parallel(&mut self, left: &Expr, right: &Expr) -> Evaluated<Vec<Value>> {
        let (first, second) = (self.set(left)?, self.set(right)?);
        self.reserve(first.len().saturating_mul(second.len()), left.span)?;
        let pair = |a: &Value, b: &Value| Value::pair(a.clone(), b.clone());
        let product = first.pairs().flat_map(|(a, b)| {
            second.pairs().map(move |(c, d)| Value::pair(pair(a, c), pair(b, d)))
        });
        Ok(product.collect())
    }
}
