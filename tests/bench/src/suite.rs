//! The benchmark machines in `../shared/bench`, and what `expected.tsv` says of each.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::Deserialize;

use crate::compiled::Counts;
use crate::peer::Mode;

pub const CAN_BUS: &str = "CAN_BUS_tlc";
pub const TRAIN: &str = "Train_1_beebook_deterministic_MC_POR_v2";
pub const QUEENS: &str = "QueensWithEvents_4";

/// The text of a section that needs the suite, when there is none.
pub const SKIPPED: &str = "SKIPPED: ../shared is missing.\n";

pub struct Suite {
    folder: PathBuf,
    pub benchmarks: Vec<Benchmark>,
}

#[derive(Deserialize)]
pub struct Benchmark {
    pub name: String,
    states: u64,
    transitions: u64,
    /// Recorded on another machine, as is the memory.
    pub peer_user_cpu_s: f64,
    pub peer_peak_rss_mb: f64,
    pub peer_best_mode: Mode,
}

impl Benchmark {
    pub fn counts(&self) -> Counts {
        Counts { states: self.states, transitions: self.transitions }
    }
}

impl Suite {
    pub fn read(folder: &Path) -> Result<Suite> {
        let path = folder.join("expected.tsv");
        let benchmarks = csv::ReaderBuilder::new()
            .delimiter(b'\t')
            .from_path(&path)
            .and_then(|reader| reader.into_deserialize().collect())
            .with_context(|| format!("cannot read {}", path.display()))?;
        Ok(Suite { folder: folder.to_owned(), benchmarks })
    }

    pub fn benchmark(&self, name: &str) -> Result<&Benchmark> {
        let found = self.benchmarks.iter().find(|benchmark| benchmark.name == name);
        found.with_context(|| format!("expected.tsv has no row for {name}"))
    }

    pub fn model(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }
}
