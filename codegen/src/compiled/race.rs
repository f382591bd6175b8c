//! The engine `auto`. The interpreter starts. If it is not done soon, the compiled engine is built
//! and run beside it, and whichever finishes first gives the result.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::Instant;

use super::{Finished, Resources, build_and_search};
use crate::check::{self, Limits, Outcome};
use crate::emit;
use crate::instance::Instance;
use crate::progress::Progress;

/// Interpreter steps that take a fraction of the shortest build.
const HEAD_START: u64 = 10_000_000;
const OUT_OF_TIME: &str = "the default time was used up; `--engine compiled` lifts that limit";
const OVERTAKEN: &str = "the interpreter gave way to the compiled engine";

/// The compiled engine stops at the `deadline`, and the interpreter at its `limits`.
pub fn race(
    instance: &Instance,
    (limits, deadline): (Limits, Option<Instant>),
    resources: &Resources,
    progress: &Progress,
) -> Outcome {
    let (is_needless, is_decided) = (AtomicBool::new(false), AtomicBool::new(false));
    let should_stop = || {
        is_needless.load(Relaxed)
            || progress.is_stopped()
            || deadline.is_some_and(|deadline| Instant::now() > deadline)
    };
    let options = resources.options(limits.max_states);
    let compete = |files| {
        let result = build_and_search(&files, resources, options, progress, &should_stop);
        is_decided.store(matches!(&result, Ok(Some(it)) if Finished::is_decisive(it)), Relaxed);
        result
    };
    thread::scope(|scope| {
        let start = || match emit::search_program(instance) {
            Ok(files) => Ok(scope.spawn(move || compete(files))),
            Err(error) => Err(error.diagnostic().message.clone()),
        };
        let mut rival = None;
        let mut outcome = check::explore(instance, limits, &mut |so_far| {
            if so_far.fuel > HEAD_START && rival.is_none() {
                rival = Some(start());
            }
            match is_decided.load(Relaxed) {
                true => ControlFlow::Break(OVERTAKEN),
                false => progress.watch(so_far),
            }
        });
        if outcome.is_exhausted {
            is_needless.store(true, Relaxed);
            outcome.remarks.extend(rival.and_then(|rival| match rival {
                Ok(thread) if thread.is_finished() => thread.join().ok()?.err().map(without),
                _ => None,
            }));
            return outcome;
        }
        let joined = |thread: thread::ScopedJoinHandle<_>| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        let stopped = || if progress.is_stopped() { check::INTERRUPTED } else { OUT_OF_TIME };
        let confirmed =
            rival.unwrap_or_else(start).and_then(joined).and_then(|finished: Option<Finished>| {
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
