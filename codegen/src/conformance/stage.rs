//! Generates one machine, and tells at which stage that fails.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::diagnostic::{Cause, Error};
use crate::job::{Job, on_large_stack};

/// Interpreter steps for a brief search.
const BRIEF_FUEL: u64 = 3_000_000;
/// Of the files that make theories visible in a project.
const THEORY_PATH_EXTENSIONS: [&str; 2] = ["tul", "tcl"];

/// Why a machine gave no crate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stage {
    /// It could not be read or typed.
    Import,
    /// Likewise, with signs that a theory would supply what is missing.
    Theory,
    Instance,
    Translation,
}

#[derive(Debug)]
pub struct Rejection {
    pub stage: Stage,
    /// One line.
    pub reason: String,
}

/// The job with a search of a fraction of a second. Only the docs of a crate depend on the search.
pub fn brief(mut job: Job) -> Job {
    job.fuel = BRIEF_FUEL;
    job
}

/// The job without the optional features, which a walk does not build.
pub fn plain(mut job: Job) -> Job {
    job.offers_features = false;
    job
}

/// Runs `job`, whose input is the file `machine`, and allows findings.
pub fn generate(job: &Job, machine: &Path, out: &Path) -> Result<(), Rejection> {
    let Err(error) = plain(job.clone()).allow_findings(true).generate(out) else { return Ok(()) };
    let import = || {
        let (input, name) = job.open()?;
        input.select(name)?.iter().try_for_each(|selected| selected.load().map(drop))
    };
    let stage = match on_large_stack(import) {
        Err(_)
            if error.known_cause() == Some(&Cause::TheoryOperator) || has_theory_path(machine) =>
        {
            Stage::Theory
        }
        Err(_) => Stage::Import,
        Ok(()) if on_large_stack(|| job.instances().map(drop)).is_err() => Stage::Instance,
        Ok(()) => Stage::Translation,
    };
    Err(Rejection { stage, reason: summary(&error) })
}

/// The message on one line, with the file and the element that it is about.
pub fn summary(error: &Error) -> String {
    let diagnostic = error.diagnostic();
    let place = diagnostic.places.first().map(|place| {
        let file = place.origin.file.file_name().unwrap_or_default();
        format!(" ({}, {})", file.display(), place.origin.element)
    });
    diagnostic.message.replace('\n', "; ").replace('\t', " ") + &place.unwrap_or_default()
}

fn has_theory_path(machine: &Path) -> bool {
    let files = machine.parent().and_then(|folder| folder.read_dir().ok()).into_iter().flatten();
    files.flatten().any(|file| {
        file.path()
            .extension()
            .is_some_and(|found| THEORY_PATH_EXTENSIONS.iter().any(|e| found == *e))
    })
}
