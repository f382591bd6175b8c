//! iUML-B state machines, tied to the variables and events of their machine.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Index;

use super::{Binary, ClaimKind, Comparison, Event, EventId, Expr, Machine, Origin, Pred, Symbol};

/// The plain state machines of one machine, or one lifted one. They add names and structure, never behaviour.
#[derive(Clone, Debug, Default)]
pub struct Diagrams {
    /// A region comes after the region of its parent.
    pub regions: Vec<Region>,
    pub states: Vec<State>,
    pub edges: Vec<Edge>,
    /// What import made of each claim of the drawings.
    pub parts: Vec<Drawn>,
    pub faults: Vec<DiagramFault>,
    /// What UML-B would translate to other Event-B than is meant. The machine may be right as it is.
    pub pitfalls: Vec<DiagramFault>,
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

    /// Whether the edge is a self-loop whose event names no instance. It moves none either, so
    /// nothing tells whose transition it takes.
    pub fn is_anonymous(&self, machine: &Machine, edge: &Edge) -> bool {
        edge.source == edge.target
            && self.self_parameter(machine, machine.event(edge.event)).is_none()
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
    /// Its parent may be active with none of `states`: it has a Final node, or a state that is left out.
    pub may_be_empty: bool,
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

/// A claim of a drawing, tied to the Event-B.
#[derive(Clone, Debug)]
pub struct Drawn {
    pub kind: ClaimKind,
    pub origin: Origin,
    pub tie: Tie,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Tie {
    State(StateId),
    /// An arrow, with the positions of the edges that run along it.
    Edges(Vec<usize>),
    /// The arrow from an Initial node to a [default](State::is_default) state.
    Default(StateId),
    /// A guard or action that each of its events has.
    Written,
    /// A state invariant, with the machine's invariants that say the same.
    Invariants(Vec<Origin>),
    /// Text that the Event-B lacks, as this fault says.
    Lacking(DiagramPart),
    /// A guard or action that belongs to no event.
    NoEvent,
    LeftOut,
}

/// Why transitions out of two states that are active together may rule each other out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contest {
    /// This state is one of the two, and is or holds the other.
    Nested(StateId),
    /// They are in parallel regions of this state, so they compete only if one of them leaves it.
    Parallel(StateId),
}

/// A part of a diagram that could not be tied to the Event-B.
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

    /// Whether the edge may change the state of the region: it lies in it, or leads into or out of it.
    /// One that lies within a single state of the region does not.
    pub fn moves(&self, edge: &Edge, region: RegionId) -> bool {
        let [from, to] =
            [edge.source, edge.target].map(|end| Vec::from_iter(self.lineage(self.region_of(end))));
        let innermost_common = from.iter().find(|it| to.contains(it));
        from.contains(&region) != to.contains(&region) || innermost_common == Some(&region)
    }

    pub fn root(&self, region: RegionId) -> RegionId {
        self.lineage(region).last().unwrap_or(region)
    }

    /// Whether both can have an active state at once, with neither inside the other.
    pub fn are_parallel(&self, a: RegionId, b: RegionId) -> bool {
        self.lineage(a).any(|x| self.lineage(b).any(|y| x != y && self[x].parent == self[y].parent))
    }

    /// `state`, then each state around it.
    pub fn ancestry(&self, state: StateId) -> impl Iterator<Item = StateId> {
        std::iter::successors(Some(state), |&inner| self[self[inner].region].parent)
    }

    /// Whether `end` is `state`, or lies within it.
    pub fn is_within(&self, end: End, state: StateId) -> bool {
        let innermost = end.state().or(self[self.region_of(end)].parent);
        innermost.is_some_and(|inner| self.ancestry(inner).any(|it| it == state))
    }

    /// Whether `end` lies in `region`, at any depth.
    pub fn lies_in(&self, end: End, region: RegionId) -> bool {
        self.lineage(self.region_of(end)).any(|outer| outer == region)
    }

    pub fn contest(&self, a: StateId, b: StateId) -> Option<Contest> {
        let shared = self.ancestry(a).find(|&outer| self.is_within(End::State(b), outer))?;
        if shared == a || shared == b {
            return Some(Contest::Nested(shared));
        }
        self.are_parallel(self[a].region, self[b].region).then_some(Contest::Parallel(shared))
    }

    /// Whether the drawing rules out that both are active.
    pub fn are_exclusive(&self, a: StateId, b: StateId) -> bool {
        self.contest(a, b).is_none() && !self.are_parallel(self[a].region, self[b].region)
    }

    /// Where a region starts if no arrow of the event leads into it: in its default state, or else
    /// where its Initial node leads other events.
    pub fn starts(&self, region: RegionId) -> Vec<StateId> {
        let states = self[region].states.iter().copied();
        let defaults = Vec::from_iter(states.filter(|&state| self[state].is_default));
        if !defaults.is_empty() {
            return defaults;
        }
        let initial = self.edges.iter().filter(|edge| edge.source == End::Outside(region));
        initial.filter_map(|edge| edge.target.state()).collect()
    }

    /// Each arrow once for each of its events, as the positions of that event's edges along it.
    pub fn arrows(&self) -> impl Iterator<Item = Vec<usize>> {
        self.parts.iter().flat_map(|part| match &part.tie {
            Tie::Edges(edges) => self.by_event(edges),
            _ => Vec::new(),
        })
    }

    /// Groups positions of edges.
    pub fn by_event(&self, edges: &[usize]) -> Vec<Vec<usize>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        edges.iter().for_each(|&at| groups.entry(self.edges[at].event).or_default().push(at));
        groups.into_values().collect()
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
