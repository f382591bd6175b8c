//! The compiled engine: builds a machine's generated code into a search program, and runs it.

mod build;
mod portfolio;
mod process;

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use crate::check::progress::Progress;
use crate::check::{self, Limits, Outcome};
use crate::diagnostic::{Diagnostic, Result};
use crate::emit::embedded::search::{End, Fault, Options, Property, Summary};
use crate::emit::{self, Files};
use crate::findings::{Cut, Run};
use crate::instance::Instance;
pub use portfolio::{Deadline, portfolio};
use process::Process;

const DEFAULT_MAX_BYTES: usize = 4096_usize.saturating_mul(1 << 20);

/// What the user lets the engine take.
#[derive(Clone, Debug, Default)]
pub struct Resources {
    pub threads: Option<NonZeroUsize>,
    pub max_bytes: Option<usize>,
    pub cache: Option<PathBuf>,
}

impl Resources {
    fn options(&self, max_states: usize) -> Options {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Options {
            // A few more than the cores do no harm, and thousands would only take memory.
            threads: self.threads.map_or(cores, usize::from).min(4 * cores),
            max_states,
            max_bytes: self.max_bytes.unwrap_or(DEFAULT_MAX_BYTES),
        }
    }
}

/// A search that has ended, and can still be asked for routes.
struct Finished {
    process: Process,
    options: Options,
    summary: Summary,
    properties: Vec<(Option<usize>, Property)>,
    build_time: Duration,
}

/// `None` if it was stopped before it had a result.
fn build_and_search(
    files: &Files,
    resources: &Resources,
    options: Options,
    progress: &Progress,
    should_stop: &dyn Fn() -> bool,
) -> Result<Option<Finished>, String> {
    let cache = build::Cache::open(resources.cache.as_deref())?;
    let Some((program, build_time)) = cache.program(files, progress, should_stop)? else {
        return Ok(None);
    };
    let mut process = Process::start(&program)?;
    let result = process.search(options, progress, should_stop)?;
    Ok(result.map(|(summary, properties)| Finished {
        process,
        options,
        summary,
        properties,
        build_time,
    }))
}

pub fn search(instance: &Instance, resources: &Resources, progress: &Progress) -> Result<Outcome> {
    let options = resources.options(instance.settings.max_states.unwrap_or(usize::MAX));
    let files = emit::search_program(instance)?;
    let finished =
        build_and_search(&files, resources, options, progress, &|| progress.is_stopped());
    let finished = finished.map_err(|problem| {
        Diagnostic::new(format!("cannot use the compiled engine: {problem}"))
            .help("`--engine interpreter` needs no compiler")
    })?;
    match finished {
        Some(finished) => finished.confirm(instance, Limits::states(None), Cut::Interrupted),
        None => Ok(check::explore(instance, Limits::QUICK, &mut |_| {
            ControlFlow::Break(Cut::Interrupted)
        })),
    }
}

impl Finished {
    /// Whether the interpreter could get no further, however long it took.
    fn is_decisive(&self) -> bool {
        let is_of_model = |(_, property): &(_, Property)| match property {
            Property::Formula { fault, .. } | Property::Obstacle { fault, .. } => {
                !matches!(fault, Fault::OutOfRange | Fault::Full | Fault::Refused)
            }
            _ => true,
        };
        matches!(self.summary.end, End::Exhausted | End::MaxStates)
            && self.properties.iter().all(is_of_model)
    }

    /// `stopped` is the cut for a search that was told to stop.
    fn confirm(mut self, instance: &Instance, limits: Limits, stopped: Cut) -> Result<Outcome> {
        let cut = match self.summary.end {
            End::Exhausted => None,
            End::MaxStates => Some(Cut::MaxStates(self.summary.states)),
            End::MaxMemory => Some(Cut::MaxMemory { bytes: self.options.max_bytes }),
            End::Stopped => Some(stopped),
        };
        let mut routes = |state| {
            let route = self.process.route(state);
            route.map_err(|problem| Diagnostic::new(problem).into())
        };
        let outcome =
            check::confirm(instance, limits, (&self.summary, cut), &self.properties, &mut routes)?;
        let run =
            Run::Compiled { build_time: self.build_time, peak_bytes: self.summary.peak_bytes };
        Ok(Outcome { run, time: self.summary.time, ..outcome })
    }
}
