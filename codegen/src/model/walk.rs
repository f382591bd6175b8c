//! Traversing and rewriting formulas.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::{Binder, CarrierId, Expr, ExprKind, Pred, PredKind, Span, Symbol};

/// A borrowed formula of either sort.
#[derive(Clone, Copy)]
pub enum Node<'a> {
    Expr(&'a Expr),
    Pred(&'a Pred),
}

impl<'a> Node<'a> {
    pub fn children(self) -> Vec<Node<'a>> {
        let conditions = self.binder().into_iter().flat_map(|binder| &binder.conditions);
        let mut children: Vec<Node> = conditions.map(Node::Pred).collect();
        match self {
            Node::Expr(expr) => match &*expr.kind {
                ExprKind::Listed(items) => children.extend(items.iter().map(Node::Expr)),
                ExprKind::Truth(pred) => children.push(Node::Pred(pred)),
                ExprKind::Unary(_, inner) | ExprKind::Comprehension(_, inner) => {
                    children.push(Node::Expr(inner));
                }
                ExprKind::Binary(_, left, right) => children.extend([left, right].map(Node::Expr)),
                ExprKind::Bool(_)
                | ExprKind::Int(_)
                | ExprKind::Element(_)
                | ExprKind::Symbol(_)
                | ExprKind::Whole
                | ExprKind::From(_) => {}
            },
            Node::Pred(pred) => match &*pred.kind {
                PredKind::Literal(_) | PredKind::Exists(_) => {}
                PredKind::Not(inner) | PredKind::ForAll(_, inner) => {
                    children.push(Node::Pred(inner))
                }
                PredKind::And(parts) | PredKind::Or(parts) => {
                    children.extend(parts.iter().map(Node::Pred));
                }
                PredKind::Implies(left, right) | PredKind::Equivalent(left, right) => {
                    children.extend([left, right].map(Node::Pred));
                }
                PredKind::Compare(_, left, right) => children.extend([left, right].map(Node::Expr)),
                PredKind::Finite(set) => children.push(Node::Expr(set)),
                PredKind::Partition(whole, parts) => {
                    children.extend([whole].into_iter().chain(parts).map(Node::Expr));
                }
            },
        }
        children
    }

    pub fn span(self) -> Span {
        match self {
            Node::Expr(expr) => expr.span,
            Node::Pred(pred) => pred.span,
        }
    }

    pub fn binder(self) -> Option<&'a Binder> {
        match self {
            Node::Expr(expr) => match &*expr.kind {
                ExprKind::Comprehension(binder, _) => Some(binder),
                _ => None,
            },
            Node::Pred(pred) => match &*pred.kind {
                PredKind::ForAll(binder, _) | PredKind::Exists(binder) => Some(binder),
                _ => None,
            },
        }
    }

    /// Whether any part has a type that is built from `set`.
    pub fn involves(self, set: CarrierId) -> bool {
        matches!(self, Node::Expr(expr) if expr.ty.involves(set))
            || self.children().into_iter().any(|child| child.involves(set))
    }

    pub fn free_symbols(self) -> BTreeSet<Symbol> {
        let mut free: BTreeSet<Symbol> =
            self.children().into_iter().flat_map(Node::free_symbols).collect();
        if let Node::Expr(expr) = self {
            free.extend(expr.symbol());
        }
        for bound in self.binder().into_iter().flat_map(|binder| &binder.symbols) {
            free.remove(bound);
        }
        free
    }
}

/// A change to every part of a formula, innermost first.
pub trait Rewrite {
    /// What stands for `_expr` as a whole, if its parts are not to be visited.
    fn enter(&mut self, _expr: &Expr) -> Option<Expr> {
        None
    }

    fn enter_pred(&mut self, _pred: &Pred) -> Option<Pred> {
        None
    }

    fn leave(&mut self, expr: Expr) -> Expr {
        expr
    }

    /// Before the conditions and the body of a binder.
    fn enter_binder(&mut self, _binder: &Binder) {}

