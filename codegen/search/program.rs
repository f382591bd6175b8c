//! The search as a program, which takes requests on stdin and ends when that does.

use std::io::{self, BufWriter, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;
use std::{process, thread};

use super::expansion::Model;
use super::helper::STACK_BYTES;
use super::protocol::{Message, Request, Summary};
use super::search::{Control, Search};

const BETWEEN_REPORTS: Duration = Duration::from_millis(200);

pub fn main(model: &'static Model) -> io::Result<()> {
    let control: &Control = Box::leak(Box::default());
    let (sender, requests) = mpsc::channel();
    thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        if let Err(error) = serve(model, control, &requests) {
            eprintln!("{error}");
            process::exit(1);
        }
    })?;
    for line in io::stdin().lines() {
        match Request::from_line(&line?).ok_or(io::ErrorKind::InvalidData)? {
            Request::Stop => control.stop.store(true, Relaxed),
            request => sender.send(request).map_err(io::Error::other)?,
        }
    }
    Ok(())
}

fn serve(model: &Model, control: &Control, requests: &Receiver<Request>) -> io::Result<()> {
    let Ok(Request::Search(options)) = requests.recv() else { return Ok(()) };
    super::pool::limit(options.max_bytes);
    let mut search = Search::new(model, options);
    let summary = thread::scope(|scope| {
        let (_running, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            while ended.recv_timeout(BETWEEN_REPORTS) == Err(RecvTimeoutError::Timeout) {
                let (states, transitions) = (&control.states, &control.transitions);
                let (states, transitions) = (states.load(Relaxed), transitions.load(Relaxed));
                let _unheard = say([Message::Progress { states, transitions }]);
            }
        });
        search.run(control)
    });
    let summary = Message::Summary(Summary { peak_bytes: peak_bytes(), ..summary });
    let properties =
        search.properties().into_iter().map(|(state, property)| Message::Property(state, property));
    say(properties.chain([summary]))?;
    while let Ok(Request::Route(state)) = requests.recv() {
        let calls = search.route(state).ok_or(io::Error::other("a state has no way to it"))?;
        say(calls.into_iter().map(Message::Call).chain([Message::Over]))?;
    }
    Ok(())
}

fn say(messages: impl IntoIterator<Item = Message>) -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    messages.into_iter().try_for_each(|message| writeln!(out, "{}", message.to_line()))?;
    out.flush()
}

/// The most memory that was ever resident, where the system tells.
fn peak_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}
