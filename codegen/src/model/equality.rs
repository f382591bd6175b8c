//! When two formulas are the same.
//!
//! `==` goes by structure, and ignores where a formula is written. Each binder has symbols of its
//! own, so two quantifiers that read alike differ by `==`, but have the same [`Key`].

use std::hash::{Hash, Hasher};

use super::{Binder, Expr, ExprKind, Node, Pred, Rewrite, Symbol};

impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        self.kind == other.kind && self.ty == other.ty
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.kind.hash(state);
    }
}

impl PartialEq for Pred {
    fn eq(&self, other: &Pred) -> bool {
        self.kind == other.kind
    }
}

impl Eq for Pred {}

impl Hash for Pred {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.kind.hash(state);
    }
}

/// Equal for formulas that differ at most in which symbols their binders have.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Expr(Expr),
    Pred(Pred),
}

impl Node<'_> {
    pub fn key(self) -> Key {
        let mut renumber = Renumber(Vec::new());
        match self {
            Node::Expr(expr) => Key::Expr(renumber.expr(expr)),
            Node::Pred(pred) => Key::Pred(renumber.pred(pred)),
        }
    }
}

/// Numbers each bound variable by its position among those in scope, outermost first.
struct Renumber(Vec<Symbol>);

impl Rewrite for Renumber {
    fn enter_binder(&mut self, binder: &Binder) {
        self.0.extend(&binder.symbols);
    }

    fn leave_binder(&mut self, binder: &Binder) {
        self.0.truncate(self.0.len() - binder.symbols.len());
    }

    /// From the top, where no declaration has its number.
    fn symbol(&self, symbol: Symbol) -> Symbol {
        self.0.iter().rposition(|&it| it == symbol).map_or(symbol, |at| Symbol(usize::MAX - at))
    }

    fn leave(&mut self, expr: Expr) -> Expr {
        match expr.symbol() {
            Some(symbol) => Expr { kind: ExprKind::Symbol(self.symbol(symbol)).into(), ..expr },
            None => expr,
        }
    }
}
