//! The SAT engine: proves what holds in one finite instance, without visiting its states.

mod charts;
mod circuit;
mod claim;
mod encode;
mod frame;
mod integer;
mod obligations;
mod prover;
mod solver;
mod suggest;
mod term;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

pub use solver::Budget;
pub use suggest::suggest_guards;

use crate::check::{Finding, Outcome, Replayer, Run, Severity, Undecided};
use crate::eval::Events;
use crate::instance::Instance;
use crate::lower::layout::{Shape, Shapes};
use crate::model::{Labelled, Pred, Symbol};
use charts::Drawing;
use circuit::Circuit;
use claim::Claim;
use encode::Encoder;
use frame::System;
use obligations::{Knowledge, Obligations};
use prover::{Escaped, Prover, Status};

const UNCONFIRMED: &str = "the interpreter could not confirm the solver's example";
const MAY_BE_UNREACHABLE: &str =
    "this state may be unreachable: the invariants allow it, but no trace to it is shown";
/// The most ids that one line of a report names.
const MAX_NAMED: usize = 12;

fn gave_up(budget: &Budget) -> String {
    if budget.is_spent() { "the solver was stopped at its limit" } else { "the solver gave up" }
        .to_owned()
}

/// A finite type gives a range that needs no proof. Only an integer gets its own from the invariants.
fn shapes_of(
    instance: &Instance,
    variables: &[Symbol],
    invariants: &[&Labelled<Pred>],
) -> Vec<Shape> {
    let facts: Vec<_> =
        invariants.iter().flat_map(|invariant| invariant.body.conjuncts()).collect();
    let (mut constants, mut named) = (BTreeMap::new(), Vec::new());
    for symbol in BTreeSet::from_iter(facts.iter().flat_map(Pred::free_symbols)) {
        match instance.constants.get(&symbol) {
            Some(value) => constants.extend([(
                symbol,
                Shape::of_value(value, &instance.machine[symbol].ty, &instance.elements),
            )]),
            None => named.push(symbol),
        }
    }
    let mut shapes = Shapes::new(instance, &constants).unlimited();
    shapes.assume(&named, &facts);
    variables.iter().map(|&variable| shapes.of(&instance.machine.named(variable))).collect()
}

fn variable_shapes(instance: &Instance) -> Vec<Shape> {
    shapes_of(instance, &instance.machine.variables, &Vec::from_iter(&instance.machine.invariants))
}

/// Whether each variable has a range that can be encoded, without which not everything can be proved.
pub fn is_finite(instance: &Instance) -> bool {
    variable_shapes(instance).iter().all(is_encodable)
}

fn is_encodable(shape: &Shape) -> bool {
    Circuit::new().any_term(shape).is_some()
}

/// With the machine's [chain](crate::model::Machine::chain), it decides Rodin's obligations too.
pub fn decide(instance: &Instance, budget: &Budget) -> Outcome {
    let (started, machine, mut outcome) = (Instant::now(), &instance.machine, Outcome::default());
    let own = machine.chain.len().checked_sub(1);
    let obligations = own.map(|own| Obligations::decide(instance, own, budget)).unwrap_or_default();
    let unproved = (0..own.unwrap_or(0))
        .rev()
        .find(|&above| !Obligations::decide(instance, above, budget).all_hold());
    let glue = own
        .filter(|_| obligations.all_hold() && unproved.is_none())
        .map(|own| Knowledge::down_to(instance, own));
    let replayer = Replayer::new(instance, &mut outcome.cuts);
    let mut shapes: Vec<_> =
        variable_shapes(instance).into_iter().map(|it| Some(it).filter(is_encodable)).collect();
    let undecided = loop {
        let (c, drawings) = (Circuit::new(), replayer.charts.iter().map(Drawing::new).collect());
        let system = System {
            events: Events::new(machine, &instance.planner),
            shapes: shapes.clone(),
            drawings,
        };
        let mut prover = Prover::new(
            Encoder::new(instance, &c, budget),
            &system,
            &replayer,
            &obligations,
            glue.as_ref(),
        );
        match prover.run() {
            Ok(()) => break conclude(&mut prover, &replayer, &obligations, &mut outcome),
            Err(Escaped(variable)) => shapes[variable] = None,
        }
    };
    outcome.unchecked.extend(unproved.map(|above| {
        let name = &machine.chain[above].name;
        format!("the obligations of {name} and what it refines, which are assumed here; not all could be proved, as checking {name} shows")
    }));
    let run = Run::Symbolic { obligations: own.map(|_| obligations.proved), undecided };
    Outcome { run, time: started.elapsed(), ..outcome }
}

