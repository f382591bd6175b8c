//! Runs the compiled engine, and holds it to the counts that a model must have.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use evbgen::{Engine, Job};
use serde::Deserialize;
use tempfile::TempDir;

pub const RUNS: usize = 5;
/// For searches that take turns, and whose times are held to a close ratio.
pub const TURNS: usize = 15;

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
pub struct Counts {
    pub states: u64,
    pub transitions: u64,
}

/// One complete search, as the report's JSON has it.
#[derive(Clone, Copy, Deserialize)]
pub struct Run {
    #[serde(flatten)]
    counts: Counts,
    complete: bool,
    pub build_seconds: f64,
    pub search_seconds: f64,
    pub peak_bytes: Option<u64>,
}

impl Run {
    /// Keeps the shorter time and the larger memory.
    pub fn include(&mut self, other: Run) {
        self.search_seconds = self.search_seconds.min(other.search_seconds);
        self.peak_bytes = self.peak_bytes.max(other.peak_bytes);
    }
}

/// A model with a cache of its own, so that its first search pays for the whole build.
pub struct Checker {
    model: PathBuf,
    expected: Counts,
    cache: TempDir,
}

impl Checker {
    pub fn new(model: &Path, expected: Counts) -> Result<Checker> {
        let cache = tempfile::tempdir().context("cannot make a folder for the cache")?;
        Ok(Checker { model: model.to_owned(), expected, cache })
    }

    pub fn search(&self, threads: NonZeroUsize) -> Result<Run> {
        #[derive(Deserialize)]
        struct Report {
            machines: [Run; 1],
        }
        let Checker { model, expected, cache } = self;
        let job = Job::new(model).engine(Engine::Compiled).threads(threads).cache(cache.path());
        let model = model.display();
        let report = job.check().map_err(|error| anyhow!("cannot check {model}\n{error}"))?;
        let Report { machines: [run] } = serde_json::from_str(&report.to_json())
            .with_context(|| format!("expected a report on one machine for {model}"))?;
        ensure!(run.complete, "the search of {model} is incomplete\n{report}");
        ensure!(run.counts == *expected, "{model} has {:?}, not {expected:?}", run.counts);
        Ok(run)
    }

    /// The build of the first run, the time of the fastest, and the memory of the largest.
    pub fn best_on_one_thread(&self) -> Result<Run> {
        let mut best = self.search(NonZeroUsize::MIN)?;
        for _ in 1..RUNS {
            best.include(self.search(NonZeroUsize::MIN)?);
        }
        Ok(best)
    }
}
