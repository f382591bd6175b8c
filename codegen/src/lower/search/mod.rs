//! What a search of the states needs: the properties one by one, and every way to fire each event.

mod firing;
mod sheets;

use super::Context;
use super::formula::Builder;
use super::ir::{Failure, Property, Routine, Search, Term};
use super::layout::{Layout, Store};
use crate::diagnostic::Result;
use crate::model::Node;

impl Context<'_> {
    pub(super) fn search(&self) -> Result<Search> {
        let (sheets, properties) = (self.sheets()?, self.properties()?);
        let events = self.machine.event_ids().map(Some).chain([None]);
        let firings = events.map(|id| self.firing(id, &sheets.result)).collect::<Result<_>>()?;
        Ok(Search { properties, firings, sheets })
    }

    fn properties(&self) -> Result<Vec<Property>> {
        let writes: Vec<_> = self.machine.events.iter().map(|event| event.writes()).collect();
        let mut properties = Vec::new();
        let mut add = |number, formula: Node, routine: Routine<Option<Term>>| {
            let reads = formula.free_symbols();
            let causes = (0..writes.len()).filter(|&event| !writes[event].is_disjoint(&reads));
            properties.push(Property {
                number,
                causes: causes.chain([writes.len()]).collect(),
                routine,
            });
        };
        for (number, invariant) in self.machine.invariants.iter().enumerate() {
            let mut builder = Builder::new(self);
            builder.element(invariant, |b| b.demand(&invariant.body, Failure::Violated))?;
            let routine = builder.finish(None);
            if !routine.body.is_empty() {
                add(number, Node::Pred(&invariant.body), routine);
            }
        }
        for (variant, number) in self.machine.variants.iter().zip(self.machine.invariants.len()..) {
            let mut builder = Builder::new(self);
            let value = builder.element(variant, |b| b.value(&variant.body))?;
            let value = match value.layout {
                Layout::Int(range, _) => value.cast(&Layout::Int(range, Store::I64)),
                _ => value.owned(),
            };
            add(number, Node::Expr(&variant.body), builder.finish(Some(value)));
        }
        Ok(properties)
    }
}
