//! What even a complete check says nothing about.

use std::fmt;

use super::undecided::some_of;
use super::{Question, Reason, listed};
use crate::instance::UndecidedAxiom;
use crate::model::ElementPath;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unchecked {
    /// The inputs that break these assumptions.
    Assumptions(Vec<String>),
    /// That an action is feasible which an assumption has made a guard.
    GuardedChoice(ElementPath),
    Axiom(UndecidedAxiom),
    /// A theorem of a context.
    Theorem {
        path: ElementPath,
        reason: &'static str,
    },
    /// The overlaps of a lifted self-loop whose event lacks the self parameter.
    SelfLoop {
        event: String,
        self_name: String,
    },
    Refinement {
        abstraction: String,
    },
    /// The invariants that name a dropped variable.
    GluingInvariants(Vec<ElementPath>),
    /// One of those whose obligation is false, though perhaps only in unreachable states.
    GluingInvariant(ElementPath),
    /// The obligations of an abstract machine, not all of which were proved.
    AbstractObligations {
        machine: String,
    },
    OverruledStatus {
        event: String,
    },
    /// Convergence in these abstract machines.
    AbstractConvergence(Vec<String>),
    ConvergenceWithoutVariant {
        event: String,
    },
    /// That a formula is well defined for the values that only a later condition rules out.
    BypassedFormula(ElementPath),
    /// That a theorem among the guards holds for such values.
    BypassedTheorem(ElementPath),
    /// That a formula is well defined beyond the values that were tried for a bound variable.
    SampledFormula(ElementPath),
    /// Warnings that the SAT engine neither found nor ruled out.
    Warnings(Vec<Question>, Reason),
    BlockVariant,
    /// All that a decomposed model says of its abstract sets and constants.
    AbstractTerms,
    /// The invariants of a block that depend on those.
    AbstractInvariants(Vec<ElementPath>),
    ExternalEvents,
    /// That a block allows the value with which another starts their shared variable.
    SharedStart {
        variable: String,
    },
}

const BYPASSED: &str = "for values which only a later condition rules out; put the range first";

impl fmt::Display for Unchecked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Unchecked::Assumptions(names) => write!(
                f,
                "inputs that break an assumption; the result rests on these: {}",
                listed(names)
            ),
            Unchecked::GuardedChoice(path) => {
                write!(f, "that {path} has a value to choose, as an assumption makes it a guard")
            }
            Unchecked::Axiom(axiom) => {
                write!(f, "{axiom}; the instance may break it, and a finding may be due to that")
            }
            Unchecked::Theorem { path, reason } => write!(f, "theorem {path}: {reason}"),
            Unchecked::SelfLoop { event, self_name } => write!(
                f,
                "what the self-loop {event} overlaps or outranks, as it names no instance; give it \
                 the parameter {self_name}"
            ),
            Unchecked::Refinement { abstraction } => write!(f, "that it refines {abstraction}"),
            Unchecked::GluingInvariants(paths) => {
                write!(f, "invariants that name a dropped variable: {}", listed(paths))
            }
            Unchecked::GluingInvariant(path) => write!(
                f,
                "that {path} holds in each reachable state, as it names a dropped variable"
            ),
            Unchecked::AbstractObligations { machine } => write!(
                f,
                "the obligations of {machine} and what it refines, which are assumed here; not all \
                 could be proved, as checking {machine} shows"
            ),
            Unchecked::OverruledStatus { event } => {
                write!(f, "the status of {event}, which that of its abstract event overrules")
            }
            Unchecked::AbstractConvergence(machines) => {
                write!(f, "convergence in {}", listed(machines))
            }
            Unchecked::ConvergenceWithoutVariant { event } => {
                write!(f, "that {event} converges, as there is no variant")
            }
            Unchecked::BypassedFormula(path) => write!(f, "that {path} is well defined {BYPASSED}"),
            Unchecked::BypassedTheorem(path) => write!(f, "that {path} holds {BYPASSED}"),
            Unchecked::SampledFormula(path) => write!(
                f,
                "that {path} is well defined for each value of a bound variable with no finite range"
            ),
            Unchecked::Warnings(questions, reason) => {
                write!(f, "whether to warn of {}; {reason}", some_of(questions))
            }
            Unchecked::BlockVariant => f.write_str("the variant"),
            Unchecked::AbstractTerms => f.write_str(
                "in every block, the axioms about abstract sets and constants, that an abstract \
                 value of a function type is a function, that a choice of one has a value, and \
                 that the terms with something abstract in them are well defined",
            ),
            Unchecked::AbstractInvariants(paths) => {
                write!(f, "invariants about abstract values: {}", listed(paths))
            }
            Unchecked::ExternalEvents => f.write_str(
                "in every block, that the external events cover what the other blocks do",
            ),
            Unchecked::SharedStart { variable } => {
                write!(f, "that {variable} starts in the block that owns it as is assumed here")
            }
        }
    }
}
