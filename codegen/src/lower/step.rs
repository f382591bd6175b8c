//! `step`, which fires the enabled transition of highest priority.

use super::Context;
use super::formula::{Builder, Guarded, Lowered, Sink};
use super::ir::{self, Checks, Cond, Failure, Local, Routine, Source, Statement, Stepping};
use crate::eval::plan::{Plan, Step, Work};
use crate::model::{Action, Event, EventId, Symbol};

impl Context<'_> {
    /// Tries the events in `order`. A parameter that `builder` knows is given.
    pub(super) fn step(
        &self,
        mut builder: Builder,
        order: Vec<EventId>,
        events: &[Routine],
    ) -> Routine<ir::Step> {
        let seeks_arguments =
            order.iter().any(|&id| !unknown(self.machine[id].inputs(), &builder).is_empty());
        let priority = |id: &EventId| self.instance.priority(*id);
        for equals in order.chunk_by(|a, b| priority(a) == priority(b)) {
            builder.push(Statement::Source(Source::Priority(priority(&equals[0]))));
            for &event in equals {
                if self.machine[event].inputs().is_empty() {
                    let only_refuses =
                        !events[event.0].body.has_check(&|it| it != Failure::Refused);
                    builder.push(Statement::Step(Stepping::Try { event, only_refuses }));
                } else {
                    self.choose(event, &mut builder);
                }
            }
        }
        builder.finish(ir::Step { order, seeks_arguments })
    }

    /// Fires the event if its guards leave it one choice of arguments.
    fn choose(&self, id: EventId, builder: &mut Builder) {
        let event = &self.machine[id];
        builder.site.owner = Some(event.name.clone());
        let (only, chosen) = (builder.local("only"), builder.local("event"));
        let parameters = unknown(event.parameters.clone(), builder);
        let (plan, labels) = self.instance.planner.inputs(event, &unknown(event.inputs(), builder));
        let search = as_far_as_possible(&plan, builder, |steps, is_whole, b| {
            self.offer(id, steps, &labels, is_whole.then_some(only), b)
        });
        builder.push(Statement::Step(Stepping::Choose { only, chosen, search }));
        let infeasible = self.infeasible(event, &parameters, builder);
        builder.extend(infeasible);
    }

    /// With no solution found, the guards may still hold: an action then has nothing to choose,
    /// and a lower priority must not take its place.
    fn infeasible(
        &self,
        event: &Event,
        parameters: &[Symbol],
        builder: &mut Builder,
    ) -> Vec<Statement> {
        let choices: Vec<_> = event
            .actions
            .iter()
            .filter(|action| matches!(action.body, Action::Choose { .. }))
            .collect();
        let label = match choices[..] {
            [] => return Vec::new(),
            [only] => &only.label,
            _ => "",
        };
        let guards = event.guards.iter().filter(|guard| !guard.theorem);
        let (labels, guards): (Vec<_>, Vec<_>) =
            guards.map(|it| (it.label.as_str(), it.body.clone())).unzip();
        let plan = self.instance.planner.plan(parameters, &guards);
        as_far_as_possible(&plan, builder, |steps, is_whole, b| {
            let (label, failure) =
                if is_whole { (label, Failure::Violated) } else { ("", Failure::Ambiguous) };
            b.run(steps, &labels, &mut |b| {
                b.site.label = label.to_owned();
                b.require(Cond::Known(false), failure);
                Ok(Guarded::nothing())
            })
        })
    }

    /// Offers each solution to `only`; without it, fails if the steps have any.
    fn offer(
        &self,
        event: EventId,
        steps: &[Step],
        labels: &[&str],
        only: Option<Local>,
        builder: &mut Builder,
    ) -> Lowered<Guarded> {
        builder.run(steps, labels, &mut |builder| {
            builder.site.label.clear();
            let Some(only) = only else {
                builder.require(Cond::Known(false), Failure::Ambiguous);
                return Ok(Guarded::nothing());
            };
            let argument =
                |input| builder.convert(&self.machine.named(input), &self.layouts[input]);
            let arguments = self.machine[event].inputs().into_iter().map(argument);
            let arguments = arguments.collect::<Lowered<_>>()?;
            let error = builder.error(Failure::Ambiguous);
            Ok(Statement::Step(Stepping::Offer { only, event, arguments, error }).into())
        })
    }
}

/// Lowers the longest start of a plan that can be enumerated, and tells `lower` if that is all of it.
/// Where it is not, the arguments are the caller's.
fn as_far_as_possible(
    plan: &Plan,
    builder: &mut Builder,
    lower: impl Fn(&[Step], bool, &mut Builder) -> Lowered<Guarded>,
) -> Vec<Statement> {
    let is_enumerable = |step: &&Step| !matches!(step.work, Work::Bind { sampled: true, .. });
    let longest =
        (0..=plan.steps.iter().take_while(is_enumerable).count()).rev().find_map(|length| {
            builder.scope(|b| lower(&plan.steps[..length], length == plan.steps.len(), b)).ok()
        });
    longest.into_iter().flatten().collect()
}

fn unknown(mut symbols: Vec<Symbol>, builder: &Builder) -> Vec<Symbol> {
    symbols.retain(|&symbol| !builder.is_defined(symbol));
    symbols
}
