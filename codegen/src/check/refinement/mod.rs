//! Checks that a machine refines its abstractions, by a search that follows their variables.
//!
//! It is a search of its own, so the counts of the machine stay what they are.

mod follow;
mod search;
mod step;

use std::collections::BTreeSet;

use super::Limits;
use super::coverage::{kind_of, unowed, untried};
use crate::findings::{Finding, Ledger, Method, Scope, Status, Unchecked};
use crate::instance::Instance;
use crate::model::{ClaimKind, Convergence, Event, Machine, Node, Origin};
use crate::obligations::{Knowledge, breaches, simulation};
use step::Step;

/// `searched` is what the check of the machine itself says of the formulas that it evaluates.
pub fn check(
    instance: &Instance,
    (limits, is_stopped): (Limits, &dyn Fn() -> bool),
    searched: &Status,
    ledger: &mut Ledger,
) -> Vec<Finding> {
    let machine = &instance.machine;
    if machine.chain.len() < 2 {
        return Vec::new();
    }
    let steps = step::steps(machine);
    let taken = taken(&steps);
    let events = || taken.iter().map(|&(level, number)| (level, steps[level][number].event));
    if let Some(rule) = (1..machine.chain.len()).flat_map(|at| breaches(machine, at)).next() {
        let status = Status::Open(Unchecked::IllFormed(rule));
        cover(instance, events(), [&status; 2], ledger);
        return Vec::new();
    }
    for step in steps.iter().flatten().filter(|step| step.is_evident()) {
        let status = Status::holds(Method::Syntax, Scope::EveryInstance);
        ledger.record(ClaimKind::Refinement, &step.event.origin, status);
    }
    let is_repeated = |&(level, number): &(usize, usize)| {
        let Step { event, refined, .. } = &steps[level][number];
        steps[level][number].is_evident()
            && event.gluing_theorems.is_empty()
            && (level + 1 == steps.len() || event.variant_duties.is_empty())
            && refined.iter().all(|&it| has_theorems_of(event, steps[level - 1][it].event))
    };
    if machine.gluing.is_empty() && taken.iter().all(is_repeated) {
        cover(instance, events(), [searched; 2], ledger);
        return Vec::new();
    }
    let (breaches, gap) = search::explore(instance, &steps, limits, is_stopped);
    let [states, steps] = [Scope::ReachableStates, Scope::SimulatedSteps]
        .map(|scope| gap.clone().map_or(Status::holds(Method::Interpreter, scope), Status::Open));
    cover(instance, events(), [&states, &steps], ledger);
    for breach in &breaches {
        for (kind, origin) in &breach.claims {
            ledger.record(*kind, origin, Status::Violated(breach.finding.id.clone()));
        }
    }
    breaches.into_iter().map(|breach| breach.finding).collect()
}

/// For a machine whose obligations, and those of each abstraction, are all proved.
pub fn record_proof(instance: &Instance, ledger: &mut Ledger) {
    let (machine, status) = (&instance.machine, Status::holds(Method::Sat, Scope::InvariantStates));
    let of_level = |level| machine.events_of(level).into_iter().map(move |event| (level, event));
    cover(instance, (0..machine.chain.len()).flat_map(of_level), [&status; 2], ledger);
    for variant in (0..machine.chain.len()).flat_map(|level| machine.variants_of(level)) {
        ledger.record(ClaimKind::Variant, &variant.origin, status.clone());
    }
    for event in (0..machine.chain.len()).flat_map(|level| machine.events_of(level)) {
        for (_, theorem) in &event.gluing_theorems {
            ledger.record(ClaimKind::Theorem, &theorem.origin, status.clone());
            ledger.record(ClaimKind::WellDefinedness, &theorem.origin, status.clone());
        }
    }
}

/// An event that refines a convergent one answers for no variant, so it converges only if that does.
pub fn inherit_convergence(machine: &Machine, ledger: &mut Ledger) {
    for level in 1..machine.chain.len() {
        // Import makes such an event ordinary. One that is marked so has no claim.
        let events = machine.events_of(level).into_iter();
        for event in events.filter(|it| it.convergence == Convergence::Ordinary) {
            let above = machine.events_of(level - 1).into_iter();
            let mut refined = above.filter(|it| event.refines.contains(&it.name));
            if refined.any(|it| !ledger.holds(ClaimKind::Convergence, &it.origin)) {
                let reason = Unchecked::Abstraction(machine.chain[level - 1].name.clone());
                ledger.record(ClaimKind::Convergence, &event.origin, Status::Excepted(reason));
            }
        }
    }
}

