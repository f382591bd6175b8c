//! Runs B2Program's binaries, which the user has built.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use wait4::Wait4;

const MOST_RUNS: usize = 5;
/// No further run starts once the runs have taken this long.
const ENOUGH_SECONDS: f64 = 5.0;

pub struct Peer {
    folder: PathBuf,
}

/// The options of a checker, from text such as `runtime=heap caching=false order=df threads=1`.
#[derive(Debug, Deserialize, PartialEq)]
#[serde(try_from = "String")]
pub struct Mode {
    order: String,
    caching: bool,
}

impl TryFrom<String> for Mode {
    type Error = String;

    fn try_from(text: String) -> Result<Mode, String> {
        let value = |key| {
            let found = text.split_whitespace().find_map(|pair| pair.strip_prefix(key));
            found.ok_or_else(|| format!("the mode `{text}` has no `{key}`"))
        };
        let caching = value("caching=")?.parse().map_err(|error| format!("`{text}`: {error}"))?;
        Ok(Mode { order: value("order=")?.into(), caching })
    }
}

/// Of a whole process.
#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// `None` if it cannot be told.
    pub peak_bytes: Option<u64>,
}

impl Peer {
    pub fn new(folder: PathBuf) -> Result<Peer> {
        ensure!(folder.is_dir(), "{} is not a folder of the peer's binaries", folder.display());
        Ok(Peer { folder })
    }

    /// Runs a checker on one thread. `None` if there is no such binary.
    pub fn search(&self, name: &str, mode: &Mode, states: u64) -> Result<Option<Cost>> {
        let Some(binary) = self.binary(name) else { return Ok(None) };
        let (cost, output) = fastest(&binary, &[&mode.order, "1", &mode.caching.to_string()])?;
        let count = output.lines().find_map(|line| line.strip_prefix("Number of States:"));
        let count = count.and_then(|count| count.trim().parse::<u64>().ok());
        let count = count.with_context(|| format!("the peer's {name} gave no number of states"))?;
        ensure!(count == states, "the peer's {name} found {count} states, not {states}");
        Ok(Some(cost))
    }

    /// Runs a program that takes no arguments. `None` if there is no such binary.
    pub fn execute(&self, name: &str) -> Result<Option<Cost>> {
        self.binary(name).map(|binary| Ok(fastest(&binary, &[])?.0)).transpose()
    }

    fn binary(&self, name: &str) -> Option<PathBuf> {
        let path = self.folder.join(format!("{name}{}", std::env::consts::EXE_SUFFIX));
        path.is_file().then_some(path)
    }
}

fn fastest(binary: &Path, arguments: &[&str]) -> Result<(Cost, String)> {
    let start = Instant::now();
    let (mut best, output) = run(binary, arguments)?;
    for _ in (1..MOST_RUNS).take_while(|_| start.elapsed().as_secs_f64() < ENOUGH_SECONDS) {
        let (cost, _) = run(binary, arguments)?;
        if cost.seconds < best.seconds {
            best = cost;
        }
    }
    // Linux starts a child's peak at its parent's. One that is no higher than that of an idle
    // child is therefore ours, not the peer's.
    let (idle, _) = run(&std::env::current_exe()?, &["--help"])?;
    best.peak_bytes = best.peak_bytes.filter(|&bytes| Some(bytes) > idle.peak_bytes);
    Ok((best, output))
}

fn run(binary: &Path, arguments: &[&str]) -> Result<(Cost, String)> {
    let start = Instant::now();
    let mut child = Command::new(binary)
        .args(arguments)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .spawn()
        .with_context(|| format!("cannot run {}", binary.display()))?;
    let output = std::io::read_to_string(child.stdout.take().expect("a pipe"));
    let ended = child.wait4()?;
    let seconds = start.elapsed().as_secs_f64();
    ensure!(ended.status.success(), "{} failed with {}", binary.display(), ended.status);
    let output = output.with_context(|| format!("cannot read from {}", binary.display()))?;
    Ok((Cost { seconds, peak_bytes: Some(ended.rusage.maxrss).filter(|&it| it > 0) }, output))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mode_needs_an_order_and_a_choice_of_caching() {
        let mode = |text: &str| Mode::try_from(text.to_owned());
        let expected = Mode { order: "df".into(), caching: true };
        assert_eq!(mode("runtime=heap caching=true order=df threads=1"), Ok(expected));
        assert_eq!(mode("caching=true"), Err("the mode `caching=true` has no `order=`".into()));
        assert!(mode("caching=maybe order=df").is_err());
    }
}
