//! The order in which one cycle of a decomposed model fires its events.

use std::collections::BTreeSet;

use crate::diagnostic::Result;
use crate::instance::Instance;
use crate::model::{Block, EventId, Machine, Symbol};

/// Events of one block that share outputs, and so are alternatives. A cycle fires at most one.
#[derive(Debug)]
pub struct Stage {
    pub block: usize,
    /// In the order in which they are tried.
    pub events: Vec<EventId>,
    pub outputs: BTreeSet<Symbol>,
    /// The variables that they read.
    pub reads: BTreeSet<Symbol>,
    /// Their parameters and chosen values.
    pub inputs: Vec<Symbol>,
    /// Nothing upstream says when or which of these events happens, so the host does.
    pub is_source: bool,
}

impl Stage {
    /// It reads its own outputs, so it may keep them when no event is enabled.
    pub fn is_stateful(&self) -> bool {
        !self.reads.is_disjoint(&self.outputs)
    }

    pub fn feeds(&self, other: &Stage) -> bool {
        !self.outputs.is_disjoint(&other.reads)
    }
}

#[derive(Debug)]
pub struct Dataflow<'m> {
    pub blocks: &'m [Block],
    /// Sources first, then each stage after those that feed it.
    pub stages: Vec<Stage>,
    /// The events of each group of stages that feed each other.
    pub cycles: Vec<Vec<EventId>>,
}

impl<'m> Dataflow<'m> {
    pub fn new(instance: &Instance, blocks: &'m [Block]) -> Result<Self> {
        let mut waiting = stages(&instance.machine, blocks);
        for stage in &mut waiting {
            stage.events = instance.by_priority(&stage.events)?;
        }
        waiting.sort_by_key(|stage| !stage.is_source);
        let (mut stages, mut cycles) = (Vec::new(), Vec::new());
        while !waiting.is_empty() {
            // The first group that nothing outside it still has to feed.
            let upstream: Vec<_> = (0..waiting.len()).map(|at| upstream(&waiting, at)).collect();
            let group =
                upstream.iter().min_by_key(|group| group.len()).cloned().unwrap_or_default();
            let mut taken: Vec<Stage> = group.iter().rev().map(|&at| waiting.remove(at)).collect();
            taken.reverse();
            if taken.len() > 1 {
                cycles.push(events_in_cycle(&instance.machine, &taken));
            }
            stages.extend(taken);
        }
        Ok(Dataflow { blocks, stages, cycles })
    }
}

/// `at`, and every stage that feeds it, however indirectly.
fn upstream(stages: &[Stage], at: usize) -> BTreeSet<usize> {
    let (mut found, mut open) = (BTreeSet::from([at]), vec![at]);
    while let Some(fed) = open.pop() {
        open.extend(
            (0..stages.len())
                .filter(|&other| stages[other].feeds(&stages[fed]) && found.insert(other)),
        );
    }
    found
}

fn events_in_cycle(machine: &Machine, group: &[Stage]) -> Vec<EventId> {
    let is_fed = |id: &EventId| {
        let others = group.iter().filter(|stage| !stage.events.contains(id));
        others
            .flat_map(|stage| &stage.outputs)
            .any(|output| machine[*id].symbols().contains(output))
    };
    group.iter().flat_map(|stage| stage.events.iter().copied()).filter(is_fed).collect()
}

/// The events of a block that generated code has: its own, unless they write what it does not own.
pub fn generated(machine: &Machine, block: &Block) -> impl Iterator<Item = EventId> {
    block
        .internal()
        .filter(|&id| machine.ownership_violations.iter().all(|violation| violation.event != id))
}

fn stages(machine: &Machine, blocks: &[Block]) -> Vec<Stage> {
    let mut groups: Vec<(usize, BTreeSet<EventId>, BTreeSet<Symbol>)> = Vec::new();
    for (at, block) in blocks.iter().enumerate() {
        for id in generated(machine, block).filter(|&id| !machine[id].writes().is_empty()) {
            let (mut events, mut outputs) = (BTreeSet::from([id]), machine[id].writes());
            for (_, more_events, more_outputs) in
                groups.extract_if(.., |group| !group.2.is_disjoint(&machine[id].writes()))
            {
                events.extend(more_events);
                outputs.extend(more_outputs);
            }
            groups.push((at, events, outputs));
        }
    }
    groups.sort_by_key(|(_, events, _)| events.first().copied());
    let stage = |(block, events, outputs): (usize, BTreeSet<EventId>, _)| {
        let symbols = events.iter().flat_map(|&id| machine[id].symbols());
        let inputs: indexmap::IndexSet<Symbol> =
            events.iter().flat_map(|&id| machine[id].inputs()).collect();
        let reads_only_itself = |&id: &EventId| {
            machine[id].symbols().iter().all(|symbol| {
                !machine.variables.contains(symbol) || machine[id].writes().contains(symbol)
            })
        };
        Stage {
            is_source: events.iter().all(reads_only_itself)
                && (events.len() > 1 || !inputs.is_empty()),
            block,
            reads: symbols.filter(|symbol| machine.variables.contains(symbol)).collect(),
            inputs: inputs.into_iter().collect(),
            events: events.into_iter().collect(),
            outputs,
        }
    };
    groups.into_iter().map(stage).collect()
}
