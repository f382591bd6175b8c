//! The obligations of the variants, and of the events that owe them something.

use std::collections::BTreeMap;

use super::script::{Demand, Line, Sort};
use super::write::{defined, itself, prove};
use crate::model::{
    Comparison, Event, Expr, Labelled, Pred, PredKind, Rewrite, Symbol, Type, UNLABELLED_VARIANT,
    VariantDuty,
};

/// Of one machine.
pub(super) struct Variants<'a>(pub &'a [Labelled<Expr>]);

impl Variants<'_> {
    /// Rodin leaves out the label of a lone variant that was given none.
    fn subject(&self, event: Option<&Event>, variant: &Labelled<Expr>) -> String {
        let is_named = self.0.len() > 1 || variant.label != UNLABELLED_VARIANT;
        let label = is_named.then_some(variant.label.as_str());
        Vec::from_iter(event.map(|it| it.name.as_str()).into_iter().chain(label)).join("/")
    }

    pub fn soundness(&self) -> Vec<Line> {
        let mut lines = Vec::new();
        for variant in self.0 {
            let (subject, body) = (self.subject(None, variant), &variant.body);
            lines.extend(defined(&subject, Sort::Vwd, variant, itself(body)));
            if body.ty.is_set() && !is_of_booleans(&body.ty) {
                let finite = Pred::new(PredKind::Finite(body.clone()));
                lines.push(prove(&subject, Sort::Fin, variant, Demand::Holds(finite)));
            }
        }
        lines
    }

    /// Those that need only the guards, then those that need the values which the actions choose.
    pub fn of_event(&self, event: &Event, updates: &BTreeMap<Symbol, Expr>) -> [Vec<Line>; 2] {
        let (mut lines, mut unchanged) = ([Vec::new(), Vec::new()], Vec::<Pred>::new());
        for &VariantDuty { variant, must_be_natural, must_change } in &event.variant_duties {
            let variant = &self.0[variant];
            let (old, new) = (&variant.body, Next(updates).expr(&variant.body));
            let goal = |sort, claim| {
                let premise = Pred::new(PredKind::And(unchanged.clone()));
                let demand = Demand::Holds(Pred::new(PredKind::Implies(premise, claim)));
                prove(&self.subject(Some(event), variant), sort, variant, demand)
            };
            if must_be_natural {
                let natural = goal(Sort::Nat, Expr::int(0).compare(Comparison::AtMost, old));
                lines[usize::from(!unchanged.is_empty())].push(natural);
            }
            let order = match (old.ty.is_set(), must_change) {
                (false, false) => Comparison::AtMost,
                (false, true) => Comparison::Less,
                (true, false) => Comparison::Subset,
                (true, true) => Comparison::StrictSubset,
            };
            lines[1].push(goal(Sort::Var, new.compare(order, old)));
            unchanged.push(new.compare(Comparison::Equal, old));
        }
        lines
    }
}

/// Rodin knows no other type to be finite.
fn is_of_booleans(ty: &Type) -> bool {
    match ty {
        Type::Bool => true,
        Type::Int | Type::Carrier(_) => false,
        Type::Pair(left, right) => is_of_booleans(left) && is_of_booleans(right),
        Type::Set(element) => is_of_booleans(element),
    }
}

/// Puts each variable's next value in its place.
struct Next<'a>(&'a BTreeMap<Symbol, Expr>);

impl Rewrite for Next<'_> {
    fn enter(&mut self, expr: &Expr) -> Option<Expr> {
        self.0.get(&expr.symbol()?).cloned()
    }
}
