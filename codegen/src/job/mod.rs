//! What a user asks for, and the pipeline that does it.

mod build_script;
mod delivery;
pub mod init;
mod modules;
#[cfg(feature = "hreltl")]
mod monitor;
pub mod output;
mod pipeline;
pub mod session;
#[cfg(feature = "watch")]
pub mod watch;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::check::Limits;
use crate::check::compiled::Resources;
use crate::check::engine::{Checker, Engine};
use crate::check::progress::Progress;
use crate::diagnostic::{Diagnostic, Result};
use crate::findings::Checked;
use crate::import::{Input, Selected, folder_of, specification};
use crate::instance::Instance;
use crate::model::Demands;

/// Formulas are walked recursively, and import lets them nest a thousand deep.
const STACK_BYTES: usize = 256 << 20;

/// A model to check, or to generate code from.
#[derive(Clone, Debug)]
#[must_use]
pub struct Job {
    pub(crate) input: PathBuf,
    machine: Option<String>,
    pub(crate) config: Option<PathBuf>,
    engine: Engine,
    allow_findings: bool,
    demands: Demands,
    resources: Resources,
    timeout: Option<Duration>,
    shows_progress: bool,
    stop: Arc<AtomicBool>,
    /// Interpreter steps for a search that nothing else limits.
    pub(crate) fuel: u64,
    /// If not, a crate gets none, whatever its settings say.
    pub(crate) offers_features: bool,
}

impl Job {
    /// `input` is a Rodin project folder, a `.zip`, one `.bum` file, or `.eventb` text as a file or folder.
    ///
    /// To generate a monitor, it is a `.hreltl` file, or a folder with one and no model.
    pub fn new(input: impl Into<PathBuf>) -> Job {
        Job {
            input: input.into(),
            machine: None,
            config: None,
            engine: Engine::Auto,
            allow_findings: false,
            demands: Demands::default(),
            resources: Resources::default(),
            timeout: None,
            shows_progress: false,
            stop: Arc::default(),
            fuel: Limits::QUICK.fuel,
            offers_features: true,
        }
    }

    /// Takes this machine, instead of every machine that no other refines.
    pub fn machine(self, name: impl Into<String>) -> Job {
        Job { machine: Some(name.into()), ..self }
    }

    /// Reads this file, instead of the `evbgen.toml` beside the model.
    pub fn config(self, path: impl Into<PathBuf>) -> Job {
        Job { config: Some(path.into()), ..self }
    }

    /// Searches with this engine.
    pub fn engine(self, engine: Engine) -> Job {
        Job { engine, ..self }
    }

    /// The most threads for the compiled engine, instead of one a core.
    pub fn threads(mut self, threads: NonZeroUsize) -> Job {
        self.resources.threads = Some(threads);
        self
    }

    /// The most bytes in which the compiled engine keeps states, instead of 4 GiB.
    pub fn max_memory(mut self, bytes: usize) -> Job {
        self.resources.max_bytes = Some(bytes);
        self
    }

    /// Where the compiled engine keeps its builds, instead of `EVBGEN_CACHE` or the user's cache folder.
    pub fn cache(mut self, folder: impl Into<PathBuf>) -> Job {
        self.resources.cache = Some(folder.into());
        self
    }

    /// How long [`Engine::Sat`] may take for a machine, instead of a minute. What is open then is undecided.
    pub fn timeout(self, timeout: Duration) -> Job {
        Job { timeout: Some(timeout), ..self }
    }

    /// Shows on stderr how far a long search has come.
    pub fn show_progress(self, shows_progress: bool) -> Job {
        Job { shows_progress, ..self }
    }

    /// Once `stop` is set, each search ends with what it has found, and no code is generated.
    pub fn stop_on(self, stop: Arc<AtomicBool>) -> Job {
        Job { stop, ..self }
    }

    /// Generates code even if an error is not accepted. The crate's docs then list it.
    pub fn allow_findings(self, allow_findings: bool) -> Job {
        Job { allow_findings, ..self }
    }

    /// Fails, and generates no code, unless every search is complete.
    pub fn require_complete(mut self, require_complete: bool) -> Job {
        self.demands.require_complete = require_complete;
        self
    }

    /// Takes a warning that is not accepted for an error.
    pub fn deny_warnings(mut self, deny_warnings: bool) -> Job {
        self.demands.deny_warnings = deny_warnings;
        self
    }

    /// Fails, and generates no code, if any claim of the input is not checked.
    pub fn deny_unchecked(mut self, deny_unchecked: bool) -> Job {
        self.demands.deny_unchecked = deny_unchecked;
        self
    }

    /// Where the model and its settings are.
    pub(crate) fn folders(&self) -> Vec<PathBuf> {
        let mut folders = Vec::from_iter(
            [&self.input].into_iter().chain(&self.config).map(|it| folder_of(it).to_owned()),
        );
        folders.dedup();
        folders
    }

    /// The input, and the machine that was asked for.
    pub(crate) fn open(&self) -> Result<(Input, Option<&str>)> {
        if let Some(path) = specification(&self.input)? {
            let path = path.display();
            let message = format!("{path} is an HRELTL specification, not an Event-B model");
            let help =
                format!("`evbgen validate {path}` checks it, and `evbgen gen` writes its monitor");
            return Err(Diagnostic::new(message).help(help).into());
        }
        Ok((Input::open(&self.input, self.config.as_deref())?, self.machine.as_deref()))
    }

    pub(crate) fn instances(&self) -> Result<Vec<Instance>> {
        let (input, machine) = self.open()?;
        input.select(machine)?.iter().map(|selected| self.instance(selected)).collect()
    }

    pub(crate) fn instance(&self, selected: &Selected) -> Result<Instance> {
        let (machine, mut settings) = selected.load()?;
        settings.demands = settings.demands | self.demands;
        settings.features.0.retain(|_| self.offers_features);
        Instance::new(machine, settings)
    }

    /// `time` is what is left for `auto`, if that may use the compiled engine.
    pub(crate) fn check_instance(
        &self,
        instance: Instance,
        time: Option<Duration>,
    ) -> Result<Checked> {
        let progress =
            &Progress::new(&instance.machine.name, self.shows_progress, self.stop.clone());
        let Job { engine, fuel, timeout, ref resources, .. } = *self;
        let require_complete = instance.settings.demands.require_complete;
        Checker { engine, resources, progress, fuel, time, timeout, require_complete }
            .check(instance)
    }
}

pub(crate) fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let thread =
            thread.map_err(|error| Diagnostic::new(format!("cannot start a thread: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
