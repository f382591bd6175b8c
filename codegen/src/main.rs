//! The `evbgen` command.

use std::io::{ErrorKind, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser, ValueEnum};
use evbgen::{Engine, Job};

const FINDINGS: u8 = 1;
const BAD_INPUT: u8 = 2;

/// Checks Rodin Event-B projects and generates no_std Rust from them.
///
/// Exit status: 0 fine; 1 an error that is not accepted, or stale output; 2 bad input or usage.
#[derive(Parser)]
#[command(version)]
enum Command {
    /// Search the reachable states for broken invariants, overlaps and other findings
    Check {
        #[command(flatten)]
        model: Model,
        /// How to search
        #[arg(long, value_enum, default_value = "auto")]
        engine: EngineName,
        /// The most threads to search with; the interpreter uses one
        #[arg(long, value_name = "N")]
        threads: Option<NonZeroUsize>,
        /// How to print the result
        #[arg(long, value_enum, default_value = "text")]
        format: Format,
    },
    /// Check the model, then write a crate for each machine
    Gen {
        #[command(flatten)]
        model: Model,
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
}

#[derive(Args)]
struct Model {
    /// A Rodin project folder, one .bum file, or .eventb text as a file or folder
    input: PathBuf,
    /// The machine to take [default: every machine that no other refines]
    #[arg(long, value_name = "M")]
    machine: Option<String>,
    /// Sets, constants, priorities and accepted findings [default: evbgen.toml beside the model]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    /// The interpreter, for a few seconds at most unless evbgen.toml sets max_states
    Auto,
    /// The interpreter, until the search is complete or has max_states states
    Interpreter,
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

fn main() -> ExitCode {
    let (result, format) = match Command::parse() {
        Command::Check { model, engine, format, threads: _ } => {
            let engine = match engine {
                EngineName::Auto => Engine::Auto,
                EngineName::Interpreter => Engine::Interpreter,
            };
            (model.job().engine(engine).check(), format)
        }
        Command::Gen { model, out, allow_findings, check } => {
            let job = model.job().allow_findings(allow_findings);
            (if check { job.verify(out) } else { job.generate(out) }, Format::Text)
        }
    };
    let report = match result {
        Ok(report) => report,
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::from(BAD_INPUT);
        }
    };
    let printed = match format {
        Format::Text => write!(std::io::stdout(), "{report}"),
        Format::Json => writeln!(std::io::stdout(), "{}", report.to_json()),
    };
    match printed {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            eprintln!("error: cannot print the result: {error}");
            ExitCode::from(BAD_INPUT)
        }
        _ if report.is_success() => ExitCode::SUCCESS,
        _ => ExitCode::from(FINDINGS),
    }
}
