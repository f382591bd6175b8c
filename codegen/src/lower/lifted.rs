//! The state and the `step` of one instance of a lifted state machine.

use super::Context;
use super::formula::Builder;
use super::ir::{self, Checks, Cond, Routine, Term};
use super::layout::plain_layout;
use crate::diagnostic::{Diagnostic, Result};
use crate::model::{Lifted, Pred, Region};

impl<'a> Context<'a> {
    pub(super) fn lifted(&self, lifted: &Lifted, events: &[Routine]) -> Result<ir::Lifted> {
        let regions = lifted.diagrams.regions.iter().map(|it| self.states_of_instance(lifted, it));
        let regions = regions.collect::<Result<_>>()?;
        let mut order = self.instance.step_order.clone();
        order.retain(|&id| lifted.diagrams.is_transition(id));
        let (mut builder, this) = self.for_instance(lifted);
        for &id in &order {
            if let Some(parameter) = lifted.self_parameter(self.machine, &self.machine[id]) {
                builder.define(parameter, this.clone());
            }
        }
        let step = (!order.is_empty()).then(|| self.step(builder, order, events));
        Ok(ir::Lifted { regions, step })
    }

    /// With the parameter that says which instance is meant.
    fn for_instance(&'a self, lifted: &Lifted) -> (Builder<'a>, Term) {
        let mut builder = Builder::new(self);
        let layout = plain_layout(self.instance, lifted.instances.ty.element());
        let this = builder.parameter(&lifted.self_name, layout);
        (builder, this)
    }

    fn states_of_instance(&self, lifted: &Lifted, region: &Region) -> Result<Routine<Vec<Cond>>> {
        let (mut builder, this) = self.for_instance(lifted);
        let this = builder.name(this);
        let states = region.states.iter().map(|&state| lifted.is_in(self.machine, &this, state));
        let states = builder.unchecked(states).ok_or_else(|| {
            Diagnostic::new(format!("cannot tell the state of an instance of {}", region.name))
                .at(&region.origin)
                .help("lift it to a carrier set, or a subset of one")
        })?;
        Ok(builder.finish(states))
    }
}

impl Builder<'_> {
    /// The condition of each predicate, if none of them needs a check.
    pub(super) fn unchecked(&mut self, preds: impl Iterator<Item = Pred>) -> Option<Vec<Cond>> {
        preds.map(|pred| self.scope(|b| b.holds(&pred)).ok().filter(|it| !it.can_fail())).collect()
    }
}
