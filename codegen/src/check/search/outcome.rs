//! What a search came to, whichever engine ran it.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::time::Duration;

use crate::check::chart::Sightings;
use crate::eval::Value;
use crate::findings::{
    Cut, Finding, Ledger, Method, Question, Reason, Run, Scope, Status, Unchecked, Undecided,
};
use crate::model::Symbol;

#[derive(Default)]
pub struct Outcome {
    pub states: usize,
    pub transitions: u64,
    pub deadlocked_states: usize,
    pub findings: Vec<Finding>,
    pub cuts: Vec<Cut>,
    pub sightings: Sightings,
    /// Rodin's obligations are all proved, those of the abstract machines too.
    pub is_chain_proved: bool,
    /// The obligations of a refinement that are false in a state to which the solver has no trace.
    pub without_trace: Vec<Question>,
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
    /// Those [without a trace](Outcome::without_trace) are undecided, unless the search that follows the
    /// abstract state has come to an end or to a violation.
    pub fn cut_for_open_refinement(&mut self, ledger: &Ledger) {
        let mut gaps = ledger.entries().iter().filter_map(|entry| entry.unchecked());
        let is_open =
            gaps.any(|it| matches!(it, Unchecked::FollowedInPart | Unchecked::LooseWitness(_)));
        if is_open
            && !self.without_trace.is_empty()
            && let Run::Symbolic { undecided, .. } = &mut self.run
        {
            let questions = self.without_trace.iter().cloned();
            undecided
                .extend(questions.map(|question| Undecided { question, reason: Reason::NoTrace }));
            self.cuts.push(Cut::Undecided(self.without_trace.clone(), Reason::NoTrace));
        }
    }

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
