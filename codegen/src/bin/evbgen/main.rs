//! The `evbgen` command.

mod examples;
mod report;
mod terminal;
mod validate;

use std::io::{IsTerminal, stderr, stdout};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use clap::{Args, CommandFactory, Parser, ValueEnum};
use evbgen::hreltl::guard;
use evbgen::watch::Watcher;
use evbgen::{Engine, Job, Report, init, session};

/// The interpreter makes many small sets.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const FINDINGS: u8 = 1;
const BAD_INPUT: u8 = 2;
const INTERRUPTED: i32 = 130;

/// Checks Rodin Event-B projects and generates no_std Rust from them.
///
/// Exit status: 0 fine; 1 an error that is not accepted, stale output, a step that fails, or a question to
/// `validate` that is not answered with yes; 2 bad input or usage.
#[derive(Parser)]
#[command(version, after_help = examples::ALL)]
enum Command {
    /// Search the reachable states for broken invariants, overlaps and other findings
    #[command(after_help = examples::CHECK)]
    Check {
        #[command(flatten)]
        model: Model,
        #[command(flatten)]
        search: Search,
        #[command(flatten)]
        demands: Demands,
        /// How to print the result
        #[arg(long, value_enum, default_value = "text")]
        format: Format,
    },
    /// Check the model, then write a crate for each machine
    #[command(after_help = examples::GEN)]
    Gen {
        #[command(flatten)]
        model: Model,
        #[command(flatten)]
        search: Search,
        #[command(flatten)]
        demands: Demands,
        /// Where the crate goes; a workspace if there are several machines
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
        /// Generate code even if an error is not accepted
        #[arg(long)]
        allow_findings: bool,
        /// Write nothing, and fail if the output is stale
        #[arg(long)]
        check: bool,
        /// Go on, and generate again whenever the model or its settings are saved
        #[arg(long, conflicts_with = "check")]
        watch: bool,
    },
    /// Write a commented evbgen.toml, which keeps the sets and constants that evbgen picks
    #[command(after_help = examples::INIT)]
    Init {
        /// A Rodin project folder, its .zip export, one .bum file, or .eventb text as a file or folder
        input: PathBuf,
        /// The machine to take [default: every machine that no other refines]
        #[arg(long, value_name = "M")]
        machine: Option<String>,
        /// The file to write, which must be new [default: evbgen.toml beside the model]
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
    /// Check the model, then write one HTML page with its diagrams, findings, Rust and requirements
    #[command(after_help = examples::REPORT)]
    Report(report::Report),
    /// Follow a recorded trace, checking each guard and invariant on the way
    #[command(after_help = examples::REPLAY)]
    Replay {
        #[command(flatten)]
        model: Model,
        /// JSON from `check --format json` or `animate`, or ProB's .prob2trace
        trace: PathBuf,
    },
    /// Step through a machine, with one command a line on standard input
    #[command(after_help = examples::ANIMATE)]
    Animate {
        #[command(flatten)]
        model: Model,
    },
    /// Ask if HRELTL requirements are consistent, allow a scenario, or force a property
    #[command(after_help = examples::VALIDATE)]
    Validate(validate::Validate),
    /// Print the script that completes evbgen's commands in a shell
    #[command(after_help = examples::COMPLETIONS)]
    Completions { shell: clap_complete::Shell },
    #[command(name = guard::SUBCOMMAND, hide = true)]
    Guard { seconds: u64, solver: Vec<std::ffi::OsString> },
}

#[derive(Args)]
struct Model {
    /// A Rodin project folder, its .zip export, one .bum file, or .eventb text as a file or folder;
    /// for `gen`, also .hreltl requirements
    input: PathBuf,
    /// The machine to take [default: every machine that no other refines]
    #[arg(long, value_name = "M")]
    machine: Option<String>,
    /// Sets, constants, priorities and accepted findings [default: evbgen.toml beside the model]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

#[derive(Args)]
struct Search {
    /// How to search
    #[arg(long, value_enum, default_value = "auto")]
    engine: EngineName,
    /// The most threads for the compiled engine [default: one a core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// The most memory for the compiled engine's states, in MiB [default: 4096]
    #[arg(long, value_name = "MIB")]
    max_memory: Option<NonZeroUsize>,
    /// How long `--engine sat` may take for a machine [default: 60]
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<u64>,
    /// Print every overlap in full, even if there are many
    #[arg(long)]
    verbose: bool,
}

#[derive(Args)]
struct Demands {
    /// Fail if a search or proof is incomplete
    #[arg(long)]
    require_complete: bool,
    /// Fail if a warning is not accepted
    #[arg(long)]
    deny_warnings: bool,
    /// Fail if any claim of the input is not checked
    #[arg(long)]
    deny_unchecked: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    /// A few seconds at most unless evbgen.toml sets max_states; a search, or a proof if that cannot finish
    Auto,
    /// The interpreter, until the search is complete or has max_states states
    Interpreter,
    /// The generated code, built by cargo, until the search is complete or comes to a limit
    Compiled,
    /// A SAT solver, which also decides Rodin's proof obligations, refinement among them
    Sat,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
    Sarif,
}

impl Model {
    fn job(self) -> Job {
        let job = self.machine.into_iter().fold(Job::new(self.input), Job::machine);
        self.config.into_iter().fold(job, Job::config)
    }
}

impl Demands {
    fn apply(&self, job: Job) -> Job {
        job.require_complete(self.require_complete)
            .deny_warnings(self.deny_warnings)
            .deny_unchecked(self.deny_unchecked)
    }
}

impl Search {
    fn apply(&self, job: Job) -> Job {
        let engine = match self.engine {
            EngineName::Auto => Engine::Auto,
            EngineName::Interpreter => Engine::Interpreter,
            EngineName::Compiled => Engine::Compiled,
            EngineName::Sat => Engine::Sat,
        };
        let job =
            self.threads.into_iter().fold(job.engine(engine).show_progress(true), Job::threads);
        let job = self.timeout.map(Duration::from_secs).into_iter().fold(job, Job::timeout);
        let bytes = self.max_memory.map(|mebibytes| mebibytes.get().saturating_mul(1 << 20));
        bytes.into_iter().fold(job, Job::max_memory)
    }
}

/// Set by the first Ctrl-C. The second ends the program.
fn interrupt() -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(false));
    let seen = flag.clone();
    // Without a handler, Ctrl-C still ends the program.
    let _unavailable = ctrlc::set_handler(move || {
        if seen.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED);
        }
    });
    flag
}