    fn leave_binder(&mut self, _binder: &Binder) {}

    /// For the variables of a binder.
    fn symbol(&self, symbol: Symbol) -> Symbol {
        symbol
    }

    fn span(&self, span: Span) -> Span {
        span
    }

    fn expr(&mut self, expr: &Expr) -> Expr {
        if let Some(replacement) = self.enter(expr) {
            return replacement;
        }
        let kind = match &*expr.kind {
            ExprKind::Listed(items) => Rc::new(ExprKind::Listed(self.exprs(items))),
            ExprKind::Truth(pred) => Rc::new(ExprKind::Truth(self.pred(pred))),
            ExprKind::Unary(op, inner) => Rc::new(ExprKind::Unary(*op, self.expr(inner))),
            ExprKind::Binary(op, left, right) => {
                Rc::new(ExprKind::Binary(*op, self.expr(left), self.expr(right)))
            }
            ExprKind::Comprehension(binder, item) => {
                let (binder, item) = self.binder(binder, |this| this.expr(item));
                Rc::new(ExprKind::Comprehension(binder, item))
            }
            ExprKind::Bool(_)
            | ExprKind::Int(_)
            | ExprKind::Element(_)
            | ExprKind::Symbol(_)
            | ExprKind::Whole
            | ExprKind::From(_) => expr.kind.clone(),
        };
        self.leave(Expr { kind, ty: expr.ty.clone(), span: self.span(expr.span) })
    }

    fn pred(&mut self, pred: &Pred) -> Pred {
        if let Some(replacement) = self.enter_pred(pred) {
            return replacement;
        }
        let kind = match &*pred.kind {
            PredKind::Literal(truth) => PredKind::Literal(*truth),
            PredKind::Not(inner) => PredKind::Not(self.pred(inner)),
            PredKind::And(parts) => PredKind::And(self.preds(parts)),
            PredKind::Or(parts) => PredKind::Or(self.preds(parts)),
            PredKind::Implies(a, b) => PredKind::Implies(self.pred(a), self.pred(b)),
            PredKind::Equivalent(a, b) => PredKind::Equivalent(self.pred(a), self.pred(b)),
            PredKind::Compare(op, a, b) => PredKind::Compare(*op, self.expr(a), self.expr(b)),
            PredKind::Finite(set) => PredKind::Finite(self.expr(set)),
            PredKind::Partition(whole, parts) => {
                PredKind::Partition(self.expr(whole), self.exprs(parts))
            }
            PredKind::ForAll(binder, body) => {
                let (binder, body) = self.binder(binder, |this| this.pred(body));
                PredKind::ForAll(binder, body)
            }
            PredKind::Exists(binder) => PredKind::Exists(self.binder(binder, |_| ()).0),
        };
        Pred { kind: Rc::new(kind), span: self.span(pred.span) }
    }

    fn exprs(&mut self, exprs: &[Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn preds(&mut self, preds: &[Pred]) -> Vec<Pred> {
        preds.iter().map(|pred| self.pred(pred)).collect()
    }

    fn binder<T>(&mut self, binder: &Binder, body: impl FnOnce(&mut Self) -> T) -> (Binder, T) {
        self.enter_binder(binder);
        let symbols = binder.symbols.iter().map(|&symbol| self.symbol(symbol)).collect();
        let rewritten =
            (Binder { symbols, conditions: self.preds(&binder.conditions) }, body(self));
        self.leave_binder(binder);
        rewritten
    }
}

/// Gives every part of a formula one span.
pub struct Relocate(pub Span);

impl Rewrite for Relocate {
    fn span(&self, _: Span) -> Span {
        self.0
    }
}

impl Expr {
    pub fn free_symbols(&self) -> BTreeSet<Symbol> {
        Node::Expr(self).free_symbols()
    }
}

impl Pred {
    pub fn free_symbols(&self) -> BTreeSet<Symbol> {
        Node::Pred(self).free_symbols()
    }
}
