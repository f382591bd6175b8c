//! The SAT engine: proves what holds in one finite instance, without visiting its states.

mod charts;
mod circuit;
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

use crate::check::chart::absences;
use crate::check::{Outcome, Replayer};
use crate::eval::Events;
use crate::findings::{
    Cut, Finding, Property, Question, Reason, Run, Severity, Undecided, some_of,
};
use crate::instance::Instance;
use crate::lower::layout::{Shape, Shapes};
use crate::model::{FindingId, Labelled, Machine, Pred, Symbol};
use crate::obligations::{Goal, Knowledge};
use charts::Drawing;
use circuit::Circuit;
use encode::Encoder;
use frame::System;
use obligations::{Obligations, decide_contexts};
use prover::{Escaped, Prover, Status};

const MAY_BE_UNREACHABLE: &str =
    "this state may be unreachable: the invariants allow it, but no trace to it is shown";

fn gave_up(budget: &Budget) -> Reason {
    if budget.is_spent() { Reason::Stopped } else { Reason::GaveUp }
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

/// Rodin's obligations need the machine's [chain](crate::model::Machine::chain).
pub fn decide(instance: &Instance, with_obligations: bool, budget: &Budget) -> Outcome {
    let (started, machine, mut outcome) = (Instant::now(), &instance.machine, Outcome::default());
    let own = machine.chain.len().checked_sub(1).filter(|_| with_obligations);
    let obligations = own.map(|own| Obligations::decide(instance, own, budget)).unwrap_or_default();
    let above = (0..own.unwrap_or(0)).map(|level| Obligations::decide(instance, level, budget));
    let above = Vec::from_iter(above);
    let unproved = above.iter().rposition(|it| !it.all_hold());
    let glue = own
        .filter(|_| obligations.all_hold() && unproved.is_none())
        .map(|own| Knowledge::down_to(&instance.machine, own));
    let replayer = Replayer::new(instance, &mut outcome.cuts);
    let mut shapes: Vec<_> =
        variable_shapes(instance).into_iter().map(|it| Some(it).filter(is_encodable)).collect();
    let mut undecided = loop {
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
    outcome.is_chain_proved = glue.is_some();
    outcome.remarks.extend(unproved.map(|above| {
        let name = &machine.chain[above].name;
        format!("the obligations of {name} are assumed, but not all proved, as checking it shows")
    }));
    let mut open = Vec::new();
    for (level, obligations) in above.iter().enumerate() {
        let question = Question::Refinement { machine: machine.chain[level].name.clone() };
        let first = obligations.undecided.first();
        open.extend(first.map(|it| Undecided { question: question.clone(), ..it.clone() }));
        let is_false = obligations.false_goals().any(|goal| is_of_refinement(machine, goal));
        outcome.without_trace.extend((is_false && first.is_none()).then_some(question));
    }
    outcome.cuts.extend(by_reason(&open).map(|(reason, which)| Cut::Undecided(which, reason)));
    let contexts = own.map(|_| decide_contexts(instance, budget)).unwrap_or_default();
    outcome.findings.extend(contexts.false_ones.into_iter().map(|it| it.2));
    outcome.remarks.extend(open_warnings(&contexts.undecided));
    undecided.extend(open.into_iter().chain(contexts.undecided));
    let proved = own.map(|_| obligations.proved + contexts.proved);
    let run = Run::Symbolic { obligations: proved, undecided };
    Outcome { run, time: started.elapsed(), ..outcome }
}

/// Whether no finding about the machine's own states tells that the goal fails in a reachable one.
fn is_of_refinement(machine: &Machine, goal: &Goal) -> bool {
    goal.sort.is_of_refinement() || machine.gluing.iter().any(|it| it.origin == goal.source.origin)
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
    let can_start = prover.can_start;
    for property in Vec::from_iter(prover.statuses.keys().copied()) {
        let finding = match (property, &prover.statuses[&property]) {
            (Property::Obligation { script, goal }, Status::Refuted(finding)) => {
                reached.extend(finding.clone().map(|finding| ((script, goal), *finding)));
                None
            }
            (Property::Obligation { .. }, _) => None,
            (_, Status::Refuted(finding)) => {
                outcome.sightings.0.insert(property, false);
                finding.clone().map(|finding| *finding)
            }
            (_, Status::Undecided(reason)) if property.is_essential() => {
                undecided.push(Undecided {
                    question: property.question(machine),
                    reason: reason.clone(),
                });
                let has_obligation = !matches!(
                    property,
                    Property::Exclusive(..) | Property::DeadlockFree | Property::AsDrawn(..)
                );
                (!has_obligation).then(|| prover.possible(property)).flatten().map(|finding| {
                    unreached(Finding::new(
                        Severity::Warning,
                        FindingId::Unproved(Box::new(finding.id)),
                        finding.diagnostic,
                    ))
                })
            }
            (_, Status::Undecided(reason)) => {
                // The edges of one event are one question.
                let question = property.question(machine);
                if unsighted.iter().all(|it: &Undecided| it.question != question) {
                    unsighted.push(Undecided { question, reason: reason.clone() });
                }
                None
            }
            _ if !can_start => None,
            _ => {
                outcome.sightings.0.insert(property, true);
                let Property::NeverEnabled(id) = property else { continue };
                Some(replayer.never_enabled(id))
            }
        };
        outcome.findings.extend(finding);
    }
    outcome.findings.extend(absences(replayer.instance, &outcome.sightings, &outcome.findings));
    outcome
        .findings
        .sort_by_key(|it| it.trace.as_ref().map_or(usize::MAX, |trace| trace.steps().len()));
    for (script, goal, finding) in &obligations.false_ones {
        let is_at_start = obligations.scripts[*script].hypotheses.is_none();
        let Some(demand) = obligations.scripts[*script].goals().nth(*goal) else { continue };
        let is_of_refinement = is_of_refinement(machine, demand);
        outcome.findings.push(match reached.remove(&(*script, *goal)) {
            Some(finding) => Finding { severity: Severity::Error, ..finding },
            None if is_at_start && is_of_refinement => {
                Finding { severity: Severity::Error, ..finding.clone() }
            }
            None if is_at_start => finding.clone(),
            None => {
                let question = Question::Finding(finding.id.clone());
                outcome.without_trace.extend(is_of_refinement.then_some(question));
                unreached(finding.clone())
            }
        });
    }
    outcome
        .cuts
        .extend(by_reason(&undecided).map(|(reason, questions)| Cut::Undecided(questions, reason)));
    outcome.remarks.extend(open_warnings(&unsighted));
    [undecided, unsighted].concat()
}

fn open_warnings(entries: &[Undecided]) -> impl Iterator<Item = String> {
    by_reason(entries).map(|(reason, questions)| {
        format!("it is undecided whether to warn of {}; {reason}", some_of(&questions))
    })
}

fn unreached(mut finding: Finding) -> Finding {
    finding.diagnostic.add_notes([MAY_BE_UNREACHABLE.to_owned()]);
    finding
}

/// Each reason once, with its questions.
fn by_reason(entries: &[Undecided]) -> impl Iterator<Item = (Reason, Vec<Question>)> + use<> {
    let mut groups = indexmap::IndexMap::<_, Vec<_>>::new();
    for Undecided { question, reason } in entries.iter().cloned() {
        groups.entry(reason).or_default().push(question);
    }
    groups.into_iter()
}
