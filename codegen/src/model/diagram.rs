//! iUML-B state machines, tied to the variables and events of their machine.

use std::fmt;
use std::ops::Index;

use super::{Binary, Comparison, Event, EventId, Expr, Machine, Origin, Pred, Symbol};

/// The plain state machines of one machine, or one lifted one. They add names and structure, never behaviour.
#[derive(Clone, Debug, Default)]
pub struct Diagrams {
    /// A region comes after the region of its parent.
    pub regions: Vec<Region>,
    pub states: Vec<State>,
    pub edges: Vec<Edge>,
    pub faults: Vec<DiagramFault>,
    /// What is odd about a diagram but does not disagree with the machine's behaviour.
    pub remarks: Vec<String>,
}

/// A state machine of which each element of a set has a copy. A flag is then the set of instances
/// in its state, and an enumeration a function from instances to states.
#[derive(Clone, Debug)]
pub struct Lifted {
    /// Its root is the first region.
    pub diagrams: Diagrams,
    /// A constant, or a whole carrier set.
    pub instances: Expr,
    /// The name of the parameter by which an event says which instance moves.
    pub self_name: String,
}

impl Lifted {
    pub fn self_parameter(&self, machine: &Machine, event: &Event) -> Option<Symbol> {
        event.parameters.iter().copied().find(|&parameter| {
            machine[parameter].name == self.self_name
                && machine[parameter].ty == *self.instances.ty.element()
        })
    }

    pub fn is_in(&self, machine: &Machine, instance: &Expr, state: StateId) -> Pred {
        let state = &self.diagrams[state];
        let marker = machine.named(state.marker);
        match self.diagrams[state.region].encoding {
            Encoding::Flags => instance.compare(Comparison::Member, &marker),
            Encoding::Enumeration(variable) => instance
                .binary(Binary::Pair, &marker)
                .compare(Comparison::Member, &machine.named(variable)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RegionId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(pub usize);

/// One state machine, at the root or nested. Regions with one parent run in parallel.
#[derive(Clone, Debug)]
pub struct Region {
    pub name: String,
    pub comment: String,
    pub origin: Origin,
    pub parent: Option<StateId>,
    /// At least one.
    pub states: Vec<StateId>,
    pub encoding: Encoding,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// A state is active while its marker, a BOOL variable, is TRUE.
    Flags,
    /// A state is active while this variable equals its marker, a constant of a carrier set.
    Enumeration(Symbol),
}

#[derive(Clone, Debug)]
pub struct State {
    pub name: String,
    pub comment: String,
    pub region: RegionId,
    pub marker: Symbol,
    /// Its region is drawn to start in it, whichever event enters the parent. No [`Edge`] says that.
    pub is_default: bool,
}

/// One event on one path of transitions. Junctions, forks and `Any` are resolved into such paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    /// `None` is INITIALISATION.
    pub event: Option<EventId>,
    pub source: End,
    pub target: End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum End {
    State(StateId),
    /// No state of the region: its Initial node as a source, its Final node as a target.
    Outside(RegionId),
}

/// A part of a diagram that could not be tied to the Event-B, and is left out.
#[derive(Clone, Debug)]
pub struct DiagramFault {
    /// Unique among the faults.
    pub subject: DiagramPart,
    pub origin: Origin,
    pub message: String,
    pub help: String,
}

/// What a finding in a diagram is about: `STATE_MACHINE` or `STATE_MACHINE/PART`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DiagramPart {
    pub state_machine: String,
    pub part: Option<String>,
    /// From 1. The second fault of one part ends in `#2`.
    pub ordinal: usize,
}

impl DiagramPart {
    pub fn new(state_machine: &str, part: Option<&str>) -> DiagramPart {
        DiagramPart {
            state_machine: state_machine.to_owned(),
            part: part.map(str::to_owned),
            ordinal: 1,
        }
    }
}

impl fmt::Display for DiagramPart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.state_machine)?;
        self.part.iter().try_for_each(|part| write!(f, "/{part}"))?;
        if self.ordinal > 1 { write!(f, "#{}", self.ordinal) } else { Ok(()) }
    }
}

impl Index<RegionId> for Diagrams {
    type Output = Region;

    fn index(&self, region: RegionId) -> &Region {
        &self.regions[region.0]
    }
}

impl Index<StateId> for Diagrams {
    type Output = State;

    fn index(&self, state: StateId) -> &State {
        &self.states[state.0]
    }
}

impl Diagrams {
    /// A variable that holds the state of the region.
    pub fn variable(&self, id: RegionId) -> Symbol {
        match self[id].encoding {
            Encoding::Flags => self[self[id].states[0]].marker,
            Encoding::Enumeration(variable) => variable,
        }
    }

    /// The regions whose state `variables` hold.
    pub fn regions_in(&self, variables: &[Symbol]) -> impl Iterator<Item = RegionId> {
        self.region_ids().filter(|&id| variables.contains(&self.variable(id)))
    }

    pub fn region_ids(&self) -> impl Iterator<Item = RegionId> + use<> {
        (0..self.regions.len()).map(RegionId)
    }

    pub fn region_of(&self, end: End) -> RegionId {
        match end {
            End::State(state) => self[state].region,
            End::Outside(region) => region,
        }
    }

    /// `region`, then each region around it up to the root.
    pub fn lineage(&self, region: RegionId) -> impl Iterator<Item = RegionId> {
        std::iter::successors(Some(region), |&inner| Some(self[self[inner].parent?].region))
    }

    pub fn root(&self, region: RegionId) -> RegionId {
        self.lineage(region).last().unwrap_or(region)
    }

    /// Whether both can have an active state at once, with neither inside the other.
    pub fn are_parallel(&self, a: RegionId, b: RegionId) -> bool {
        self.lineage(a).any(|x| self.lineage(b).any(|y| x != y && self[x].parent == self[y].parent))
    }

    pub fn edges_of(&self, event: Option<EventId>) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(move |edge| edge.event == event)
    }

    /// Whether the event lies on a transition out of a state.
    pub fn is_transition(&self, event: EventId) -> bool {
        self.edges_of(Some(event)).any(|edge| edge.source.state().is_some())
    }
}

impl End {
    pub fn state(self) -> Option<StateId> {
        match self {
            End::State(state) => Some(state),
            End::Outside(_) => None,
        }
    }
}
