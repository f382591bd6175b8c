//! What never happens in a diagram: states, arrows, and transitions that `step` does not get to.

use std::collections::{BTreeMap, HashMap};

use super::diagram_finding;
use crate::check::explain::Explainer;
use crate::diagnostic::Diagnostic;
use crate::findings::{Finding, Property, Severity};
use crate::instance::{Effect, Instance};
use crate::model::{Diagrams, Edge, End, EventId, FindingId, StateId};

/// The most events that a note names.
const MOST_NAMED: usize = 5;

/// Whether each property that says "never" holds, as far as an engine has decided that.
#[derive(Default)]
pub struct Sightings(pub HashMap<Property, bool>);

impl Sightings {
    pub fn is_never(&self, never: Property) -> bool {
        self.0.get(&never) == Some(&true)
    }

    pub fn is_seen(&self, never: Property) -> bool {
        self.0.get(&never) == Some(&false)
    }
}

/// `known` are the findings so far. What one of them explains is not reported again.
pub fn absences(instance: &Instance, sightings: &Sightings, known: &[Finding]) -> Vec<Finding> {
    let (machine, mut found) = (&instance.machine, Vec::new());
    let can_fire = |id: EventId| {
        let is_fault = |finding: &Finding| match &finding.id {
            FindingId::WellDefinedness(path)
            | FindingId::Theorem(path)
            | FindingId::Infeasible(path) => path.owner == machine[id].name,
            _ => false,
        };
        !sightings.is_never(Property::NeverEnabled(id)) && !known.iter().any(is_fault)
    };
    for (sheet, diagrams) in machine.all_diagrams().enumerate() {
        let is_unreachable =
            |&state: &StateId| sightings.is_never(Property::NeverActive(sheet, state));
        let unreachable = (0..diagrams.states.len()).map(StateId).filter(is_unreachable);
        found.extend(unreachable.map(|state| Explainer(instance).unreachable(diagrams, state)));
        let mut dead = BTreeMap::<_, indexmap::IndexSet<_>>::new();
        let is_anonymous = |&at: &usize| {
            machine.lifted_at(sheet).is_some_and(|it| it.is_anonymous(machine, &diagrams.edges[at]))
        };
        for arrow in diagrams.arrows().filter(|arrow| !arrow.iter().any(is_anonymous)) {
            if arrow.iter().all(|&at| sightings.is_never(Property::NeverTaken(sheet, at))) {
                let edges = arrow.iter().map(|&at| &diagrams.edges[at]);
                let edges = edges.filter(|it| !it.source.state().iter().any(is_unreachable));
                for edge in edges.filter(|edge| edge.event.is_none_or(can_fire)) {
                    let root = diagrams.root(diagrams.region_of(edge.source));
                    let message = dead_edge(instance, sheet, edge)
                        .unwrap_or_else(|| untaken(instance, diagrams, edge));
                    dead.entry((edge.event, root)).or_default().insert(message);
                }
            }
        }
        for ((event, root), messages) in dead {
            let mut messages = messages.into_iter();
            let first = messages.next().unwrap_or_default();
            let mut finding = diagram_finding(diagrams, root, machine.event(event), first);
            finding.diagnostic.add_notes(messages);
            found.push(finding);
        }
    }
    for (at, &id) in instance.step_order.iter().enumerate() {
        let earlier = &instance.step_order[..at];
        // Until an overlap is settled, the order of its two events is only that of the file.
        let is_unsettled = |&other: &EventId| {
            let overlap = FindingId::overlap(&machine[id].name, &machine[other].name);
            known.iter().any(|it| it.id == overlap)
                && instance.settings.acceptance(&(&overlap).into()).is_none()
        };
        if sightings.is_never(Property::NeverUrgent(id))
            && can_fire(id)
            && !earlier.iter().any(is_unsettled)
        {
            found.push(shadowed(instance, id, earlier));
        }
    }
    found
}

/// Why an edge cannot be taken, if its source alone makes the guards false.
pub fn dead_edge(instance: &Instance, sheet: usize, edge: &Edge) -> Option<String> {
    let (source, event) =
        (edge.source.state().filter(|_| sheet == 0)?, &instance.machine[edge.event?]);
    let state = &instance.machine.diagrams[source];
    (instance.effect(state.region, Some(source), event) == Effect::Never).then(|| {
        format!("{} is drawn out of {}, where its guards are false", event.name, state.name)
    })
}

fn untaken(instance: &Instance, diagrams: &Diagrams, edge: &Edge) -> String {
    let name = |end: End, outside: &str| match end {
        End::State(state) => diagrams[state].name.clone(),
        End::Outside(region) => format!("the {outside} node of {}", diagrams[region].name),
    };
    let (source, target) = (name(edge.source, "Initial"), name(edge.target, "Final"));
    let event = &instance.machine.event(edge.event).name;
    format!("{event} is drawn from {source} to {target}, but goes that way in no reachable state")
}

fn shadowed(instance: &Instance, id: EventId, earlier: &[EventId]) -> Finding {
    let (machine, event) = (&instance.machine, &instance.machine[id]);
    let is_apart = |other: EventId| {
        machine.all_diagrams().any(|it| {
            let sources = |event| it.edges_of(Some(event)).filter_map(|edge| edge.source.state());
            sources(id).next().and(sources(other).next()).is_some()
                && sources(id).all(|a| sources(other).all(|b| it.are_exclusive(a, b)))
        })
    };
    let rivals = earlier.iter().filter(|&&other| !is_apart(other));
    let rivals = Vec::from_iter(rivals.map(|&other| machine[other].name.as_str()));
    let rivals = match rivals.split_at(rivals.len().min(MOST_NAMED)) {
        ([], _) => "events that are drawn out of other states".to_owned(),
        (named, []) => named.join(", "),
        (named, more) => format!("{} and {} more", named.join(", "), more.len()),
    };
    let message =
        format!("{} is enabled only while an event that `step` tries earlier is", event.name);
    let diagnostic = Diagnostic::new(message)
        .at(&event.origin)
        .note(format!("it has {}, and comes after {rivals}", instance.priority(id)))
        .help("`step` never takes it: raise its priority, or correct the guards");
    Finding::new(Severity::Warning, FindingId::Shadowed { event: event.name.clone() }, diagnostic)
}
