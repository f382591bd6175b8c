//! What the form of a formula tells: whether it can be listed, and whether it can be ill defined.

use super::Planner;
use crate::model::{Binary, Comparison, Expr, ExprKind, Lambda, Node, Pred, PredKind, Unary};

impl Planner {
    /// Whether the value can be built. A set that cannot may still be asked about its members.
    pub fn is_enumerable(&self, expr: &Expr) -> bool {
        let enumerable = |expr| self.is_enumerable(expr);
        // A lambda can be applied point by point, however large its domain.
        let applicable = |relation: &Expr| match relation.as_lambda() {
            Some(lambda) => self.is_enumerable(lambda.body),
            None => self.is_enumerable(relation),
        };
        match &*expr.kind {
            ExprKind::Whole => expr.ty.is_finite(),
            ExprKind::From(_) => false,
            ExprKind::Listed(items) => items.iter().all(enumerable),
            ExprKind::Unary(Unary::Negate | Unary::Card | Unary::Min | Unary::Max, _) => true,
            ExprKind::Unary(
                Unary::Domain
                | Unary::Range
                | Unary::Inverse
                | Unary::Subsets
                | Unary::NonEmptySubsets
                | Unary::UnionOfAll
                | Unary::IntersectionOfAll,
                inner,
            ) => enumerable(inner),
            ExprKind::Binary(op, left, right) => match op {
                Binary::Intersection => enumerable(left) || enumerable(right),
                Binary::Difference | Binary::RestrictRange { .. } => enumerable(left),
                Binary::RestrictDomain { keep } => {
                    enumerable(right) || (*keep && enumerable(left) && applicable(right))
                }
                Binary::Apply => applicable(left) && enumerable(right),
                Binary::Image => enumerable(left) || (applicable(left) && enumerable(right)),
                Binary::Compose | Binary::DirectProduct => enumerable(left) && applicable(right),
                Binary::Arithmetic(_)
                | Binary::Pair
                | Binary::Interval
                | Binary::Union
                | Binary::Product
                | Binary::ParallelProduct
                | Binary::Override
                | Binary::Arrow(_) => enumerable(left) && enumerable(right),
            },
            ExprKind::Comprehension(binder, item) => {
                self.binder(binder).unbounded().is_none() && enumerable(item)
            }
            ExprKind::Bool(_)
            | ExprKind::Int(_)
            | ExprKind::Element(_)
            | ExprKind::Symbol(_)
            | ExprKind::Truth(_) => true,
        }
    }

    /// A call that gives a set which can only be asked about its members.
    pub fn unenumerable_call<'e>(&self, expr: &'e Expr) -> Option<(Lambda<'e>, &'e Expr)> {
        expr.as_call().filter(|(lambda, _)| expr.ty.is_set() && !self.is_enumerable(lambda.body))
    }

    /// Whether a set is finite, if its form tells.
    pub fn finiteness(&self, set: &Expr) -> Option<bool> {
        match self.is_enumerable(set) {
            true => Some(true),
            false => is_type_like(set).then_some(false),
        }
    }

    /// Whether the plan of some binder in the formula has [bypassed](super::Plan::bypassed) a condition.
    pub fn bypasses(&self, node: Node) -> bool {
        node.binder().is_some_and(|binder| !self.binder(binder).bypassed.is_empty())
            || node.children().into_iter().any(|child| self.bypasses(child))
    }

    /// Whether some quantifier in the formula may be ill defined at a value that its plan does not try.
    pub fn samples_partial(&self, node: Node) -> bool {
        let is_sampled = |binder| self.binder(binder).unbounded().is_some();
        (matches!(node, Node::Pred(_))
            && node.binder().is_some_and(is_sampled)
            && self.may_be_undefined(node))
            || node.children().into_iter().any(|child| self.samples_partial(child))
    }

    /// Whether a [precondition](Expr::preconditions) holds by its form, in any instance.
    pub fn is_evident(&self, precondition: &Pred) -> bool {
        match &*precondition.kind {
            PredKind::Finite(set) => self.is_enumerable(set),
            PredKind::Not(inner)
                if let PredKind::Compare(Comparison::Equal, a, b) = &*inner.kind =>
            {
                matches!((&*a.kind, &*b.kind), (ExprKind::Int(a), ExprKind::Int(b)) if a != b)
            }
            _ => false,
        }
    }

    /// Whether its outermost operator may have no value for its operands.
    pub fn is_partial(&self, expr: &Expr) -> bool {
        !expr.preconditions().iter().all(|it| self.is_evident(it))
    }

    pub fn may_be_undefined(&self, node: Node) -> bool {
        matches!(node, Node::Expr(expr) if self.is_partial(expr))
            || node.children().into_iter().any(|child| self.may_be_undefined(child))
    }
}

/// Whether a set is made of types, `ℕ` and `ℕ1` alone, so that it surely has members.
pub(super) fn is_type_like(set: &Expr) -> bool {
    match &*set.kind {
        ExprKind::Whole | ExprKind::From(_) => true,
        ExprKind::Unary(Unary::Subsets, inner) => is_type_like(inner),
        ExprKind::Binary(Binary::Product, left, right) => is_type_like(left) && is_type_like(right),
        _ => false,
    }
}
