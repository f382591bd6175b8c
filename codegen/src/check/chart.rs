//! Holds what an event does against what the diagrams draw, and finds overlaps.

use std::collections::{BTreeMap, BTreeSet};

use crate::eval::Value;
use crate::instance::Instance;
use crate::model::{Diagrams, Edge, Encoding, End, EventId, RegionId, StateId};

/// Whether each state of the diagrams is active.
#[derive(PartialEq)]
pub(super) struct Configuration(Vec<bool>);

impl Configuration {
    pub fn has(&self, state: StateId) -> bool {
        self.0[state.0]
    }
}

/// An enabled transition.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Move {
    pub source: StateId,
    pub event: EventId,
    pub target: End,
}

pub(super) enum Disagreement {
    /// The event fires while none of the states that it is drawn from is active.
    Source(Edge),
    /// The event does not end where it is drawn to.
    Target(Edge),
    /// The event changes a region in which nothing is drawn for it.
    Undrawn(RegionId),
}

pub(super) struct Charts<'a> {
    instance: &'a Instance,
    diagrams: &'a Diagrams,
    /// For each state, the position of a variable and the value that it has while the state is active.
    markers: Vec<Option<(usize, Value)>>,
    edges: BTreeMap<Option<EventId>, Vec<Edge>>,
}

impl<'a> Charts<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let diagrams = &instance.machine.diagrams;
        let slot = |variable| instance.machine.variables.iter().position(|&v| v == variable);
        let markers = diagrams.states.iter().map(|state| match diagrams[state.region].encoding {
            Encoding::Flags => Some((slot(state.marker)?, Value::Bool(true))),
            Encoding::Enumeration(variable) => {
                Some((slot(variable)?, instance.constants.get(&state.marker)?.clone()))
            }
        });
        let mut edges: BTreeMap<_, Vec<Edge>> = BTreeMap::new();
        diagrams.edges.iter().for_each(|edge| edges.entry(edge.event).or_default().push(*edge));
        Charts { instance, diagrams, markers: markers.collect(), edges }
    }

    /// An empty `state` is the one before INITIALISATION.
    pub fn configuration(&self, state: &[Value]) -> Configuration {
        let is_active = |marker: &Option<(usize, Value)>| {
            marker.as_ref().is_some_and(|(slot, value)| state.get(*slot) == Some(value))
        };
        Configuration(self.markers.iter().map(is_active).collect())
    }

    pub fn position(&self, region: RegionId, at: &Configuration) -> End {
        let active = self.diagrams[region].states.iter().find(|&&state| at.has(state));
        active.map_or(End::Outside(region), |&state| End::State(state))
    }

    fn is_at(&self, end: End, at: &Configuration) -> bool {
        match end {
            End::State(state) => at.has(state),
            End::Outside(region) => self.position(region, at) == end,
        }
    }

    fn edges(&self, event: Option<EventId>) -> &[Edge] {
        self.edges.get(&event).map_or(&[], Vec::as_slice)
    }

    fn changed(
        &self,
        before: &Configuration,
        after: &Configuration,
    ) -> impl Iterator<Item = RegionId> {
        let differs = |&state: &StateId| before.has(state) != after.has(state);
        self.diagrams
            .region_ids()
            .filter(move |&region| self.diagrams[region].states.iter().any(differs))
    }

    pub fn disagreements(
        &self,
        event: Option<EventId>,
        before: &Configuration,
        after: &Configuration,
    ) -> Vec<Disagreement> {
        let diagrams = self.diagrams;
        let root = |edge: &Edge| diagrams.root(diagrams.region_of(edge.source));
        let applies = |edge: &&Edge| match edge.source {
            End::State(state) => before.has(state),
            End::Outside(region) => {
                self.is_at(edge.source, before)
                    && diagrams[region].parent.is_none_or(|parent| after.has(parent))
            }
        };
        let taken: Vec<&Edge> = self.edges(event).iter().filter(applies).collect();
        let mut found = Vec::new();
        for edge in self.edges(event) {
            if matches!(edge.source, End::State(_))
                && !taken.iter().any(|other| root(other) == root(edge))
            {
                found.push(Disagreement::Source(*edge));
            }
        }
        for edge in &taken {
            if !taken
                .iter()
                .any(|other| other.source == edge.source && self.is_at(other.target, after))
            {
                found.push(Disagreement::Target(**edge));
            }
        }
        let explained = |region: RegionId| {
            let ends = || taken.iter().flat_map(|edge| [edge.source, edge.target]);
            let around = |inner: RegionId| diagrams[inner].parent;
            ends()
                .any(|end| diagrams.lineage(diagrams.region_of(end)).any(|passed| passed == region))
                || diagrams.lineage(region).filter_map(around).any(|parent| {
                    before.has(parent) != after.has(parent)
                        || ends().any(|end| end == End::State(parent))
                })
        };
        found.extend(
            self.changed(before, after)
                .filter(|&region| !explained(region))
                .map(Disagreement::Undrawn),
        );
        found
    }

    /// The transitions that a firing takes. Where the drawing is wrong, the Event-B counts.
    pub fn moves(
        &self,
        event: EventId,
        before: &Configuration,
        after: &Configuration,
    ) -> Vec<Move> {
        let drawn = || {
            self.edges(Some(event)).iter().filter_map(|edge| match edge.source {
                End::State(source) => Some(Move { source, event, target: edge.target }),
                End::Outside(_) => None,
            })
        };
        let actual = |region| match self.position(region, before) {
            End::State(source) => {
                Some(Move { source, event, target: self.position(region, after) })
            }
            End::Outside(_) => None,
        };
        let mut moves: Vec<Move> =
            drawn().filter(|m| before.has(m.source) && self.is_at(m.target, after)).collect();
        if moves.is_empty() && self.instance.step_order.contains(&event) {
            let regions =
                drawn().map(|m| self.diagrams[m.source].region).chain(self.changed(before, after));
            moves.extend(regions.filter_map(actual));
        }
        moves
    }

    /// The pairs of one state's most urgent transitions that lead to different targets.
    pub fn overlaps(&self, moves: &BTreeSet<Move>) -> Vec<[Move; 2]> {
        let priority = |m: &Move| self.instance.priority(m.event);
        let is_outranked = |m: &Move| {
            moves.iter().any(|other| other.source == m.source && priority(other) < priority(m))
        };
        let urgent: Vec<&Move> = moves.iter().filter(|m| !is_outranked(m)).collect();
        let pairs = urgent.iter().flat_map(|&&a| urgent.iter().map(move |&&b| [a, b]));
        pairs
            .filter(|[a, b]| a.source == b.source && a.event < b.event && a.target != b.target)
            .collect()
    }

    /// Whether any transition of the diagram that holds `state` has a priority.
    pub fn has_priorities(&self, state: StateId) -> bool {
        let root = self.diagrams.root(self.diagrams[state].region);
        let edges =
            self.instance.settings.priorities.keys().flat_map(|&event| self.edges(Some(event)));
        edges
            .into_iter()
            .any(|edge| self.diagrams.root(self.diagrams.region_of(edge.source)) == root)
    }
}

impl Disagreement {
    pub fn region(&self, diagrams: &Diagrams) -> RegionId {
        match self {
            Disagreement::Source(edge) => diagrams.region_of(edge.source),
            Disagreement::Target(edge) => diagrams.region_of(edge.target),
            Disagreement::Undrawn(region) => *region,
        }
    }
}
