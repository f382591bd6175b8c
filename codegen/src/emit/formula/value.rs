//! The value of an expression.

use proc_macro2::Ident;
use quote::quote;

use super::cond::is_fallible;
use super::pin::Use;
use super::{Cond, Failure, Statements, Translated, Translator, Val};
use crate::eval::Value;
use crate::lower::layout::{Layout, Shape, Store};
use crate::model::{Arithmetic, Arrow, Binary, Expr, ExprKind, Lambda, Unary};

impl<'a> Translator<'a> {
    pub fn value(&mut self, expr: &Expr) -> Translated<Val> {
        if let Some(val) = self.abstract_value(expr)? {
            return Ok(val);
        }
        Ok(match &*expr.kind {
            ExprKind::Bool(truth) => Val::Truth(Cond::Known(*truth)),
            ExprKind::Int(value) => Val::Number(*value),
            ExprKind::Element(index) => {
                let layout = self.natural_layout(expr);
                Val::new(self.cx.literal(&Value::Element(*index), &layout), layout)
            }
            ExprKind::Symbol(symbol) => {
                self.values.get(symbol).cloned().unwrap_or_else(|| self.cx.symbol(*symbol))
            }
            ExprKind::Truth(pred) => match self.holds(pred)? {
                cond if is_fallible(&cond) => self.hoist("holds", quote!(#cond), Layout::Bool),
                cond => Val::Truth(cond),
            },
            ExprKind::Binary(Binary::Pair, left, right) => {
                Val::Pair(Box::new([self.value(left)?, self.value(right)?]))
            }
            ExprKind::Binary(Binary::Apply, function, argument) => {
                self.apply(function, argument)?
            }
            ExprKind::Binary(Binary::Arithmetic(op), left, right) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.arithmetic(*op, left, right)
            }
            ExprKind::Unary(Unary::Negate, operand) => {
                let operand = self.value(operand)?;
                self.arithmetic(Arithmetic::Subtract, Val::Number(0), operand)
            }
            ExprKind::Unary(Unary::Card, set) => self.card(set)?,
            ExprKind::Unary(op @ (Unary::Min | Unary::Max), set) => {
                self.extreme(set, *op == Unary::Min)?
            }
            _ => {
                let set = self.pin_operands(expr, Use::Whole)?;
                match self.ready(&set)? {
                    Some(val) => val,
                    None => {
                        let layout = self.natural_layout(&set);
                        Val::new(self.convert(&set, &layout)?, layout)
                    }
                }
            }
        })
    }

    pub(super) fn natural_layout(&mut self, expr: &Expr) -> Layout {
        Layout::of(&self.shapes.of(expr), &mut || self.cx.temporary_room())
    }

    pub(super) fn constant(&self, expr: &Expr) -> Option<&'a Value> {
        self.cx.instance.constants.get(&expr.symbol()?)
    }

    pub fn sides(&mut self, pair: &Expr) -> Translated<[Expr; 2]> {
        match pair.operands(Binary::Pair) {
            Some((left, right)) => Ok([left.clone(), right.clone()]),
            None => Ok(self.value(pair)?.sides().map(|side| self.name(side))),
        }
    }

    /// With the bound variables defined.
    pub fn lambda_body(&mut self, lambda: &Lambda) -> Translated<Val> {
        let accepted = self.junction(true, &lambda.binder.conditions)?;
        self.require(accepted, Failure::Undefined);
        self.value(lambda.body)
    }

    fn call(&mut self, name: &Ident, lambda: &Lambda) -> Translated<Val> {
        let argument = |leaf: &Expr| Ok(self.value(leaf)?.cast(&self.cx.plain_layout(&leaf.ty)));
        let arguments =
            lambda.pattern.leaves().into_iter().map(argument).collect::<Translated<Vec<_>>>()?;
        let (owner, label) = (&self.owner, &self.label);
        let call = quote!(ops::within(crate::constants::#name(#(#arguments),*), #owner, #label)?);
        let layout = match self.shapes.of(lambda.body) {
            Shape::Int(range) if range.low <= range.high => Layout::Int(range, Store::I64),
            _ => self.cx.plain_layout(&lambda.body.ty),
        };
        Ok(self.hoist("result", call, layout))
    }

    /// For a stored relation, or the inverse of one, whose images are bit sets.
    fn apply_by_words(&mut self, function: &Expr, argument: &Expr) -> Translated<Option<Val>> {
        let stored = match &*function.kind {
            ExprKind::Unary(Unary::Inverse, inner) => inner,
            _ => function,
        };
        let image = function.binary(Binary::Image, &argument.singleton());
        let Some(layout) = stored.symbol().and_then(|_| self.word_layout(&[&image])) else {
            return Ok(None);
        };
        let is_inverse = function.symbol().is_none();
        let arrow = Arrow { functional: !is_inverse, injective: is_inverse, ..Arrow::default() };
        let is_function = self.is_one_to_one(stored, arrow)?;
        self.require(is_function, Failure::Undefined);
        let image = self.words(&image, &layout)?;
        Ok(Some(self.unwrap(
            "image",
            quote!((#image).iter().next()),
            layout.element(),
            Failure::Undefined,
        )))
    }

    fn apply(&mut self, function: &Expr, argument: &Expr) -> Translated<Val> {
        let argument = self.repeatable(argument)?;
        if let Some(lambda) = function.as_lambda() {
            let bindings = self.destructure(lambda.binder, lambda.pattern, &argument)?;
            return self.with_defined(bindings, |this| {
                match this.cx.names.functions.get(&lambda.binder.symbols[0]) {
                    Some(name) => this.call(name, &lambda),
                    None => this.lambda_body(&lambda),
                }
            });
        }
        if !matches!(self.layout_of(function), Some(Layout::Array(..) | Layout::Map(..)))
            && let Some(val) = self.apply_by_words(function, &argument)?
        {
            return Ok(val);
        }
        let function = self.value(function)?;
        let (code, layout) = (function.code(), function.layout());
        if let Layout::Array(key, value) | Layout::Map(key, value) = &layout {
            let argument = self.value(&argument)?;
            self.require(argument.fits(key), Failure::Undefined);
            let index = argument.cast(key);
            let found = quote!((#code).get(#index));
            return Ok(match layout {
                Layout::Array(..) => Val::new(found, (**value).clone()),
                _ => self.unwrap("image", found, (**value).clone(), Failure::Undefined),
            });
        }
        self.require(Cond::atom(quote!(ops::is_function((#code).iter()))), Failure::Undefined);
        let [_, image] = Val::new(code, layout.element()).sides().map(|side| side.layout());
        let relation = self.name(function);
        let (found, ty) = (self.local("found"), self.cx.rust_type(&image));
        let search: Statements = self.each_image(&relation, &argument, &mut |this, to| {
            let to = this.value(&to)?.cast(&image);
            Ok(quote!(#found = Some(#to);).into())
        })?;
        self.push(quote!(let mut #found: Option<#ty> = None; #search));
        Ok(self.unwrap("image", quote!(#found), image, Failure::Undefined))
    }
}
