//! A running search program.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::check::progress::Progress;
use crate::child::Owned;
use crate::emit::embedded::search::{Call, Message, Options, Property, Request, Summary};

pub const BETWEEN_POLLS: Duration = Duration::from_millis(10);
/// A search that is told to stop finishes the states at hand, unless they take longer than this.
const GRACE: Duration = Duration::from_millis(700);
/// The same after Ctrl-C, when there is no deadline, and the user can press it again.
const LONG_GRACE: Duration = Duration::from_secs(20);

pub struct Process {
    child: Owned,
    messages: Receiver<Message>,
}

type Properties = Vec<(Option<usize>, Property)>;

impl Process {
    pub fn start(program: &Path) -> Result<Process, String> {
        let mut command = Command::new(program);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = Owned::spawn(&mut command).map_err(|error| {
            let _so_that_it_is_built_again = std::fs::remove_file(program);
            format!("cannot run {}: {error}; the next check builds it again", program.display())
        })?;
        let ((sender, messages), stdout) = (mpsc::channel(), child.0.stdout.take());
        std::thread::spawn(move || {
            let lines = stdout.into_iter().flat_map(|stdout| BufReader::new(stdout).lines());
            lines
                .map_while(|line| Message::from_line(&line.ok()?))
                .try_for_each(|it| sender.send(it))
        });
        Ok(Process { child, messages })
    }

    /// If the program has ended, the lack of an answer shows it.
    fn send(&mut self, request: Request) {
        let _ended =
            self.child.0.stdin.as_mut().map(|stdin| writeln!(stdin, "{}", request.to_line()));
    }

    /// `None` if it was told to stop, and did not answer.
    pub fn search(
        &mut self,
        options: Options,
        progress: &Progress,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<Option<(Summary, Properties)>, String> {
        self.send(Request::Search(options));
        let (mut properties, mut stopped) = (Vec::new(), None::<Instant>);
        loop {
            match self.messages.recv_timeout(BETWEEN_POLLS) {
                Ok(Message::Progress { states, transitions }) => {
                    progress.searching(states, transitions)
                }
                Ok(Message::Property(state, property)) => properties.push((state, property)),
                Ok(Message::Summary(summary)) => return Ok(Some((summary, properties))),
                Err(RecvTimeoutError::Timeout) => {}
                Ok(_) | Err(RecvTimeoutError::Disconnected) => return Err(self.failure()),
            }
            let grace = if progress.is_stopped() { LONG_GRACE } else { GRACE };
            match stopped {
                Some(since) if since.elapsed() > grace && properties.is_empty() => return Ok(None),
                None if should_stop() => {
                    self.send(Request::Stop);
                    stopped = Some(Instant::now());
                }
                _ => {}
            }
        }
    }

    pub fn route(&mut self, state: usize) -> Result<Vec<Call>, String> {
        self.send(Request::Route(state));
        let mut calls = Vec::new();
        loop {
            match self.messages.recv() {
                Ok(Message::Call(call)) => calls.push(call),
                Ok(Message::Over) => return Ok(calls),
                _ => return Err(self.failure()),
            }
        }
    }

    fn failure(&mut self) -> String {
        let (child, mut said) = (&mut self.child.0, String::new());
        // With no more requests to come, it ends.
        drop(child.stdin.take());
        let _unreadable = child.stderr.take().map(|mut stderr| stderr.read_to_string(&mut said));
        let status =
            child.wait().map_or_else(|error| error.to_string(), |status| status.to_string());
        let said = said.split_whitespace().collect::<Vec<_>>().join(" ");
        let cause =
            if said.is_empty() { "if memory ran out, give a lower `--max-memory`" } else { &said };
        format!("the search program ended early ({status}): {cause}")
    }
}
