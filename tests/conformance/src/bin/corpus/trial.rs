//! Takes one machine through gen, the build and the walk.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;

use crate::build::Program;
use crate::outcome::{Outcome, Verdict};
use crate::process::{Process, Silence};
use crate::table::Row;
use crate::worker::{Generated, Judged};
use conformance::machines::Machine;

pub struct Trial {
    pub quick: bool,
    /// For each phase.
    pub timeout: Duration,
}

/// What ends a trial early.
pub enum Halt {
    Verdict(Verdict),
    /// It says nothing about the machine, and ends the whole run.
    Trouble(io::Error),
}

impl From<Verdict> for Halt {
    fn from(verdict: Verdict) -> Halt {
        Halt::Verdict(verdict)
    }
}

impl From<io::Error> for Halt {
    fn from(error: io::Error) -> Halt {
        Halt::Trouble(error)
    }
}

/// The same in each run, and a valid name for a package.
fn unique_name(machine: &Machine) -> String {
    let mut hasher = DefaultHasher::new();
    machine.file.hash(&mut hasher);
    let name = machine.name.replace(|c: char| !c.is_ascii_alphanumeric(), "_").to_lowercase();
    format!("walk_{name}_{:016x}", hasher.finish())
}

impl Trial {
    pub fn run(&self, machine: &Machine) -> io::Result<Row> {
        let mut gen_seconds = None;
        match self.phases(machine, &mut gen_seconds) {
            Ok(verdict) | Err(Halt::Verdict(verdict)) => Ok(Row { verdict, gen_seconds }),
            Err(Halt::Trouble(error)) => Err(error),
        }
    }

    fn phases(&self, machine: &Machine, gen_seconds: &mut Option<f64>) -> Result<Verdict, Halt> {
        let name = unique_name(machine);
        let folder = testbed::root().join("target/corpus").join(&name);
        std::fs::create_dir_all(&folder)?;
        let mut command = Command::new(std::env::current_exe()?);
        command
            .arg(&machine.file)
            .arg("--worker")
            .arg(&folder)
            .args(self.quick.then_some("--quick"));
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut worker = Process::spawn(&mut command, folder.join("worker.log"))?;

        let Generated { seconds, result } = self.receive(&worker, "generating")?;
        *gen_seconds = Some(seconds);
        result.map_err(|(stage, reason)| Outcome::from(stage).because(reason))?;

        let program = Program::write(name, &folder, self.receive(&worker, "planning the walk")?)?;
        let warning = program.build(!self.quick, self.timeout)?;

        let transcript = worker.child.stdin.take().expect("it is piped");
        // The command is a temporary, or its copy of the pipe would keep the transcript open.
        let driver = Process::spawn(
            Command::new(program.executable()).stdout(transcript),
            folder.join("driver.log"),
        )?;
        let judged: Judged = self.receive(&worker, "walking")?;
        Ok(match (driver.complaint(), judged, warning) {
            (Some(panic), ..) => Outcome::Panic.because(format!("in generated code: {panic}")),
            (None, Err(difference), _) => Outcome::Disagrees.because(difference),
            (None, Ok(coverage), Some(warning)) => {
                Verdict { coverage: Some(coverage), ..Outcome::Warning.because(warning) }
            }
            (None, Ok(coverage), None) => coverage.into(),
        })
    }

    fn receive<T: DeserializeOwned>(&self, worker: &Process, phase: &str) -> Result<T, Verdict> {
        let crash = |what: String| Outcome::Panic.because(format!("{phase}: {what}"));
        match worker.line(Instant::now() + self.timeout) {
            Ok(line) => serde_json::from_str(&line).map_err(|_| crash(line)),
            Err(Silence::TimedOut) => Err(Outcome::TimedOut.because(phase)),
            Err(Silence::Ended) => Err(crash(worker.complaint().unwrap_or("killed".to_owned()))),
        }
    }
}
