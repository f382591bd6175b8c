//! The value of an expression.

use super::hoist::Use;
use super::{Builder, Guarded, Lowered};
use crate::eval::Value;
use crate::lower::ir::{
    Callee, Checks, Cond, Extreme, Failure, Partial, Statement, Term, TermKind, Test,
};
use crate::lower::layout::{Layout, Shape, Store, plain_layout};
use crate::model::{Arithmetic, Arrow, Binary, Expr, ExprKind, Lambda, Symbol, Unary};

impl<'a> Builder<'a> {
    pub fn value(&mut self, expr: &Expr) -> Lowered<Term> {
        if let Some(term) = self.abstract_value(expr)? {
            return Ok(term);
        }
        Ok(match &*expr.kind {
            ExprKind::Bool(truth) => Term::of_truth(Cond::Known(*truth)),
            ExprKind::Int(value) => Term::number(*value),
            ExprKind::Element(index) => {
                self.cx.literal(&Value::Element(*index), self.natural_layout(expr))
            }
            ExprKind::Symbol(symbol) => {
                self.values.get(symbol).cloned().unwrap_or_else(|| self.cx.symbol(*symbol))
            }
            ExprKind::Truth(pred) => match Term::of_truth(self.holds(pred)?) {
                truth if truth.can_fail() => self.keep("holds", truth),
                truth => truth,
            },
            ExprKind::Unary(op, operand) => match op {
                Unary::Negate => {
                    let operand = self.value(operand)?;
                    self.compute(Arithmetic::Subtract, Term::number(0), operand)
                }
                Unary::Card => self.card(operand)?,
                Unary::Min => self.extreme(operand, Extreme::Least)?,
                Unary::Max => self.extreme(operand, Extreme::Greatest)?,
                Unary::Domain
                | Unary::Range
                | Unary::Inverse
                | Unary::Subsets
                | Unary::NonEmptySubsets
                | Unary::UnionOfAll
                | Unary::IntersectionOfAll => self.build(expr)?,
            },
            ExprKind::Binary(op, left, right) => match op {
                Binary::Pair => Term::pair([self.value(left)?, self.value(right)?]),
                Binary::Apply => self.apply(left, right)?,
                Binary::Arithmetic(op) => self.arithmetic(*op, left, right)?,
                Binary::Interval
                | Binary::Union
                | Binary::Intersection
                | Binary::Difference
                | Binary::Product
                | Binary::DirectProduct
                | Binary::ParallelProduct
                | Binary::Compose
                | Binary::Override
                | Binary::RestrictDomain { .. }
                | Binary::RestrictRange { .. }
                | Binary::Image
                | Binary::Arrow(_) => self.build(expr)?,
            },
            ExprKind::Whole
            | ExprKind::From(_)
            | ExprKind::Listed(_)
            | ExprKind::Comprehension(..) => self.build(expr)?,
        })
    }

    /// A set, in the layout that it has already or that suits it.
    fn build(&mut self, set: &Expr) -> Lowered<Term> {
        let set = self.hoist_operands(set, Use::Whole)?;
        if let Some(term) = self.ready(&set)? {
            return Ok(term);
        }
        let layout = self.natural_layout(&set);
        self.convert(&set, &layout)
    }

    pub(super) fn natural_layout(&mut self, expr: &Expr) -> Layout {
        Layout::of(&self.shapes.of(expr), &mut || self.cx.layouts.temporary_room)
    }

    pub(super) fn constant(&self, expr: &Expr) -> Option<&'a Value> {
        self.cx.instance.constants.get(&expr.symbol()?)
    }

    pub fn sides(&mut self, pair: &Expr) -> Lowered<[Expr; 2]> {
        match pair.operands(Binary::Pair) {
            Some((left, right)) => Ok([left.clone(), right.clone()]),
            None => Ok(self.value(pair)?.sides().map(|side| self.name(side))),
        }
    }

    /// With the bound variables defined.
    pub fn lambda_body(&mut self, lambda: &Lambda) -> Lowered<Term> {
        let accepted = self.junction(true, &lambda.binder.conditions)?;
        self.require(accepted, Failure::Undefined);
        self.value(lambda.body)
    }

    fn call(&mut self, constant: Symbol, lambda: &Lambda) -> Lowered<Term> {
        let argument =
            |leaf: &Expr| Ok(self.value(leaf)?.cast(&plain_layout(self.cx.instance, &leaf.ty)));
        let arguments =
            lambda.pattern.leaves().into_iter().map(argument).collect::<Lowered<Vec<_>>>()?;
        let layout = match self.shapes.of(lambda.body) {
            Shape::Int(range) if range.low <= range.high => Layout::Int(range, Store::I64),
            _ => plain_layout(self.cx.instance, &lambda.body.ty),
        };
        let (local, callee) = (self.local("result"), Callee::Defined(constant));
        self.push(Statement::Call { local, callee, arguments, site: self.site.clone() });
        Ok(Term::local(local, layout))
    }

    /// For a stored relation, or the inverse of one, whose images are bit sets.
    fn apply_by_words(&mut self, function: &Expr, argument: &Expr) -> Lowered<Option<Term>> {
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
        Ok(Some(self.checked("image", Partial::First(image), layout.element(), Failure::Undefined)))
    }

    /// The preconditions cost no test of their own where the layout shows that it is a function, and a
    /// lookup that the argument is in its domain.
    fn apply(&mut self, function: &Expr, argument: &Expr) -> Lowered<Term> {
        let argument = self.repeatable(argument)?;
        if let Some(lambda) = function.as_lambda() {
            let bindings = self.destructure(lambda.binder, lambda.pattern, &argument)?;
            return self.with_defined(bindings, |this| {
                match this.cx.callable.get(&lambda.binder.symbols[0]) {
                    Some(&constant) => this.call(constant, &lambda),
                    None => this.lambda_body(&lambda),
                }
            });
        }
        if !matches!(self.layout_of(function), Some(Layout::Array(..) | Layout::Map(..)))
            && let Some(term) = self.apply_by_words(function, &argument)?
        {
            return Ok(term);
        }
        let function = self.value(function)?;
        let layout = function.layout.clone();
        let [_, image] = layout.element().sides();
        if let Layout::Array(key, _) | Layout::Map(key, _) = &layout {
            let argument = self.value(&argument)?;
            self.require(argument.fits(key), Failure::Undefined);
            let index = argument.cast(key);
            return Ok(match layout {
                Layout::Array(..) => Term::new(TermKind::At(function, index), image),
                _ => self.checked(
                    "image",
                    Partial::Lookup(function, index),
                    image,
                    Failure::Undefined,
                ),
            });
        }
        self.require(Test::IsFunction(function.clone()).into(), Failure::Undefined);
        let (relation, found) = (self.name(function), self.local("found"));
        let search: Guarded = self.each_image(&relation, &argument, &mut |this, to| {
            Ok(Statement::Fill(found, this.value(&to)?.cast(&image)).into())
        })?;
        self.push(Statement::Slot(found, image.clone()));
        self.extend(search);
        Ok(self.checked("image", Partial::Found(found), image, Failure::Undefined))
    }
}
