//! The program behind `cargo xtask bench`. It prints Markdown, and progress on stderr.

mod baselines;
mod compiled;
mod firing;
mod flatness;
mod markdown;
mod peer;
mod search;
mod setup;
mod suite;
mod threads;

use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::Parser;

use crate::setup::Setup;

/// Measure the search and the generated code against their targets
#[derive(Parser)]
#[command(bin_name = "cargo xtask bench")]
struct Arguments {
    /// A folder of B2Program's binaries, named as docs/performance.md says, to run side by side
    peer_dir: Option<PathBuf>,
    /// Run only what has TEXT in its name: a section (search, threads, flatness, firing,
    /// handwritten, cycle), a model, or both as in search/CAN_BUS
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
}

/// Gives the text of a section, or `None` if `--only` selects nothing in it.
type Section = fn(&Setup) -> Result<Option<String>>;

const SECTIONS: [(&str, Section); 6] = [
    ("Search", search::section),
    ("A second thread", threads::section),
    ("Growth of the state space", flatness::section),
    ("Firing events", firing::section),
    ("Against hand-written code", baselines::section),
    ("Speed monitoring", cycle),
];

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}

fn run(Arguments { peer_dir, only }: Arguments) -> Result<()> {
    let setup = Setup::new(peer_dir, only.as_deref())?;
    let mut any_selected = false;
    for (title, section) in SECTIONS {
        let Some(text) = section(&setup)? else { continue };
        any_selected = true;
        match writeln!(std::io::stdout(), "## {title}\n\n{text}") {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => break,
            written => written?,
        }
    }
    ensure!(
        any_selected,
        "no benchmark has `{}` in its name; see --help",
        only.unwrap_or_default()
    );
    Ok(())
}

fn cycle(setup: &Setup) -> Result<Option<String>> {
    let report = || format!("```text\n{}```\n", etcs_demos::bench::report());
    Ok(setup.selects("cycle", "speed_monitoring").then(report))
}
