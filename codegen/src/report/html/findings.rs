//! Each finding in full, with its trace.

use std::collections::BTreeMap;

use askama::Template;

use super::page::Source;
use super::text;
use super::trace::{Replay, Stage};
use crate::diagnostic::{Diagnostic, Place};
use crate::findings::{Finding, Standing};

/// With more findings, those that are no errors are folded. With more overlaps, they are piled by state.
const MOST_OPEN: usize = 10;

pub struct Pile {
    /// `None` for findings that stand alone.
    pub title: Option<String>,
    pub standing: Standing,
    pub entries: Vec<Entry>,
}

pub struct Entry {
    pub id: String,
    /// As `check` and `evbgen.toml` name it.
    pub name: String,
    pub is_open: bool,
    pub message: Message,
    pub reason: Option<String>,
    pub prefer: Option<String>,
    pub replay: Option<Replay>,
}

/// A diagnostic. `Display` gives the HTML of all but its first line, which is `text`.
#[derive(Template)]
#[template(path = "report/message.html", whitespace = "minimize")]
pub struct Message {
    pub text: String,
    quotes: Vec<Quote>,
    notes: Vec<String>,
    help: Option<String>,
}

/// A formula, in three parts around what is marked.
struct Quote {
    place: String,
    before: String,
    marked: String,
    after: String,
}

impl Message {
    pub fn new(diagnostic: &Diagnostic) -> Message {
        let quote = |Place { origin, text: formula, span, .. }: &Place| {
            let formula = formula.trim_end();
            let (start, end) = formula.get(span.range()).map_or((0, 0), |_| (span.start, span.end));
            Quote {
                place: text::place(origin),
                before: formula[..start].to_owned(),
                marked: formula[start..end].to_owned(),
                after: formula[end..].to_owned(),
            }
        };
        Message {
            text: diagnostic.message.clone(),
            quotes: diagnostic.places.iter().map(quote).collect(),
            notes: diagnostic.notes.iter().map(ToString::to_string).collect(),
            help: diagnostic.help.clone(),
        }
    }
}

/// Errors first, then warnings, then what is accepted.
pub fn piles(source: &Source) -> Vec<Pile> {
    let (findings, stage) = (&source.report.findings, Stage::new(source));
    let is_piled = findings.iter().filter(|it| it.conflict.is_some()).count() > MOST_OPEN;
    let mut piles = BTreeMap::<_, Vec<(usize, &Finding)>>::new();
    for (at, finding) in findings.iter().enumerate() {
        let conflict = finding.conflict.as_ref().filter(|_| is_piled);
        let key = (finding.standing(), conflict.map(|it| (it.position, &it.state)));
        piles.entry(key).or_default().push((at, finding));
    }
    let mut all = Vec::new();
    for ((standing, state), members) in piles {
        let is_open = findings.len() <= MOST_OPEN || standing == Standing::Error;
        let entry = |(nth, &(at, finding)): (usize, &(usize, &Finding))| {
            let (mut message, accepted) =
                (Message::new(&finding.diagnostic), finding.accepted.as_ref());
            message.help = message.help.filter(|_| accepted.is_none());
            // The page has neither the diagrams nor the instance to play such a trace on.
            message.notes.extend(
                finding.elsewhere.iter().flat_map(|_| &finding.trace).map(ToString::to_string),
            );
            Entry {
                id: source.finding_id(at),
                name: finding.id(),
                is_open: is_open && state.is_none() && nth < MOST_OPEN,
                message,
                reason: accepted.map(|it| it.reason.clone()),
                prefer: accepted.and_then(|it| it.prefer.clone()),
                replay: finding.elsewhere.is_none().then(|| stage.replay(finding)).flatten(),
            }
        };
        let count = crate::diagnostic::text::counted(members.len(), "overlap");
        let title = state.map(|(_, name)| format!("{count} out of {name}"));
        all.push(Pile {
            title,
            standing,
            entries: members.iter().enumerate().map(entry).collect(),
        });
    }
    all
}
