//! Whether exactly one of the events for an output is enabled, whatever the inputs.

use std::collections::{BTreeSet, HashSet};

use super::explain::Explainer;
use crate::diagnostic::Diagnostic;
use crate::eval::plan::Plan;
use crate::eval::{Evaluated, Interpreter, Obstacle};
use crate::findings::{Finding, Property, Severity};
use crate::instance::Instance;
use crate::model::{
    Comparison, Event, EventId, FindingId, Key, Labelled, Machine, Node, Pred, PredKind, Symbol,
};

pub(super) struct Alternatives {
    pub events: Vec<EventId>,
    /// What each does, to tell whether it matters which is taken.
    effects: Vec<HashSet<(Symbol, Key)>>,
    /// The outputs that each cycle must compute, with the events that do.
    needed: Vec<(Symbol, Vec<usize>)>,
    /// An event whose parameters are the inputs, and whose guards say which are valid.
    pub inputs: Event,
    plan: Plan,
}

#[derive(Clone, Copy)]
pub(super) enum Clash {
    Overlap(EventId, EventId),
    Gap(Symbol),
}

impl Clash {
    pub fn property(self) -> Property {
        match self {
            Clash::Overlap(a, b) => Property::Exclusive(a, b, None),
            Clash::Gap(output) => Property::Computed(output),
        }
    }
}

impl Alternatives {
    /// `originals` are the `events` before anything abstract was taken out of them.
    pub fn new(
        instance: &Instance,
        events: Vec<EventId>,
        originals: &[&Event],
        needed: &BTreeSet<Symbol>,
    ) -> Alternatives {
        let machine = &instance.machine;
        let all: Vec<&Event> = events.iter().map(|&id| &machine[id]).collect();
        let tested: BTreeSet<Symbol> = all
            .iter()
            .flat_map(|event| &event.guards)
            .flat_map(|guard| guard.body.free_symbols())
            .collect();
        let parameters = tested
            .into_iter()
            .filter(|symbol| all.iter().any(|event| event.parameters.contains(symbol)))
            .collect();
        let inputs = Event {
            parameters,
            guards: validity(machine, &all, originals),
            actions: Vec::new(),
            ..all[0].clone()
        };
        let effect = |event: &&Event| {
            let updates = event.actions.iter().flat_map(|action| action.body.updates(machine));
            updates.map(|(variable, value)| (variable, Node::Expr(&value).key())).collect()
        };
        let writers = |output| {
            (0..originals.len()).filter(|&at| originals[at].writes().contains(output)).collect()
        };
        let needed = needed.iter().map(|output| (*output, writers(output))).collect();
        let plan = instance.planner.guards(&inputs.parameters, &inputs.guards);
        Alternatives {
            events,
            effects: originals.iter().map(effect).collect(),
            needed,
            inputs,
            plan,
        }
    }

    /// Reports each clash in the loaded state while its inputs are bound, and what kept inputs from
    /// being tried.
    pub fn examine(
        &self,
        instance: &Instance,
        interpreter: &mut Interpreter,
        report: &mut dyn FnMut(&Interpreter, Result<Clash, Obstacle>),
    ) -> Evaluated<()> {
        interpreter.firings(&self.inputs, &self.plan, &mut |interpreter, firing| match firing {
            Ok(_) => self
                .clashes(instance, interpreter)
                .into_iter()
                .flatten()
                .for_each(|clash| report(interpreter, Ok(clash))),
            Err(obstacle @ Obstacle::Sampled(_)) => report(interpreter, Err(obstacle)),
            // The events themselves meet the same.
            Err(_) => {}
        })
    }

    fn clashes(&self, instance: &Instance, interpreter: &mut Interpreter) -> Option<Vec<Clash>> {
        let mut enabled: Vec<usize> = Vec::new();
        // The events are in order of priority.
        for (at, &id) in self.events.iter().enumerate() {
            if enabled
                .first()
                .is_some_and(|&first| instance.priority(self.events[first]) < instance.priority(id))
            {
                break;
            }
            enabled.extend(interpreter.is_enabled(&instance.machine[id]).ok()?.then_some(at));
        }
        let pairs = enabled.iter().flat_map(|&a| enabled.iter().map(move |&b| (a, b)));
        let overlaps = pairs.filter(|&(a, b)| a < b && self.effects[a] != self.effects[b]);
        let missing =
            self.needed.iter().find(|(_, writers)| !writers.iter().any(|at| enabled.contains(at)));
        let gap = missing.map(|(output, _)| Clash::Gap(*output));
        Some(
            overlaps
                .map(|(a, b)| Clash::Overlap(self.events[a], self.events[b]))
                .chain(gap)
                .collect(),
        )
    }

    pub fn explain(&self, instance: &Instance, clash: Clash, interpreter: &Interpreter) -> Finding {
        let (machine, explainer) = (&instance.machine, Explainer(instance));
        let (id, message, help, events) = match clash {
            Clash::Overlap(first, second) => {
                let mut names = [first, second].map(|id| &machine[id].name);
                names.sort();
                let [a, b] = names;
                let message =
                    format!("{a} and {b} write the same output, and can be enabled together");
                (
                    FindingId::overlap(a, b),
                    message,
                    super::explain::overlap_help(a, b),
                    vec![first, second],
                )
            }
            Clash::Gap(output) => {
                let name = &machine[output].name;
                let help = format!(
                    "weaken a guard, or add an event for this case; `{name} ≔ {name}` keeps the old value"
                );
                (
                    FindingId::Gap { machine: machine.name.clone(), variable: name.clone() },
                    format!("no event is enabled that computes {name}"),
                    help,
                    self.events.clone(),
                )
            }
        };
        let diagnostic = explainer.with_guards(
            Diagnostic::new(message).help(help),
            &events,
            &self.inputs.parameters,
            interpreter,
        );
        Finding::new(Severity::Error, id, diagnostic)
    }
}

/// The guards that reject an input rather than choose an alternative: those on parameters alone
/// that all events have, or that give a parameter the same range wherever it occurs.
fn validity(machine: &Machine, events: &[&Event], originals: &[&Event]) -> Vec<Labelled<Pred>> {
    let keys: Vec<HashSet<Key>> = events
        .iter()
        .map(|event| event.guards.iter().map(|guard| Node::Pred(&guard.body).key()).collect())
        .collect();
    let mut valid = indexmap::IndexMap::new();
    for (event, original) in events.iter().zip(originals) {
        // The ranges of oracles come before the event's own guards.
        let (ranges, own) = event.guards.split_at(event.guards.len() - original.guards.len());
        valid.extend(ranges.iter().map(|range| (Node::Pred(&range.body).key(), range.clone())));
        for (guard, written) in own.iter().zip(&original.guards) {
            let (symbols, key) = (written.body.free_symbols(), Node::Pred(&guard.body).key());
            let parameters: Vec<_> = original
                .parameters
                .iter()
                .filter(|parameter| symbols.contains(parameter))
                .collect();
            let reads = symbols
                .iter()
                .any(|symbol| !parameters.contains(&symbol) && !machine.constants.contains(symbol));
            let is_range = matches!(&*written.body.kind, PredKind::Compare(Comparison::Member, item, _) if item.symbol().is_some());
            let is_exempt = |other: &Event| {
                is_range && parameters.iter().all(|parameter| !other.parameters.contains(parameter))
            };
            if !parameters.is_empty()
                && !reads
                && originals
                    .iter()
                    .zip(&keys)
                    .all(|(other, keys)| keys.contains(&key) || is_exempt(other))
            {
                valid.insert(key, guard.clone());
            }
        }
    }
    valid.into_values().collect()
}
