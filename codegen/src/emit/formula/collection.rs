//! Building sets: with word-wide operations where the layouts allow, else element by element.

use proc_macro2::TokenStream;
use quote::quote;

use super::pin::Use;
use super::{Cond, Failure, Sink, Statements, Translated, Translator, Val};
use crate::layout::Layout;
use crate::model::{Binary, Expr, ExprKind, Unary};

impl Val {
    pub fn is_empty(&self) -> Cond {
        let code = self.code();
        match self.layout() {
            Layout::Array(..) => Cond::Known(false),
            _ => Cond::atom(quote!((#code).is_empty())),
        }
    }
}

impl Translator<'_> {
    /// The value, if it exists already.
    pub(super) fn stored(&mut self, expr: &Expr) -> Translated<Option<Val>> {
        let exists = expr.symbol().is_some() || expr.operands(Binary::Apply).is_some();
        exists.then(|| self.value(expr)).transpose()
    }

    /// The set, if it exists already or takes only word-wide operations.
    pub(super) fn ready(&mut self, set: &Expr) -> Translated<Option<Val>> {
        if let Some(val) = self.stored(set)? {
            return Ok(Some(val));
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

    fn word_layout(&mut self, sets: &[&Expr]) -> Option<Layout> {
        let layout = sets.iter().find_map(|set| self.first_bit_set(set))?;
        sets.iter().all(|set| self.is_wordwise(set, &layout)).then_some(layout)
    }

    /// The layout of the first operand that exists as a bit set.
    fn first_bit_set(&self, set: &Expr) -> Option<Layout> {
        let layout_of = |expr: &Expr| {
            let symbol = expr.symbol()?;
            Some(
                self.values
                    .get(&symbol)
                    .map_or_else(|| self.cx.layouts[symbol].clone(), Val::layout),
            )
        };
        match &*set.kind {
            ExprKind::Binary(
                Binary::Union | Binary::Intersection | Binary::Difference,
                left,
                right,
            ) => self.first_bit_set(left).or_else(|| self.first_bit_set(right)),
            ExprKind::Unary(Unary::Domain, function) => match layout_of(function)? {
                Layout::Map(key, _) => Some(Layout::Bits(key)),
                _ => None,
            },
            _ => layout_of(set).filter(|layout| matches!(layout, Layout::Bits(_))),
        }
    }

    fn is_wordwise(&mut self, set: &Expr, layout: &Layout) -> bool {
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

    fn words(&mut self, set: &Expr, layout: &Layout) -> Translated<TokenStream> {
        let ty = self.cx.type_path(layout);
        Ok(match &*set.kind {
            ExprKind::Whole => quote!(#ty::FULL),
            ExprKind::Listed(items) if items.is_empty() => quote!(#ty::EMPTY),
            ExprKind::Listed(items) => {
                let items = items
                    .iter()
                    .map(|item| self.convert(item, &layout.element()))
                    .collect::<Translated<Vec<_>>>()?;
                quote!(#ty::of([#(#items),*]))
            }
            ExprKind::Binary(op, left, right) => {
                let (left, right) = (self.words(left, layout)?, self.words(right, layout)?);
                match op {
                    Binary::Union => quote!((#left).union(#right)),
                    Binary::Intersection => quote!((#left).intersection(#right)),
                    _ => quote!((#left).difference(#right)),
                }
            }
            ExprKind::Unary(_, function) => {
                let function = self.value(function)?.code();
                quote!((#function).keys())
            }
            _ => self.value(set)?.code(),
        })
    }

    /// The value in the Rust type of `layout`, after whatever checks that takes.
    pub fn convert(&mut self, expr: &Expr, layout: &Layout) -> Translated<TokenStream> {
        if layout.is_opaque() {
            return self.owned(expr, layout);
        }
        if !expr.ty.holds_sets() {
            let mut val = self.value(expr)?;
            if !val.fits(layout).is(true) {
                val = self.share("value", val);
                self.require(val.fits(layout), Failure::OutOfRange);
            }
            return Ok(val.cast(layout));
        }
        if let Layout::Pair(left, right) = layout {
            let [first, second] = self.sides(expr)?;
            let (first, second) = (self.convert(&first, left)?, self.convert(&second, right)?);
            return Ok(quote!((#first, #second)));
        }
        let set = match self.stored(expr)? {
            Some(val) if val.layout() == *layout => return Ok(val.owned()),
            Some(val) => self.name(val),
            None => self.pin_operands(expr, Use::Whole)?,
        };
        match layout {
            Layout::Bits(_) if self.is_wordwise(&set, layout) => self.words(&set, layout),
            Layout::Array(key, value) => {
                let partial = self.collect(&set, &Layout::Map(key.clone(), value.clone()))?;
                Ok(self
                    .unwrap(
                        "function",
                        quote!((#partial).total()),
                        layout.clone(),
                        Failure::OutOfRange,
                    )
                    .code())
            }
            _ => self.collect(&set, layout),
        }
    }

    fn collect(&mut self, set: &Expr, layout: &Layout) -> Translated<TokenStream> {
        let (name, ty) = (self.local("set"), self.cx.type_path(layout));
        let target = Val::new(quote!(#name), layout.clone());
        let functional = self.shapes.set(set).functional;
        let filling: Statements = self.each(set, "item", &mut |this, item| {
            let arguments = this.insertion(&target, &item, functional)?;
            Ok(match layout {
                Layout::Sorted(..) => {
                    this.require(
                        Cond::atom(quote!(#name.try_insert(#(#arguments),*))),
                        Failure::Full,
                    );
                    Statements::nothing()
                }
                _ => quote!(#name.insert(#(#arguments),*);).into(),
            })
        })?;
        if filling.is_nothing() {
            return Ok(quote!(#ty::EMPTY));
        }
        self.push(quote!(let mut #name = #ty::EMPTY; #filling));
        Ok(quote!(#name))
    }

    /// The arguments that insert `item` into `target`. Unless it may `replace` a function's value,
    /// a different one at the same key is an error.
    pub fn insertion(
        &mut self,
        target: &Val,
        item: &Expr,
        replace: bool,
    ) -> Translated<Vec<TokenStream>> {
        let (code, layout) = (target.code(), target.layout());
        let (Layout::Array(key_layout, value_layout) | Layout::Map(key_layout, value_layout)) =
            &layout
        else {
            return Ok(vec![self.convert(item, &layout.element())?]);
        };
        let [key, value] = self.sides(item)?;
        let (key, value) = (self.convert(&key, key_layout)?, self.convert(&value, value_layout)?);
        if !replace {
            self.require(Cond::atom(quote!((#code).agrees(#key, #value))), Failure::OutOfRange);
        }
        Ok(vec![key, value])
    }
}
