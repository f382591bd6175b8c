//! Protects a partial term that a plan evaluates ahead of the conditions before it.
//!
//! In `2∗i ∈ s ∧ 0 ≤ i ∧ i ≤ max(s)`, only the last condition gives `i` a range. Where `max(s)` has no
//! value there is no solution, and the formula is ill defined only if some `i` gets that far.

use super::classify::is_type_like;
use super::{Planner, SEARCH_SAMPLES, Step, Work};
use crate::model::{Binary, Binder, Comparison, Expr, Node, Pred, PredKind, Symbol};

pub(super) enum Protection {
    /// Some values pass the conditions before it, so a fault is a true one.
    Needless,
    /// A test to run first. It holds where the term has a value, and elsewhere is false or has the
    /// term's fault. Unless it is `exact`, it may be false where only an untried value meets that.
    Test {
        pred: Pred,
        exact: bool,
    },
    Impossible,
}

impl Planner {
    /// For the `parts` of `condition` that are evaluated before the `earlier` conditions, which have
    /// the `unbound` symbols in them, can be.
    pub(super) fn protect(
        &self,
        parts: &[Node],
        condition: &Pred,
        earlier: Vec<Pred>,
        unbound: Vec<Symbol>,
    ) -> Protection {
        let Some(needs) = self.needs(parts) else { return Protection::Impossible };
        let mut binder = Binder { symbols: unbound, conditions: earlier };
        let plan = self.plan(&binder.symbols, &binder.conditions);
        let has_value = |step: &Step| matches!(&step.work, Work::Bind { range, sampled, .. } if *sampled || is_type_like(range));
        if needs.is_empty() || (plan.steps.iter().all(has_value) && plan.bypassed.is_empty()) {
            return Protection::Needless;
        }
        let mut exact = plan.bypassed.is_empty();
        for step in &plan.steps {
            let Work::Bind { symbol, range, sampled } = &step.work else { continue };
            let ty = &self.types[symbol.0];
            let named = Expr::named(*symbol, ty);
            let restriction = match ty.holds_sets() {
                // There may be too many to try.
                true if ty.is_set() => Expr::listed(ty.element(), Vec::new()).singleton(),
                true => return Protection::Impossible,
                false if !sampled => continue,
                // Each test of this kind has fewer partial conditions, so that planning ends.
                false if self.may_be_undefined(Node::Expr(range)) => {
                    self.sample(&Expr::whole(ty), SEARCH_SAMPLES)
                }
                false => range.clone(),
            };
            binder.conditions.push(named.compare(Comparison::Member, &restriction));
            exact = false;
        }
        let at = |kind| Pred { span: condition.span, ..Pred::new(kind) };
        let none_passes = match binder.symbols.is_empty() {
            true => at(PredKind::Not(at(PredKind::And(
                [binder.conditions, vec![condition.clone()]].concat(),
            )))),
            false => at(PredKind::ForAll(binder, at(PredKind::Not(condition.clone())))),
        };
        let pred = at(PredKind::Or(vec![at(PredKind::And(needs)), at(PredKind::Not(none_passes))]));
        Protection::Test { pred, exact }
    }

    /// When the parts have values, if that can be tested without a fault.
    fn needs(&self, parts: &[Node]) -> Option<Vec<Pred>> {
        parts.iter().all(|&part| self.is_testable(part)).then_some(())?;
        Some(
            parts
                .iter()
                .flat_map(|it| it.well_definedness())
                .filter_map(|it| self.open(&it))
                .collect(),
        )
    }

    fn is_testable(&self, node: Node) -> bool {
        let function = match node {
            Node::Expr(expr) => expr.operands(Binary::Apply).map(|it| it.0),
            Node::Pred(_) => None,
        };
        let is_by_point = |it: &Expr| it.as_lambda().is_some() || !self.is_enumerable(it);
        !self.may_be_undefined(node)
            || (node.binder().is_none()
                && !function.is_some_and(is_by_point)
                && node.children().into_iter().all(|child| self.is_testable(child)))
    }

    /// What is not evident in a condition of well-definedness.
    fn open(&self, need: &Pred) -> Option<Pred> {
        Some(Pred::new(match &*need.kind {
            PredKind::And(needs) => {
                let open = Vec::from_iter(needs.iter().filter_map(|it| self.open(it)));
                PredKind::And(Some(open).filter(|it| !it.is_empty())?)
            }
            PredKind::Implies(premise, need) => {
                PredKind::Implies(premise.clone(), self.open(need)?)
            }
            // Under a binder, a testable formula has only evident ones.
            PredKind::ForAll(..) => return None,
            _ => return (!self.is_evident(need)).then(|| need.clone()),
        }))
    }
}
