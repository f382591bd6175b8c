//! Each set that the interpreter holds is finite. One that the solver does not know need not be.

use super::Encoder;
use crate::check::sat::term::{Known, Term};
use crate::findings::Havoc;
use crate::instance::Instance;
use crate::model::{Binary, Expr, ExprKind, Node, Pred, PredKind, Symbol, Type};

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

/// Whether a condition of well-definedness holds by its form: as the planner has it, but for the
/// finiteness of what may be infinite.
pub fn is_evident(instance: &Instance, need: &Pred) -> bool {
    match &*need.kind {
        PredKind::And(needs) => needs.iter().all(|need| is_evident(instance, need)),
        PredKind::Implies(_, need) | PredKind::ForAll(_, need) => is_evident(instance, need),
        PredKind::Finite(set) if !is_part_of_listed(set) && !suspects(instance, set).is_empty() => {
            false
        }
        _ => instance.planner.is_evident(need),
    }
}

fn is_part_of_listed(set: &Expr) -> bool {
    matches!(&*set.kind, ExprKind::Binary(Binary::Intersection | Binary::Difference, whole, _) if whole.items().is_some())
}

pub(super) fn partial_terms<'f>(instance: &Instance, node: Node<'f>) -> Vec<&'f Expr> {
    node.partial_terms(&|need| is_evident(instance, need))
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
