//! `[[accept]]`: the findings that the user knows of.

use std::collections::BTreeSet;

use super::document::{Entry, Value};
use super::event;
use crate::diagnostic::Result;
use crate::model::{Acceptance, Machine, Origin, TieBreak};

#[derive(Debug)]
pub struct Accepted {
    finding: String,
    reason: String,
    preference: Option<Preference>,
    origin: Origin,
}

/// The two events of an overlap.
#[derive(Debug)]
struct Preference {
    winner: String,
    loser: String,
}

pub fn read(array: &Entry) -> Result<Vec<Accepted>> {
    let Value::Array(tables) = &array.value else {
        return Err(array.expected("a list of tables, each headed [[accept]]"));
    };
    let mut all: Vec<Accepted> = Vec::new();
    for table in tables {
        let accepted = Accepted::read(table)?;
        if let Some(first) = all.iter().find(|other| other.finding == accepted.finding) {
            let error = table.error(format!("`{}` is accepted twice", accepted.finding));
            return Err(error.at(&first.origin).help("remove one of them").into());
        }
        all.push(accepted);
    }
    Ok(all)
}

impl Accepted {
    fn read(table: &Entry) -> Result<Accepted> {
        let fields = table.fields(&["finding", "reason", "prefer"])?;
        let field = |key: &str| fields.iter().find(|entry| entry.key == key);
        let required = |key: &str, help: &str| -> Result<String> {
            match field(key).map(Entry::text).transpose()?.map(str::trim) {
                Some(text) if !text.is_empty() => Ok(text.to_owned()),
                _ => {
                    let error = field(key)
                        .unwrap_or(table)
                        .error(format!("this acceptance has no `{key}`"));
                    Err(error.help(help).into())
                }
            }
        };
        let finding = required("finding", "give the id that `evbgen check` prints")?;
        let reason = required("reason", "say why the finding is acceptable")?;
        let preference = match (finding.strip_prefix("overlap:"), field("prefer")) {
            (Some(events), prefer) => Some(Preference::read(table, events, prefer)?),
            (None, Some(prefer)) => {
                let error =
                    prefer.error(format!("`{finding}` is no overlap, so it has nothing to prefer"));
                return Err(error.help("remove `prefer`").into());
            }
            (None, None) => None,
        };
        // An id has its events in order, however the entry has them.
        let finding = preference.as_ref().map_or(finding, |Preference { winner, loser }| {
            format!("overlap:{}+{}", winner.min(loser), winner.max(loser))
        });
        Ok(Accepted { finding, reason, preference, origin: table.origin.clone() })
    }

    /// `in_project` has the name of every machine and event.
    pub fn resolve(&self, machine: &Machine, in_project: &BTreeSet<String>) -> Acceptance {
        let is_seen = |name: &str| {
            machine.name == name
                || machine.ancestors.iter().any(|ancestor| ancestor == name)
                || event(machine, name).is_some()
        };
        let subject = self.finding.split_once(':').map_or("", |(_, subject)| subject);
        let mut names = subject.split(['/', '+']);
        let tie_break = self.preference.as_ref().and_then(|Preference { winner, loser }| {
            Some(TieBreak { winner: event(machine, winner)?, loser: event(machine, loser)? })
        });
        Acceptance {
            finding: self.finding.clone(),
            reason: self.reason.clone(),
            tie_break,
            for_another_machine: names.any(|name| in_project.contains(name) && !is_seen(name)),
            origin: self.origin.clone(),
        }
    }
}

impl Preference {
    /// `events` is `A+B`. An event's label can itself hold a `+`.
    fn read(table: &Entry, events: &str, prefer: Option<&Entry>) -> Result<Preference> {
        let splits = || events.match_indices('+').map(|(at, _)| (&events[..at], &events[at + 1..]));
        let Some((a, b)) = splits().find(|(a, b)| !a.is_empty() && !b.is_empty() && a != b) else {
            let error = table.error(format!("`overlap:{events}` does not name two events"));
            return Err(error.help("write `overlap:A+B`, as `evbgen check` prints it").into());
        };
        let help =
            format!("say what `step` does when both are enabled: prefer = \"{a}\" or \"{b}\"");
        let Some(prefer) = prefer else {
            return Err(table.error("an accepted overlap needs `prefer`").help(help).into());
        };
        let winner = prefer.text()?;
        match splits().flat_map(|(a, b)| [(a, b), (b, a)]).find(|(first, _)| *first == winner) {
            Some((_, loser)) => Ok(Preference { winner: winner.into(), loser: loser.into() }),
            None => {
                let error = prefer.error(format!("`{winner}` is neither event of this overlap"));
                Err(error.help(help).into())
            }
        }
    }
}
