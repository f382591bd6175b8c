//! Walks a generated crate beside the interpreter. This is for the project's own tests, and no
//! part of the API.
//!
//! A driver, compiled against the crate, tries the same calls in every state that it reaches and
//! prints each outcome. The referee then does the same on the interpreter and compares.

mod calls;
mod referee;

use std::io::BufRead;

use crate::diagnostic::{Diagnostic, Result};
use crate::emit;
use crate::instance::Instance;
use crate::job::{Job, on_large_stack};
use crate::layout::Layouts;
use calls::Calls;
use referee::Referee;

/// One machine, and the most states to expand.
pub struct Walk {
    pub job: Job,
    pub max_states: usize,
}

/// What a walk without a disagreement covered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    pub states: usize,
    pub transitions: u64,
    pub refusals: u64,
    /// Ill-defined formulas and values outside their invariant, which both sides agree on.
    pub faults: u64,
    /// Outcomes that could not be compared: beyond the interpreter, or beyond a capacity.
    pub skipped: u64,
}

impl Walk {
    /// The name of the crate, and a module with `pub fn walk(&mut dyn Write) -> io::Result<()>`.
    pub fn driver(&self) -> Result<(String, String)> {
        self.with_calls(|instance, calls| {
            emit::driver(instance, &calls.starts, &calls.events, self.max_states)
        })
    }

    /// Compares what the driver printed with the interpreter.
    pub fn judge(&self, transcript: impl BufRead + Send) -> Result<Coverage> {
        self.with_calls(|instance, calls| {
            let verdict = Referee::new(instance, calls, transcript).judge(self.max_states);
            verdict.map_err(|problem| Diagnostic::new(problem).at(&instance.machine.origin).into())
        })
    }

    fn with_calls<T: Send>(
        &self,
        work: impl FnOnce(&Instance, &Calls) -> Result<T> + Send,
    ) -> Result<T> {
        on_large_stack(|| {
            let [instance] = &self.job.instances()?[..] else {
                return Err(Diagnostic::new("a walk takes one machine").into());
            };
            let layouts = Layouts::new(instance)?;
            work(instance, &Calls::new(instance, &layouts, self.max_states))
        })
    }
}
