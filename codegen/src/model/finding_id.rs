//! The name of a finding. It is part of the model because the settings accept findings by it.

use std::fmt;

use super::{DiagramPart, Diagrams, ElementPath, StateId};

/// What sort of thing a check found. `Display` gives the start of an id, such as `never-enabled`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FindingKind {
    /// An invariant, or a theorem among the invariants, is false.
    Invariant,
    /// A formula is ill defined.
    WellDefinedness,
    /// A theorem among the guards or the axioms is false.
    Theorem,
    /// An action has no value to choose.
    Infeasible,
    /// A convergent or anticipated event moves the variant wrongly.
    Variant,
    /// Two transitions, or two alternatives of a block, compete.
    Overlap,
    /// No event is enabled.
    Deadlock,
    /// An event happens in no reachable state.
    NeverEnabled,
    /// A state of a diagram is never active.
    Unreachable,
    /// A diagram disagrees with the Event-B, or a part of it is left out.
    Diagram,
    /// An event has a priority, but lies on no transition.
    Priority,
    /// A block writes a variable that another owns.
    Ownership,
    /// A block starts a shared variable otherwise than its owner does.
    Initial,
    /// Events of a decomposed model need each other's results.
    Cycle,
    /// No alternative of a block computes an output.
    Gap,
    /// A transition is enabled only while an event that `step` tries earlier is.
    Shadowed,
    /// One of Rodin's proof obligations is false.
    Obligation,
    /// Another finding is undecided, and happens in a state that may be unreachable.
    Unproved,
    /// An acceptance matches no finding.
    Stale,
    /// An event of a block differs from that of the machine which was decomposed.
    Decomposition,
    /// Rodin would reject an element, call it inaccurate, or warn of it.
    Rodin,
}

const PREFIXES: [(FindingKind, &str); 21] = [
    (FindingKind::Invariant, "invariant"),
    (FindingKind::WellDefinedness, "wd"),
    (FindingKind::Theorem, "theorem"),
    (FindingKind::Infeasible, "infeasible"),
    (FindingKind::Variant, "variant"),
    (FindingKind::Overlap, "overlap"),
    (FindingKind::Deadlock, "deadlock"),
    (FindingKind::NeverEnabled, "never-enabled"),
    (FindingKind::Unreachable, "unreachable"),
    (FindingKind::Diagram, "diagram"),
    (FindingKind::Priority, "priority"),
    (FindingKind::Ownership, "ownership"),
    (FindingKind::Initial, "initial"),
    (FindingKind::Decomposition, "decomposition"),
    (FindingKind::Cycle, "cycle"),
    (FindingKind::Gap, "gap"),
    (FindingKind::Shadowed, "shadowed"),
    (FindingKind::Obligation, "obligation"),
    (FindingKind::Unproved, "unproved"),
    (FindingKind::Stale, "stale"),
    (FindingKind::Rodin, "rodin"),
];

impl fmt::Display for FindingKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (_, prefix) = PREFIXES.iter().find(|(kind, _)| kind == self).ok_or(fmt::Error)?;
        f.write_str(prefix)
    }
}

/// The kind of a finding, and what it is about.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum FindingId {
    Invariant(ElementPath),
    WellDefinedness(ElementPath),
    Theorem(ElementPath),
    Infeasible(ElementPath),
    Variant {
        event: String,
    },
    /// The two events, sorted by [`FindingId::overlap`].
    Overlap([String; 2]),
    Deadlock,
    NeverEnabled {
        event: String,
    },
    Unreachable {
        state_machine: String,
        state: String,
    },
    Diagram(DiagramPart),
    Priority {
        event: String,
    },
    Ownership {
        machine: String,
        event: String,
        variable: String,
    },
    Initial {
        machine: String,
        variable: String,
    },
    Decomposition {
        block: String,
        event: String,
    },
    /// The events, sorted.
    Cycle(Vec<String>),
    Gap {
        machine: String,
        variable: String,
    },
    Shadowed {
        event: String,
    },
    /// By Rodin's name for it.
    Obligation(String),
    Unproved(Box<FindingId>),
    Stale(WrittenId),
    Rodin(ElementPath),
}

impl FindingId {
    pub fn overlap(a: &str, b: &str) -> FindingId {
        FindingId::Overlap([a.min(b), a.max(b)].map(str::to_owned))
    }

    pub fn unreachable(diagrams: &Diagrams, state: StateId) -> FindingId {
        let state = &diagrams[state];
        FindingId::Unreachable {
            state_machine: diagrams[state.region].name.clone(),
            state: state.name.clone(),
        }
    }

    pub fn kind(&self) -> FindingKind {
        match self {
            FindingId::Invariant(_) => FindingKind::Invariant,
            FindingId::WellDefinedness(_) => FindingKind::WellDefinedness,
            FindingId::Theorem(_) => FindingKind::Theorem,
            FindingId::Infeasible(_) => FindingKind::Infeasible,
            FindingId::Variant { .. } => FindingKind::Variant,
            FindingId::Overlap(_) => FindingKind::Overlap,
            FindingId::Deadlock => FindingKind::Deadlock,
            FindingId::NeverEnabled { .. } => FindingKind::NeverEnabled,
            FindingId::Unreachable { .. } => FindingKind::Unreachable,
            FindingId::Diagram(_) => FindingKind::Diagram,
            FindingId::Priority { .. } => FindingKind::Priority,
            FindingId::Ownership { .. } => FindingKind::Ownership,
            FindingId::Initial { .. } => FindingKind::Initial,
            FindingId::Decomposition { .. } => FindingKind::Decomposition,
            FindingId::Cycle(_) => FindingKind::Cycle,
            FindingId::Gap { .. } => FindingKind::Gap,
            FindingId::Shadowed { .. } => FindingKind::Shadowed,
            FindingId::Obligation(_) => FindingKind::Obligation,
            FindingId::Unproved(_) => FindingKind::Unproved,
            FindingId::Stale(_) => FindingKind::Stale,
            FindingId::Rodin(_) => FindingKind::Rodin,
        }
    }

