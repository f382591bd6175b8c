//! What the SAT engine could neither show nor rule out, and why.

use std::fmt;
use std::sync::Arc;

use super::listed;
use crate::model::FindingId;

/// The most questions that one line of a report names.
const MAX_NAMED: usize = 12;

#[derive(Clone, Debug)]
pub struct Undecided {
    pub question: Question,
    pub reason: Reason,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Question {
    /// Whether there is this finding.
    Finding(FindingId),
    /// Whether a variable keeps to the range in which an induction has it.
    Range { variable: String },
    /// Whether a machine refines its abstraction.
    Refinement { machine: String },
    /// Whether a false obligation of a refinement fails in a reachable state.
    ReachedObligation,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Reason {
    /// The solver's time or work was used up.
    Stopped,
    GaveUp,
    /// No induction succeeded.
    Unproved,
    /// The interpreter does not see what the solver's example should show.
    Unconfirmed,
    Havoc(Havoc),
    /// An obligation of a refinement is false in a state that may or may not be reachable.
    NoTrace,
    /// The refinement breaks this rule of Event-B.
    IllFormed(String),
    /// It came up while traces of this length were searched.
    AtDepth {
        steps: usize,
        cause: Box<Reason>,
    },
    /// No trace up to this length shows the finding.
    BeyondDepth {
        steps: usize,
        cause: Box<Reason>,
    },
}

/// Why something that the model decides is left to the solver's choice.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Havoc {
    TooMuchWork,
    WideInteger,
    LargeSet,
    InfiniteSet,
    UnknownFiniteness,
    LargeQuantifier,
    // Each of the rest has the name of a variable or constant.
    LargeValue(Arc<str>),
    NoValue(Arc<str>),
    Unbounded(Arc<str>),
    LargeRange(Arc<str>),
    LeavesRange(Arc<str>),
}

pub fn some_of(questions: &[Question]) -> String {
    match questions.split_at(questions.len().min(MAX_NAMED)) {
        (named, []) => listed(named),
        (named, more) => format!("{} and {} more", listed(named), more.len()),
    }
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Question::Finding(id) => id.fmt(f),
            Question::Range { variable } => write!(f, "the range of {variable}"),
            Question::Refinement { machine } => write!(f, "refinement:{machine}"),
            Question::ReachedObligation => f.write_str("a refinement"),
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Reason::Stopped => f.write_str("the solver was stopped at its limit"),
            Reason::GaveUp => f.write_str("the solver gave up"),
            Reason::Unproved => f.write_str("it was not proved"),
            Reason::Unconfirmed => {
                f.write_str("the interpreter could not confirm the solver's example")
            }
            Reason::NoTrace => f.write_str(
                "an obligation of the refinement is false, in a state that may be reachable",
            ),
            Reason::Havoc(havoc) => havoc.fmt(f),
            Reason::IllFormed(rule) => write!(f, "Event-B does not allow this refinement: {rule}"),
            Reason::AtDepth { steps, cause } => write!(f, "{cause}, at traces of {steps} steps"),
            Reason::BeyondDepth { steps, cause } => {
                write!(f, "no trace of up to {steps} steps shows it, and {cause}")
            }
        }
    }
}

impl fmt::Display for Havoc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Havoc::TooMuchWork => f.write_str("the encoding takes too much work"),
            Havoc::WideInteger => f.write_str("an integer may need more than 64 bits"),
            Havoc::LargeSet => f.write_str("a set may hold too many different values"),
            Havoc::InfiniteSet => {
                f.write_str("it needs every element of a set with no finite bound")
            }
            Havoc::UnknownFiniteness => f.write_str("it cannot be told whether a set is finite"),
            Havoc::LargeQuantifier => {
                f.write_str("a quantifier has too many combinations of values")
            }
            Havoc::LargeValue(name) => write!(f, "{name} is too large"),
            Havoc::NoValue(name) => write!(f, "{name} has no value here"),
            Havoc::Unbounded(name) => write!(f, "{name} has no finite range"),
            Havoc::LargeRange(name) => write!(f, "{name} has no finite range, or too large a one"),
            Havoc::LeavesRange(name) => write!(f, "{name} keeps to no range that is small enough"),
        }
    }
}
