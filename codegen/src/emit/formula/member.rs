//! Whether a value is in a set, without building the set.

use indexmap::IndexSet;
use quote::quote;

use super::pin::Use;
use super::{Cond, Sink, Translated, Translator, Val};
use crate::lower::layout::Layout;
use crate::model::{Arrow, Binary, Binder, Expr, ExprKind, Symbol, Type, Unary};

impl Translator<'_> {
    /// `item` is repeatable and `set` is pinned.
    pub(super) fn member(&mut self, item: &Expr, set: &Expr) -> Translated<Cond> {
        if let Some((lambda, argument)) = self.cx.instance.planner.unlistable_call(set) {
            let bindings = self.destructure(lambda.binder, lambda.pattern, argument)?;
            return self.with_defined(bindings, |this| {
                let body = this.pin(lambda.body, Use::Membership)?;
                this.member(item, &body)
            });
        }
        if let Some(val) = self.stored(set)? {
            return self.in_stored(item, set, &val);
        }
        Ok(match &*set.kind {
            ExprKind::Whole => Cond::Known(true),
            ExprKind::From(low) => self.value(item)?.less(&Val::Number(*low)).not(),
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
            ExprKind::Unary(Unary::Domain, relation) => {
                match (relation.as_lambda(), self.stored(relation)?) {
                    (Some(lambda), _) => {
                        self.accepts(lambda.binder, lambda.pattern, item, |_| {
                            Ok(Cond::Known(true))
                        })?
                    }
                    (_, Some(Val::Code(_, Layout::Array(key, _)))) => self.value(item)?.fits(&key),
                    (_, Some(Val::Code(map, Layout::Map(key, _)))) => {
                        let item = self.value(item)?;
                        let index = item.cast(&key);
                        item.fits(&key).and(Cond::atom(quote!((#map).keys().contains(#index))))
                    }
                    _ => match relation.operands(Binary::Product) {
                        Some((from, to)) if self.cx.instance.planner.is_listable(to) => {
                            self.member(item, from)?.and(self.is_empty(to)?.not())
                        }
                        _ => self.search(item, set)?,
                    },
                }
            }
            _ => match set.as_rule() {
                Some((binder, pattern)) => self.accepts(binder, pattern, item, |this| {
                    let pattern = this.repeatable(pattern)?;
                    this.equal(&pattern, item)
                })?,
                None => self.search(item, set)?,
            },
        })
    }

    fn in_binary(
        &mut self,
        item: &Expr,
        set: &Expr,
        op: Binary,
        left: &Expr,
        right: &Expr,
    ) -> Translated<Cond> {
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
            _ => self.search(item, set)?,
        })
    }

    fn search(&mut self, item: &Expr, set: &Expr) -> Translated<Cond> {
        if set.symbol().is_none()
            && let Some(layout) = self.word_layout(&[set])
        {
            let words = Val::new(self.words(set, &layout)?, layout);
            return self.in_stored(item, set, &words);
        }
        Ok(self.each(set, "other", &mut |this, other| Ok(this.equal(&other, item)?.not()))?.not())
    }

    fn among(&mut self, item: &Expr, items: &[Expr]) -> Translated<Cond> {
        let variant = |other: &Expr| other.symbol().filter(|&symbol| self.cx.is_variant(symbol));
        if let (Some(variants), Type::Carrier(set)) =
            (items.iter().map(variant).collect::<Option<IndexSet<_>>>(), &item.ty)
            && variants.len() > 1
            && self.constant(item).is_none()
        {
            if variants.len() == self.cx.instance.elements[set.0].count() {
                return Ok(Cond::Known(true));
            }
            let item = self.value(item)?;
            let item = self.share("value", item).code();
            let variants = variants.into_iter().map(|variant| self.cx.symbol(variant).code());
            return Ok(Cond::atom(quote!(matches!(#item, #(#variants)|*))));
        }
        items
            .iter()
            .try_fold(Cond::Known(false), |cond, other| Ok(cond.or(self.equal(item, other)?)))
    }

    fn in_stored(&mut self, item: &Expr, set: &Expr, stored: &Val) -> Translated<Cond> {
        let (code, layout) = (stored.code(), stored.layout());
        if let Layout::Array(key, value) | Layout::Map(key, value) = &layout {
            let [from, to] = self.sides(item)?;
            let from = self.value(&from)?;
            let index = from.cast(key);
            let found = quote!((#code).get(#index));
            if let Layout::Array(..) = layout {
                let found = self.name(Val::new(found, (**value).clone()));
                return Ok(from.fits(key).and(self.scope(|this| this.equal(&found, &to))?));
            }
            if to.ty.holds_sets() {
                return self.search(item, set);
            }
            let to = self.value(&to)?;
            let wanted = to.cast(value);
            return Ok(from
                .fits(key)
                .and(to.fits(value))
                .and(Cond::equal(&found, &quote!(Some(#wanted)))));
        }
        let element = layout.element();
        let ready = if item.ty.holds_sets() {
            self.stored(item)?.filter(|val| val.layout() == element)
        } else {
            Some(self.value(item)?)
        };
        let Some(item) = ready else { return self.search(item, set) };
        let index = item.cast(&element);
        Ok(item.fits(&element).and(Cond::atom(quote!((#code).contains(#index)))))
    }

    fn in_arrow(
        &mut self,
        relation: &Expr,
        arrow: Arrow,
        from: &Expr,
        to: &Expr,
    ) -> Translated<Cond> {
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
    pub(super) fn is_one_to_one(&mut self, relation: &Expr, arrow: Arrow) -> Translated<Cond> {
        let needs_function = arrow.functional && !self.shapes.set(relation).functional;
        let mut cond = Cond::Known(true);
        for (needed, side, test) in [
            (needs_function, Unary::Domain, quote!(is_function)),
            (arrow.injective, Unary::Range, quote!(is_injective)),
        ] {
            let side = relation.unary(side);
            if needed && self.word_layout(&[&side]).is_some() {
                cond =
                    cond.and(self.equal(&side.unary(Unary::Card), &relation.unary(Unary::Card))?);
            } else if needed {
                let pairs = self.value(relation)?.code();
                cond = cond.and(Cond::atom(quote!(ops::#test((#pairs).iter()))));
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
        also: impl FnOnce(&mut Self) -> Translated<Cond>,
    ) -> Translated<Cond> {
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
    ) -> Translated<Vec<(Symbol, Val)>> {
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
        let val = self.value(item)?;
        Ok(vec![(symbol, self.share(&self.cx.machine[symbol].name, val))])
    }
}
