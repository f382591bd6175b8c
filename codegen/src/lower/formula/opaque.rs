//! Values that only Rust knows, and calls of abstract functions.
//!
//! An opaque value is always a place: a variable, a parameter or a local. It is borrowed, compared
//! or copied, and never moved.

use super::hoist::Use;
use super::{Builder, Lowered};

use crate::lower::ir::{
    AbstractFunction, Callee, Cond, Failure, Hint, Role, Statement, Term, TermKind, Test,
};
use crate::lower::layout::Layout;
use crate::model::{Binary, Comparison, Expr, ExprKind, Type};

impl Builder<'_> {
    /// The value of an abstract constant, or of a call; `None` for any other expression.
    pub(super) fn abstract_value(&mut self, expr: &Expr) -> Lowered<Option<Term>> {
        let (cx, abstraction) = (self.cx, &self.cx.instance.abstraction);
        if let Some((constant, symbol)) = self.abstract_constant(expr).zip(expr.symbol()) {
            return Ok(Some(self.keep(&cx.machine[symbol].name, constant)));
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
        let function = match function.symbol() {
            Some(symbol) if cx.roles.get(&symbol) == Some(&Role::Function) => {
                AbstractFunction::Constant(symbol)
            }
            _ => {
                arguments.insert(0, self.value(function)?);
                AbstractFunction::Application(function.ty.clone())
            }
        };
        let local = self.declare(Hint::ResultOf(function.clone()));
        let (callee, site) = (Callee::Abstract(function), self.site.clone());
        self.push(Statement::Call { local, callee, arguments, site });
        let result = Term::local(local, cx.layouts.public(cx.instance, &expr.ty));
        if let Some((_, range)) = signature {
            let named = self.name(result.clone());
            let within = self.abstract_member(&named, range)?;
            self.require(within, Failure::OutOfRange);
        }
        Ok(Some(result))
    }

    pub(super) fn abstract_constant(&self, expr: &Expr) -> Option<Term> {
        let symbol = expr.symbol().filter(|symbol| self.cx.roles.contains_key(symbol))?;
        Some(Term::new(
            TermKind::Abstract(symbol),
            self.cx.layouts.public(self.cx.instance, &expr.ty),
        ))
    }

    /// One for each leaf of a tree of pairs.
    fn arguments(&mut self, argument: &Expr) -> Lowered<Vec<Term>> {
        if let Type::Pair(..) = argument.ty {
            let [left, right] = self.sides(argument)?;
            return Ok([self.arguments(&left)?, self.arguments(&right)?].concat());
        }
        Ok(vec![match self.cx.layouts.public(self.cx.instance, &argument.ty) {
            Layout::Opaque(_) => self.value(argument)?,
            layout => self.convert(argument, &layout)?,
        }])
    }

    /// `None` if neither operand is abstract.
    pub(super) fn abstract_comparison(
        &mut self,
        op: Comparison,
        left: &Expr,
        right: &Expr,
    ) -> Lowered<Option<Cond>> {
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
            Comparison::Member | Comparison::Subset | Comparison::StrictSubset => {
                self.abstract_member(&left, right)
            }
            Comparison::Less | Comparison::AtMost => unreachable!("no integer is abstract"),
        };
        cond.map(Some)
    }

    /// A part that no code can test, which only an axiom can have, is taken to hold.
    fn abstract_member(&mut self, item: &Expr, set: &Expr) -> Lowered<Cond> {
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
                let set = self.hoist(set, Use::Membership)?;
                self.member(item, &set)
            }
            ExprKind::Binary(Binary::Union, left, right) => Ok(within(left)?.or(within(right)?)),
            ExprKind::Binary(Binary::Intersection, left, right) => {
                Ok(within(left)?.and(within(right)?))
            }
            ExprKind::Binary(Binary::Difference, left, right) => {
                Ok(within(left)?.and(within(right)?.not()))
            }
            ExprKind::Listed(items) => items.iter().try_fold(Cond::Known(false), |cond, other| {
                let other = self.repeatable(other)?;
                Ok(cond.or(self.equal(item, &other)?))
            }),
            ExprKind::Symbol(set) => Ok(Test::AbstractMember(*set, self.arguments(item)?).into()),
            _ => unreachable!("{set:?} is untestable"),
        }
    }
}
