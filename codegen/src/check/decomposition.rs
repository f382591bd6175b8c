//! Holds the blocks against the machine that was decomposed.

use std::collections::HashSet;

use super::blocks::{BlockRole, concrete};
use super::coverage::{Coverage, kind_of};
use super::oracle::Oracles;
use super::search::explore_as;
use super::{Limits, Watch};
use crate::diagnostic::{Diagnostic, Result};
use crate::findings::{Elsewhere, Finding, Ledger, Method, Scope, Severity, Status, Unchecked};
use crate::instance::Instance;
use crate::instance::dataflow::generated;
use crate::model::{
    Agreement, Block, ClaimKind, Departure, Difference, FindingId, Labelled, Machine, Node, Pred,
};

/// Whether the block still has the events that it was given.
pub(super) fn agreement(block: &Block, ledger: &mut Ledger) -> Vec<Finding> {
    let Agreement { origin, departures, unmatched } = &block.agreement;
    let findings = Vec::from_iter(departures.iter().flatten().map(|it| explain(block, it)));
    let holds = Status::holds(Method::Syntax, Scope::EveryInstance);
    if departures.is_some() {
        let status = findings.first().map_or(holds.clone(), |it| Status::Violated(it.id.clone()));
        ledger.record(ClaimKind::Block, origin, status);
    }
    let status = unmatched.clone().map_or(holds, |it| Status::Open(Unchecked::NoExternalEvent(it)));
    ledger.record(ClaimKind::ExternalEvents, origin, status);
    findings
}

/// A block that does less than it was given breaks no invariant by that, and so gets a warning.
fn explain(block: &Block, Departure { event, difference, places }: &Departure) -> Finding {
    let (severity, problem) = match difference {
        Difference::LostGuard => (Severity::Error, "lacks a guard that it has".to_owned()),
        Difference::Action(variable) => {
            (Severity::Error, format!("treats {variable} otherwise than"))
        }
        Difference::Added(Some(variable)) => {
            (Severity::Error, format!("writes {variable}, but is not"))
        }
        Difference::Added(None) => (Severity::Warning, "is not".to_owned()),
        Difference::AddedGuard => (Severity::Warning, "has a guard that it lacks".to_owned()),
        Difference::Lost => (Severity::Warning, "is in no block, though it is".to_owned()),
    };
    let diagnostic =
        Diagnostic::new(format!("{event} {problem} in the machine that was decomposed"))
            .note("what is proved of that machine does not carry over to the blocks")
            .help(format!(
                "decompose the machine again, and make changes in a refinement of {}",
                block.name
            ));
    let id = FindingId::Decomposition { block: block.name.clone(), event: event.clone() };
    Finding::new(severity, id, places.iter().fold(diagnostic, Diagnostic::at))
}

/// The invariants of the machine that was decomposed. One that some block repeats is settled by the
/// search of that block; the others need the blocks together.
pub(super) fn invariants(
    system: &Instance,
    blocks: &[Block],
    (limits, watch): (Limits, Watch),
    ledger: &mut Ledger,
) -> Result<Vec<Finding>> {
    let keys = |it: &Labelled<Pred>| {
        let conjuncts = it.body.conjuncts().into_iter().filter(|it| !it.only_gives_a_type());
        Vec::from_iter(conjuncts.map(|it| Node::Pred(&it).key()))
    };
    let of_blocks = blocks.iter().filter(|block| block.agreement.unmatched.is_none());
    let of_blocks =
        of_blocks.flat_map(|block| &system.machine.invariants[block.invariants.clone()]);
    let holding = of_blocks.filter(|it| ledger.holds(kind_of(it), &it.origin));
    let known = HashSet::<_>::from_iter(holding.flat_map(keys));
    let mut whole = together(system, blocks)?;
    for it in &system.machine.spanning {
        let status = match whole.machine.invariants.iter().any(|own| own.origin == it.origin) {
            true if keys(it).is_empty() => Status::holds(Method::Syntax, Scope::EveryInstance),
            true if keys(it).iter().all(|key| known.contains(key)) => {
                Status::holds(Method::Interpreter, Scope::BlockStates)
            }
            true => Status::Open(Unchecked::BlocksTogether),
            false => Status::Open(Unchecked::AbstractTerms),
        };
        ledger.record(kind_of(it), &it.origin, status.clone());
        if !matches!(status, Status::Holds(_)) {
            ledger.record(ClaimKind::WellDefinedness, &it.origin, status);
        }
    }
    let is_spanning =
        |it: &Labelled<Pred>| system.machine.spanning.iter().any(|own| own.origin == it.origin);
    let is_settled = |it: &Labelled<Pred>| {
        ledger.holds(kind_of(it), &it.origin) && Node::Pred(&it.body).well_definedness().is_empty()
    };
    if whole.machine.invariants.iter().all(|it| is_settled(it) && is_spanning(it)) {
        return Ok(Vec::new());
    }
    let role = BlockRole { stages: Vec::new(), cuts: Vec::new() };
    let mut outcome = explore_as(&whole, limits, Some(&role), watch);
    let paths = Vec::from_iter(whole.machine.invariants.iter().map(Labelled::path));
    // The blocks report the faults of their events.
    outcome.findings.retain(|it| {
        matches!(&it.id, FindingId::Invariant(path) | FindingId::WellDefinedness(path) if paths.contains(path))
    });
    let otherwise = match outcome.status(Scope::ReachableStates) {
        Status::Open(_) => Status::Open(Unchecked::BlocksTogether),
        status => status,
    };
    Coverage { instance: &whole, findings: &outcome.findings, otherwise, ledger }.invariants();
    let elsewhere =
        Elsewhere { machine: std::mem::take(&mut whole.machine.name), picked: Vec::new() };
    Ok(outcome.findings.into_iter().map(|it| it.elsewhere(elsewhere.clone())).collect())
}

/// The events that generated code has, in any order. The invariants are those that were decomposed, and
/// those of each block whose external events are in doubt.
pub fn together(system: &Instance, blocks: &[Block]) -> Result<Instance> {
    let whole = &system.machine;
    let mut oracles = Oracles::new(&system.abstraction, whole.symbols.clone());
    let doubted = blocks.iter().filter(|block| block.agreement.unmatched.is_some());
    let doubted = doubted.flat_map(|block| &whole.invariants[block.invariants.clone()]);
    let events = blocks.iter().flat_map(|block| generated(whole, block));
    let machine = Machine {
        variables: oracles.concrete(&whole.variables),
        invariants: whole
            .spanning
            .iter()
            .chain(doubted)
            .filter_map(|it| oracles.invariant(it))
            .collect(),
        initialisation: oracles.event(&whole.initialisation),
        events: events.map(|id| oracles.event(&whole[id])).collect(),
        symbols: oracles.symbols,
        ..Machine::empty(&whole.name, &whole.origin)
    };
    concrete(system, machine, Default::default())
}
