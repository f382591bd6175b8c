//! Checks a decomposed model, one block at a time.

use std::collections::BTreeSet;

use super::alternatives::Alternatives;
use super::coverage::Coverage;
use super::oracle::Oracles;
use super::search::explore_as;
use super::starts::other_starts;
use super::statics::Statics;
use super::{Limits, Watch, contexts, decomposition, report};
use crate::diagnostic::{Diagnostic, Result};
use crate::eval::plan::Planner;
use crate::findings::{
    Cut, Entry, Finding, Ledger, MachineReport, Scope, Severity, Status, Unchecked,
};
use crate::instance::Instance;
use crate::instance::dataflow::Dataflow;
use crate::model::{
    Block, ClaimKind, EventId, FindingId, Machine, Node, Origin, OwnershipViolation, Settings,
    Symbol,
};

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
    let (mut outcomes, none) = (Vec::new(), BTreeSet::new());
    let ledger = &mut Ledger::new(machine.claims.iter().cloned());
    except_abstract(system, ledger);
    for (at, block) in blocks.iter().enumerate() {
        let instance = concrete_block(system, block, at == 0)?;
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
        let starts = other_starts(system, blocks, block, ledger);
        let known = Vec::from_iter(cycles.map(|events| cycle(machine, events)).chain(starts));
        let role = BlockRole {
            stages: alternatives.collect(),
            cuts: frozen(machine, blocks, block, &instance.machine),
        };
        let mut outcome = explore_as(&instance, limits, Some(&role), watch);
        outcome.findings.splice(..0, known);
        outcome.findings.extend(decomposition::agreement(block, ledger));
        outcome.findings.extend(contexts::check(&instance, ledger));
        outcome.findings.extend(Statics::of(&instance, true).findings);
        let otherwise = outcome.status(Scope::BlockStates);
        Coverage { instance: &instance, findings: &outcome.findings, otherwise, ledger }.block();
        super::chart::account(&instance, &outcome, Scope::BlockStates, ledger);
        // A block numbers its variables in its own way.
        outcome.peaks.clear();
        outcomes.push((instance, outcome));
    }
    // The first block speaks for the contexts, and for the machine that was decomposed.
    let fuel = if limits.fuel == u64::MAX { limits.fuel } else { limits.fuel / 8 };
    let together =
        decomposition::invariants(system, blocks, (Limits { fuel, ..limits }, watch), ledger)?;
    let is_new = |it: &Finding| {
        outcomes.iter().flat_map(|(_, own)| &own.findings).all(|own| own.id != it.id)
    };
    let together = Vec::from_iter(together.into_iter().filter(is_new));
    outcomes[0].1.findings.extend(together);
    ledger.explain(|claim| {
        let block = blocks.iter().find(|it| it.machine == claim.component)?;
        let is_of_machine = matches!(
            claim.kind,
            ClaimKind::Refinement
                | ClaimKind::Witness
                | ClaimKind::Variant
                | ClaimKind::Convergence
                | ClaimKind::Invariant
        );
        is_of_machine.then(|| Unchecked::OfBlock(block.machine.clone()))
    });
    let block_of = |entry: &Entry| {
        let is_in = |it: &Block| {
            it.ancestors.iter().chain([&it.machine]).any(|name| *name == entry.claim.component)
        };
        blocks.iter().position(is_in).unwrap_or(0)
    };
    let reports = outcomes.into_iter().enumerate().map(|(at, (instance, outcome))| {
        let own = ledger.entries().iter().filter(|entry| block_of(entry) == at);
        report(&instance, outcome, own.cloned().collect())
    });
    Ok(reports.collect())
}

/// A block is searched with an oracle in place of each abstract term, which says nothing of the term.
fn except_abstract(system: &Instance, ledger: &mut Ledger) {
    let (machine, abstraction) = (&system.machine, &system.abstraction);
    let mut except = |kinds: &[ClaimKind], origin: &Origin| {
        for &kind in kinds {
            ledger.record(kind, origin, Status::Excepted(Unchecked::AbstractTerms));
        }
    };
    for origin in &abstraction.trusted {
        except(
            &[
                ClaimKind::Axiom,
                ClaimKind::Theorem,
                ClaimKind::Invariant,
                ClaimKind::WellDefinedness,
            ],
            origin,
        );
    }
    for event in &machine.events {
        for guard in event.guards.iter().filter(|it| abstraction.occurs_in(Node::Pred(&it.body))) {
            except(&[ClaimKind::WellDefinedness], &guard.origin);
        }
        for action in &event.actions {
            let is_opaque = |variable: Symbol| abstraction.is_opaque(&machine[variable].ty);
            if action.body.formulas().into_iter().any(|it| abstraction.occurs_in(it))
                || action.body.variables().into_iter().any(is_opaque)
            {
                except(&[ClaimKind::WellDefinedness, ClaimKind::Feasibility], &action.origin);
            }
        }
    }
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

/// The block as a machine with nothing abstract in it. The `first` block speaks for the contexts.
pub fn concrete_block(system: &Instance, block: &Block, first: bool) -> Result<Instance> {
    let whole = &system.machine;
    let mut oracles = Oracles::new(&system.abstraction, whole.symbols.clone());
    let invariants = whole.invariants[block.invariants.clone()].iter();
    let invariants = invariants.filter_map(|invariant| oracles.invariant(invariant)).collect();
    let ownership_violations = whole
        .ownership_violations
        .iter()
        .filter_map(|t| Some(OwnershipViolation { event: block.local(t.event)?, ..t.clone() }));
    let machine = Machine {
        ancestors: block.ancestors.clone(),
        variables: oracles.concrete(&block.variables),
        invariants,
        gluing: whole.gluing[block.gluing.clone()].to_vec(),
        problems: whole.problems[block.problems.clone()].to_vec(),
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
    let mut instance = concrete(system, machine, settings)?;
    if first {
        instance.contexts = system.contexts.clone();
    }
    Ok(instance)
}

/// `machine` has oracles in place of what is abstract in `system`, and gets its sets and constants.
pub(super) fn concrete(
    system: &Instance,
    mut machine: Machine,
    settings: Settings,
) -> Result<Instance> {
    machine.carriers = system.machine.carriers.clone();
    machine.constants = system
        .machine
        .constants
        .iter()
        .chain(system.abstraction.constants.keys())
        .copied()
        .collect();
    Ok(Instance {
        functions: Vec::new(),
        step_order: Instance::step_order(&machine, &settings)?,
        planner: Planner::new(&machine),
        elements: system.elements.clone(),
        constants: system.constants.clone(),
        abstraction: Default::default(),
        contexts: Default::default(),
        machine,
        settings,
    })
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