/// What is left to print, and whether the command succeeded.
type Outcome = Result<(String, bool), Box<dyn std::error::Error>>;

fn shown(report: &Report, format: Format, verbose: bool) -> (String, bool) {
    let text = match format {
        Format::Text if verbose => format!("{report:#}"),
        Format::Text => report.to_string(),
        Format::Json => report.to_json() + "\n",
        Format::Sarif => report.to_sarif() + "\n",
    };
    (text, report.is_success())
}

/// A model that is half edited does not end it.
fn watch(job: &Job, out: &Path, verbose: bool) -> Outcome {
    let watcher = Watcher::of_job(job)?;
    loop {
        match job.generate(out) {
            Ok(report) => terminal::print(stdout(), &shown(&report, Format::Text, verbose).0)?,
            Err(error) => terminal::print(stderr(), &format!("{error}\n"))?,
        }
        terminal::print(stderr(), evbgen::watch::WAITING)?;
        watcher.wait()?;
    }
}

fn run(command: Command) -> Outcome {
    Ok(match command {
        Command::Check { model, search, demands, format } => {
            let job = demands.apply(search.apply(model.job())).stop_on(interrupt());
            shown(&job.check()?, format, search.verbose)
        }
        Command::Gen { model, search, demands, out, allow_findings, check, watch: is_watched } => {
            let job = demands.apply(search.apply(model.job())).allow_findings(allow_findings);
            if is_watched {
                return watch(&job, &out, search.verbose);
            }
            let report = if check { job.verify(out)? } else { job.generate(out)? };
            shown(&report, Format::Text, search.verbose)
        }
        Command::Init { input, machine, out } => {
            let path = init::init(&Model { input, machine, config: None }.job(), out.as_deref())?;
            (format!("wrote {}\n", path.display()), true)
        }
        Command::Report(it) => it.run()?,
        Command::Validate(it) => it.run()?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            // Completions would offer a hidden subcommand.
            let all = Command::command();
            let shown = all.get_subcommands().filter(|it| !it.is_hide_set()).cloned();
            let mut command = clap::Command::new("evbgen").version("").subcommands(shown);
            clap_complete::generate(shell, &mut command, "evbgen", &mut script);
            (String::from_utf8(script)?, true)
        }
        Command::Guard { seconds, solver } => {
            guard::guard(Duration::from_secs(seconds), &solver);
            (String::new(), true)
        }
        Command::Replay { model, trace } => session::replay(&model.job(), &trace)?,
        Command::Animate { model } => {
            let stdin = std::io::stdin();
            let echo = !stdin.is_terminal();
            session::animate(&model.job(), stdin, stdout(), echo)?;
            (String::new(), true)
        }
    })
}

fn main() -> ExitCode {
    let outcome = run(Command::parse()).and_then(|(text, is_success)| {
        terminal::print(stdout(), &text)
            .map_err(|error| format!("error: cannot print the result: {error}"))?;
        Ok(is_success)
    });
    match outcome {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(FINDINGS),
        Err(error) => {
            let _closed = terminal::print(stderr(), &format!("{error}\n"));
            ExitCode::from(BAD_INPUT)
        }
    }
}
