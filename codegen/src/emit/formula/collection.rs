//! Building sets, element by element where word-wide operations will not do.

use proc_macro2::TokenStream;
use quote::quote;

use super::pin::Use;
use super::{Cond, Failure, Sink, Statements, Translated, Translator, Val};
use crate::lower::layout::{Layout, Room};
use crate::model::{Binary, Expr};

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
            Layout::Map(..) if self.map_layout(&set).as_ref() == Some(layout) => self.map(&set),
            _ if let Some(extended) = self.extend(&set, layout)? => Ok(extended),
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

    /// A union or an override of a set that has this layout already, as a copy with more in it.
    fn extend(&mut self, set: &Expr, layout: &Layout) -> Translated<Option<TokenStream>> {
        let (old, new, replace) =
            match (set.operands(Binary::Union), set.operands(Binary::Override), layout) {
                (_, Some((old, new)), Layout::Array(..) | Layout::Map(..))
                    if self.shapes.set(new).functional =>
                {
                    (old, new, true)
                }
                (
                    Some((old, new)),
                    _,
                    Layout::Bits(_) | Layout::Map(..) | Layout::Sorted(..) | Layout::Heap(_),
                ) => (old, new, false),
                _ => return Ok(None),
            };
        let start = self.ready(old)?.filter(|old| old.layout() == *layout);
        start.map(|start| self.fill(start.owned(), new, layout, replace)).transpose()
    }

    fn collect(&mut self, set: &Expr, layout: &Layout) -> Translated<TokenStream> {
        let (ty, functional) = (self.cx.type_path(layout), self.shapes.set(set).functional);
        self.fill(quote!(#ty::EMPTY), set, layout, functional)
    }

    fn fill(
        &mut self,
        start: TokenStream,
        set: &Expr,
        layout: &Layout,
        replace: bool,
    ) -> Translated<TokenStream> {
        if matches!((layout, self.cx.temporary_room()), (Layout::Sorted(_, capacity), Room::Slots(room))
            if *capacity == room && self.shapes.set(set).max_len > room as u64)
        {
            self.cx.limits_temporaries.set(true);
        }
        let name = self.local("set");
        let target = Val::new(quote!(#name), layout.clone());
        let filling: Statements = self.each(set, "item", &mut |this, item| {
            let arguments = this.insertion(&target, &item, replace)?;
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
            return Ok(start);
        }
        self.push(quote!(let mut #name = #start; #filling));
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
