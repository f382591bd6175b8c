//! Sets and functions that take only word-wide operations.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Translated, Translator, Val};
use crate::emit::literal::count;
use crate::lower::layout::Layout;
use crate::model::{Binary, Expr, ExprKind, Unary};

/// A stored relation whose sides both number bits, and the side that is asked for.
struct View<'e> {
    relation: &'e Expr,
    layout: Layout,
    /// Its keys and its values, as bit sets.
    sides: [Layout; 2],
    is_backward: bool,
    /// The set on the other side, if not all of it.
    through: Option<&'e Expr>,
}

impl View<'_> {
    fn given(&self) -> &Layout {
        &self.sides[usize::from(self.is_backward)]
    }

    fn wanted(&self) -> &Layout {
        &self.sides[usize::from(!self.is_backward)]
    }
}

fn bits_of(element: &Layout) -> Option<Layout> {
    Layout::bits(&element.shape()).filter(|bits| bits.element() == *element)
}

fn bytes(bits: &Layout) -> proc_macro2::Literal {
    count(bits.element().count().div_ceil(8))
}

impl Translator<'_> {
    /// The set, if it exists already or takes only word-wide operations.
    pub(super) fn ready(&mut self, set: &Expr) -> Translated<Option<Val>> {
        if let Some(val) = self.stored(set)? {
            return Ok(Some(val));
        }
        if let Some(layout) = self.map_layout(set) {
            return Ok(Some(Val::new(self.map(set)?, layout)));
        }
        let Some(layout) = self.word_layout(&[set]) else { return Ok(None) };
        Ok(Some(Val::new(self.words(set, &layout)?, layout)))
    }

    /// Pinned sets as bit sets of one type, if they take only word-wide operations.
    pub(super) fn as_words<const N: usize>(
        &mut self,
        sets: [&Expr; N],
    ) -> Translated<Option<[TokenStream; N]>> {
        let Some(layout) = self.word_layout(&sets) else { return Ok(None) };
        let words =
            sets.iter().map(|set| self.words(set, &layout)).collect::<Translated<Vec<_>>>()?;
        Ok(words.try_into().ok())
    }

    pub(super) fn word_layout(&mut self, sets: &[&Expr]) -> Option<Layout> {
        let layout = sets.iter().find_map(|set| self.first_bit_set(set))?;
        sets.iter().all(|set| self.is_wordwise(set, &layout)).then_some(layout)
    }

    pub(super) fn layout_of(&self, expr: &Expr) -> Option<Layout> {
        let symbol = expr.symbol()?;
        Some(self.values.get(&symbol).map_or_else(|| self.cx.layouts[symbol].clone(), Val::layout))
    }

    /// The layout of the first operand that exists as a bit set.
    fn first_bit_set(&mut self, set: &Expr) -> Option<Layout> {
        match &*set.kind {
            ExprKind::Binary(
                Binary::Union | Binary::Intersection | Binary::Difference,
                left,
                right,
            ) => self.first_bit_set(left).or_else(|| self.first_bit_set(right)),
            ExprKind::Unary(Unary::Domain, function)
                if let Some(Layout::Map(key, _)) = self.map_layout(function) =>
            {
                Some(Layout::Bits(key))
            }
            ExprKind::Symbol(_) => {
                self.layout_of(set).filter(|layout| matches!(layout, Layout::Bits(_)))
            }
            _ => self.view(set).map(|view| view.wanted().clone()),
        }
    }

    pub(super) fn is_wordwise(&mut self, set: &Expr, layout: &Layout) -> bool {
        let element = layout.element().shape();
        match &*set.kind {
            ExprKind::Whole => set.ty.is_finite(),
            ExprKind::Listed(items) => {
                items.iter().all(|item| self.shapes.of(item).join(&element) == element)
            }
            ExprKind::Binary(
                Binary::Union | Binary::Intersection | Binary::Difference,
                left,
                right,
            ) => self.is_wordwise(left, layout) && self.is_wordwise(right, layout),
            _ => self.first_bit_set(set).as_ref() == Some(layout),
        }
    }

    /// A domain, a range or an image.
    fn view<'e>(&mut self, set: &'e Expr) -> Option<View<'e>> {
        let (mut relation, mut is_backward, through) = match &*set.kind {
            ExprKind::Unary(Unary::Domain, relation) => (relation, true, None),
            ExprKind::Unary(Unary::Range, relation) => (relation, false, None),
            ExprKind::Binary(Binary::Image, relation, through) => (relation, false, Some(through)),
            _ => return None,
        };
        while let ExprKind::Unary(Unary::Inverse, inner) = &*relation.kind {
            (relation, is_backward) = (inner, !is_backward);
        }
        let stored = self.layout_of(relation).or_else(|| self.map_layout(relation));
        let layout = match stored.or_else(|| self.word_layout(&[relation]))? {
            // The domain of an array is known without a look at it.
            Layout::Array(..) if is_backward && through.is_none() => return None,
            layout @ (Layout::Array(..) | Layout::Map(..) | Layout::Bits(_)) => layout,
            _ => return None,
        };
        let Layout::Pair(key, value) = layout.element() else { return None };
        let view = View {
            relation,
            layout,
            sides: [bits_of(&key)?, bits_of(&value)?],
            is_backward,
            through,
        };
        through.is_none_or(|through| self.is_wordwise(through, view.given())).then_some(view)
    }

    fn look(&mut self, view: &View) -> Translated<TokenStream> {
        let (mut relation, sizes) =
            (self.value(view.relation)?.code(), view.sides.each_ref().map(bytes));
        let ty = self.cx.type_path(view.given());
        let through =
            view.through.map_or(Ok(quote!(#ty::FULL)), |it| self.words(it, view.given()))?;
        if let Layout::Array(key, value) = &view.layout {
            let map = self.cx.type_path(&Layout::Map(key.clone(), value.clone()));
            relation = quote!(#map::from(#relation));
        }
        let sizes = &sizes[usize::from(!matches!(view.layout, Layout::Bits(_)))..];
        Ok(match (view.is_backward, view.through) {
            (false, None) => quote!((#relation).range::<#(#sizes),*>()),
            (false, Some(_)) => quote!((#relation).image::<#(#sizes),*>(#through)),
            (true, _) => quote!((#relation).preimage::<#(#sizes),*>(#through)),
        })
    }

    pub(super) fn words(&mut self, set: &Expr, layout: &Layout) -> Translated<TokenStream> {
        let ty = self.cx.type_path(layout);
        Ok(match &*set.kind {
            ExprKind::Whole => quote!(#ty::FULL),
            ExprKind::Listed(items) if items.is_empty() => quote!(#ty::EMPTY),
            ExprKind::Listed(items) => {
                let items = items.iter().map(|item| self.convert(item, &layout.element()));
                let items = items.collect::<Translated<Vec<_>>>()?;
                quote!(#ty::of([#(#items),*]))
            }
            ExprKind::Unary(Unary::Domain, function) if self.map_layout(function).is_some() => {
                let function = self.map(function)?;
                quote!((#function).keys())
            }
            _ if let Some(view) = self.view(set) => self.look(&view)?,
            ExprKind::Binary(op, left, right) => {
                let (left, right) = (self.words(left, layout)?, self.words(right, layout)?);
                match op {
                    Binary::Union => quote!((#left).union(#right)),
                    Binary::Intersection => quote!((#left).intersection(#right)),
                    _ => quote!((#left).difference(#right)),
                }
            }
            _ => self.value(set)?.code(),
        })
    }

    /// The layout of a stored map, or of one that bit sets restrict.
    pub(super) fn map_layout(&mut self, function: &Expr) -> Option<Layout> {
        let (inner, sieve, side) = match &*function.kind {
            ExprKind::Binary(Binary::RestrictDomain { .. }, sieve, inner) => (inner, sieve, 0),
            ExprKind::Binary(Binary::RestrictRange { .. }, inner, sieve) => (inner, sieve, 1),
            _ => {
                return self.layout_of(function).filter(|layout| matches!(layout, Layout::Map(..)));
            }
        };
        let layout = self.map_layout(inner)?;
        let Layout::Map(key, value) = &layout else { return None };
        self.is_wordwise(sieve, &bits_of([key, value][side])?).then_some(layout)
    }

    /// For a function that has a [`map_layout`](Self::map_layout).
    pub(super) fn map(&mut self, function: &Expr) -> Translated<TokenStream> {
        let (ExprKind::Binary(op, left, right), Some(Layout::Map(key, value))) =
            (&*function.kind, self.map_layout(function))
        else {
            return Ok(self.value(function)?.code());
        };
        let (inner, sieve, side, method) = match op {
            Binary::RestrictDomain { keep: true } => (right, left, key, quote!(with_keys)),
            Binary::RestrictDomain { keep: false } => (right, left, key, quote!(without_keys)),
            Binary::RestrictRange { keep: true } => (left, right, value, quote!(with_values)),
            _ => (left, right, value, quote!(without_values)),
        };
        let (inner, sieve) = (self.map(inner)?, self.words(sieve, &Layout::Bits(side))?);
        Ok(quote!((#inner).#method(#sieve)))
    }
}
