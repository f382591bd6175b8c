//! Walks a generated crate beside the interpreter. This is for the project's own tests, and no
//! part of the API.
//!
//! A driver, compiled against the crate, tries the same calls in every state that it reaches and
//! prints each outcome. The oracle then does the same on the interpreter and compares.

mod calls;
mod cycle;
mod explore;
mod oracle;
mod stage;
mod timing;

use std::io::BufRead;

use serde::{Deserialize, Serialize};

use crate::diagnostic::{Diagnostic, Result};
use crate::emit::{self, TestPlan};
use crate::instance::Instance;
use crate::job::{Job, on_large_stack};
use crate::lower::layout::Layouts;
use crate::model::EventId;
pub use cycle::CycleWalk;
use oracle::Oracle;
pub use stage::{Rejection, Stage, brief, generate, plain, summary};
pub use timing::{Timing, time};

/// Interpreter steps for one call.
const FUEL: u64 = 20_000_000;

/// One machine, and how far to walk it.
pub struct Walk {
    pub job: Job,
    pub reach: Reach,
}

/// Which states a walk expands.
#[derive(Clone, Copy, Debug)]
pub enum Reach {
    /// At most so many, breadth first.
    States(usize),
    /// All of a small machine. Of another, the first few and those along seeded random paths.
    AllOrSeeded,
}

impl Reach {
    /// Interpreter steps for finding the arguments of an event, or of INITIALISATION, in one state.
    fn search_fuel(self, event: Option<EventId>) -> u64 {
        match (self, event) {
            // Or a few events with very many arguments would use up the work of a whole path.
            (Reach::AllOrSeeded, Some(_)) => FUEL / 50,
            _ => FUEL,
        }
    }
}

/// What a walk without a disagreement covered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Coverage {
    /// The states that were reached.
    pub states: usize,
    /// Those of them in which the invariants, every call and `step` were compared.
    pub expanded: usize,
    pub transitions: u64,
    pub refusals: u64,
    /// Ill-defined formulas and values outside their invariant, which both sides agree on.
    pub faults: u64,
    /// Outcomes that could not be compared: beyond the interpreter, or beyond a capacity.
    pub skipped: u64,
    /// Every firing in every reachable state of the model was compared.
    pub exhaustive: bool,
}

impl Walk {
    /// The name of the crate, and a module with `pub fn walk(&mut dyn Write) -> io::Result<()>`.
    pub fn driver(&self) -> Result<(String, String)> {
        self.with_test_plan(emit::driver)
    }

    /// Compares what the driver printed with the interpreter.
    pub fn judge(&self, transcript: impl BufRead + Send) -> Result<Coverage> {
        self.with_test_plan(|instance, test_plan| {
            self.consult_oracle(instance, test_plan, transcript)
        })
    }

    /// [`driver`](Walk::driver) and [`judge`](Walk::judge) with one exploration for both. `launch`
    /// takes what the first gives, and gives what the second takes.
    pub fn run<R: BufRead>(
        &self,
        launch: impl FnOnce(String, String) -> R + Send,
    ) -> Result<Coverage> {
        self.with_test_plan(|instance, test_plan| {
            let (krate, driver) = emit::driver(instance, test_plan)?;
            self.consult_oracle(instance, test_plan, launch(krate, driver))
        })
    }

    fn with_test_plan<T: Send>(
        &self,
        work: impl FnOnce(&Instance, &TestPlan) -> Result<T> + Send,
    ) -> Result<T> {
        on_large_stack(|| {
            let [instance] = &self.job.instances()?[..] else {
                return Err(Diagnostic::new("a walk takes one machine").into());
            };
            let layouts = Layouts::new(instance)?;
            work(instance, &calls::test_plan(instance, &layouts, self.reach))
        })
    }

    fn consult_oracle(
        &self,
        instance: &Instance,
        test_plan: &TestPlan,
        transcript: impl BufRead,
    ) -> Result<Coverage> {
        let verdict = Oracle::new(instance, test_plan, self.reach, transcript).judge();
        verdict.map_err(|problem| Diagnostic::new(problem).at(&instance.machine.origin).into())
    }
}
