//! What an input asserts, and a check has to account for.

use std::fmt;

use super::Origin;

/// One assertion, as it is written. Import lists these before it drops or rewrites anything.
#[derive(Clone, Debug)]
pub struct Claim {
    pub kind: ClaimKind,
    /// The machine, context or file that makes it.
    pub component: String,
    /// The names that lead to it within the component, such as an event and a label.
    pub path: Vec<String>,
    /// With the kind, this tells it from every other claim.
    pub origin: Origin,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ClaimKind {
    /// The sets and constants satisfy it.
    Axiom,
    /// Among the axioms, the invariants or the guards.
    Theorem,
    Invariant,
    /// Of a formula with a partial operator.
    WellDefinedness,
    /// `:∈` or `:∣` has a value to choose.
    Feasibility,
    /// It has a value, and no event moves it wrongly.
    Variant,
    /// A convergent or anticipated event moves the variants as it must.
    Convergence,
    /// It is well defined, and some value satisfies it.
    Witness,
    /// An event does only what its abstract events can; a new one changes no abstract variable.
    Refinement,
    /// The Event-B does what is drawn.
    StateMachine,
    /// A drawn state can be active.
    State,
    /// Each event of a drawn transition takes it, and does as it is drawn.
    Arrow,
    /// The events of a transition have the guard that is drawn on it.
    DrawnGuard,
    /// The events have the action that is drawn on a transition, or on entry to or exit from a state.
    DrawnAction,
    /// The events of a transition have the witness that is drawn on it.
    DrawnWitness,
    /// The machine has the invariant that is drawn in a state, and it holds.
    StateInvariant,
    /// Transitions of equal priority exclude each other.
    Exclusion,
    /// A block has the events of the decomposed machine that it was given.
    Block,
    /// A block's external events can do all that the other blocks do to its variables.
    ExternalEvents,
    /// A block starts each shared variable as its owner does.
    SharedStart,
    /// One of `[assumptions]`.
    Assumption,
    /// A file of a plug-in.
    File,
    /// What a plug-in keeps within a machine or context.
    PlugInElement,
}

/// What the component of a claim is to the machine that is checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The machine itself, a context that it sees, or its project.
    Own,
    Abstraction,
    /// A context of the project that no machine sees.
    Unseen,
}

impl Claim {
    /// Such as `door/open/stopped`.
    pub fn name(&self) -> String {
        Vec::from_iter([&self.component].into_iter().chain(&self.path).map(String::as_str))
            .join("/")
    }
}

impl ClaimKind {
    /// What stands before a claim's name in a sentence.
    pub fn noun(self) -> &'static str {
        self.words().1
    }

    /// As JSON has it, and its noun.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            ClaimKind::Axiom => ("axiom", "axiom"),
            ClaimKind::Theorem => ("theorem", "theorem"),
            ClaimKind::Invariant => ("invariant", "invariant"),
            ClaimKind::WellDefinedness => ("wd", "well-definedness of"),
            ClaimKind::Feasibility => ("feasibility", "feasibility of"),
            ClaimKind::Variant => ("variant", "variant"),
            ClaimKind::Convergence => ("convergence", "convergence of"),
            ClaimKind::Witness => ("witness", "witness"),
            ClaimKind::Refinement => ("refinement", "refinement by"),
            ClaimKind::StateMachine => ("state-machine", "state machine"),
            ClaimKind::State => ("state", "state"),
            ClaimKind::Arrow => ("arrow", "arrow"),
            ClaimKind::DrawnGuard => ("drawn-guard", "drawn guard"),
            ClaimKind::DrawnWitness => ("drawn-witness", "drawn witness"),
            ClaimKind::DrawnAction => ("drawn-action", "drawn action"),
            ClaimKind::StateInvariant => ("state-invariant", "state invariant"),
            ClaimKind::Exclusion => ("exclusion", "overlaps in"),
            ClaimKind::Block => ("block", "the events of block"),
            ClaimKind::ExternalEvents => ("external-events", "the external events of"),
            ClaimKind::SharedStart => ("shared-start", "the start of the shared variables in"),
            ClaimKind::Assumption => ("assumption", "assumption"),
            ClaimKind::File => ("file", "file"),
            ClaimKind::PlugInElement => ("plug-in-element", "plug-in element"),
        }
    }
}

impl fmt::Display for ClaimKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.words().0)
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.kind.noun(), self.name())
    }
}
