//! `cargo xtask corpus`: generates, builds and walks each final machine of a tree of Rodin projects.

mod build;
mod outcome;
mod process;
mod table;
mod trial;
mod worker;

use std::error::Error;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Mutex;
use std::time::Duration;

use clap::Parser;
use conformance::machines;

use table::Table;
use trial::Trial;

/// Generate, build and walk each final machine in a folder of Rodin projects
#[derive(Parser)]
#[command(bin_name = "cargo xtask corpus")]
struct Options {
    /// A folder tree with Rodin projects [default: shared/corpus beside the checkout]
    dir: Option<PathBuf>,
    /// Take only machines whose `project/machine.bum` contains this; may be repeated
    #[arg(long, value_name = "TEXT")]
    only: Vec<String>,
    /// Cut each check short and skip rustdoc; the code and its walk stay the same
    #[arg(long)]
    quick: bool,
    /// How many machines to work on at a time
    #[arg(long, value_name = "N", default_value = "2")]
    jobs: NonZeroUsize,
    /// The most seconds for each of generating, planning the walk, building and walking
    #[arg(long, value_name = "SECONDS", default_value_t = 300)]
    timeout: u32,
    /// Be the process that generates the machine DIR into this folder, and judges its walk
    #[arg(long, hide = true, requires = "dir")]
    worker: Option<PathBuf>,
}

fn main() -> ExitCode {
    run(Options::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(2)
    })
}

fn run(options: Options) -> Result<ExitCode, Box<dyn Error>> {
    let dir = options.dir.unwrap_or_else(|| testbed::root().join("../shared/corpus"));
    if let Some(folder) = options.worker {
        worker::run(&dir, &folder, options.quick)?;
        return Ok(ExitCode::SUCCESS);
    }
    let mut machines = machines::finals(&dir)?;
    if let Some(text) = options.only.iter().find(|text| !machines.iter().any(|m| m.matches(text))) {
        return Err(format!("no final machine in {} matches `{text}`", dir.display()).into());
    }
    machines.retain(|m| options.only.is_empty() || options.only.iter().any(|text| m.matches(text)));
    if machines.is_empty() {
        return Err(format!("{} holds no .bum file", dir.display()).into());
    }
    let trial =
        Trial { quick: options.quick, timeout: Duration::from_secs(options.timeout.into()) };
    let table = Mutex::new(Table::start(&machines));
    let queue = Mutex::new(machines.iter().enumerate());
    let next = || queue.lock().unwrap().next();
    let work = || -> std::io::Result<()> {
        while let Some((at, machine)) = next() {
            let row = trial.run(machine)?;
            table.lock().unwrap().record(at, row);
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..options.jobs.get()).map(|_| scope.spawn(work)).collect();
        threads.into_iter().try_for_each(|thread| thread.join().unwrap())
    })?;
    let table = table.into_inner().unwrap();
    table.print_totals();
    Ok(ExitCode::from(u8::from(table.has_defect())))
}