/// The events of the machine, and each abstract one that some of them stands for.
fn taken(steps: &[Vec<Step>]) -> BTreeSet<(usize, usize)> {
    let last = steps.len() - 1;
    let mut taken = BTreeSet::from_iter((0..steps[last].len()).map(|number| (last, number)));
    for level in (1..=last).rev() {
        let below = Vec::from_iter(taken.range((level, 0)..(level + 1, 0)).copied());
        let refined = below.into_iter().flat_map(|(_, number)| &steps[level][number].refined);
        taken.extend(refined.map(|&number| (level - 1, number)));
    }
    taken
}

fn has_theorems_of(event: &Event, abstraction: &Event) -> bool {
    let mut theorems = abstraction.guards.iter().filter(|guard| guard.theorem);
    theorems.all(|theorem| event.guards.iter().any(|own| own.origin == theorem.origin))
}

/// Gives the invariants that name a dropped variable the status `states`, and gives `steps` to what
/// the `events` claim, each of its level, beyond what the check of the machine itself covers.
fn cover<'a>(
    instance: &Instance,
    events: impl Iterator<Item = (usize, &'a Event)>,
    [states, steps]: [&Status; 2],
    ledger: &mut Ledger,
) {
    let machine: &Machine = &instance.machine;
    let Some(last) = machine.chain.len().checked_sub(1) else { return };
    let defined = |formulas: &[Node], status: &Status| match untried(instance, formulas) {
        Some(gap) if matches!(status, Status::Holds(_)) => Status::Open(gap),
        _ => status.clone(),
    };
    let is_gluing = |origin: &Origin| machine.gluing.iter().any(|it| it.origin == *origin);
    for it in Knowledge::down_to(machine, last).invariants.iter().filter(|it| is_gluing(&it.origin))
    {
        ledger.record(kind_of(it), &it.origin, states.clone());
        let status = defined(&[Node::Pred(&it.body)], states);
        ledger.record(ClaimKind::WellDefinedness, &it.origin, status);
    }
    for (level, event) in events {
        let status = if level == last { states } else { steps };
        ledger.record(ClaimKind::Refinement, &event.origin, status.clone());
        let witnessed = witnessed(machine, level, event);
        for witness in &event.witnesses {
            // One that names nothing of the abstract event is never looked at.
            if witnessed.contains(&witness.label) {
                let status = defined(&[Node::Pred(&witness.body)], status);
                ledger.record(ClaimKind::Witness, &witness.origin, status);
            }
        }
        // A search evaluates such a theorem only where the event happens.
        for (_, it) in
            event.gluing_theorems.iter().filter(|(before, _)| *before == event.guards.len())
        {
            ledger.record(ClaimKind::Theorem, &it.origin, status.clone());
            ledger.record(
                ClaimKind::WellDefinedness,
                &it.origin,
                defined(&[Node::Pred(&it.body)], status),
            );
        }
        let variants = machine.variants_of(level);
        // The check of the machine itself has its own, unless that is a proof of its obligations.
        if level == last
            && !matches!(status, Status::Holds(it) if it.scope == Scope::InvariantStates)
        {
            continue;
        }
        let convergence = unowed(event, variants).map_or(steps.clone(), Status::Excepted);
        ledger.record(ClaimKind::Convergence, &event.origin, convergence);
        for variant in variants.iter().filter(|_| !event.variant_duties.is_empty()) {
            ledger.record(
                ClaimKind::Variant,
                &variant.origin,
                defined(&[Node::Expr(&variant.body)], steps),
            );
        }
        let guards = event.guards.iter();
        let guards = guards.map(|it| (ClaimKind::Theorem, &it.origin, vec![Node::Pred(&it.body)]));
        let actions = event.actions.iter();
        let actions = actions.map(|it| (ClaimKind::Feasibility, &it.origin, it.body.formulas()));
        for (kind, origin, formulas) in guards.chain(actions) {
            ledger.record(kind, origin, steps.clone());
            ledger.record(ClaimKind::WellDefinedness, origin, defined(&formulas, steps));
        }
        // A proof covers all values, and a search those that the plan comes to.
        if !matches!(steps, Status::Holds(it) if it.scope == Scope::InvariantStates) {
            for (action, binder) in step::partial_choices(event) {
                let plan = instance.planner.binder(&binder);
                let gap = (!plan.bypassed.is_empty()).then_some(Unchecked::Bypassed);
                if let Some(gap) = gap.or(plan.unbounded().map(|_| Unchecked::Sampled)) {
                    ledger.record(
                        ClaimKind::WellDefinedness,
                        &action.origin,
                        Status::Excepted(gap),
                    );
                }
            }
        }
    }
}

fn witnessed(machine: &Machine, level: usize, event: &Event) -> BTreeSet<String> {
    let is_start = event.name == machine.initialisation.name;
    match event.witnesses.is_empty() {
        true => BTreeSet::new(),
        false => simulation(machine, level, event, is_start).witnessed,
    }
}
