//! What can be said of a condition while a set in it is only partly chosen.
//!
//! The set lies between two bounds. A condition *may* hold if it could for some set between them, and
//! *must* if it does for all. Where that cannot be told, it may and need not.

use super::{Builder, Lowered};
use crate::lower::ir::Cond;
use crate::model::{
    Arrow, Binary, Binder, Comparison, Expr, ExprKind, Node, Pred, PredKind, Rewrite, Symbol, Type,
    Unary,
};

pub(super) struct PartialSet<'p> {
    pub symbol: Symbol,
    /// The least that the set can be, and the most.
    pub bounds: &'p [Expr; 2],
}

impl PartialSet<'_> {
    fn occurs_in(&self, node: Node) -> bool {
        node.free_symbols().contains(&self.symbol)
    }

    /// The most that a set, or the number of its elements, can be if `upper`; else the least.
    fn bound(&self, expr: &Expr, upper: bool) -> Option<Expr> {
        use Binary::*;
        Some(match &*expr.kind {
            _ if !self.occurs_in(Node::Expr(expr)) => expr.clone(),
            ExprKind::Symbol(_) => self.bounds[usize::from(upper)].clone(),
            ExprKind::Unary(
                op @ (Unary::Domain | Unary::Range | Unary::Inverse | Unary::Card),
                of,
            ) => self.bound(of, upper)?.unary(*op),
            ExprKind::Binary(op, left, right) => {
                let rises = match op {
                    Union | Intersection | Product | Image | Compose => [true, true],
                    Difference => [true, false],
                    RestrictDomain { keep } => [*keep, true],
                    RestrictRange { keep } => [true, *keep],
                    _ => return None,
                };
                self.bound(left, upper == rises[0])?
                    .binary(*op, &self.bound(right, upper == rises[1])?)
            }
            _ => return None,
        })
    }

    /// An application of the set to an argument that is known.
    fn application<'e>(&self, node: Node<'e>) -> Option<(&'e Expr, &'e Expr)> {
        if let Node::Expr(expr) = node
            && let Some((function, argument)) = expr.operands(Binary::Apply)
            && function.symbol() == Some(self.symbol)
            && !self.occurs_in(Node::Expr(argument))
        {
            return Some((expr, argument));
        }
        node.children().into_iter().find_map(|child| self.application(child))
    }
}

fn has_binder(node: Node) -> bool {
    node.binder().is_some() || node.children().into_iter().any(has_binder)
}

/// Puts `new` wherever a formula has `old`.
struct Replace<'e> {
    old: &'e Expr,
    new: &'e Expr,
}

impl Rewrite for Replace<'_> {
    fn enter(&mut self, expr: &Expr) -> Option<Expr> {
        (expr == self.old).then(|| self.new.clone())
    }
}