fn conclude(
    prover: &mut Prover,
    replayer: &Replayer,
    obligations: &Obligations,
    outcome: &mut Outcome,
) -> Vec<Undecided> {
    let machine = &replayer.instance.machine;
    let (mut undecided, mut unsighted) = (obligations.undecided.clone(), Vec::new());
    let mut reached = BTreeMap::new();
    let is_proved =
        |prover: &Prover, claim| matches!(prover.statuses.get(&claim), Some(Status::Proved));
    let can_start = prover.can_start;
    for claim in Vec::from_iter(prover.statuses.keys().copied()) {
        let finding = match (claim, &prover.statuses[&claim]) {
            (Claim::Unrefined { script, goal }, Status::Refuted(finding)) => {
                reached.extend(finding.clone().map(|finding| ((script, goal), *finding)));
                None
            }
            (Claim::Unrefined { .. }, _) => None,
            (_, Status::Refuted(finding)) => finding.clone().map(|finding| *finding),
            (_, Status::Undecided(reason)) if claim.is_essential() => {
                undecided.push(Undecided { id: claim.id(machine), reason: reason.clone() });
                let has_obligation =
                    !matches!(claim, Claim::Overlap(..) | Claim::Deadlock | Claim::Undrawn(..));
                (!has_obligation).then(|| prover.possible(claim)).flatten().map(|finding| {
                    unreached(Finding::new(
                        Severity::Warning,
                        format!("unproved:{}", finding.id),
                        finding.diagnostic,
                    ))
                })
            }
            (_, Status::Undecided(reason)) => {
                unsighted.push(Undecided { id: claim.id(machine), reason: reason.clone() });
                None
            }
            _ if !can_start => None,
            (Claim::Enabled(id), _) => Some(replayer.never_enabled(id)),
            (Claim::Urgent(id), _) if !is_proved(prover, Claim::Enabled(id)) => {
                replayer.shadowed(id)
            }
            (Claim::Active(sheet, state), _) => replayer.unreachable(sheet, state),
            _ => None,
        };
        outcome.findings.extend(finding);
    }
    outcome
        .findings
        .sort_by_key(|it| it.trace.as_ref().map_or(usize::MAX, |trace| trace.steps.len()));
    for (script, goal, finding) in &obligations.false_ones {
        let is_at_start = obligations.scripts[*script].hypotheses.is_none();
        let Some(claim) = obligations.scripts[*script].goals().nth(*goal) else { continue };
        // No search sees these.
        let path = claim.source.path();
        let is_glue = machine.gluing.iter().any(|it| it.origin == claim.source.origin);
        let is_of_refinement = is_glue || claim.sort.is_of_refinement();
        let caveat =
            format!("that {path} holds in each reachable state, as it names a dropped variable");
        if is_glue && !is_at_start && !outcome.unchecked.contains(&caveat) {
            outcome.unchecked.push(caveat);
        }
        outcome.findings.push(match reached.remove(&(*script, *goal)) {
            Some(finding) => Finding { severity: Severity::Error, ..finding },
            None if is_at_start && is_of_refinement => {
                Finding { severity: Severity::Error, ..finding.clone() }
            }
            None if is_at_start => finding.clone(),
            None => unreached(finding.clone()),
        });
    }
    outcome
        .cuts
        .extend(by_reason(&undecided).map(|(ids, reason)| format!("undecided: {ids}; {reason}")));
    outcome.unchecked.extend(
        by_reason(&unsighted).map(|(ids, reason)| format!("whether to warn of {ids}; {reason}")),
    );
    [undecided, unsighted].concat()
}

fn unreached(mut finding: Finding) -> Finding {
    finding.diagnostic.notes.push(MAY_BE_UNREACHABLE.to_owned());
    finding
}

/// Each reason once, with its ids.
fn by_reason(entries: &[Undecided]) -> impl Iterator<Item = (String, &str)> {
    let mut groups = indexmap::IndexMap::<&str, Vec<&str>>::new();
    entries.iter().for_each(|Undecided { id, reason }| groups.entry(reason).or_default().push(id));
    groups.into_iter().map(|(reason, ids)| {
        let named = ids[..ids.len().min(MAX_NAMED)].join(", ");
        match ids.len().saturating_sub(MAX_NAMED) {
            0 => (named, reason),
            more => (format!("{named} and {more} more"), reason),
        }
    })
}
