//! Evaluates the operands that may be ill defined ahead of the operator, exactly those that the
//! interpreter evaluates. What is left can be skipped or repeated freely.

use super::{Builder, Lowered};
use crate::lower::ir::Failure;
use crate::model::{Binary, Expr, ExprKind, Node, Type, Unary};

/// What an operator does with an operand.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Whole,
    /// It only asks whether some values are members.
    Membership,
}

impl Builder<'_> {
    pub(super) fn hoist(&mut self, expr: &Expr, usage: Use) -> Lowered<Expr> {
        let planner = &self.cx.instance.planner;
        let by_point = usage == Use::Membership || !planner.is_enumerable(expr);
        match &*expr.kind {
            _ if !planner.may_be_undefined(Node::Expr(expr)) => Ok(expr.clone()),
            ExprKind::Comprehension(..) if by_point && expr.as_rule().is_some() => Ok(expr.clone()),
            ExprKind::Unary(Unary::Domain, function)
                if by_point && function.as_lambda().is_some() =>
            {
                Ok(expr.clone())
            }
            ExprKind::Binary(_, function, _)
                if let Some((lambda, argument)) = planner.unenumerable_call(expr) =>
            {
                let argument = self.repeatable(argument)?;
                let bindings = self.destructure(lambda.binder, lambda.pattern, &argument)?;
                self.with_defined(bindings, |this| {
                    let accepted = this.junction(true, &lambda.binder.conditions)?;
                    this.require(accepted, Failure::Undefined);
                    this.hoist(lambda.body, Use::Membership)
                })?;
                Ok(Expr { span: expr.span, ..function.binary(Binary::Apply, &argument) })
            }
            _ if has_total_operator(expr) => self.hoist_operands(expr, usage),
            _ => {
                let term = self.value(expr)?;
                Ok(self.name(term))
            }
        }
    }

    pub(super) fn hoist_operands(&mut self, expr: &Expr, usage: Use) -> Lowered<Expr> {
        let enumerable = |operand| self.cx.instance.planner.is_enumerable(operand);
        let kind = match &*expr.kind {
            _ if !has_total_operator(expr) => return Ok(expr.clone()),
            ExprKind::Listed(items) => ExprKind::Listed(
                items.iter().map(|item| self.hoist(item, Use::Whole)).collect::<Lowered<_>>()?,
            ),
            ExprKind::Unary(op @ (Unary::Subsets | Unary::NonEmptySubsets), of) => {
                ExprKind::Unary(*op, self.hoist(of, usage)?)
            }
            ExprKind::Unary(op, operand) => ExprKind::Unary(*op, self.hoist(operand, Use::Whole)?),
            ExprKind::Binary(op, left, right) => {
                let (first, second) = match op {
                    Binary::Intersection if !enumerable(left) => (Use::Membership, usage),
                    Binary::Intersection | Binary::Difference => (usage, Use::Membership),
                    Binary::Union | Binary::Product | Binary::Arrow(_) => (usage, usage),
                    Binary::RestrictDomain { .. } if enumerable(right) => {
                        (Use::Membership, Use::Whole)
                    }
                    Binary::RestrictRange { .. } | Binary::Image if enumerable(left) => {
                        (Use::Whole, Use::Membership)
                    }
                    Binary::RestrictDomain { .. }
                    | Binary::RestrictRange { .. }
                    | Binary::Image
                    | Binary::Arithmetic(_)
                    | Binary::Pair
                    | Binary::Interval
                    | Binary::DirectProduct
                    | Binary::ParallelProduct
                    | Binary::Compose
                    | Binary::Override
                    | Binary::Apply => (Use::Whole, Use::Whole),
                };
                ExprKind::Binary(*op, self.hoist(left, first)?, self.hoist(right, second)?)
            }
            ExprKind::Bool(_)
            | ExprKind::Int(_)
            | ExprKind::Element(_)
            | ExprKind::Symbol(_)
            | ExprKind::Whole
            | ExprKind::From(_)
            | ExprKind::Truth(_)
            | ExprKind::Comprehension(..) => return Ok(expr.clone()),
        };
        Ok(Expr { kind: kind.into(), ..expr.clone() })
    }
}

/// Whether the outermost operator makes a set or a pair, and is defined for all operands.
fn has_total_operator(expr: &Expr) -> bool {
    let is_operator =
        matches!(*expr.kind, ExprKind::Listed(_) | ExprKind::Unary(..) | ExprKind::Binary(..));
    is_operator
        && matches!(expr.ty, Type::Set(_) | Type::Pair(..))
        && expr.preconditions().is_empty()
}
