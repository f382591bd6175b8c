//! Each set that the interpreter holds is finite. One that the solver does not know need not be.

use super::Encoder;
use crate::check::sat::term::{Known, Term};
use crate::findings::Havoc;
use crate::instance::Instance;
use crate::model::{Expr, ExprKind, Node, Symbol, Type, Unary};

fn has_infinite_sets(ty: &Type) -> bool {
    match ty {
        Type::Set(element) => !element.is_finite(),
        Type::Pair(left, right) => has_infinite_sets(left) || has_infinite_sets(right),
        Type::Bool | Type::Int | Type::Carrier(_) => false,
    }
}

/// The symbols through which a set that looks finite could be infinite.
fn suspects(instance: &Instance, set: &Expr) -> Vec<Symbol> {
    let is_suspect = |symbol: &Symbol| {
        has_infinite_sets(&set.ty)
            && has_infinite_sets(&instance.machine[*symbol].ty)
            && !instance.constants.contains_key(symbol)
    };
    set.free_symbols().into_iter().filter(is_suspect).collect()
}

/// The terms that may have no value: as the planner has it, and `card` of what may be infinite.
pub(super) fn partial_terms<'f>(instance: &Instance, node: Node<'f>) -> Vec<&'f Expr> {
    let is_partial = |expr: &Expr| match &*expr.kind {
        ExprKind::Unary(Unary::Card, set) if !suspects(instance, set).is_empty() => true,
        _ => instance.planner.is_partial(expr),
    };
    let inner = node.children().into_iter().flat_map(|child| partial_terms(instance, child));
    match node {
        Node::Expr(expr) if is_partial(expr) => inner.chain([expr]).collect(),
        _ => inner.collect(),
    }
}

pub fn may_be_undefined(instance: &Instance, node: Node) -> bool {
    !partial_terms(instance, node).is_empty()
}

fn require_known(term: &Term) -> Known<()> {
    match term {
        Term::Unknown(havoc) => Err(havoc.clone()),
        Term::Pair(sides) => sides.iter().try_for_each(require_known),
        _ => Ok(()),
    }
}

impl Encoder<'_> {
    pub(super) fn is_finite(&mut self, set: &Expr) -> Known<bool> {
        for symbol in suspects(self.instance, set) {
            require_known(&self.bound(symbol))?;
        }
        let finiteness = self.instance.planner.finiteness(set);
        finiteness.ok_or(Havoc::UnknownFiniteness)
    }
}
