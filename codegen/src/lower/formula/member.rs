//! Whether a value is in a set, without building the set.

use indexmap::IndexSet;

use super::hoist::Use;
use super::{Builder, Lowered, Sink};
use crate::lower::ir::{Cond, Term, TermKind, Test};
use crate::lower::layout::Layout;
use crate::model::{Arrow, Binary, Binder, Expr, ExprKind, Symbol, Type, Unary};

impl Builder<'_> {
    /// `item` is repeatable and `set` is hoisted.
    pub(super) fn member(&mut self, item: &Expr, set: &Expr) -> Lowered<Cond> {
        if let Some((lambda, argument)) = self.cx.instance.planner.unenumerable_call(set) {
            let bindings = self.destructure(lambda.binder, lambda.pattern, argument)?;
            return self.with_defined(bindings, |this| {
                let body = this.hoist(lambda.body, Use::Membership)?;
                this.member(item, &body)
            });
        }
        if let Some(term) = self.stored(set)? {
            return self.in_stored(item, set, term);
        }
        Ok(match &*set.kind {
            ExprKind::Whole => Cond::Known(true),
            ExprKind::From(low) => self.value(item)?.less(&Term::number(*low)).not(),
            ExprKind::Listed(items) => self.among(item, items)?,
            ExprKind::Binary(op, left, right) => self.in_binary(item, set, *op, left, right)?,
            ExprKind::Unary(Unary::Subsets, of) => self.subset(item, of)?,
            ExprKind::Unary(Unary::NonEmptySubsets, of) => {
                self.is_empty(item)?.not().and(self.subset(item, of)?)
            }
            ExprKind::Unary(Unary::Inverse, relation) => {
                let [from, to] = self.sides(item)?;
                self.member(&to.binary(Binary::Pair, &from), relation)?
            }
            ExprKind::Unary(Unary::Domain, relation) => self.in_domain(item, set, relation)?,
            ExprKind::Comprehension(..) if let Some((binder, pattern)) = set.as_rule() => self
                .accepts(binder, pattern, item, |this| {
                    let pattern = this.repeatable(pattern)?;
                    this.equal(&pattern, item)
                })?,
            ExprKind::Comprehension(..)
            | ExprKind::Unary(Unary::Range | Unary::UnionOfAll | Unary::IntersectionOfAll, _) => {
                self.search(item, set)?
            }
            ExprKind::Bool(_)
            | ExprKind::Int(_)
            | ExprKind::Element(_)
            | ExprKind::Symbol(_)
            | ExprKind::Truth(_)
            | ExprKind::Unary(Unary::Negate | Unary::Card | Unary::Min | Unary::Max, _) => {
                unreachable!("{set:?} is stored, or is no set")
            }
        })
    }

    fn in_domain(&mut self, item: &Expr, domain: &Expr, relation: &Expr) -> Lowered<Cond> {
        if let Some(lambda) = relation.as_lambda() {
            return self.accepts(lambda.binder, lambda.pattern, item, |_| Ok(Cond::Known(true)));
        }
        if let Some(table) = self.stored(relation)?
            && let Layout::Array(key, _) | Layout::Map(key, _) = table.layout.clone()
        {
            let item = self.value(item)?;
            if let Layout::Array(..) = table.layout {
                return Ok(item.fits(&key));
            }
            let keys = Term::new(TermKind::Keys(table), Layout::Bits(key.clone()));
            return Ok(item.fits(&key).and(Test::Contains(keys, item.cast(&key)).into()));
        }
        match relation.operands(Binary::Product) {
            Some((from, to)) if self.cx.instance.planner.is_enumerable(to) => {
                Ok(self.member(item, from)?.and(self.is_empty(to)?.not()))
            }
            _ => self.search(item, domain),
        }
    }

    fn in_binary(
        &mut self,
        item: &Expr,
        set: &Expr,
        op: Binary,
        left: &Expr,
        right: &Expr,
    ) -> Lowered<Cond> {
        let within = |this: &mut Self, item: &Expr, set: &Expr, keep: bool| {
            this.scope(|this| this.member(item, set))
                .map(|cond| if keep { cond } else { cond.not() })
        };
        Ok(match op {
            Binary::Interval => self.value(item)?.between(&self.value(left)?, &self.value(right)?),
            Binary::Union => self.member(item, left)?.or(within(self, item, right, true)?),
            Binary::Intersection | Binary::Difference => {
                self.member(item, left)?.and(within(self, item, right, op == Binary::Intersection)?)
            }
            Binary::Product => {
                let [from, to] = self.sides(item)?;
                self.member(&from, left)?.and(within(self, &to, right, true)?)
            }
            Binary::RestrictDomain { keep } => {
                let [from, _] = self.sides(item)?;
                self.member(item, right)?.and(within(self, &from, left, keep)?)
            }
            Binary::RestrictRange { keep } => {
                let [_, to] = self.sides(item)?;
                self.member(item, left)?.and(within(self, &to, right, keep)?)
            }
            Binary::Image if let Some([key]) = right.items() => self
                .repeatable(key)
                .and_then(|key| self.member(&key.binary(Binary::Pair, item), left))?,
            Binary::Arrow(arrow) => self.in_arrow(item, arrow, left, right)?,
            Binary::Image
            | Binary::Compose
            | Binary::Override
            | Binary::DirectProduct
            | Binary::ParallelProduct => self.search(item, set)?,
            Binary::Apply | Binary::Arithmetic(_) | Binary::Pair => {
                unreachable!("{op:?} is stored, or gives no set")
            }
        })
    }

    fn search(&mut self, item: &Expr, set: &Expr) -> Lowered<Cond> {
        if set.symbol().is_none()
            && let Some(layout) = self.word_layout(&[set])
        {
            let words = self.words(set, &layout)?;
            return self.in_stored(item, set, words);
        }
        Ok(self.each(set, "other", &mut |this, other| Ok(this.equal(&other, item)?.not()))?.not())
    }

    fn among(&mut self, item: &Expr, items: &[Expr]) -> Lowered<Cond> {
        let element = |other: &Expr| {
            other.symbol().filter(|&symbol| self.cx.instance.is_named_element(symbol))
        };
        if let (Some(elements), Type::Carrier(set)) =
            (items.iter().map(element).collect::<Option<IndexSet<_>>>(), &item.ty)
            && elements.len() > 1
            && self.constant(item).is_none()
        {
            if elements.len() == self.cx.instance.elements[set.0].count() {
                return Ok(Cond::Known(true));
            }
            let item = self.value(item)?;
            let item = self.share("value", item);
            let named = elements.into_iter().map(|element| self.cx.symbol(element));
            return Ok(Test::Among(item, named.collect()).into());
        }
        items
            .iter()
            .try_fold(Cond::Known(false), |cond, other| Ok(cond.or(self.equal(item, other)?)))
    }

    fn in_stored(&mut self, item: &Expr, set: &Expr, stored: Term) -> Lowered<Cond> {
        let layout = stored.layout.clone();
        if let Layout::Array(key, value) | Layout::Map(key, value) = &layout {
            let [from, to] = self.sides(item)?;
            let from = self.value(&from)?;
            if let Layout::Array(..) = layout {
                let found = Term::new(TermKind::At(stored, from.cast(key)), (**value).clone());
                let found = self.name(found);
                return Ok(from.fits(key).and(self.scope(|this| this.equal(&found, &to))?));
            }
            if to.ty.holds_sets() {
                return self.search(item, set);
            }
            let to = self.value(&to)?;
            let maps = Test::Maps { map: stored, key: from.cast(key), value: to.cast(value) };
            return Ok(from.fits(key).and(to.fits(value)).and(maps.into()));
        }
        let element = layout.element();
        let ready = if item.ty.holds_sets() {
            self.stored(item)?.filter(|term| term.layout == element)
        } else {
            Some(self.value(item)?)
        };
        let Some(item) = ready else { return self.search(item, set) };
        Ok(item.fits(&element).and(Test::Contains(stored, item.cast(&element)).into()))
    }

    fn in_arrow(&mut self, relation: &Expr, arrow: Arrow, from: &Expr, to: &Expr) -> Lowered<Cond> {
        let sides = [Unary::Domain, Unary::Range].map(|side| relation.unary(side));
        let mut cond = match sides.iter().all(|side| self.word_layout(&[side]).is_some()) {
            true => {
                self.subset(&sides[0], from)?.then(self.scope(|this| this.subset(&sides[1], to))?)
            }
            false => self.each(relation, "pair", &mut |this, pair| {
                this.member(&pair, &from.binary(Binary::Product, to))
            })?,
        };
        cond = cond.and(self.is_one_to_one(relation, arrow)?);
        for (needed, side, set) in
            [(arrow.total, Unary::Domain, from), (arrow.surjective, Unary::Range, to)]
        {
            if needed {
                cond = cond.and(self.covers(&relation.unary(side), set)?);
            }
        }
        Ok(cond)
    }

    /// Whether no key comes twice, and no value, as far as the arrow demands either.
    pub(super) fn is_one_to_one(&mut self, relation: &Expr, arrow: Arrow) -> Lowered<Cond> {
        let needs_function = arrow.functional && !self.shapes.set(relation).functional;
        let mut cond = Cond::Known(true);
        for (needed, side, test) in [
            (needs_function, Unary::Domain, Test::IsFunction as fn(Term) -> Test),
            (arrow.injective, Unary::Range, Test::IsInjective),
        ] {
            let side = relation.unary(side);
            if needed && self.word_layout(&[&side]).is_some() {
                cond =
                    cond.and(self.equal(&side.unary(Unary::Card), &relation.unary(Unary::Card))?);
            } else if needed {
                cond = cond.and(test(self.value(relation)?).into());
            }
        }
        Ok(cond)
    }

    /// Reads the bound variables off `item`; then the binder's conditions, and `also`, must hold.
    fn accepts(
        &mut self,
        binder: &Binder,
        pattern: &Expr,
        item: &Expr,
        also: impl FnOnce(&mut Self) -> Lowered<Cond>,
    ) -> Lowered<Cond> {
        let bindings = self.destructure(binder, pattern, item)?;
        self.with_defined(bindings, |this| {
            let accepted = this.junction(true, &binder.conditions)?;
            Ok(accepted.and(this.scope(also)?))
        })
    }

    /// Where a variable occurs twice, its leftmost occurrence comes last and so decides.
    pub(super) fn destructure(
        &mut self,
        binder: &Binder,
        pattern: &Expr,
        item: &Expr,
    ) -> Lowered<Vec<(Symbol, Term)>> {
        if let Some((left, right)) = pattern.operands(Binary::Pair) {
            let [first, second] = self.sides(item)?;
            return Ok([
                self.destructure(binder, right, &second)?,
                self.destructure(binder, left, &first)?,
            ]
            .concat());
        }
        let Some(symbol) = pattern.symbol().filter(|symbol| binder.symbols.contains(symbol)) else {
            return Ok(Vec::new());
        };
        let term = self.value(item)?;
        Ok(vec![(symbol, self.share(&self.cx.machine[symbol].name, term))])
    }
}
