//! Values that only Rust knows, and calls of abstract functions.
//!
//! An opaque value is always a place, such as `self.curve` or `*speed`. It is borrowed, compared or
//! cloned, and never moved.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use super::pin::Use;
use super::{Cond, Failure, Translated, Translator, Val};
use crate::emit::dataflow::Role;
use crate::lower::layout::Layout;
use crate::model::{Binary, Comparison, Expr, ExprKind, Type};

impl Val {
    /// The name of the reference, if this is `*name`.
    pub(super) fn behind_reference(&self) -> Option<TokenTree> {
        match &self.code().into_iter().collect::<Vec<_>>()[..] {
            [TokenTree::Punct(star), name] if star.as_char() == '*' => Some(name.clone()),
            _ => None,
        }
    }

    pub fn borrowed(&self) -> TokenStream {
        let place = self.code();
        self.behind_reference().map_or(quote!(&#place), TokenStream::from)
    }

    pub fn cloned(&self) -> TokenStream {
        let receiver = self.behind_reference().map_or(self.code(), TokenStream::from);
        quote!(#receiver.clone())
    }
}

impl Translator<'_> {
    /// The value of an abstract constant, or of a call; `None` for any other expression.
    pub(super) fn abstract_value(&mut self, expr: &Expr) -> Translated<Option<Val>> {
        let (cx, abstraction) = (self.cx, &self.cx.instance.abstraction);
        if let Some((constant, symbol)) = self.abstract_constant(expr).zip(expr.symbol()) {
            return Ok(Some(self.hoist(
                &cx.machine[symbol].name,
                constant,
                cx.public_layout(&expr.ty),
            )));
        }
        let Some((function, argument)) =
            expr.operands(Binary::Apply).filter(|(f, _)| abstraction.is_abstract(f))
        else {
            return Ok(None);
        };
        let (argument, signature) = (self.repeatable(argument)?, abstraction.signature(function));
        if let Some((domain, _)) = signature {
            let within = self.abstract_member(&argument, domain)?;
            self.require(within, Failure::Undefined);
        }
        let mut arguments = self.arguments(&argument)?;
        let method = match function.symbol().and_then(|symbol| cx.domain.constants.get(&symbol)) {
            Some((method, Role::Function)) => method,
            _ => {
                arguments.insert(0, self.value(function)?.borrowed());
                &cx.domain.applications[&function.ty]
            }
        };
        let (owner, label) = (&self.owner, &self.label);
        let call = quote!(ops::call(D::#method(#(#arguments),*), #owner, #label)?);
        let result = self.hoist(&method.to_string(), call, cx.public_layout(&expr.ty));
        if let Some((_, range)) = signature {
            let named = self.name(result.clone());
            let within = self.abstract_member(&named, range)?;
            self.require(within, Failure::OutOfRange);
        }
        Ok(Some(result))
    }

    fn abstract_constant(&self, expr: &Expr) -> Option<TokenStream> {
        self.cx.domain.constants.get(&expr.symbol()?).map(|(method, _)| quote!(D::#method()))
    }

    /// One for each leaf of a tree of pairs.
    fn arguments(&mut self, argument: &Expr) -> Translated<Vec<TokenStream>> {
        if let Type::Pair(..) = argument.ty {
            let [left, right] = self.sides(argument)?;
            return Ok([self.arguments(&left)?, self.arguments(&right)?].concat());
        }
        Ok(vec![match self.cx.public_layout(&argument.ty) {
            Layout::Opaque(_) => self.value(argument)?.borrowed(),
            layout => self.convert(argument, &layout)?,
        }])
    }

    /// A value of its own, for a layout that holds something opaque.
    pub(super) fn owned(&mut self, expr: &Expr, layout: &Layout) -> Translated<TokenStream> {
        if let Some(constant) = self.abstract_constant(expr) {
            return Ok(constant);
        }
        let Layout::Pair(left, right) = layout else { return Ok(self.value(expr)?.cloned()) };
        let [first, second] = self.sides(expr)?;
        let (first, second) = (self.convert(&first, left)?, self.convert(&second, right)?);
        Ok(quote!((#first, #second)))
    }

    /// `None` if neither operand is abstract.
    pub(super) fn abstract_comparison(
        &mut self,
        op: Comparison,
        left: &Expr,
        right: &Expr,
    ) -> Translated<Option<Cond>> {
        let abstraction = &self.cx.instance.abstraction;
        if !abstraction.is_abstract(left) && !abstraction.is_abstract(right) {
            return Ok(None);
        }
        // A typing guard needs no value, unless that may be ill defined.
        if op != Comparison::Equal && abstraction.is_type(right) && left.symbol().is_some() {
            return Ok(Some(Cond::Known(true)));
        }
        let left = self.repeatable(left)?;
        let cond = match op {
            Comparison::Equal => self.repeatable(right).and_then(|right| self.equal(&left, &right)),
            _ => self.abstract_member(&left, right),
        };
        cond.map(Some)
    }

    pub(super) fn equal_opaque(&mut self, left: &Expr, right: &Expr) -> Translated<Cond> {
        let (left, right) = (self.value(left)?, self.value(right)?);
        Ok(Cond::equal(&left.code(), &right.code()))
    }

    /// A part that no code can test, which only an axiom can have, is taken to hold.
    fn abstract_member(&mut self, item: &Expr, set: &Expr) -> Translated<Cond> {
        let abstraction = &self.cx.instance.abstraction;
        let mut within = |set| self.scope(|this| this.abstract_member(item, set));
        match &*set.kind {
            _ if abstraction.is_type(set) => Ok(Cond::Known(true)),
            ExprKind::Binary(Binary::Product, left, right) => {
                let [first, second] = self.sides(item)?;
                Ok(self.abstract_member(&first, left)?.and(self.abstract_member(&second, right)?))
            }
            _ if abstraction.untestable(set).is_some() => Ok(Cond::Known(true)),
            _ if !abstraction.is_abstract(set) => {
                let set = self.pin(set, Use::Membership)?;
                self.member(item, &set)
            }
            ExprKind::Binary(Binary::Union, left, right) => Ok(within(left)?.or(within(right)?)),
            ExprKind::Binary(Binary::Intersection, left, right) => {
                Ok(within(left)?.and(within(right)?))
            }
            ExprKind::Binary(_, left, right) => Ok(within(left)?.and(within(right)?.not())),
            ExprKind::Listed(items) => items.iter().try_fold(Cond::Known(false), |cond, other| {
                let other = self.repeatable(other)?;
                Ok(cond.or(self.equal(item, &other)?))
            }),
            _ => {
                let method = set.symbol().map(|symbol| &self.cx.domain.constants[&symbol].0);
                let arguments = self.arguments(item)?;
                Ok(Cond::atom(quote!(D::#method(#(#arguments),*))))
            }
        }
    }
}
