//! Every way to fire an event: the interpreter's plans as loops, around a call of its routine.

use crate::diagnostic::Result;
use crate::eval::plan::{Step, Work};
use crate::lower::Context;
use crate::lower::formula::{Builder, Guarded, Lowered, Sink};
use crate::lower::ir::{Checks, Exploring, Failure, Routine, Sheet, Statement, Term};
use crate::lower::layout::Layout;
use crate::model::{Action, Binder, Event, EventId, Labelled};

struct Firing<'a> {
    cx: &'a Context<'a>,
    id: Option<EventId>,
    event: &'a Event,
    sheets: &'a [Sheet],
}

impl Context<'_> {
    pub(super) fn firing(&self, id: Option<EventId>, sheets: &[Sheet]) -> Result<Routine> {
        let (event, mut builder) = (self.machine.event(id), Builder::for_search(self));
        let firing = Firing { cx: self, id, event, sheets };
        let plan = self.instance.planner.guards(&event.parameters, &event.guards);
        let body = builder.scope(|b| firing.steps(&plan.steps, b)).map_err(|problem| {
            let guard = event.guards.iter().find(|guard| guard.label == builder.site.label);
            let action = event.actions.iter().find(|action| action.label == builder.site.label);
            match (guard, action) {
                (Some(guard), _) => problem.in_element(guard),
                (_, Some(action)) => problem.in_element(action),
                _ => problem.in_event(event),
            }
        })?;
        builder.extend(contained(body));
        Ok(builder.finish(()))
    }
}

/// An error ends this branch of the plan, and no other.
fn contained(branch: Guarded) -> Guarded {
    match Vec::from_iter(branch) {
        body if body.can_fail() => Statement::Explore(Exploring::Contain(body)).into(),
        body => body.into_iter().collect(),
    }
}

fn obstruct(builder: &Builder, failure: Failure) -> Statement {
    Statement::Explore(Exploring::Obstruct(builder.error(failure)))
}

impl Firing<'_> {
    fn steps(&self, steps: &[Step], b: &mut Builder) -> Lowered<Guarded> {
        let Some((step, later)) = steps.split_first() else { return self.choices(0, b) };
        let guard = self.event.guards.get(step.condition.unwrap_or(0));
        b.site.label = guard.map(|guard| guard.label.clone()).unwrap_or_default();
        match &step.work {
            Work::Test(pred) if step.theorem => {
                b.demand(pred, Failure::Violated)?;
                self.steps(later, b)
            }
            Work::Test(pred) => {
                let cond = b.holds(pred)?;
                b.when(cond, |b| self.steps(later, b))
            }
            Work::Bind { symbol, range, sampled } => {
                let more = sampled.then(|| obstruct(b, Failure::Ambiguous));
                let each: Guarded = b.bind_each_once(*symbol, range, later, &mut |b| {
                    Ok(contained(b.scope(|b| self.steps(later, b))?))
                })?;
                Ok(each.then(more.into_iter().collect()))
            }
        }
    }

    /// The nondeterministic actions from the one at `first` on.
    fn choices(&self, first: usize, b: &mut Builder) -> Lowered<Guarded> {
        let Some(Labelled { label, body, .. }) = self.event.actions.get(first) else {
            return self.fire(b);
        };
        let Action::Choose { primed, condition, .. } = body else {
            return self.choices(first + 1, b);
        };
        let binder = Binder { symbols: primed.clone(), conditions: condition.conjuncts() };
        let (plan, feasible) = (self.cx.instance.planner.binder(&binder), b.flag("feasible"));
        b.site.label.clone_from(label);
        let verdict = match plan.unbounded() {
            Some(_) => obstruct(b, Failure::Ambiguous),
            None => Statement::If(
                Term::local(feasible, Layout::Bool).truth().not(),
                vec![obstruct(b, Failure::Violated)],
            ),
        };
        let search: Guarded = b.scope(|b| {
            b.run_each_once(&plan.steps, &mut |b| {
                let rest = contained(b.scope(|b| self.choices(first + 1, b))?);
                b.site.label.clone_from(label);
                Ok(Guarded::from(Statement::Raise(feasible)).then(rest))
            })
        })?;
        Ok(search.then(verdict.into()))
    }

    fn fire(&self, b: &mut Builder) -> Lowered<Guarded> {
        let Firing { cx, event, .. } = self;
        let mut arguments = Vec::new();
        for input in event.inputs() {
            let chooses = |action: &&Labelled<Action>| matches!(&action.body, Action::Choose { primed, .. } if primed.contains(&input));
            b.site.label =
                event.actions.iter().find(chooses).map(|it| it.label.clone()).unwrap_or_default();
            let value = b.convert(&cx.machine.named(input), &cx.layouts[input])?;
            arguments.push(b.keep("argument", value));
        }
        let subjects = cx.subjects(self.id, self.sheets, b)?;
        Ok(Statement::Explore(Exploring::Fire { arguments, subjects }).into())
    }
}
