//! The compiled engine is built and run beside the interpreter, and whichever finishes first gives the result.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use super::{Finished, Resources, build_and_search};
use crate::check::progress::Progress;
use crate::check::{self, Limits, Outcome};
use crate::emit;
use crate::emit::embedded::search::End;
use crate::findings::Cut;
use crate::instance::Instance;

/// What the interpreter and the solver may take once the compiled engine's time is up.
const OVERTIME: Duration = Duration::from_millis(1500);

/// When the compiled engine is stopped, if ever.
#[derive(Clone, Copy)]
pub struct Deadline(pub Option<Instant>);

impl Deadline {
    fn is_past(self) -> bool {
        self.0.is_some_and(|end| Instant::now() > end)
    }

    pub fn is_long_past(self) -> bool {
        Deadline(self.0.map(|end| end + OVERTIME)).is_past()
    }
}

/// If the interpreter comes to its `limits` first, `meanwhile` has its thread, and is told when to stop.
pub fn portfolio(
    instance: &Instance,
    (limits, deadline): (Limits, Deadline),
    resources: &Resources,
    progress: &Progress,
    meanwhile: impl FnOnce(&dyn Fn() -> bool),
) -> Outcome {
    let [is_needless, is_decided, is_complete] = [(); 3].map(|()| AtomicBool::new(false));
    let should_stop = || is_needless.load(Relaxed) || progress.is_stopped() || deadline.is_past();
    let options = resources.options(limits.max_states);
    let compete = |files| {
        let result = build_and_search(&files, resources, options, progress, &should_stop);
        if let Ok(Some(finished)) = &result {
            is_complete
                .store(finished.is_decisive() && finished.summary.end == End::Exhausted, Relaxed);
            is_decided.store(finished.is_decisive(), Relaxed);
        }
        result
    };
    thread::scope(|scope| {
        let compiled = match emit::search_program(instance) {
            Ok(files) => Ok(scope.spawn(move || compete(files))),
            Err(error) => Err(error.diagnostic().message.clone()),
        };
        let mut outcome =
            check::explore(instance, limits, &mut |so_far| match is_decided.load(Relaxed) {
                true => ControlFlow::Break(Cut::Overtaken),
                false if deadline.is_long_past() => ControlFlow::Break(Cut::DefaultTime),
                false => progress.watch(so_far),
            });
        if outcome.is_exhausted {
            is_needless.store(true, Relaxed);
            outcome.remarks.extend(match compiled {
                Ok(thread) if thread.is_finished() => {
                    thread.join().ok().and_then(Result::err).map(without)
                }
                _ => None,
            });
            return outcome;
        }
        meanwhile(&|| is_complete.load(Relaxed));
        let joined = |thread: thread::ScopedJoinHandle<_>| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        let stopped = || if progress.is_stopped() { Cut::Interrupted } else { Cut::DefaultTime };
        let confirmed = compiled.and_then(joined).and_then(|finished: Option<Finished>| {
            let confirmed = finished.map(|it| it.confirm(instance, limits, stopped()));
            confirmed.transpose().map_err(|error| error.diagnostic().message.clone())
        });
        match confirmed {
            Ok(Some(compiled)) => return further(outcome, compiled),
            Ok(None) if progress.is_stopped() => {}
            Ok(None) => {
                outcome.remarks.push(without("it had no result in the default time".to_owned()))
            }
            Err(problem) => outcome.remarks.push(without(problem)),
        }
        outcome
    })
}

fn without(reason: String) -> String {
    format!("searched without the compiled engine: {reason}")
}

/// The one that saw more, with the findings of both. The interpreter's traces are the shortest.
fn further(mut interpreted: Outcome, mut compiled: Outcome) -> Outcome {
    if compiled.cuts.is_empty() {
        return compiled;
    }
    interpreted.findings.append(&mut compiled.findings);
    match compiled.states >= interpreted.states {
        true => Outcome { findings: interpreted.findings, ..compiled },
        false => interpreted,
    }
}
