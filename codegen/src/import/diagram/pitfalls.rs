//! Drawings that UML-B translates to guards which contradict each other.
//!
//! Its generator of 2021 gives an event one guard for each arrow that is linked to it, and only a Junction joins
//! sources by `∨`. So an event on arrows out of two sibling states can never happen.

use std::collections::{BTreeMap, BTreeSet};

use super::drawing::{Drawing, Kind};
use super::regions::Placement;
use super::{Binding, origin_of};
use crate::model::{DiagramFault, DiagramPart, StateId, Tie};

impl Binding<'_> {
    pub(super) fn add_pitfalls(
        &mut self,
        drawing: &Drawing,
        placement: &Placement,
        arrows: &[Tie],
    ) {
        let diagrams = &self.diagrams;
        // For each event, the guard of each of its arrows: that one of some states is active.
        let mut guards = BTreeMap::<_, Vec<BTreeSet<StateId>>>::new();
        for (transition, tie) in drawing.transitions.iter().zip(arrows) {
            let (Ok(source), Tie::Edges(edges)) = (&transition.source, tie) else { continue };
            if drawing.nodes[*source].kind == Kind::Any {
                continue;
            }
            for edges in diagrams.by_event(edges) {
                let event = diagrams.edges[edges[0]].event;
                let event = event.filter(|&id| transition.events.contains(&self.machine[id].name));
                let sources = edges.iter().map(|&at| diagrams.edges[at].source.state()).collect();
                if let (Some(event), Some(sources)) = (event, sources) {
                    guards.entry(event).or_default().push(sources);
                }
            }
        }
        let Some(&root) = placement.regions.get(&0) else { return };
        let mut pitfalls = Vec::new();
        for (event, guards) in guards {
            let is_contradicted = |a: &&BTreeSet<StateId>| {
                guards
                    .iter()
                    .any(|b| a.iter().all(|&a| b.iter().all(|&b| diagrams.are_exclusive(a, b))))
            };
            let states = BTreeSet::from_iter(guards.iter().filter(is_contradicted).flatten());
            let states = Vec::from_iter(states.into_iter().map(|&it| diagrams[it].name.as_str()));
            let Some((last, others)) = states.split_last() else { continue };
            let (event, chart) = (&self.machine[event].name, &diagrams[root].name);
            pitfalls.push(DiagramFault {
                subject: DiagramPart::new(chart, Some(&format!("{event}/junction"))),
                origin: origin_of(chart, &self.origin),
                message: format!(
                    "{event} is on separate arrows out of {} and {last}, \
                     which a current UML-B translates to guards that contradict each other",
                    others.join(", ")
                ),
                help: "lead the arrows into a Junction, and link the event to the one arrow out of it; \
                       for different targets, use different events"
                    .to_owned(),
            });
        }
        self.diagrams.pitfalls.append(&mut pitfalls);
    }
}
