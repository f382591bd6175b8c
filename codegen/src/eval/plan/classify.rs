//! What the form of a formula tells: whether it can be listed, and whether it can be ill defined.

use std::collections::BTreeSet;

use super::Planner;
use crate::model::{Arithmetic, Binary, Expr, ExprKind, Lambda, Node, Unary};

impl Planner {
    /// Whether the value can be built. A set that cannot may still be asked about its members.
    pub fn is_listable(&self, expr: &Expr) -> bool {
        let listable = |expr| self.is_listable(expr);
        // A lambda can be applied point by point, however large its domain.
        let applicable = |relation: &Expr| match relation.as_lambda() {
            Some(lambda) => self.is_listable(lambda.body),
            None => self.is_listable(relation),
        };
        match &*expr.kind {
            ExprKind::Whole => expr.ty.is_finite(),
            ExprKind::From(_) => false,
            ExprKind::Listed(items) => items.iter().all(listable),
            ExprKind::Unary(Unary::Negate | Unary::Card | Unary::Min | Unary::Max, _) => true,
            ExprKind::Unary(_, inner) => listable(inner),
            ExprKind::Binary(op, left, right) => match op {
                Binary::Intersection => listable(left) || listable(right),
                Binary::Difference | Binary::RestrictRange { .. } => listable(left),
                Binary::RestrictDomain { keep } => {
                    listable(right) || (*keep && listable(left) && applicable(right))
                }
                Binary::Apply => applicable(left) && listable(right),
                Binary::Image => listable(left) || (applicable(left) && listable(right)),
                Binary::Compose | Binary::DirectProduct => listable(left) && applicable(right),
                _ => listable(left) && listable(right),
            },
            ExprKind::Comprehension(binder, item) => {
                self.binder(binder).unbounded().is_none() && listable(item)
            }
            _ => true,
        }
    }

    /// A call that gives a set which can only be asked about its members.
    pub fn unlistable_call<'e>(&self, expr: &'e Expr) -> Option<(Lambda<'e>, &'e Expr)> {
        expr.as_call().filter(|(lambda, _)| expr.ty.is_set() && !self.is_listable(lambda.body))
    }

    /// Whether a set is finite, if its form tells.
    pub fn finiteness(&self, set: &Expr) -> Option<bool> {
        match self.is_listable(set) {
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

    /// Whether its outermost operator may have no value for its operands.
    pub fn is_partial(&self, expr: &Expr) -> bool {
        match &*expr.kind {
            ExprKind::Unary(Unary::Min | Unary::Max, set) => {
                set.items().is_none_or(<[_]>::is_empty)
            }
            ExprKind::Unary(Unary::Card, set) => !self.is_listable(set),
            ExprKind::Binary(Binary::Arithmetic(Arithmetic::Divide), _, divisor) => {
                !matches!(*divisor.kind, ExprKind::Int(value) if value != 0)
            }
            ExprKind::Unary(Unary::IntersectionOfAll, _)
            | ExprKind::Binary(
                Binary::Apply | Binary::Arithmetic(Arithmetic::Modulo | Arithmetic::Power),
                ..,
            ) => true,
            _ => false,
        }
    }

    /// The [key](Node::key) of each term whose operator [is partial](Self::is_partial).
    pub(super) fn partial_terms(&self, node: Node) -> BTreeSet<String> {
        let own = matches!(node, Node::Expr(expr) if self.is_partial(expr)).then(|| node.key());
        node.children().into_iter().flat_map(|child| self.partial_terms(child)).chain(own).collect()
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
