//! What a search came to, whichever engine ran it.

use std::ops::ControlFlow;
use std::time::Duration;

use crate::check::Finding;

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
    /// How many states the interpreter finished with.
    pub expanded: usize,
    /// The interpreter expanded every state that it kept.
    pub is_exhausted: bool,
    pub time: Duration,
    pub run: Run,
}

#[derive(Clone, Copy, Debug, Default)]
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
    },
}

#[derive(Clone, Copy)]
pub struct SoFar {
    pub states: usize,
    pub transitions: u64,
}

/// Is told how far the interpreter has come before each state, and may stop it with a reason.
pub type Watch<'w> = &'w mut dyn FnMut(SoFar) -> ControlFlow<&'static str>;
