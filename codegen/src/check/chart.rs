//! Holds what an event does against what the diagrams draw, and finds overlaps.

use std::collections::{BTreeMap, BTreeSet};

use crate::eval::{Evaluated, Value};
use crate::findings::LiftedCopy;
use crate::instance::Instance;
use crate::model::{Diagrams, Edge, Encoding, End, EventId, Lifted, RegionId, StateId};

/// Whether each state of the diagrams is active.
#[derive(PartialEq)]
pub(super) struct Configuration(Vec<bool>);

impl Configuration {
    pub fn of_bits(words: &[u64], states: usize) -> Configuration {
        Configuration((0..states).map(|at| words[at / 64] >> (at % 64) & 1 == 1).collect())
    }

    pub fn has(&self, state: StateId) -> bool {
        self.0[state.0]
    }
}

/// An enabled transition.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Move {
    pub source: StateId,
    pub event: EventId,
    /// The innermost states that it ends in; several if they are parallel.
    pub target: Vec<StateId>,
}

pub(super) enum Disagreement {
    /// The event fires while none of the states that it is drawn from is active.
    Source(Edge),
    /// The event does not end where it is drawn to.
    Target(Edge),
    /// The event does not leave the state that it is drawn out of.
    Stays(Edge),
    /// The event changes a region in which nothing is drawn for it.
    Undrawn(RegionId),
}

/// The plain state machines together, or a lifted one for one of its instances.
pub struct Charts<'a> {
    instance: &'a Instance,
    pub diagrams: &'a Diagrams,
    /// Its position in `Machine::all_diagrams`.
    pub sheet: usize,
    pub copy: Option<(&'a Lifted, Value)>,
    /// For each state, the position of a variable and the value that it has while the state is
    /// active; if lifted, that it holds.
    pub markers: Vec<Option<(usize, Value)>>,
    edges: BTreeMap<Option<EventId>, Vec<Edge>>,
}

/// Interpreter steps for listing the instances of a lifted state machine: enough for the largest set.
const FUEL: u64 = 200_000;

impl<'a> Charts<'a> {
    pub fn plain(instance: &'a Instance) -> Option<Self> {
        let diagrams = &instance.machine.diagrams;
        (!diagrams.regions.is_empty()).then(|| Charts::new(instance, diagrams, 0, None))
    }

    pub fn copies(
        instance: &'a Instance,
        lifted: &'a Lifted,
        sheet: usize,
    ) -> Evaluated<Vec<Self>> {
        let instances = instance.interpreter(FUEL).value(&lifted.instances)?;
        let copy = |this: &Value| {
            Charts::new(instance, &lifted.diagrams, sheet, Some((lifted, this.clone())))
        };
        Ok(instances.set().iter().map(copy).collect())
    }

