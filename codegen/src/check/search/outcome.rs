//! What a search came to, whichever engine ran it.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::time::Duration;

use crate::eval::Value;
use crate::findings::{Cut, Finding, Method, Run, Scope, Status, Unchecked};
use crate::model::Symbol;

#[derive(Default)]
pub struct Outcome {
    pub states: usize,
    pub transitions: u64,
    pub deadlocked_states: usize,
    pub findings: Vec<Finding>,
    pub cuts: Vec<Cut>,
    /// Rodin's obligations are all proved, those of the abstract machines too.
    pub is_chain_proved: bool,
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
    /// What becomes of a claim that the engine has looked at, and found nothing against.
    pub fn status(&self, scope: Scope) -> Status {
        let method = match self.run {
            _ if !self.cuts.is_empty() => return Status::Open(Unchecked::Incomplete),
            Run::Interpreted | Run::Context => Method::Interpreter,
            Run::Compiled { .. } => Method::Compiled,
            Run::Symbolic { .. } => Method::Sat,
        };
        Status::holds(method, scope)
    }

    pub(super) fn measure(&mut self, variables: &[Symbol], state: &[Value]) {
        for (&variable, value) in variables.iter().zip(state) {
            if let Value::Set(set) = value {
                let peak = self.peaks.entry(variable).or_default();
                *peak = set.len().max(*peak);
            }
        }
    }
}

#[derive(Clone, Copy)]
pub struct SoFar {
    pub states: usize,
    pub transitions: u64,
}

/// Is told how far the interpreter has come before each state, and may stop it with a reason.
pub type Watch<'w> = &'w mut dyn FnMut(SoFar) -> ControlFlow<Cut>;
