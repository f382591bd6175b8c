//! Why a check is not complete.

use std::fmt;

use super::undecided::some_of;
use super::{Question, Reason};
use crate::model::ElementPath;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Cut {
    Interrupted,
    /// There are more states than this.
    MaxStates(usize),
    MaxMemory {
        bytes: usize,
    },
    DefaultWork,
    DefaultTime,
    /// One state took all the work that any may.
    HardState,
    /// The interpreter stopped because the compiled engine had a result.
    Overtaken,
    /// A lifted state machine has more instances than can be followed.
    TooManyCopies {
        state_machine: String,
    },
    /// A parameter or a chosen value has no finite range.
    Sampled {
        name: String,
        event: String,
    },
    /// The formula may well have a value, which was not found.
    Unevaluated {
        site: Site,
        reason: &'static str,
    },
    /// The compiled engine has a finding that is too much work for the interpreter.
    Unconfirmed,
    /// The compiled engine met a limit that the model does not have.
    GeneratedCode {
        site: Site,
        limit: CodeLimit,
    },
    /// A block reads another's variable, which none of its external events changes.
    Frozen {
        variable: String,
    },
    Undecided(Vec<Question>, Reason),
}

/// A formula, or its event if generated code does not tell which.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    Element(ElementPath),
    Event(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CodeLimit {
    OutOfRange,
    Full,
    Refused,
}

impl fmt::Display for Cut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Cut::Interrupted => f.write_str("the search was interrupted"),
            Cut::MaxStates(limit) => write!(
                f,
                "there are more than {limit} states; raise `max_states` under [search] in evbgen.toml"
            ),
            Cut::MaxMemory { bytes } => write!(
                f,
                "the search needs more than {} MiB; `--max-memory` raises that limit",
                bytes >> 20
            ),
            Cut::DefaultWork => f.write_str(
                "the default amount of work was used up; `--engine compiled` or `interpreter`, or \
                 `max_states` under [search] in evbgen.toml, lifts that limit",
            ),
            Cut::DefaultTime => {
                f.write_str("the default time was used up; `--engine compiled` lifts that limit")
            }
            Cut::HardState => f.write_str("one state takes too much work; try smaller sets"),
            Cut::Overtaken => f.write_str("the interpreter gave way to the compiled engine"),
            Cut::TooManyCopies { state_machine } => write!(
                f,
                "the state machine {state_machine} has too many instances to be followed; give it \
                 a smaller set"
            ),
            Cut::Sampled { name, event } => {
                write!(f, "{name} in {event} has no finite range, so only a few values were tried")
            }
            Cut::Unevaluated { site, reason } => {
                write!(f, "{site} could not be evaluated everywhere: {reason}")
            }
            Cut::Unconfirmed => f.write_str(
                "the interpreter needs too much work to confirm a finding, which is left out",
            ),
            Cut::GeneratedCode { site, limit } => write!(
                f,
                "in generated code, {site} {limit}; only `--engine interpreter` searches beyond that"
            ),
            Cut::Frozen { variable } => write!(
                f,
                "another block writes {variable}, but no external event does so here; add one"
            ),
            Cut::Undecided(questions, reason) => {
                write!(f, "undecided: {}; {reason}", some_of(questions))
            }
        }
    }
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Site::Element(path) => path.fmt(f),
            Site::Event(name) => name.fmt(f),
        }
    }
}

impl fmt::Display for CodeLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            CodeLimit::OutOfRange => {
                "gives a value outside the invariant that its representation relies on"
            }
            CodeLimit::Full => "needs more room than a set has; see [capacities] and `alloc`",
            CodeLimit::Refused => "refuses arguments that the guards allow",
        })
    }
}
