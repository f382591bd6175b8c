//! Going through the members of a set, and through the solutions of a plan, one at a time.

use super::{Evaluated, Fault, FaultKind, Interpreter, Value};
use crate::eval::plan::{Plan, Step, Work};
use crate::model::{Binary, Binder, Expr, ExprKind, Type, Unary};

type Visit<'v, 'm, T> = &'v mut dyn FnMut(&mut Interpreter<'m>, T) -> Evaluated<()>;

/// Where one branch of a plan ends.
pub(super) enum Leaf<'p> {
    /// Every symbol is bound and every condition holds.
    Solution,
    False(&'p Step),
    Faulty(&'p Step, Fault),
    /// The step has tried some of infinitely many values.
    Sampled(&'p Step),
}

impl<'m> Interpreter<'m> {
    pub fn each_member(&mut self, set: &Expr, visit: Visit<'_, 'm, Value>) -> Evaluated<()> {
        let mut paid = |this: &mut Self, value| this.spend(1).and_then(|()| visit(this, value));
        match &*set.kind {
            ExprKind::From(_) => Err(Fault::infinite(set.span)),
            ExprKind::Whole => match set.ty.element() {
                Type::Int => Err(Fault::infinite(set.span)),
                Type::Bool => {
                    [false, true].into_iter().try_for_each(|b| paid(self, Value::Bool(b)))
                }
                Type::Carrier(id) => {
                    (0..self.sizes[id.0]).try_for_each(|i| paid(self, Value::Element(i)))
                }
                Type::Pair(a, b) => self
                    .each_member(&Expr::whole(a).binary(Binary::Product, &Expr::whole(b)), visit),
                Type::Set(element) => {
                    self.each_member(&Expr::whole(element).unary(Unary::Subsets), visit)
                }
            },
            ExprKind::Binary(Binary::Interval, low, high) => {
                (self.int(low)?..=self.int(high)?).try_for_each(|n| paid(self, Value::Int(n)))
            }
            ExprKind::Binary(Binary::Product, left, right) => {
                let (left, right) = (self.set(left)?, self.set(right)?);
                let mut pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
                pairs.try_for_each(|(a, b)| paid(self, Value::pair(a.clone(), b.clone())))
            }
            ExprKind::Unary(Unary::Subsets, of) => {
                let slots =
                    self.set(of)?.iter().map(|item| vec![None, Some(item.clone())]).collect();
                self.each_selection(slots, visit)
            }
            ExprKind::Unary(Unary::NonEmptySubsets, of) => {
                self.each_member(&of.unary(Unary::Subsets), &mut |this, subset| {
                    if subset.set().is_empty() { Ok(()) } else { visit(this, subset) }
                })
            }
            ExprKind::Binary(Binary::Arrow(arrow), from, to) => {
                let view = self.view(set)?;
                let mut fitting = |this: &mut Self, relation: Value| {
                    if this.contains(&view, &relation)? { visit(this, relation) } else { Ok(()) }
                };
                if !arrow.functional {
                    return self.each_member(
                        &from.binary(Binary::Product, to).unary(Unary::Subsets),
                        &mut fitting,
                    );
                }
                let (from, to) = (self.set(from)?, self.set(to)?);
                self.reserve(from.len().saturating_mul(to.len()), set.span)?;
                let slot = |key: &Value| {
                    let pairs =
                        to.iter().map(|value| Some(Value::pair(key.clone(), value.clone())));
                    (!arrow.total).then_some(None).into_iter().chain(pairs).collect()
                };
                self.each_selection(from.iter().map(slot).collect(), &mut fitting)
            }
            _ => self.set(set)?.iter().try_for_each(|item| visit(self, item.clone())),
        }
    }

    /// Every set made by taking one option from each slot.
    fn each_selection(
        &mut self,
        slots: Vec<Vec<Option<Value>>>,
        visit: Visit<'_, 'm, Value>,
    ) -> Evaluated<()> {
        if slots.iter().any(Vec::is_empty) {
            return Ok(());
        }
        let mut taken = vec![0; slots.len()];
        loop {
            self.spend(2 * slots.len() + 1)?;
            let items = slots.iter().zip(&taken).filter_map(|(slot, &i)| slot[i].clone());
            visit(self, Value::Set(items.collect()))?;
            let Some(next) = (0..slots.len()).find(|&i| taken[i] + 1 < slots[i].len()) else {
                return Ok(());
            };
            taken[..next].fill(0);
            taken[next] += 1;
        }
    }

    /// Runs a plan and reports the end of each branch. An error from `visit` ends the run.
    pub(super) fn run<'p>(
        &mut self,
        steps: &'p [Step],
        visit: Visit<'_, 'm, Leaf<'p>>,
    ) -> Evaluated<()> {
        let Some((step, rest)) = steps.split_first() else { return visit(self, Leaf::Solution) };
        let mut fault = match &step.work {
            Work::Test(pred) => match self.holds(pred) {
                Ok(true) => return self.run(rest, visit),
                Ok(false) => return visit(self, Leaf::False(step)),
                Err(fault) => fault,
            },
            Work::Bind { symbol, range, sampled } => {
                let mut ended = false;
                let result = self.each_member(range, &mut |this, value| {
                    this.bind(*symbol, value);
                    this.run(rest, visit).inspect_err(|_| ended = true)
                });
                match result {
                    Ok(()) if *sampled => return visit(self, Leaf::Sampled(step)),
                    Err(fault) if !ended => fault,
                    finished => return finished,
                }
            }
        };
        if step.speculative && fault.kind == FaultKind::Undefined {
            let reason =
                "it gives a range, but is ill defined where an earlier condition may be false";
            fault = Fault::undecided(fault.span, reason);
        }
        match fault.kind {
            FaultKind::OutOfFuel => Err(fault),
            _ => visit(self, Leaf::Faulty(step, fault)),
        }
    }

    /// Visits each solution of a binder, and tells whether there are no others.
    pub(super) fn each_solution(
        &mut self,
        binder: &Binder,
        visit: &mut dyn FnMut(&mut Self) -> Evaluated<()>,
    ) -> Evaluated<bool> {
        self.solve(self.planner.binder(binder), visit)
    }

    /// The values of a binder's symbols in each solution, and whether there are no others.
    pub fn solutions(&mut self, binder: &Binder) -> Evaluated<(Vec<Vec<Value>>, bool)> {
        let mut all = Vec::new();
        let is_exhaustive = self.each_solution(binder, &mut |this| {
            all.push(this.values_of(&binder.symbols));
            this.spend(binder.symbols.len())
        })?;
        Ok((all, is_exhaustive))
    }

    /// Visits each solution of a plan, and tells whether there are no others.
    pub(super) fn solve(
        &mut self,
        plan: &Plan,
        visit: &mut dyn FnMut(&mut Self) -> Evaluated<()>,
    ) -> Evaluated<bool> {
        let mut exhaustive = true;
        self.run(&plan.steps, &mut |this, leaf| {
            match leaf {
                Leaf::Solution => visit(this)?,
                Leaf::Faulty(_, fault) => return Err(fault),
                Leaf::Sampled(_) => exhaustive = false,
                Leaf::False(_) => {}
            }
            Ok(())
        })?;
        Ok(exhaustive)
    }
}
