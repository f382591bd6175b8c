//! What the engines ask of the reachable states.

use super::Question;
use crate::eval::Stop;
use crate::model::{
    DiagramPart, ElementPath, EventId, FindingId, Machine, RegionId, StateId, Symbol,
};

/// Something that is to hold in every reachable state. A number is a position in one of the
/// machine's lists, and an event of `None` is INITIALISATION.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Property {
    /// A variable keeps to the range in which an induction has it.
    InRange(usize),
    Invariant(usize),
    InvariantDefined(usize),
    VariantDefined(usize),
    /// A guard or action does not fail in this way.
    Sound(Option<EventId>, Stop, Failure),
    /// The event moves the variants as it must.
    Converges(EventId),
    /// The event does what is drawn: in `Machine::all_diagrams` at this position, below this root.
    AsDrawn(Option<EventId>, usize, RegionId),
    /// The two events do not overlap: in this state of a diagram, or with `None` as alternatives of a block.
    Exclusive(EventId, EventId, Option<(usize, StateId)>),
    /// Some alternative of a block computes this output.
    Computed(Symbol),
    DeadlockFree,
    // The next four are findings if they hold.
    NeverEnabled(EventId),
    /// The transition is enabled only while an event that `step` tries earlier is.
    NeverUrgent(EventId),
    NeverActive(usize, StateId),
    /// No firing runs along this edge: in `Machine::all_diagrams`, then in its `edges`.
    NeverTaken(usize, usize),
    /// A goal of a script of refinement obligations, which is false in some state.
    Obligation {
        script: usize,
        goal: usize,
    },
}

/// A way for a guard or action to go wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Failure {
    WellDefinedness,
    /// A false theorem, or an action with nothing to choose.
    Impossible,
}

impl Property {
    /// What is at stake, by name.
    pub fn question(self, machine: &Machine) -> Question {
        let diagrams = |sheet| machine.all_diagrams().nth(sheet).unwrap_or(&machine.diagrams);
        let name = |id: EventId| machine[id].name.clone();
        Question::Finding(match self {
            Property::InRange(at) => {
                return Question::Range { variable: machine[machine.variables[at]].name.clone() };
            }
            Property::Obligation { .. } => return Question::ReachedObligation,
            Property::Invariant(at) => FindingId::Invariant(machine.invariants[at].path()),
            Property::InvariantDefined(at) => {
                FindingId::WellDefinedness(machine.invariants[at].path())
            }
            Property::VariantDefined(at) => FindingId::WellDefinedness(machine.variants[at].path()),
            Property::Sound(id, stop, failure) => {
                let event = machine.event(id);
                let path = |label| ElementPath::new(&event.name, label);
                let (path, impossible): (_, fn(_) -> _) = match stop {
                    Stop::Guard(at) => (path(&event.guards[at].label), FindingId::Theorem),
                    Stop::Action(at) => (path(&event.actions[at].label), FindingId::Infeasible),
                };
                match failure {
                    Failure::WellDefinedness => FindingId::WellDefinedness(path),
                    Failure::Impossible => impossible(path),
                }
            }
            Property::Converges(id) => FindingId::Variant { event: name(id) },
            Property::AsDrawn(id, sheet, root) => FindingId::Diagram(DiagramPart::new(
                &diagrams(sheet)[root].name,
                Some(&machine.event(id).name),
            )),
            Property::Exclusive(a, b, _) => FindingId::overlap(&machine[a].name, &machine[b].name),
            Property::NeverTaken(sheet, at) => {
                let (diagrams, edge) = (diagrams(sheet), diagrams(sheet).edges[at]);
                let root = diagrams.root(diagrams.region_of(edge.source));
                return Property::AsDrawn(edge.event, sheet, root).question(machine);
            }
            Property::Computed(output) => FindingId::Gap {
                machine: machine.name.clone(),
                variable: machine[output].name.clone(),
            },
            Property::DeadlockFree => FindingId::Deadlock,
            Property::NeverEnabled(id) => FindingId::NeverEnabled { event: name(id) },
            Property::NeverUrgent(id) => FindingId::Shadowed { event: name(id) },
            Property::NeverActive(sheet, state) => FindingId::unreachable(diagrams(sheet), state),
        })
    }
}