    fn new(
        instance: &'a Instance,
        diagrams: &'a Diagrams,
        sheet: usize,
        copy: Option<(&'a Lifted, Value)>,
    ) -> Self {
        let slot = |variable| instance.machine.variables.iter().position(|&v| v == variable);
        let this = || copy.as_ref().map(|(_, this)| this.clone());
        let markers = diagrams.states.iter().map(|state| match diagrams[state.region].encoding {
            Encoding::Flags => Some((slot(state.marker)?, this().unwrap_or(Value::Bool(true)))),
            Encoding::Enumeration(variable) => {
                let state = instance.constants.get(&state.marker)?.clone();
                Some((
                    slot(variable)?,
                    this().map_or(state.clone(), |this| Value::pair(this, state)),
                ))
            }
        });
        let markers = markers.collect();
        let mut edges: BTreeMap<_, Vec<Edge>> = BTreeMap::new();
        diagrams.edges.iter().for_each(|edge| edges.entry(edge.event).or_default().push(*edge));
        Charts { instance, diagrams, sheet, copy, markers, edges }
    }

    /// An empty `state` is the one before INITIALISATION.
    pub(super) fn configuration(&self, state: &[Value]) -> Configuration {
        let is_active = |marker: &Option<(usize, Value)>| {
            marker.as_ref().is_some_and(|(slot, value)| match state.get(*slot) {
                Some(Value::Set(set)) => set.contains(value),
                held => held == Some(value),
            })
        };
        Configuration(self.markers.iter().map(is_active).collect())
    }

    /// Whether the transitions that are drawn for an event are this copy's to take. One that names
    /// no instance is for those that it moves.
    pub fn is_addressed(&self, event: Option<EventId>, inputs: &[Value], is_moved: bool) -> bool {
        let Some((lifted, this)) = &self.copy else { return true };
        let (machine, event) = (&self.instance.machine, self.instance.machine.event(event));
        let Some(parameter) = lifted.self_parameter(machine, event) else { return is_moved };
        event.parameters.iter().zip(inputs).any(|input| input == (&parameter, this))
    }

    /// The active states of the machine's `state`.
    pub fn active(&self, state: &[Value]) -> Vec<StateId> {
        let at = self.configuration(state);
        (0..self.markers.len()).map(StateId).filter(|&id| at.has(id)).collect()
    }

    /// The positions in `diagrams.edges` of the transitions that a firing takes as they are drawn.
    pub fn taken(
        &self,
        event: Option<EventId>,
        inputs: &[Value],
        states: [&[Value]; 2],
    ) -> Vec<usize> {
        let [before, after] = states.map(|state| self.configuration(state));
        let is_addressed = self.is_addressed(event, inputs, before != after);
        let is_taken = |edge: &Edge| {
            is_addressed
                && edge.event == event
                && self.is_at(edge.source, &before)
                && self.is_at(edge.target, &after)
        };
        (0..self.diagrams.edges.len()).filter(|&at| is_taken(&self.diagrams.edges[at])).collect()
    }

    /// `None` unless it is lifted.
    pub fn lifted_copy(&self) -> Option<LiftedCopy> {
        let (lifted, this) = self.copy.as_ref()?;
        let this = self.instance.notation().named(this, lifted.instances.ty.element());
        Some(LiftedCopy { self_name: lifted.self_name.clone(), this })
    }

    pub(super) fn position(&self, region: RegionId, at: &Configuration) -> End {
        let active = self.diagrams[region].states.iter().find(|&&state| at.has(state));
        active.map_or(End::Outside(region), |&state| End::State(state))
    }

    fn is_at(&self, end: End, at: &Configuration) -> bool {
        match end {
            End::State(state) => at.has(state),
            End::Outside(region) => self.position(region, at) == end,
        }
    }

    pub fn edges(&self, event: Option<EventId>) -> &[Edge] {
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

    /// Where a firing departs from the drawing, and the transitions that it takes.
    pub(super) fn judge(
        &self,
        event: Option<EventId>,
        is_addressed: bool,
        before: &Configuration,
        after: &Configuration,
    ) -> (Vec<Disagreement>, Vec<Move>) {
        if !is_addressed {
            return (self.changed(before, after).map(Disagreement::Undrawn).collect(), Vec::new());
        }
        let moves = event.map_or(Vec::new(), |event| self.moves(event, before, after));
        (self.disagreements(event, before, after), moves)
    }

    fn disagreements(
        &self,
        event: Option<EventId>,
        before: &Configuration,
        after: &Configuration,
    ) -> Vec<Disagreement> {
        let diagrams = self.diagrams;
        let are_alternatives = |a: &Edge, b: &Edge| {
            !diagrams.are_parallel(diagrams.region_of(a.source), diagrams.region_of(b.source))
        };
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
                && !taken.iter().any(|other| are_alternatives(other, edge))
            {
                found.push(Disagreement::Source(*edge));
            }
        }
        for edge in &taken {
            // Targets in parallel regions are the branches of a fork, and each must be reached.
            let stands_in = |other: &&Edge| {
                let [a, b] = [other, edge].map(|edge| diagrams.region_of(edge.target));
                other.source == edge.source && !diagrams.are_parallel(a, b)
            };
            if !taken.iter().any(|other| stands_in(other) && self.is_at(other.target, after)) {
                found.push(Disagreement::Target(**edge));
            }
            let region = diagrams.region_of(edge.source);
            let to_sibling =
                edge.source != edge.target && diagrams.region_of(edge.target) == region;
            if to_sibling && self.is_at(edge.source, after) && self.is_at(edge.target, after) {
                found.push(Disagreement::Stays(**edge));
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
    fn moves(&self, event: EventId, before: &Configuration, after: &Configuration) -> Vec<Move> {
        let drawn = || self.edges(Some(event)).iter().filter_map(|edge| edge.source.state());
        let mut sources: Vec<StateId> = drawn().filter(|&source| before.has(source)).collect();
        if sources.is_empty() && self.instance.step_order.contains(&event) {
            let regions = drawn()
                .map(|source| self.diagrams[source].region)
                .chain(self.changed(before, after));
            sources.extend(regions.filter_map(|region| self.position(region, before).state()));
        }
        sources
            .into_iter()
            .map(|source| Move { source, event, target: self.target(source, after) })
            .collect()
    }

    /// What has taken the place of `source`. A region that runs on beside it is no part of that.
    fn target(&self, source: StateId, after: &Configuration) -> Vec<StateId> {
        let diagrams = self.diagrams;
        let is_live =
            |&region: &RegionId| diagrams[region].parent.is_none_or(|parent| after.has(parent));
        let top = diagrams.lineage(diagrams[source].region).find(is_live);
        let below = diagrams
            .region_ids()
            .filter(|&region| diagrams.lineage(region).any(|outer| Some(outer) == top));
        let active: Vec<StateId> = below
            .flat_map(|region| &diagrams[region].states)
            .copied()
            .filter(|&state| after.has(state))
            .collect();
        if active.is_empty() {
            // The region has come to its end, within a state that goes on, or with all the rest.
            return Vec::from_iter(top.and_then(|region| diagrams[region].parent));
        }
        let is_innermost = |&&state: &&StateId| {
            active.iter().all(|&other| diagrams[diagrams[other].region].parent != Some(state))
        };
        active.iter().filter(is_innermost).copied().collect()
    }

    /// The pairs of one state's most urgent transitions that lead to different targets.
    pub(super) fn overlaps<'m>(&self, moves: &'m BTreeSet<Move>) -> Vec<[&'m Move; 2]> {
        let priority = |m: &Move| self.instance.priority(m.event);
        let is_outranked = |m: &Move| {
            let mut others = moves.iter().filter(|other| self.can_outrank(other.event));
            others.any(|other| other.source == m.source && priority(other) < priority(m))
        };
        let urgent: Vec<&Move> = moves.iter().filter(|m| !is_outranked(m)).collect();
        let pairs = urgent.iter().flat_map(|&a| urgent.iter().map(move |&b| [a, b]));
        pairs
            .filter(|[a, b]| a.source == b.source && priority(a) == priority(b))
            .filter(|[a, b]| a.event < b.event && a.target != b.target)
            .collect()
    }

    /// The step of one instance tries only what is drawn.
    pub fn can_outrank(&self, event: EventId) -> bool {
        self.copy.is_none() || self.diagrams.is_transition(event)
    }

    /// Whether the event is drawn in the region of `state`, or writes what tells the states there.
    pub(super) fn may_leave(&self, event: EventId, state: StateId) -> bool {
        let (machine, region) = (&self.instance.machine, self.diagrams[state].region);
        let mut slots = self.diagrams[region].states.iter().flat_map(|it| &self.markers[it.0]);
        let written = machine[event].writes();
        self.can_outrank(event)
            && (self
                .edges(Some(event))
                .iter()
                .any(|it| self.diagrams.region_of(it.source) == region)
                || slots.any(|(slot, _)| written.contains(&machine.variables[*slot])))
    }
}

impl Disagreement {
    pub fn region(&self, diagrams: &Diagrams) -> RegionId {
        match self {
            Disagreement::Source(edge) | Disagreement::Stays(edge) => {
                diagrams.region_of(edge.source)
            }
            Disagreement::Target(edge) => diagrams.region_of(edge.target),
            Disagreement::Undrawn(region) => *region,
        }
    }
}
