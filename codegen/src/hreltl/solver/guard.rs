//! Stands between evbgen and a solver, as a process of its own. `easy-smt` has no time limit, and does not
//! tell why a solver ended; and no thread could stop the solver once evbgen has been killed.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread::{sleep, spawn};
use std::time::{Duration, Instant};

use crate::child::Owned;

/// The hidden subcommand of evbgen that calls [`guard`].
pub const SUBCOMMAND: &str = "guard-solver";
/// The head of the last answer, which says why there are no more.
pub const STOPPED: &str = "stopped";
/// For a solver to end, once it has closed its output.
const GRACE: Duration = Duration::from_secs(3);
const MAX_COMPLAINT: u64 = 400;

enum Event {
    Dismissed,
    OutputClosed,
}

/// Runs `command` on this process's input and output, until the input ends or the time is up. Then it ends
/// the command and all that it started.
pub fn guard(limit: Duration, command: &[OsString]) {
    // Ctrl-C must reach evbgen alone: the input then ends, and there is still someone to stop the solver.
    #[cfg(unix)]
    let _already_leader = rustix::process::setpgid(None, None);
    let Some((program, arguments)) = command.split_first() else { return };
    let Some(opening) = opening() else { return };
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let cause = match Owned::spawn(&mut command) {
        Ok(mut solver) => {
            let cause = relay(&mut solver.0, opening, limit);
            solver.kill();
            cause
        }
        Err(error) => format!("could not be started: {error}"),
    };
    let cause = cause.replace(|c: char| c.is_control() || "\"\\".contains(c), " ");
    let _unheard = writeln!(std::io::stdout(), "\n({STOPPED} \"{}\")", cause.trim());
}

/// The options, and the first command after them. They are acknowledged here, before there is a solver,
/// because `easy-smt` kills this process at once if one is not.
fn opening() -> Option<Vec<String>> {
    let mut lines = Vec::new();
    while lines.last().is_none_or(|last: &String| last.starts_with("(set-option")) {
        lines.push(std::io::stdin().lines().next()?.ok()?);
        writeln!(std::io::stdout(), "success").ok()?;
    }
    Some(lines)
}

fn relay(solver: &mut Child, opening: Vec<String>, limit: Duration) -> String {
    let (Some(mut input), Some(output), Some(mut errors)) =
        (solver.stdin.take(), solver.stdout.take(), solver.stderr.take())
    else {
        return "has no input or output".to_owned();
    };
    let ((report, events), (queue, commands), (complain, complaint)) =
        (mpsc::channel(), mpsc::channel(), mpsc::channel());
    // The queue keeps a solver that does not read from holding up evbgen.
    let dismiss = report.clone();
    spawn(move || {
        let lines = opening.into_iter().chain(std::io::stdin().lines().map_while(Result::ok));
        lines.take_while(|line| line != "(exit)").for_each(|line| drop(queue.send(line)));
        dismiss.send(Event::Dismissed)
    });
    spawn(move || commands.iter().try_for_each(|line| input.write_all((line + "\n").as_bytes())));
    spawn(move || {
        let mut lines = BufReader::new(output).lines().map_while(Result::ok);
        let _unheard = lines.try_for_each(|line| writeln!(std::io::stdout(), "{line}"));
        report.send(Event::OutputClosed)
    });
    spawn(move || {
        let mut start = Vec::new();
        let _unheard =
            (errors.by_ref().take(MAX_COMPLAINT).read_to_end(&mut start), complain.send(start));
        std::io::copy(&mut errors, &mut std::io::sink())
    });
    match events.recv_timeout(limit) {
        Ok(Event::Dismissed) => "was dismissed".to_owned(),
        Err(_) => format!("was stopped after {} s; `--timeout` gives it longer", limit.as_secs()),
        Ok(Event::OutputClosed) => {
            let (since, said) = (Instant::now(), complaint.recv_timeout(GRACE).unwrap_or_default());
            while matches!(solver.try_wait(), Ok(None)) && since.elapsed() < GRACE {
                sleep(GRACE / 1000);
            }
            let how =
                solver.try_wait().ok().flatten().map_or("closed its output".to_owned(), |status| {
                    format!("ended early ({status})")
                });
            if said.is_empty() { how } else { format!("{how}: {}", String::from_utf8_lossy(&said)) }
        }
    }
}
