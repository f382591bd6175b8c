//! Holds what an event does against what the diagrams draw, and finds overlaps.

mod absences;
mod claims;
mod departures;
mod explain;
mod moves;

use std::collections::BTreeMap;

pub(super) use absences::{Sightings, absences, dead_edge};
pub(super) use claims::account;
pub(super) use departures::Disagreement;
pub(super) use explain::{diagram_finding, join_overlaps};
pub(super) use moves::Move;

use crate::eval::{Evaluated, Value};
use crate::findings::LiftedCopy;
use crate::instance::Instance;
use crate::model::{Diagrams, Edge, Encoding, End, EventId, Lifted, RegionId, StateId};

/// Whether each state of the diagrams is active.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Configuration(Vec<bool>);

impl Configuration {
    pub fn of_bits(words: &[u64], states: usize) -> Configuration {
        Configuration((0..states).map(|at| words[at / 64] >> (at % 64) & 1 == 1).collect())
    }

    pub fn has(&self, state: StateId) -> bool {
        self.0[state.0]
    }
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
    /// Those of each event, with their positions in `diagrams.edges`.
    edges: BTreeMap<Option<EventId>, (Vec<usize>, Vec<Edge>)>,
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
        let mut edges: BTreeMap<_, (Vec<_>, Vec<_>)> = BTreeMap::new();
        for (at, &edge) in diagrams.edges.iter().enumerate() {
            edges.entry(edge.event).or_default().extend([(at, edge)]);
        }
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
        self.edges.get(&event).map_or(&[], |(_, edges)| edges)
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

    /// The positions in `diagrams.edges` of the event's edges that a firing runs along.
    pub(super) fn runs_along(
        &self,
        event: Option<EventId>,
        [before, after]: [&Configuration; 2],
    ) -> impl Iterator<Item = usize> {
        self.positions(event).iter().copied().filter(move |&at| {
            let Edge { source, target, .. } = self.diagrams.edges[at];
            (self.is_nested_start(source) || self.is_at(source, before))
                && self.is_at(target, after)
        })
    }

    /// A nested region may start anew, whatever state it was in.
    pub fn is_nested_start(&self, source: End) -> bool {
        matches!(source, End::Outside(region) if self.diagrams[region].parent.is_some())
    }

    /// Of the event's edges in `diagrams.edges`.
    pub fn positions(&self, event: Option<EventId>) -> &[usize] {
        self.edges.get(&event).map_or(&[], |(positions, _)| positions)
    }
}
