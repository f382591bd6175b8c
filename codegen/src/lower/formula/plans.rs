//! The loops and tests of a plan.

use super::hoist::Use;
use super::subsets::Family;
use super::{Builder, Lowered, Sink, Untranslatable};
use crate::eval::plan::{Step, Work};
use crate::model::{Binary, Binder, Expr, ExprKind, Span, Symbol, Unary};

type Rest<'b, 'a, S> = &'b mut dyn FnMut(&mut Builder<'a>) -> Lowered<S>;

impl<'a> Builder<'a> {
    pub(super) fn each_solution<S: Sink>(
        &mut self,
        binder: &Binder,
        span: Span,
        rest: Rest<'_, 'a, S>,
    ) -> Lowered<S> {
        let plan = self.cx.instance.planner.binder(binder);
        if let Some(symbol) = plan.unbounded() {
            let name = &self.cx.machine[symbol].name;
            let help = format!(
                "add a condition such as `{name} ∈ S` for a finite S, or a lower and an upper bound"
            );
            return Err(Untranslatable {
                span,
                reason: format!("{name} has no finite range"),
                help,
            });
        }
        self.run(&plan.steps, &[], rest)
    }

    /// The loops and tests of a plan around `rest`. Errors name `labels[step.condition]`, if any.
    pub fn run<S: Sink>(
        &mut self,
        steps: &[Step],
        labels: &[&str],
        rest: Rest<'_, 'a, S>,
    ) -> Lowered<S> {
        let Some((step, later)) = steps.split_first() else { return rest(self) };
        if let Some(label) = step.condition.and_then(|at| labels.get(at)) {
            self.site.label = (*label).to_owned();
        }
        match &step.work {
            Work::Test(pred) => {
                let cond = self.holds(pred)?;
                self.when(cond, |this| this.run(later, labels, rest))
            }
            Work::Bind { symbol, range, .. } => {
                self.bind_each(*symbol, range, later, &mut |this| this.run(later, labels, rest))
            }
        }
    }

    /// Like [`run`](Self::run), but no solution comes twice.
    pub fn run_each_once<S: Sink>(&mut self, steps: &[Step], rest: Rest<'_, 'a, S>) -> Lowered<S> {
        let Some((step, later)) = steps.split_first() else { return rest(self) };
        let mut go_on = |this: &mut Self| this.run_each_once(later, rest);
        match &step.work {
            Work::Test(_) => self.run(&steps[..1], &[], &mut go_on),
            Work::Bind { symbol, range, .. } => {
                self.bind_each_once(*symbol, range, later, &mut go_on)
            }
        }
    }

    /// `rest` takes the `later` steps, so values that those refuse can be left out.
    fn bind_each<S: Sink>(
        &mut self,
        symbol: Symbol,
        range: &Expr,
        later: &[Step],
        rest: Rest<'_, 'a, S>,
    ) -> Lowered<S> {
        let name = &self.cx.machine[symbol].name;
        let mut body = |this: &mut Self, item: Expr| {
            let term = this.value(&item)?;
            let term = this.share(name, term);
            this.with_defined(vec![(symbol, term)], |this| rest(this))
        };
        let range = self.hoist_operands(range, Use::Whole)?;
        match Family::of(&range) {
            Some(family) => self.each_of_family(&family, Some((symbol, later)), name, &mut body),
            None => self.each(&range, name, &mut body),
        }
    }

    /// As in the interpreter, a range that is ill defined gives no value at all.
    pub fn bind_each_once<S: Sink>(
        &mut self,
        symbol: Symbol,
        range: &Expr,
        later: &[Step],
        rest: Rest<'_, 'a, S>,
    ) -> Lowered<S> {
        let range = self.hoist(range, Use::Whole)?;
        let range = self.without_repeats(&range)?;
        self.bind_each(symbol, &range, later, rest)
    }

    /// The set in a form that a loop meets no element of twice.
    fn without_repeats(&mut self, set: &Expr) -> Lowered<Expr> {
        let is_enumerable = |set| self.cx.instance.planner.is_enumerable(set);
        Ok(match &*set.kind {
            _ if Family::of(set).is_some() => set.clone(),
            ExprKind::Symbol(_) | ExprKind::Whole | ExprKind::Binary(Binary::Interval, ..) => {
                set.clone()
            }
            ExprKind::Listed(items) if items.len() < 2 => set.clone(),
            ExprKind::Unary(Unary::Inverse, of) => self.without_repeats(of)?.unary(Unary::Inverse),
            ExprKind::Binary(Binary::Product, left, right) => {
                self.without_repeats(left)?.binary(Binary::Product, &self.without_repeats(right)?)
            }
            ExprKind::Binary(op @ (Binary::Difference | Binary::Intersection), left, right)
                if is_enumerable(left) =>
            {
                self.without_repeats(left)?.binary(*op, right)
            }
            _ => {
                let term = self.value(set)?;
                let term = self.share("range", term);
                self.name(term)
            }
        })
    }
}
