//! Follows a drawing's transitions through its pseudo-states, and ties each path to its events.

use std::collections::BTreeSet;

use super::drawing::{Drawing, Kind, Link, Transition};
use super::regions::Placement;
use super::{Binding, REGENERATE};
use crate::diagnostic::suggest;
use crate::import::source::INITIALISATION;
use crate::model::{Edge, End, EventId};

const REDRAW: &str = "connect it in the diagram or delete it, and generate again";

/// A transition with both its ends.
struct Segment<'a> {
    transition: &'a Transition,
    source: usize,
    target: usize,
}

/// From a node that is no connector, as far as it has been followed.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Path<'a> {
    end: usize,
    /// Those that all its segments with events have; `None` while no segment has any.
    events: Option<Vec<&'a String>>,
}

impl Binding<'_> {
    pub(super) fn add_edges(&mut self, drawing: &Drawing, placement: &Placement) {
        let transitions = drawing.transitions.iter();
        let placed =
            transitions.filter(|transition| placement.regions.contains_key(&transition.chart));
        let segments: Vec<Segment> = placed.filter_map(|t| self.segment(drawing, t)).collect();
        let mut on_a_path = BTreeSet::new();
        for (index, first) in segments.iter().enumerate() {
            if drawing.nodes[first.source].kind != Kind::Connector {
                for path in paths(drawing, &segments, index, &mut on_a_path) {
                    self.add_path(drawing, placement, first, &path);
                }
            }
        }
        for (index, segment) in segments.iter().enumerate() {
            let is_led_to = on_a_path.contains(&index);
            if !is_led_to || !leads_out(drawing, &segments, index) {
                let cause = "is on no path from one state to another";
                self.transition_fault(drawing, segment.transition, cause, REDRAW);
            }
        }
    }

    fn segment<'a>(
        &mut self,
        drawing: &Drawing,
        transition: &'a Transition,
    ) -> Option<Segment<'a>> {
        let cause = match (&transition.source, &transition.target) {
            (&Ok(source), &Ok(target)) => {
                match (drawing.nodes[source].kind, drawing.nodes[target].kind) {
                    (Kind::Final | Kind::Unknown, _) => "starts at a node that nothing can leave",
                    (_, Kind::Initial | Kind::Any | Kind::Unknown) => {
                        "ends at a node that nothing can enter"
                    }
                    _ => return Some(Segment { transition, source, target }),
                }
            }
            (Err(_), _) => "has a source that is not in the diagram",
            (_, Err(_)) => "has a target that is not in the diagram",
        };
        self.transition_fault(drawing, transition, cause, REDRAW);
        None
    }

    fn add_path(&mut self, drawing: &Drawing, placement: &Placement, first: &Segment, path: &Path) {
        let (sources, targets) =
            (ends(drawing, placement, first.source), ends(drawing, placement, path.end));
        // An end that was left out has a fault of its own.
        let (false, [target]) = (sources.is_empty(), &targets[..]) else { return };
        let start = &drawing.nodes[first.source];
        let whole = Transition {
            chart: first.transition.chart,
            source: Ok(first.source),
            target: Ok(path.end),
            events: Vec::new(),
        };
        let Some(labels) = &path.events else {
            // The events that enter the parent take a nested chart's Initial transition.
            if start.kind != Kind::Initial || drawing.charts[start.chart].parent_node.is_none() {
                let help = "link it to an event in the diagram or delete it, and generate again";
                self.transition_fault(drawing, &whole, "elaborates no event", help);
            } else if let Some(state) = target.state() {
                self.diagrams.states[state.0].is_default = true;
            }
            return;
        };
        for label in labels {
            let index = self.machine.events.iter().position(|event| event.name == **label);
            if index.is_none() && *label != INITIALISATION {
                let known = self.machine.events.iter().map(|event| event.name.as_str());
                let help = suggest::did_you_mean(label, known).unwrap_or(REGENERATE.into());
                let cause =
                    format!("elaborates {label}, which is no event of {}", self.machine.name);
                self.transition_fault(drawing, &whole, &cause, &help);
            } else if index.is_none() && start.kind != Kind::Initial {
                let cause = "elaborates INITIALISATION, but does not start at an Initial node";
                self.transition_fault(drawing, &whole, cause, REDRAW);
            } else {
                for &source in &sources {
                    let edge = Edge { event: index.map(EventId), source, target: *target };
                    if !self.diagrams.edges.contains(&edge) {
                        self.diagrams.edges.push(edge);
                    }
                }
            }
        }
    }

    fn transition_fault(
        &mut self,
        drawing: &Drawing,
        transition: &Transition,
        cause: &str,
        help: &str,
    ) {
        let name = |link: &Link| match link {
            Ok(node) => drawing.nodes[*node].name.clone(),
            Err(missing) => missing.clone(),
        };
        let (source, target) = (name(&transition.source), name(&transition.target));
        let chart = &drawing.charts[transition.chart].name;
        let message = format!("in {chart}, the transition from {source} to {target} {cause}");
        self.fault(chart, Some(&format!("{source}->{target}")), message, help);
    }
}

/// The whole paths that start with the segment `first`; adds the segments met to `met`.
fn paths<'a>(
    drawing: &Drawing,
    segments: &[Segment<'a>],
    first: usize,
    met: &mut BTreeSet<usize>,
) -> Vec<Path<'a>> {
    let mut whole = Vec::new();
    let mut seen = BTreeSet::new();
    let mut pending = vec![(first, None::<Vec<&String>>)];
    while let Some((index, mut events)) = pending.pop() {
        let Segment { transition, target, .. } = segments[index];
        if !transition.events.is_empty() {
            let shared = events.get_or_insert_with(|| transition.events.iter().collect());
            shared.retain(|event| transition.events.contains(event));
            if shared.is_empty() {
                continue;
            }
        }
        met.insert(index);
        let path = Path { end: target, events };
        if !seen.insert(path.clone()) {
            continue;
        }
        if drawing.nodes[target].kind == Kind::Connector {
            let onward = (0..segments.len()).rev().filter(|&next| segments[next].source == target);
            pending.extend(onward.map(|next| (next, path.events.clone())));
        } else {
            whole.push(path);
        }
    }
    whole
}

fn leads_out(drawing: &Drawing, segments: &[Segment], index: usize) -> bool {
    !paths(drawing, segments, index, &mut BTreeSet::new()).is_empty()
}

/// What a node stands for at the end of a path; nothing if it was left out.
fn ends(drawing: &Drawing, placement: &Placement, node: usize) -> Vec<End> {
    let state = |node: usize| placement.states.get(&node).map(|&state| End::State(state));
    let chart = drawing.nodes[node].chart;
    match drawing.nodes[node].kind {
        Kind::State => state(node).into_iter().collect(),
        Kind::Any => drawing.states(chart).filter_map(|(node, _)| state(node)).collect(),
        _ => {
            placement.regions.get(&chart).map(|&region| End::Outside(region)).into_iter().collect()
        }
    }
}
