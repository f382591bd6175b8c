//! What a search came to, whichever engine ran it.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::time::Duration;

use crate::check::Finding;
use crate::eval::Value;
use crate::model::Symbol;

pub const INTERRUPTED: &str = "the search was interrupted";

pub fn too_many_states(limit: usize) -> String {
    format!("there are more than {limit} states; raise `max_states` under [search] in evbgen.toml")
}

#[derive(Default)]
pub struct Outcome {
    pub states: usize,
    pub transitions: u64,
    pub deadlocked_states: usize,
    pub findings: Vec<Finding>,
    pub cuts: Vec<String>,
    pub unchecked: Vec<String>,
    pub remarks: Vec<String>,
    /// The most elements that the interpreter saw in each variable that is a set.
    pub peaks: BTreeMap<Symbol, usize>,
    /// How many states the interpreter finished with.
    pub expanded: usize,
    /// The interpreter expanded every state that it kept.
    pub is_exhausted: bool,
    pub time: Duration,
    pub run: Run,
}

impl Outcome {
    pub(super) fn measure(&mut self, variables: &[Symbol], state: &[Value]) {
        for (&variable, value) in variables.iter().zip(state) {
            if let Value::Set(set) = value {
                let peak = self.peaks.entry(variable).or_default();
                *peak = set.len().max(*peak);
            }
        }
    }
}

/// A finding that the SAT engine could neither show nor rule out.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Undecided {
    pub id: String,
    pub reason: String,
}

#[derive(Clone, Debug, Default)]
pub enum Run {
    #[default]
    Interpreted,
    Compiled {
        build_time: Duration,
        peak_bytes: Option<u64>,
    },
    /// With how many of Rodin's obligations were proved, if they were looked at.
    Symbolic {
        obligations: Option<usize>,
        undecided: Vec<Undecided>,
    },
}

#[derive(Clone, Copy)]
pub struct SoFar {
    pub states: usize,
    pub transitions: u64,
}

/// Is told how far the interpreter has come before each state, and may stop it with a reason.
pub type Watch<'w> = &'w mut dyn FnMut(SoFar) -> ControlFlow<&'static str>;
