//! The routines of a decomposed model. A block holds the variables that it owns, and is given the others.

use std::collections::BTreeSet;

use super::Context;
use super::ir::{self, BlockEvent, Decomposed, Schedule, Trigger};
use crate::diagnostic::{Diagnostic, Result};
use crate::instance::dataflow::{Dataflow, Stage, generated};
use crate::model::{Block, Event, Node, Symbol};

/// Those of `symbols` that are variables of other blocks.
fn foreign(block: &Block, symbols: &BTreeSet<Symbol>) -> Vec<Symbol> {
    let is_foreign = |it: &Symbol| symbols.contains(it) && !block.owned.contains(it);
    block.variables.iter().copied().filter(is_foreign).collect()
}

fn schedule(stage: &Stage, all: &[Stage]) -> Schedule {
    let trigger = |stage: &Stage| match stage.inputs.is_empty() {
        _ if stage.is_source => Trigger::Asked,
        false => Trigger::Always,
        true => Trigger::Stale,
    };
    let is_fed = |&at: &usize| stage.feeds(&all[at]) && trigger(&all[at]) == Trigger::Stale;
    Schedule {
        trigger: trigger(stage),
        may_rest: stage.is_stateful() && !stage.is_source,
        stales: (0..all.len()).filter(is_fed).collect(),
    }
}

impl Context<'_> {
    pub(super) fn decomposed(&self, blocks: &[Block]) -> Result<Decomposed> {
        let stages = Dataflow::new(self.instance, blocks)?.stages;
        let blocks = blocks.iter().map(|block| self.block(block)).collect::<Result<_>>()?;
        let schedules = Vec::from_iter(stages.iter().map(|stage| schedule(stage, &stages)));
        Ok(Decomposed { blocks, stages: stages.into_iter().zip(schedules).collect() })
    }

    fn block(&self, block: &Block) -> Result<ir::Block> {
        let machine = self.machine;
        let mut initialisation = machine[block.initialisation].clone();
        initialisation.actions.retain(|action| {
            action.body.variables().iter().any(|variable| block.owned.contains(variable))
        });
        self.refuse_unsupported(&initialisation)?;
        let start = self.start(&initialisation, &block.owned)?;

        let event = |id| {
            let event: &Event = &machine[id];
            self.refuse_unsupported(event)?;
            let arguments = [foreign(block, &event.symbols()), event.inputs()].concat();
            Ok(BlockEvent { id, routine: self.block_event(event, &arguments)?, arguments })
        };
        let events = generated(machine, block).map(event).collect::<Result<_>>()?;

        let is_supported = |&at: &usize| {
            self.instance
                .abstraction
                .unsupported(Node::Pred(&machine.invariants[at].body))
                .is_none()
        };
        let evaluated: Vec<_> = block.invariants.clone().filter(is_supported).collect();
        let tested = || evaluated.iter().map(|&at| &machine.invariants[at]);
        let read = tested().flat_map(|invariant| invariant.body.free_symbols()).collect();
        let invariant_arguments = foreign(block, &read);
        let invariants = self.invariants(tested(), &invariant_arguments)?;
        Ok(ir::Block {
            model: block.clone(),
            initialisation,
            start,
            events,
            invariants,
            invariant_arguments,
            evaluated,
        })
    }

    fn refuse_unsupported(&self, event: &Event) -> Result<()> {
        let guards =
            event.guards.iter().map(|guard| (guard.with(()), vec![Node::Pred(&guard.body)]));
        for (element, formulas) in guards
            .chain(event.actions.iter().map(|action| (action.with(()), action.body.formulas())))
        {
            if let Some(span) = formulas
                .into_iter()
                .find_map(|formula| self.instance.abstraction.unsupported(formula))
            {
                let message = format!(
                    "cannot translate {}: an abstract value can only be stored, compared, passed or applied",
                    element.label
                );
                let help = "make this an abstract function, or give the set its elements under [sets] in evbgen.toml";
                return Err(Diagnostic::new(message).in_formula(&element, span).help(help).into());
            }
        }
        Ok(())
    }
}
