//! The pipeline, from a model on disk to a report and a crate.

mod build_script;
mod delivery;
pub mod init;
pub mod output;
pub mod watch;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::check::compiled::Resources;
use crate::check::engine::{Checker, Engine};
use crate::check::progress::Progress;
use crate::check::{self, Checked, Limits};
use crate::diagnostic::{Diagnostic, Result};
use crate::emit;
use crate::hreltl::monitor::{self, Spec, Watch};
use crate::import::{Depth, Input, Selected, features_beside, folder_of, specification};
use crate::instance::Instance;
use crate::job::delivery::{Delivery, deliver};
use crate::report::html;
use crate::report::{Output, Report};

/// Formulas are walked recursively, and import lets them nest a thousand deep.
const STACK_BYTES: usize = 256 << 20;

/// What `auto` gives a machine, from its import to the end of the compiled search.
const DEFAULT_TIME: Duration = Duration::from_millis(6500);

/// A model to check, or to generate code from.
#[derive(Clone, Debug)]
#[must_use]
pub struct Job {
    pub(crate) input: PathBuf,
    machine: Option<String>,
    pub(crate) config: Option<PathBuf>,
    engine: Engine,
    allow_findings: bool,
    require_complete: bool,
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
            require_complete: false,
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
    pub fn require_complete(self, require_complete: bool) -> Job {
        Job { require_complete, ..self }
    }

    /// Checks the model. A finding is part of the report; an `Err` is bad input.
    pub fn check(&self) -> Result<Report> {
        on_large_stack(|| self.run(None))
    }

    /// Checks the model and, if it passes, makes `out` its crate, or a workspace if there are
    /// several machines.
    pub fn generate(&self, out: impl AsRef<Path>) -> Result<Report> {
        let out = out.as_ref();
        on_large_stack(|| self.run(Some((out, Delivery::Write))))
    }

    /// Like [`generate`](Job::generate), but writes nothing, and fails if it would have.
    pub fn verify(&self, out: impl AsRef<Path>) -> Result<Report> {
        let out = out.as_ref();
        on_large_stack(|| self.run(Some((out, Delivery::Verify))))
    }

    /// For a `build.rs`: checks the model and, if it passes, writes each machine to `OUT_DIR` as a
    /// file `NAME.rs` that declares `pub mod NAME`. Cargo shows the findings as warnings, and runs the
    /// script again when the model changes.
    ///
    /// An `Err` is bad input, or has the findings that stopped it.
    pub fn compile(&self) -> Result<()> {
        // A module cannot declare features.
        let job = Job { offers_features: false, ..self.clone() };
        build_script::run(self, |out| on_large_stack(|| job.run(Some((out, Delivery::Modules)))))
    }

    /// Where the model and its settings are.
    pub(crate) fn folders(&self) -> Vec<PathBuf> {
        let mut folders = Vec::from_iter(
            [&self.input].into_iter().chain(&self.config).map(|it| folder_of(it).to_owned()),
        );
        folders.dedup();
        folders
    }

    /// Checks the model as [`generate`](Job::generate) does, and writes all that is known of it to
    /// `out` as one HTML page, whatever the findings.
    pub fn write_html(&self, out: impl AsRef<Path>) -> Result<Report> {
        let out = out.as_ref();
        on_large_stack(|| self.run_page(out))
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
        let depth = if self.engine == Engine::Sat { Depth::WholeChain } else { Depth::Inherited };
        let (machine, mut settings) = selected.load_to(depth)?;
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
        let Job { engine, fuel, timeout, require_complete, ref resources, .. } = *self;
        Checker { engine, resources, progress, fuel, time, timeout, require_complete }
            .check(instance)
    }

    fn run(&self, out: Option<(&Path, Delivery)>) -> Result<Report> {
        if let (Some((folder, delivery)), Some(path)) = (out, specification(&self.input)?) {
            return self.run_monitor(&path, folder, delivery);
        }
        let (started, instances) = (Instant::now(), self.instances()?);
        let spent = started.elapsed() / instances.len().max(1) as u32;
        let time = out.is_none().then(|| DEFAULT_TIME.saturating_sub(spent));
        let mut checked = self.check_all(instances, time)?;
        let has_errors = has_errors(&checked);
        let output = match out {
            _ if self.lacks_completeness(&checked, out.is_some()) => Output::Incomplete,
            None => Output::Checked { has_errors },
            Some(_) if has_errors && !self.allow_findings => Output::Blocked,
            Some((folder, delivery)) => {
                deliver(&emit::emit(&mut checked, folder)?, folder, delivery)?
            }
        };
        Ok(Report::of(checked, output))
    }

    fn run_page(&self, out: &Path) -> Result<Report> {
        // Bad input shows before the search, which may be long.
        html::require_ours(out)?;
        let (input, machine) = self.open()?;
        let selected = input.select(machine)?;
        let requirements = selected.iter().map(Selected::requirements).collect::<Result<_>>()?;
        let instances = selected.iter().map(|one| self.instance(one)).collect::<Result<_>>()?;
        let mut checked = self.check_all(instances, None)?;
        if self.lacks_completeness(&checked, false) {
            return Ok(Report::of(checked, Output::Incomplete));
        }
        let warnings = html::write(&selected, &mut checked, requirements, out)?;
        let output =
            Output::Page { path: out.to_owned(), has_errors: has_errors(&checked), warnings };
        Ok(Report::of(checked, output))
    }

    fn check_all(&self, instances: Vec<Instance>, time: Option<Duration>) -> Result<Vec<Checked>> {
        let checked = instances.into_iter().map(|instance| self.check_instance(instance, time));
        let mut checked = checked.collect::<Result<Vec<_>>>()?;
        check::report_stale(&mut checked);
        Ok(checked)
    }

    /// Code must not depend on when a search was stopped.
    fn lacks_completeness(&self, checked: &[Checked], is_for_code: bool) -> bool {
        (self.require_complete || (is_for_code && self.stop.load(Ordering::Relaxed)))
            && checked.iter().flat_map(|it| &it.reports).any(|report| !report.complete)
    }

    fn run_monitor(&self, path: &Path, folder: &Path, delivery: Delivery) -> Result<Report> {
        if self.machine.is_some() || self.config.is_some() {
            let message = format!("{} has no machines and no settings", path.display());
            return Err(Diagnostic::new(message)
                .help("leave out `--machine` and `--config`")
                .into());
        }
        let spec = Spec::read(path)?;
        if spec.requirements.is_empty() {
            let message = format!("{} has no requirement to monitor", path.display());
            return Err(Diagnostic::new(message).help("add one after `FORMULA`").into());
        }
        let watches = Watch::all(&spec);
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let mut features = features_beside(path)?;
        features.0.retain(|_| self.offers_features);
        let output = deliver(&emit::monitor(path, &spec, &watches, &features)?, folder, delivery)?;
        Ok(Report { machines: Vec::new(), monitor: monitor::summary(&name, &watches), output })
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

fn has_errors(checked: &[Checked]) -> bool {
    let reports = checked.iter().flat_map(|it| &it.reports);
    reports.flat_map(|report| &report.findings).any(|finding| finding.blocks())
}
