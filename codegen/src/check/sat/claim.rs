//! The questions that the engine asks of the reachable states.

use super::encode::Stumble;
use crate::check::Element;
use crate::eval::Stop;
use crate::model::{EventId, Machine, RegionId, StateId, overlap_id};

/// That something never happens. An event of `None` is INITIALISATION.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    /// A variable leaves the range in which the induction has it.
    Escape(usize),
    Violation(usize),
    UndefinedInvariant(usize),
    UndefinedVariant(usize),
    Stumble(Option<EventId>, Stop, Stumble),
    Variant(EventId),
    /// With the position of the diagrams in `Machine::all_diagrams`, and their root.
    Undrawn(Option<EventId>, usize, RegionId),
    Overlap(EventId, EventId),
    Deadlock,
    Enabled(EventId),
    /// A transition is enabled, and none of higher priority is.
    Urgent(EventId),
    Active(usize, StateId),
    /// A refinement obligation that is false fails here. It is one of several of its script.
    Unrefined {
        script: usize,
        goal: usize,
    },
}

impl Claim {
    /// Whether a result is incomplete while this is open. The others can only add a warning, or make
    /// an error of one.
    pub fn is_essential(self) -> bool {
        !matches!(
            self,
            Claim::Enabled(_) | Claim::Urgent(_) | Claim::Active(..) | Claim::Unrefined { .. }
        )
    }

    /// The id of the finding that is at stake.
    pub fn id(self, machine: &Machine) -> String {
        let diagrams = |sheet| machine.all_diagrams().nth(sheet).unwrap_or(&machine.diagrams);
        match self {
            Claim::Escape(at) => format!("the range of {}", machine[machine.variables[at]].name),
            Claim::Violation(at) => format!("invariant:{}", machine.invariants[at].path()),
            Claim::UndefinedInvariant(at) => format!("wd:{}", machine.invariants[at].path()),
            Claim::UndefinedVariant(at) => format!("wd:{}", machine.variants[at].path()),
            Claim::Stumble(id, stop, stumble) => {
                let sort = match (stumble, stop) {
                    (Stumble::Undefined, _) => "wd",
                    (_, Stop::Guard(_)) => "theorem",
                    (_, Stop::Action(_)) => "infeasible",
                };
                format!("{sort}:{}", Element::in_event(machine.event(id), stop).path)
            }
            Claim::Variant(id) => format!("variant:{}", machine[id].name),
            Claim::Undrawn(id, sheet, root) => {
                format!("diagram:{}/{}", diagrams(sheet)[root].name, machine.event(id).name)
            }
            Claim::Overlap(a, b) => overlap_id(&machine[a].name, &machine[b].name),
            Claim::Deadlock => "deadlock".to_owned(),
            Claim::Enabled(id) => format!("never-enabled:{}", machine[id].name),
            Claim::Urgent(id) => format!("shadowed:{}", machine[id].name),
            Claim::Active(sheet, id) => {
                let state = &diagrams(sheet)[id];
                format!("unreachable:{}/{}", diagrams(sheet)[state.region].name, state.name)
            }
            Claim::Unrefined { .. } => "a refinement".to_owned(),
        }
    }
}
