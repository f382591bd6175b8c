//! Checks a decomposed model, one block at a time.

use std::collections::BTreeSet;

use super::alternatives::Alternatives;
use super::oracle::Oracles;
use super::search::explore_as;
use super::starts::other_starts;
use super::statics::Statics;
use super::{Limits, Watch, report};
use crate::diagnostic::{Diagnostic, Result};
use crate::eval::plan::Planner;
use crate::findings::{Cut, Finding, MachineReport, Severity, Unchecked};
use crate::instance::Instance;
use crate::instance::dataflow::Dataflow;
use crate::model::{Block, EventId, FindingId, Machine, OwnershipViolation, Settings, Symbol};

/// What the search of a machine needs to know because it is a block.
pub(super) struct BlockRole {
    pub stages: Vec<Alternatives>,
    /// Why the search cannot be complete.
    pub cuts: Vec<Cut>,
}

pub(super) fn check(
    system: &Instance,
    blocks: &[Block],
    limits: Limits,
    watch: Watch,
) -> Result<Vec<MachineReport>> {
    let (machine, dataflow) = (&system.machine, Dataflow::new(system, blocks)?);
    let (mut reports, none) = (Vec::new(), BTreeSet::new());
    for (at, block) in blocks.iter().enumerate() {
        let (instance, mut unchecked) = concrete_block(system, block, at == 0)?;
        let stages = dataflow.stages.iter().filter(|stage| stage.block == at && !stage.is_source);
        let alternatives = stages.map(|stage| {
            let events = stage.events.iter().filter_map(|&id| block.local(id)).collect();
            let originals: Vec<_> = stage.events.iter().map(|&id| &machine[id]).collect();
            Alternatives::new(
                &instance,
                events,
                &originals,
                if stage.is_stateful() { &none } else { &stage.outputs },
            )
        });
        let cycles = dataflow
            .cycles
            .iter()
            .filter(|events| events.first().is_some_and(|id| block.events.contains(id)));
        let starts = other_starts(system, blocks, block, &mut unchecked);
        let cycles = cycles.map(|events| cycle(machine, events)).chain(starts).collect();
        let role = BlockRole {
            stages: alternatives.collect(),
            cuts: frozen(machine, blocks, block, &instance.machine),
        };
        let outcome = explore_as(&instance, limits, Some(&role), watch);
        let mut report = report(&instance, outcome, Statics::of(&instance, true), cycles);
        if at == 0
            && !(system.abstraction.sets.is_empty() && system.abstraction.constants.is_empty())
        {
            unchecked.push(Unchecked::AbstractTerms);
        }
        if at == 0 {
            unchecked.push(Unchecked::ExternalEvents);
        }
        report.unchecked.append(&mut unchecked);
        // A block numbers its variables in its own way.
        report.peaks.clear();
        reports.push(report);
    }
    Ok(reports)
}

/// The search changes another block's variable only by external events, and misses it without one.
fn frozen(machine: &Machine, blocks: &[Block], block: &Block, searched: &Machine) -> Vec<Cut> {
    let in_events = searched.events.iter().flat_map(|event| event.symbols());
    let conjuncts = searched
        .invariants
        .iter()
        .flat_map(|invariant| invariant.body.conjuncts())
        .map(|conjunct| conjunct.free_symbols());
    let relating =
        conjuncts.filter(|symbols| symbols.iter().any(|symbol| block.owned.contains(symbol)));
    let read: BTreeSet<Symbol> = in_events.chain(relating.flatten()).collect();
    let writes = |id: EventId, variable: &Symbol| machine[id].writes().contains(variable);
    let is_frozen = |variable: &&Symbol| {
        read.contains(variable)
            && !block.owned.contains(variable)
            && blocks.iter().flat_map(Block::internal).any(|id| writes(id, variable))
            && !block.events.iter().any(|&id| writes(id, variable))
    };
    let cut = |&variable: &Symbol| Cut::Frozen { variable: machine[variable].name.clone() };
    searched.variables.iter().filter(is_frozen).map(cut).collect()
}

/// The block as a machine with nothing abstract in it, and what that leaves unchecked. The `first`
/// block speaks for the contexts.
pub fn concrete_block(
    system: &Instance,
    block: &Block,
    first: bool,
) -> Result<(Instance, Vec<Unchecked>)> {
    let whole = &system.machine;
    let mut oracles = Oracles::new(&system.abstraction, whole.symbols.clone());
    let (mut invariants, mut opaque) = (Vec::new(), Vec::new());
    for invariant in &whole.invariants[block.invariants.clone()] {
        match oracles.invariant(invariant) {
            Some(concrete) => invariants.push(concrete),
            None => opaque.push(invariant.path()),
        }
    }
    let ownership_violations = whole
        .ownership_violations
        .iter()
        .filter_map(|t| Some(OwnershipViolation { event: block.local(t.event)?, ..t.clone() }));
    let machine = Machine {
        ancestors: block.ancestors.clone(),
        carriers: whole.carriers.clone(),
        constants: whole
            .constants
            .iter()
            .chain(system.abstraction.constants.keys())
            .copied()
            .collect(),
        variables: oracles.concrete(&block.variables),
        invariants,
        gluing: whole.gluing[block.gluing.clone()].to_vec(),
        variants: whole.variants[block.variants.clone()].to_vec(),
        initialisation: oracles.event(&whole[block.initialisation]),
        events: block.events.iter().map(|&id| oracles.event(&whole[id])).collect(),
        diagrams: block.diagrams.clone(),
        ownership_violations: ownership_violations.collect(),
        symbols: oracles.symbols,
        ..Machine::empty(&block.machine, &block.origin)
    };
    let priorities = system
        .settings
        .priorities
        .iter()
        .filter_map(|(&id, &priority)| Some((block.local(id)?, priority)));
    let settings = Settings { priorities: priorities.collect(), ..Settings::default() };
    let mut instance = Instance {
        functions: Vec::new(),
        step_order: Instance::step_order(&machine, &settings)?,
        planner: Planner::new(&machine),
        elements: system.elements.clone(),
        constants: system.constants.clone(),
        abstraction: Default::default(),
        contexts: Default::default(),
        machine,
        settings,
    };
    if first {
        instance.contexts = system.contexts.clone();
    }
    let unchecked = (!opaque.is_empty()).then_some(Unchecked::AbstractInvariants(opaque));
    Ok((instance, Vec::from_iter(unchecked)))
}

fn cycle(machine: &Machine, events: &[EventId]) -> Finding {
    let mut names: Vec<_> = events.iter().map(|&id| machine[id].name.clone()).collect();
    names.sort_unstable();
    let diagnostic = Diagnostic::new(format!("{} need each other's results, so there is no order to fire them in", names.join(" and ")))
        .note("if this is accepted, `cycle` takes them in the model's order, and the first reads the last cycle's values")
        .help("let one of them read a variable that the host sets, or join them into one event");
    let diagnostic =
        events.iter().fold(diagnostic, |diagnostic, &id| diagnostic.at(&machine[id].origin));
    Finding::new(Severity::Error, FindingId::Cycle(names), diagnostic)
}
