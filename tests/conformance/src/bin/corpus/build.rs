//! Builds one generated crate with its driver, under clippy and rustdoc.

use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{fs, io};

use serde::Deserialize;

use crate::outcome::Outcome;
use crate::process::{Process, Silence};
use crate::trial::Halt;
use crate::worker::{CRATE, Planned};

/// Cargo takes one build at a time in a target folder, and waiting for it is no hang.
static CARGO: Mutex<()> = Mutex::new(());

/// A workspace for each machine, as machines of different projects share names.
pub struct Program {
    name: String,
    krate: String,
    folder: PathBuf,
}

#[derive(Deserialize)]
#[serde(tag = "reason", rename_all = "kebab-case")]
enum CargoMessage {
    CompilerMessage { message: Diagnostic },
    BuildFinished { success: bool },
}

#[derive(Deserialize)]
struct Diagnostic {
    level: Level,
    rendered: String,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Level {
    Error,
    Warning,
    #[serde(other)]
    Other,
}

fn target() -> PathBuf {
    testbed::root().join("target/generated")
}

impl Program {
    /// `name` is unique among the programs, and `trial` is the folder that has the crate.
    pub fn write(name: String, trial: &Path, planned: Planned) -> io::Result<Program> {
        let (Planned { krate, driver }, folder) = (planned, trial.join("walk"));
        let manifest = format!(
            "[workspace]\n[package]\nname = {name:?}\nedition = \"2024\"\n\
             [dependencies]\n{krate} = {{ path = \"../{CRATE}\" }}\n\
             [profile.dev]\ndebug = false\nincremental = false\n"
        );
        // Unoptimised code keeps many copies of a state on the stack.
        let main = format!(
            "#![allow(warnings, clippy::all)]\nmod driver {{\n{driver}\n}}
            fn main() {{
                let walk = || driver::walk(&mut ::std::io::BufWriter::new(::std::io::stdout().lock()));
                let thread = ::std::thread::Builder::new().stack_size(256 << 20).spawn(walk);
                // Writing fails only if the oracle has stopped reading, and that says why.
                let _ = thread.unwrap().join().unwrap();
            }}"
        );
        fs::create_dir_all(folder.join("src"))?;
        for (path, text) in [("Cargo.toml", manifest), ("src/main.rs", main)] {
            // An untouched file spares the next run its build.
            if fs::read_to_string(folder.join(path)).ok().as_ref() != Some(&text) {
                fs::write(folder.join(path), text)?;
            }
        }
        Ok(Program { name, krate, folder })
    }

    pub fn executable(&self) -> PathBuf {
        target().join("debug").join(&self.name)
    }

    /// Gives the first warning.
    pub fn build(&self, with_docs: bool, timeout: Duration) -> Result<Option<String>, Halt> {
        let _turn = CARGO.lock().unwrap();
        let deadline = Instant::now() + timeout;
        let warning = self.cargo("build", deadline)?;
        if warning.is_some() || !with_docs {
            return Ok(warning);
        }
        self.cargo(&format!("doc --no-deps --package {}", self.krate), deadline)
    }

    fn cargo(&self, arguments: &str, deadline: Instant) -> Result<Option<String>, Halt> {
        let mut command = testbed::cargo(&self.folder, arguments);
        command
            .args(["--quiet", "--offline", "--message-format=json"])
            .env("CARGO_TARGET_DIR", target())
            // With every lint a warning, an error is one that the compiler cannot get past.
            .envs([
                ("RUSTC_WRAPPER", "clippy-driver"),
                ("RUSTFLAGS", "--cap-lints warn"),
                ("RUSTDOCFLAGS", "--cap-lints warn"),
            ])
            .stdout(Stdio::piped());
        let cargo = Process::spawn(&mut command, self.folder.join("cargo.log"))?;
        let (mut diagnostics, mut built) = (Vec::new(), false);
        loop {
            match cargo.line(deadline).map(|line| serde_json::from_str(&line)) {
                Ok(Ok(CargoMessage::CompilerMessage { message })) => diagnostics.push(message),
                Ok(Ok(CargoMessage::BuildFinished { success })) => built = success,
                Ok(Err(_other_message)) => {}
                Err(Silence::Ended) => break,
                Err(Silence::TimedOut) => return Err(Outcome::TimedOut.because("building").into()),
            }
        }
        let first = |level| {
            let diagnostic = diagnostics.iter().find(|diagnostic| diagnostic.level == level)?;
            Some(diagnostic.rendered.lines().take(2).map(str::trim).collect::<Vec<_>>().join(" "))
        };
        if built {
            return Ok(first(Level::Warning));
        }
        let reason = first(Level::Error).or_else(|| cargo.complaint()).unwrap_or_default();
        Err(Outcome::DoesNotCompile.because(reason).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn build(name: &str, source: &str) -> Result<Option<String>, Outcome> {
        let trial = testbed::root().join("target/corpus").join(name);
        let manifest = "[workspace]\n[package]\nname = \"subject\"\nedition = \"2024\"\n";
        fs::create_dir_all(trial.join(CRATE).join("src")).unwrap();
        fs::write(trial.join(CRATE).join("Cargo.toml"), manifest).unwrap();
        fs::write(trial.join(CRATE).join("src/lib.rs"), source).unwrap();
        let driver = "pub fn walk(_: &mut dyn std::io::Write) {}".to_owned();
        let planned = Planned { krate: "subject".to_owned(), driver };
        let program = Program::write(name.to_owned(), &trial, planned).unwrap();
        program.build(true, Duration::from_secs(3600)).map_err(|halt| match halt {
            Halt::Verdict(verdict) => verdict.outcome,
            Halt::Trouble(error) => panic!("{error}"),
        })
    }

    #[test]
    fn errors_and_the_warnings_of_each_tool_are_told_apart() {
        let warning = |name, source| build(name, source).unwrap().unwrap();
        assert_eq!(build("clean", "pub fn f() {}"), Ok(None));
        assert_eq!(build("broken", "pub fn f() -> u8 {}"), Err(Outcome::DoesNotCompile));
        assert!(warning("by_rustc", "fn f() {}").contains("never used"));
        assert!(warning("by_clippy", "pub fn f(x: u8) -> bool { x == x }").contains("equal"));
        assert!(warning("by_rustdoc", "/// [nowhere]\npub fn f() {}").contains("nowhere"));
    }
}
