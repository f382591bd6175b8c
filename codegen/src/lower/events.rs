//! The routines of events, of INITIALISATION and of invariants.

use super::Context;
use super::formula::Builder;
use super::ir::{Failure, Local, Routine, Source, Statement, Update};
use crate::diagnostic::Result;
use crate::model::{Action, Event, Labelled, Pred, Symbol};

impl Context<'_> {
    pub(super) fn event(&self, event: &Event) -> Result<Routine> {
        let mut builder = Builder::new(self);
        builder.take_as_parameters(&event.inputs());
        builder.guards(event)?;
        builder.choices(event, Failure::Refused)?;
        self.actions(event, None, &mut builder)?;
        Ok(builder.finish(()))
    }

    /// An event of a block, which tells whether a variable has changed.
    pub(super) fn block_event(
        &self,
        event: &Event,
        arguments: &[Symbol],
    ) -> Result<Routine<Local>> {
        let mut builder = Builder::new(self);
        builder.take_as_parameters(arguments);
        let changed = builder.flag("changed");
        builder.guards(event)?;
        // In a cycle, a refusal would hand over to the next alternative.
        builder.choices(event, Failure::OutOfRange)?;
        self.actions(event, Some(changed), &mut builder)?;
        Ok(builder.finish(changed))
    }

    /// The values that `event` gives to `variables`.
    pub(super) fn start(
        &self,
        event: &Event,
        variables: &[Symbol],
    ) -> Result<Routine<Vec<Update>>> {
        let mut builder = Builder::new(self);
        builder.take_as_parameters(&event.inputs());
        builder.choices(event, Failure::Refused)?;
        let regions = self.layouts.packed_regions(&self.machine.diagrams, variables);
        let mut fields =
            regions.map(|id| self.locate(id, event, &mut builder)).collect::<Result<Vec<_>>>()?;
        for action in &event.actions {
            for (variable, value) in self.field_updates(&action.body, variables) {
                let value =
                    builder.element(action, |b| b.convert(&value, &self.layouts[variable]))?;
                fields.push(Update::Variable(variable, value));
            }
        }
        Ok(builder.finish(fields))
    }

    /// `arguments` are the variables that are not in the state.
    pub(super) fn invariants<'m>(
        &self,
        invariants: impl IntoIterator<Item = &'m Labelled<Pred>>,
        arguments: &[Symbol],
    ) -> Result<Routine> {
        let mut builder = Builder::new(self);
        builder.take_as_parameters(arguments);
        for invariant in invariants {
            builder.site.owner = Some(invariant.component.clone());
            builder.check(invariant, &invariant.body, Failure::Violated)?;
        }
        Ok(builder.finish(()))
    }
}

impl Builder<'_> {
    fn guards(&mut self, event: &Event) -> Result<()> {
        event.guards.iter().try_for_each(|guard| {
            let failure = if guard.theorem { Failure::Violated } else { Failure::Refused };
            self.check(guard, &guard.body, failure)
        })
    }

    /// That the values which the caller has chosen are among those that the actions allow.
    fn choices(&mut self, event: &Event, failure: Failure) -> Result<()> {
        event.actions.iter().try_for_each(|action| match &action.body {
            Action::Choose { condition, .. } => self.check(action, condition, failure),
            Action::Assign(_) => Ok(()),
        })
    }

    /// Fails with `failure` unless `pred`, which is part of `element`, holds.
    fn check<T>(&mut self, element: &Labelled<T>, pred: &Pred, failure: Failure) -> Result<()> {
        let (result, test) = self.apart(|this| this.element(element, |b| b.demand(pred, failure)));
        self.push(source(element, test.is_empty()));
        self.extend(test);
        result
    }
}

pub(super) fn source<T>(element: &Labelled<T>, is_settled: bool) -> Statement {
    let (label, text) = (element.label.clone(), element.text.clone());
    Statement::Source(Source::Element { label, text, is_settled })
}
