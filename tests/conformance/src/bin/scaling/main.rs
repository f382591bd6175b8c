//! `cargo xtask scaling`: times import and generation on the largest projects of a tree, and on
//! synthetic projects of that size and of ten times that.

mod synthetic;

use std::collections::BTreeSet;
use std::error::Error;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;
use evbgen::Job;
use evbgen::conformance::Timing;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// That of the `evbgen` command, whose time this stands for.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const FACTOR: u64 = 10;

/// Time import and generation on the largest project, and on synthetic ones
#[derive(Parser)]
#[command(bin_name = "cargo xtask scaling")]
struct Options {
    /// A folder tree with Rodin projects [default: shared/corpus beside the checkout]
    dir: Option<PathBuf>,
    /// How often to time each project; the fastest run counts
    #[arg(long, value_name = "N", default_value = "3")]
    runs: NonZeroUsize,
}

fn main() -> ExitCode {
    run(Options::parse()).map(|()| ExitCode::SUCCESS).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(2)
    })
}

fn run(options: Options) -> Result<()> {
    let dir = options.dir.unwrap_or_else(|| testbed::root().join("../shared/corpus"));
    let projects = largest_first(&dir)?;
    let &(bytes, _) =
        projects.first().ok_or_else(|| format!("{} holds no .bum file", dir.display()))?;
    let scratch = testbed::root().join("target/scaling");
    println!(
        "{:<28} {:>9} {:>6} {:>9} {:>10} {:>9} {:>9}",
        "project", "bytes", "crates", "import", "generation", "both", "instance"
    );
    let measure = |project: &Path| measure(project, &scratch.join("out"), options.runs);
    let measure_synthetic = |factor| {
        let project = scratch.join(format!("synthetic_{factor}"));
        synthetic::write(&project, bytes * factor)?;
        let timing = measure(&project)?;
        match timing.rejected.first() {
            Some((_, reason)) => Err(format!("the synthetic project is rejected: {reason}").into()),
            None => Result::Ok(both(&timing)),
        }
    };
    // Generation that is refused ends early, so go on to a project that gives a crate.
    let mut rejected = Vec::new();
    for (_, project) in &projects {
        let timing = measure(project)?;
        rejected.extend(timing.rejected);
        if timing.generated > 0 {
            break;
        }
    }
    let (small, large) = (measure_synthetic(1)?, measure_synthetic(FACTOR)?);
    println!("\n{FACTOR} times the size takes {:.1} times as long", large.div_duration_f64(small));
    for (machine, reason) in rejected {
        println!("no crate for {machine}: {reason}");
    }
    Ok(())
}

/// The projects, by the bytes of their machines and contexts.
fn largest_first(dir: &Path) -> Result<Vec<(u64, PathBuf)>> {
    let machines = conformance::machines::finals(dir)?;
    let folders: BTreeSet<_> = machines.iter().filter_map(|m| m.file.parent()).collect();
    let sized = folders.into_iter().map(|folder| Ok((size(folder)?, folder.to_owned())));
    let mut projects = sized.collect::<Result<Vec<_>>>()?;
    projects.sort_by(|a, b| b.cmp(a));
    Ok(projects)
}

fn size(project: &Path) -> Result<u64> {
    let mut bytes = 0;
    for entry in project.read_dir()? {
        let file = entry?.path();
        if file.extension().is_some_and(|extension| extension == "bum" || extension == "buc") {
            bytes += file.metadata()?.len();
        }
    }
    Ok(bytes)
}

fn both(timing: &Timing) -> Duration {
    timing.import + timing.generation
}

/// Prints the project's row.
fn measure(project: &Path, out: &Path, runs: NonZeroUsize) -> Result<Timing> {
    let once = |_| {
        // Or unchanged files would not be written.
        if out.exists() {
            fs::remove_dir_all(out)?;
        }
        let timing = evbgen::conformance::time(&Job::new(project), out);
        Ok(timing.map_err(|error| evbgen::conformance::summary(&error))?)
    };
    let timings = (0..runs.get()).map(once).collect::<Result<Vec<_>>>()?;
    let best = timings.into_iter().min_by_key(both).expect("there is a run");
    let [import, generation, both, instance] =
        [best.import, best.generation, both(&best), best.instance].map(|it| it.as_secs_f64());
    println!(
        "{:<28} {:>9} {:>6} {import:>7.3} s {generation:>8.3} s {both:>7.3} s {instance:>7.3} s",
        project.file_name().unwrap_or_default().to_string_lossy(),
        size(project)?,
        best.generated,
    );
    Ok(best)
}
