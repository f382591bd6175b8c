//! Follows a drawing's transitions through its pseudo-states, and ties each path to its events.

use std::collections::BTreeSet;

use super::drawing::{Drawing, Kind, Transition};
use super::regions::Placement;
use super::{Binding, REGENERATE};
use crate::diagnostic::suggest;
use crate::import::source::INITIALISATION;
use crate::model::{Edge, End, EventId, StateId, Tie};

const REDRAW: &str = "connect it in the diagram or delete it, and generate again";

/// A transition with both its ends.
struct Segment<'a> {
    /// Among the drawing's transitions.
    position: usize,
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

/// What a whole path came to.
enum Route {
    /// The positions of its edges, each with the label of its event.
    Edges(Vec<(String, usize)>),
    Default(StateId),
}

impl Binding<'_> {
    /// Gives what each of the drawing's transitions came to.
    pub(super) fn add_edges(&mut self, drawing: &Drawing, placement: &Placement) -> Vec<Tie> {
        let placed = (0..drawing.transitions.len())
            .filter(|&at| placement.regions.contains_key(&drawing.transitions[at].chart));
        let segments: Vec<Segment> = placed.filter_map(|at| self.segment(drawing, at)).collect();
        let onward = Vec::from_iter((0..segments.len()).map(|at| paths(drawing, &segments, at)));
        let mut ties = vec![None; drawing.transitions.len()];
        let mut on_a_path = BTreeSet::<usize>::new();
        for (first, (whole, met)) in segments.iter().zip(&onward) {
            if drawing.nodes[first.source].kind == Kind::Connector {
                continue;
            }
            on_a_path.extend(met);
            for path in whole {
                let route = self.add_path(drawing, placement, first, path);
                for &at in met {
                    for rest in onward[at].0.iter().filter(|rest| rest.end == path.end) {
                        extend(&mut ties[segments[at].position], route.as_ref(), rest);
                    }
                }
            }
        }
        for (index, segment) in segments.iter().enumerate() {
            if !on_a_path.contains(&index) || onward[index].0.is_empty() {
                let cause = "is on no path from one state to another";
                self.transition_fault(drawing, segment.transition, cause, REDRAW);
            }
        }
        let is_tied = |tie: &Tie| *tie != Tie::Edges(Vec::new());
        ties.into_iter().map(|tie| tie.filter(is_tied).unwrap_or(Tie::LeftOut)).collect()
    }

    fn segment<'a>(&mut self, drawing: &'a Drawing, position: usize) -> Option<Segment<'a>> {
        let transition = &drawing.transitions[position];
        let cause = match (&transition.source, &transition.target) {
            (&Ok(source), &Ok(target)) => {
                match (drawing.nodes[source].kind, drawing.nodes[target].kind) {
                    (Kind::Final | Kind::Unknown, _) => "starts at a node that nothing can leave",
                    (_, Kind::Initial | Kind::Any | Kind::Unknown) => {
                        "ends at a node that nothing can enter"
                    }
                    _ => return Some(Segment { position, transition, source, target }),
                }
            }
            (Err(_), _) => "has a source that is not in the diagram",
            (_, Err(_)) => "has a target that is not in the diagram",
        };
        self.transition_fault(drawing, transition, cause, REDRAW);
        None
    }

    /// `None` if the path, or one of its events, is left out.
    fn add_path(
        &mut self,
        drawing: &Drawing,
        placement: &Placement,
        first: &Segment,
        path: &Path,
    ) -> Option<Route> {
        let (sources, targets) =
            (ends(drawing, placement, first.source), ends(drawing, placement, path.end));
        // An end that was left out has a fault of its own.
        let (false, [target]) = (sources.is_empty(), &targets[..]) else { return None };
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
                return Some(Route::Default(state));
            }
            return None;
        };
        let mut edges = Vec::new();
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
                    let all = &mut self.diagrams.edges;
                    let at = all.iter().position(|it| *it == edge).unwrap_or(all.len());
                    all.extend((at == all.len()).then_some(edge));
                    edges.push(((*label).clone(), at));
                }
            }
        }
        (edges.len() == labels.len() * sources.len()).then_some(Route::Edges(edges))
    }

    fn transition_fault(
        &mut self,
        drawing: &Drawing,
        transition: &Transition,
        cause: &str,
        help: &str,
    ) {
        let [source, target] = drawing.ends(transition);
        let chart = &drawing.charts[transition.chart].name;
        let message = format!("in {chart}, the transition from {source} to {target} {cause}");
        self.fault(chart, Some(&format!("{source}->{target}")), message, help);
    }
}

/// Adds to the tie of a segment what a path along it came to. `rest` is the path from that segment on.
fn extend(tie: &mut Option<Tie>, route: Option<&Route>, rest: &Path) {
    match (tie.get_or_insert(Tie::Edges(Vec::new())), route) {
        (Tie::Edges(known), Some(Route::Edges(edges))) => {
            for (label, at) in edges {
                if rest.events.as_ref().is_none_or(|it| it.contains(&label)) && !known.contains(at)
                {
                    known.push(*at);
                }
            }
        }
        (Tie::Edges(known), Some(Route::Default(state))) if known.is_empty() => {
            *tie = Some(Tie::Default(*state));
        }
        (_, Some(_)) => {}
        (_, None) => *tie = Some(Tie::LeftOut),
    }
}

/// The whole paths that start with the segment `first`, and the segments met.
fn paths<'a>(
    drawing: &Drawing,
    segments: &[Segment<'a>],
    first: usize,
) -> (Vec<Path<'a>>, BTreeSet<usize>) {
    let mut met = BTreeSet::new();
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
    (whole, met)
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
