//! The line on stderr that shows a long search going on, and the flag that stops it.

use std::io::Write;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::check::SoFar;
use crate::findings::Cut;

/// A search that ends sooner shows nothing.
const QUIET: Duration = Duration::from_millis(500);
const BETWEEN_REDRAWS: Duration = Duration::from_millis(150);
/// Where stderr is no terminal, each report is a line of its own.
const BETWEEN_LINES: Duration = Duration::from_secs(5);

/// Redraws a line of the terminal, and clears it when dropped.
type Spinner = Box<dyn Fn(String) + Send>;

pub struct Progress {
    machine: String,
    stop: Arc<AtomicBool>,
    /// With the time of its next report.
    line: Option<Mutex<(Option<Spinner>, Instant)>>,
    /// The compiled engine has the line, and the interpreter beside it keeps quiet.
    is_taken: AtomicBool,
}

impl Progress {
    pub fn new(machine: &str, is_shown: bool, stop: Arc<AtomicBool>) -> Progress {
        let line = is_shown.then(|| {
            let spinner = spinner();
            let first = Instant::now() + if spinner.is_none() { 4 * QUIET } else { QUIET };
            Mutex::new((spinner, first))
        });
        Progress { machine: machine.to_owned(), stop, line, is_taken: AtomicBool::new(false) }
    }

    pub fn is_stopped(&self) -> bool {
        self.stop.load(Relaxed)
    }

    /// For the interpreter, after each state.
    pub fn watch(&self, so_far: SoFar) -> ControlFlow<Cut> {
        if !self.is_taken.load(Relaxed) {
            self.show(|| counts(so_far.states, so_far.transitions));
        }
        if self.is_stopped() {
            ControlFlow::Break(Cut::Interrupted)
        } else {
            ControlFlow::Continue(())
        }
    }

    pub fn compiling(&self) {
        self.is_taken.store(true, Relaxed);
        self.show(|| "compiling".to_owned());
    }

    pub fn proving(&self) {
        if !self.is_taken.load(Relaxed) {
            self.show(|| "proving".to_owned());
        }
    }

    pub fn searching(&self, states: usize, transitions: u64) {
        self.is_taken.store(true, Relaxed);
        self.show(|| counts(states, transitions));
    }

    fn show(&self, text: impl FnOnce() -> String) {
        let Some(Ok(mut line)) = self.line.as_ref().map(Mutex::lock) else { return };
        let ((spinner, due), now) = (&mut *line, Instant::now());
        if now < *due {
            return;
        }
        let text = format!("{}: {}", self.machine, text());
        if let Some(redraw) = spinner {
            *due = now + BETWEEN_REDRAWS;
            redraw(text);
        } else {
            *due = now + BETWEEN_LINES;
            let _closed = writeln!(std::io::stderr(), "{text}");
        }
    }
}

fn spinner() -> Option<Spinner> {
    #[cfg(feature = "cli")]
    {
        use indicatif::{ProgressBar, ProgressFinish};
        let bar = ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            return Some(Box::new(move |text| {
                bar.set_message(text);
                bar.tick();
            }));
        }
    }
    None
}

fn counts(states: usize, transitions: u64) -> String {
    format!("{} states, {} transitions so far", grouped(states as u64), grouped(transitions))
}

fn grouped(count: u64) -> String {
    match count / 1000 {
        0 => count.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), count % 1000),
    }
}
