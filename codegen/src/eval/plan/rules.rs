//! Restates infinite sets so that they can be asked about a member.
//!
//! Event-B has no sequences, so models write `{n, s · n ∈ ℕ ∧ s ∈ 1‥n → T ∣ s}` or
//! `⋃n · n ∈ ℕ ∣ 1‥n → T`. As `{s ∣ ∃n · …}`, the member comes first and gives `n` its range.

use super::Planner;
use crate::model::{
    Binder, Comparison, Declaration, Expr, ExprKind, Machine, Origin, Pred, PredKind, Rewrite,
    Symbol, Unary,
};

pub fn restate_infinite_sets(machine: &mut Machine) {
    let mut restater = Restater { symbols: machine.symbols.clone() };
    machine.rewrite_behaviour(&mut restater);
    machine.axioms.iter_mut().for_each(|axiom| axiom.body = restater.pred(&axiom.body));
    machine.symbols = restater.symbols;
}

struct Restater {
    symbols: Vec<Declaration>,
}

impl Restater {
    fn is_unbounded(&self, binder: &Binder) -> bool {
        let planner = Planner::of_symbols(&self.symbols);
        planner.plan(&binder.symbols, &binder.conditions).unbounded().is_some()
    }

    fn projection(&self, binder: &Binder, item: &Expr) -> Option<ExprKind> {
        let shown = item.symbol().filter(|symbol| binder.symbols.contains(symbol))?;
        let hidden: Vec<_> = binder.symbols.iter().copied().filter(|&it| it != shown).collect();
        let inner = Binder { symbols: hidden, conditions: binder.conditions.clone() };
        (!inner.symbols.is_empty() && self.is_unbounded(binder) && !self.is_unbounded(&inner))
            .then(|| rule(shown, inner, item))
    }

    fn union(&mut self, sets: &Expr) -> Option<ExprKind> {
        let ExprKind::Comprehension(binder, set) = &*sets.kind else { return None };
        if !self.is_unbounded(binder) {
            return None;
        }
        let (member, ty) = (Symbol(self.symbols.len()), set.ty.element().clone());
        let item = Expr { span: set.span, ..Expr::named(member, &ty) };
        let mut inner = binder.clone();
        inner.conditions.push(Pred { span: set.span, ..item.compare(Comparison::Member, set) });
        let (name, comment, origin) = ("member".to_owned(), String::new(), Origin::default());
        self.symbols.push(Declaration { name, ty, comment, origin });
        (!self.is_unbounded(&inner)).then(|| rule(member, inner, &item))
    }
}

fn rule(member: Symbol, witnesses: Binder, item: &Expr) -> ExprKind {
    let exists = Pred { span: item.span, ..Pred::new(PredKind::Exists(witnesses)) };
    ExprKind::Comprehension(
        Binder { symbols: vec![member], conditions: vec![exists] },
        item.clone(),
    )
}

impl Rewrite for Restater {
    fn leave(&mut self, expr: Expr) -> Expr {
        let restated = match &*expr.kind {
            ExprKind::Comprehension(binder, item) => self.projection(binder, item),
            ExprKind::Unary(Unary::UnionOfAll, sets) => self.union(sets),
            _ => None,
        };
        restated.map_or(expr.clone(), |kind| Expr { kind: kind.into(), ..expr })
    }
}