impl Builder<'_> {
    pub(super) fn may_hold(&mut self, set: &PartialSet, pred: &Pred) -> Lowered<Cond> {
        self.verdict(set, pred, true)
    }

    pub(super) fn may_be_in(
        &mut self,
        [least, most]: &[Expr; 2],
        arrow: Arrow,
        from: &Expr,
        to: &Expr,
    ) -> Lowered<Cond> {
        let mut cond = self.is_one_to_one(least, arrow)?;
        for (needed, side, set) in
            [(arrow.total, Unary::Domain, from), (arrow.surjective, Unary::Range, to)]
        {
            if needed {
                cond = cond.and(self.covers(&most.unary(side), set)?);
            }
        }
        Ok(cond)
    }

    /// Whether it may hold if `may`, and else whether it must.
    fn verdict(&mut self, set: &PartialSet, pred: &Pred, may: bool) -> Lowered<Cond> {
        let mut part = |pred: &Pred, may| self.scope(|this| this.verdict(set, pred, may));
        match &*pred.kind {
            _ if !set.occurs_in(Node::Pred(pred)) => self.holds(pred),
            PredKind::Not(inner) => Ok(part(inner, !may)?.not()),
            PredKind::And(parts) | PredKind::Or(parts) => {
                let all = matches!(*pred.kind, PredKind::And(_));
                parts
                    .iter()
                    .try_fold(Cond::Known(all), |cond, it| Ok(cond.join(all, part(it, may)?)))
            }
            PredKind::Implies(premise, conclusion) => {
                Ok(part(premise, !may)?.not().or(part(conclusion, may)?))
            }
            PredKind::ForAll(binder, body) => self.verdict_for_all(set, binder, body, may),
            PredKind::Exists(binder) => {
                let never = Pred::new(PredKind::Literal(false));
                Ok(self.verdict_for_all(set, binder, &never, !may)?.not())
            }
            // Within a binder, the argument of an application may not be known yet.
            PredKind::Compare(op, left, right) if !has_binder(Node::Pred(pred)) => {
                match set.application(Node::Pred(pred)) {
                    Some(application) => self.verdict_at(set, pred, application, may),
                    None => self.verdict_of_comparison(set, *op, [left, right], may),
                }
            }
            _ => Ok(Cond::Known(may)),
        }
    }

    fn verdict_for_all(
        &mut self,
        set: &PartialSet,
        binder: &Binder,
        body: &Pred,
        may: bool,
    ) -> Lowered<Cond> {
        let (open, known): (Vec<_>, Vec<_>) =
            binder.conditions.iter().cloned().partition(|it| set.occurs_in(Node::Pred(it)));
        let plan = self.cx.instance.planner.plan(&binder.symbols, &known);
        if plan.unbounded().is_some() {
            return Ok(Cond::Known(may));
        }
        let claim = Pred::new(PredKind::Implies(Pred::new(PredKind::And(open)), body.clone()));
        self.run(&plan.steps, &[], &mut |this| this.verdict(set, &claim, may))
    }

    /// The set is a function, so once it has a value at the argument, that is its value there.
    fn verdict_at(
        &mut self,
        set: &PartialSet,
        pred: &Pred,
        (call, argument): (&Expr, &Expr),
        may: bool,
    ) -> Lowered<Cond> {
        let argument = self.repeatable(argument)?;
        let never_settles = self.each_image(&set.bounds[0], &argument, &mut |this, new| {
            let pred = Replace { old: call, new: &new }.pred(pred);
            let verdict = this.verdict(set, &pred, may)?;
            Ok(if may { verdict } else { verdict.not() })
        })?;
        Ok(if may { never_settles } else { never_settles.not() })
    }

    fn verdict_of_comparison(
        &mut self,
        set: &PartialSet,
        op: Comparison,
        [left, right]: [&Expr; 2],
        may: bool,
    ) -> Lowered<Cond> {
        let mut ordered = |op, small: &Expr, large: &Expr| match set
            .bound(small, !may)
            .zip(set.bound(large, may))
        {
            Some((small, large)) => self.scope(|this| this.holds(&small.compare(op, &large))),
            None => Ok(Cond::Known(may)),
        };
        match op {
            Comparison::Equal => {
                let op = if left.ty.is_set() { Comparison::Subset } else { Comparison::AtMost };
                let is_ordered = left.ty.is_set() || left.ty == Type::Int;
                if is_ordered {
                    Ok(ordered(op, left, right)?.and(ordered(op, right, left)?))
                } else {
                    Ok(Cond::Known(may))
                }
            }
            Comparison::Member if set.occurs_in(Node::Expr(left)) => {
                match (&*right.kind, set.bound(left, false).zip(set.bound(left, true))) {
                    (ExprKind::Binary(Binary::Arrow(arrow), from, to), Some(bounds))
                        if may && !set.occurs_in(Node::Expr(right)) =>
                    {
                        let within =
                            ordered(Comparison::Subset, left, &from.binary(Binary::Product, to))?;
                        let rest =
                            self.scope(|this| this.may_be_in(&bounds.into(), *arrow, from, to))?;
                        Ok(within.and(rest))
                    }
                    _ => Ok(Cond::Known(may)),
                }
            }
            Comparison::Member
            | Comparison::Less
            | Comparison::AtMost
            | Comparison::Subset
            | Comparison::StrictSubset => ordered(op, left, right),
        }
    }
}
