//! The `evbgen` command.

mod validate;

use std::io::{ErrorKind, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use clap::{Args, Parser, ValueEnum};
use evbgen::hreltl::guard;
use evbgen::{Engine, Job, session};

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
#[command(version)]
enum Command {
    /// Search the reachable states for broken invariants, overlaps and other findings
    Check {
        #[command(flatten)]
        model: Model,
        #[command(flatten)]
        search: Search,
        /// How to print the result
        #[arg(long, value_enum, default_value = "text")]
        format: Format,
    },
    /// Check the model, then write a crate for each machine
    Gen {
        #[command(flatten)]
        model: Model,
        #[command(flatten)]
        search: Search,
        /// Where the crate goes; a workspace if there are several machines
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
        /// Generate code even if an error is not accepted
        #[arg(long)]
        allow_findings: bool,
        /// Write nothing, and fail if the output is stale
        #[arg(long)]
        check: bool,
    },
    /// Follow a recorded trace, checking each guard and invariant on the way
    Replay {
        #[command(flatten)]
        model: Model,
        /// JSON from `check --format json` or `animate`, or ProB's .prob2trace
        trace: PathBuf,
    },
    /// Step through a machine, with one command a line on standard input
    Animate {
        #[command(flatten)]
        model: Model,
    },
    /// Ask if HRELTL requirements are consistent, allow a scenario, or force a property
    Validate(validate::Validate),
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
}

impl Model {
    fn job(self) -> Job {
        let job = self.machine.into_iter().fold(Job::new(self.input), Job::machine);
        self.config.into_iter().fold(job, Job::config)
    }
}

impl Search {
    fn apply(self, job: Job) -> Job {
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
fn run(command: Command) -> Result<(String, bool), Box<dyn std::error::Error>> {
    let verbose = matches!(&command, Command::Check { search, .. } | Command::Gen { search, .. } if search.verbose);
    let (report, format) = match command {
        Command::Check { model, search, format } => {
            (search.apply(model.job()).stop_on(interrupt()).check()?, format)
        }
        Command::Gen { model, search, out, allow_findings, check } => {
            let job = search.apply(model.job()).allow_findings(allow_findings);
            (if check { job.verify(out)? } else { job.generate(out)? }, Format::Text)
        }
        Command::Validate(it) => return it.run(),
        Command::Guard { seconds, solver } => {
            guard::guard(Duration::from_secs(seconds), &solver);
            return Ok((String::new(), true));
        }
        Command::Replay { model, trace } => return Ok(session::replay(&model.job(), &trace)?),
        Command::Animate { model } => {
            let (stdin, stdout) = (std::io::stdin(), std::io::stdout());
            let echo = !stdin.is_terminal();
            session::animate(&model.job(), stdin, stdout, echo)?;
            return Ok((String::new(), true));
        }
    };
    let text = match format {
        Format::Text if verbose => format!("{report:#}"),
        Format::Text => report.to_string(),
        Format::Json => format!("{}\n", report.to_json()),
    };
    Ok((text, report.is_success()))
}

fn main() -> ExitCode {
    let (text, is_success) = match run(Command::parse()) {
        Ok(result) => result,
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::from(BAD_INPUT);
        }
    };
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            eprintln!("error: cannot print the result: {error}");
            ExitCode::from(BAD_INPUT)
        }
        _ if is_success => ExitCode::SUCCESS,
        _ => ExitCode::from(FINDINGS),
    }
}
