//! A child process whose output is awaited no longer than a deadline.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Instant;

/// It is ended when dropped.
pub struct Process {
    pub child: Child,
    lines: Receiver<String>,
    log: PathBuf,
}

pub enum Silence {
    Ended,
    TimedOut,
}

impl Process {
    /// Its stderr goes to the file `log`, and its stdout, if that is piped, to [`Process::line`].
    pub fn spawn(command: &mut Command, log: PathBuf) -> io::Result<Process> {
        let mut child = command.stderr(File::create(&log)?).spawn()?;
        let (sender, lines) = mpsc::channel();
        if let Some(stdout) = child.stdout.take() {
            let mut lines = BufReader::new(stdout).lines().map_while(Result::ok);
            std::thread::spawn(move || lines.try_for_each(|line| sender.send(line)));
        }
        Ok(Process { child, lines, log })
    }

    pub fn line(&self, deadline: Instant) -> Result<String, Silence> {
        let left = deadline.checked_duration_since(Instant::now()).ok_or(Silence::TimedOut)?;
        self.lines.recv_timeout(left).map_err(|error| match error {
            RecvTimeoutError::Timeout => Silence::TimedOut,
            RecvTimeoutError::Disconnected => Silence::Ended,
        })
    }

    /// The start of what it has written to stderr, on one line.
    pub fn complaint(&self) -> Option<String> {
        let log = std::fs::read_to_string(&self.log).ok()?;
        let lines: Vec<_> = log.lines().filter(|line| !line.is_empty()).take(2).collect();
        (!lines.is_empty()).then(|| lines.join(" "))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _already_gone = self.child.kill();
        let _status = self.child.wait();
    }
}