    /// The names that it is about, in the order in which it is written.
    pub fn subject(&self) -> Vec<&str> {
        match self {
            FindingId::Invariant(path)
            | FindingId::WellDefinedness(path)
            | FindingId::Theorem(path)
            | FindingId::Rodin(path)
            | FindingId::Infeasible(path) => vec![&path.owner, &path.label],
            FindingId::Variant { event }
            | FindingId::NeverEnabled { event }
            | FindingId::Priority { event }
            | FindingId::Shadowed { event } => vec![event],
            FindingId::Overlap([a, b]) => vec![a, b],
            FindingId::Deadlock => Vec::new(),
            FindingId::Unreachable { state_machine, state } => vec![state_machine, state],
            FindingId::Diagram(it) => {
                [&*it.state_machine].into_iter().chain(it.part.as_deref()).collect()
            }
            FindingId::Ownership { machine, event, variable } => vec![machine, event, variable],
            FindingId::Initial { machine, variable } | FindingId::Gap { machine, variable } => {
                vec![machine, variable]
            }
            FindingId::Decomposition { block, event } => vec![block, event],
            FindingId::Cycle(events) => events.iter().map(String::as_str).collect(),
            FindingId::Obligation(name) => vec![name],
            FindingId::Unproved(id) => id.subject(),
            FindingId::Stale(id) => vec![id.as_str()],
        }
    }
}

impl fmt::Display for FindingId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = self.kind();
        match self {
            FindingId::Deadlock => write!(f, "{kind}"),
            FindingId::Diagram(part) => write!(f, "{kind}:{part}"),
            FindingId::Unproved(id) => write!(f, "{kind}:{id}"),
            FindingId::Overlap(_) | FindingId::Cycle(_) => {
                write!(f, "{kind}:{}", self.subject().join("+"))
            }
            _ => write!(f, "{kind}:{}", self.subject().join("/")),
        }
    }
}

/// An id as a user's file has it. A label may hold `/` or `+`, so the text does not tell which
/// [`FindingId`] is meant; it is held against the text of each.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct WrittenId(String);

impl WrittenId {
    pub fn new(text: String) -> WrittenId {
        WrittenId(text)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// `None` if no finding's id starts like this.
    pub fn kind(&self) -> Option<FindingKind> {
        let prefix = self.0.split(':').next()?;
        PREFIXES.iter().find(|(_, known)| *known == prefix).map(|(kind, _)| *kind)
    }

    /// What follows the colon.
    pub fn subject(&self) -> Option<&str> {
        self.0.split_once(':').map(|(_, subject)| subject)
    }
}

impl From<&FindingId> for WrittenId {
    fn from(id: &FindingId) -> WrittenId {
        WrittenId(id.to_string())
    }
}

impl fmt::Display for WrittenId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_id_is_written_as_documented_and_read_as_its_kind() {
        let name = str::to_owned;
        let path = || ElementPath::new("m", "l");
        let diagram = |part: Option<&str>, ordinal| {
            FindingId::Diagram(DiagramPart { ordinal, ..DiagramPart::new("sm", part) })
        };
        let ids = [
            (FindingId::Invariant(path()), "invariant:m/l"),
            (FindingId::WellDefinedness(path()), "wd:m/l"),
            (FindingId::Theorem(path()), "theorem:m/l"),
            (FindingId::Infeasible(path()), "infeasible:m/l"),
            (FindingId::Variant { event: name("e") }, "variant:e"),
            (FindingId::overlap("b", "a"), "overlap:a+b"),
            (FindingId::Deadlock, "deadlock"),
            (FindingId::NeverEnabled { event: name("e") }, "never-enabled:e"),
            (
                FindingId::Unreachable { state_machine: name("sm"), state: name("s") },
                "unreachable:sm/s",
            ),
            (diagram(None, 1), "diagram:sm"),
            (diagram(Some("e"), 2), "diagram:sm/e#2"),
            (FindingId::Priority { event: name("e") }, "priority:e"),
            (
                FindingId::Ownership { machine: name("m"), event: name("e"), variable: name("v") },
                "ownership:m/e/v",
            ),
            (FindingId::Initial { machine: name("m"), variable: name("v") }, "initial:m/v"),
            (FindingId::Decomposition { block: name("b"), event: name("e") }, "decomposition:b/e"),
            (FindingId::Cycle(["a", "b", "c"].map(name).into()), "cycle:a+b+c"),
            (FindingId::Gap { machine: name("m"), variable: name("v") }, "gap:m/v"),
            (FindingId::Shadowed { event: name("e") }, "shadowed:e"),
            (FindingId::Obligation(name("e/l/INV")), "obligation:e/l/INV"),
            (FindingId::Unproved(Box::new(FindingId::overlap("a", "b"))), "unproved:overlap:a+b"),
            (FindingId::Stale(WrittenId::new(name("deadlock"))), "stale:deadlock"),
            (FindingId::Rodin(path()), "rodin:m/l"),
        ];
        for (id, text) in ids {
            assert_eq!(id.to_string(), text);
            assert_eq!(WrittenId::new(name(text)).kind(), Some(id.kind()));
        }
        assert_eq!(WrittenId::new(name("overlaps:a+b")).kind(), None);
    }
}
