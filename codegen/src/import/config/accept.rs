//! `[[accept]]`: the findings that the user knows of.

use std::collections::BTreeSet;

use super::document::Entry;
use super::event;
use crate::diagnostic::text::toml_string;
use crate::diagnostic::{Result, suggest};
use crate::import::Project;
use crate::model::{
    Acceptance, FindingId, FindingKind, Machine, Origin, Ranking, TieBreak, WrittenId,
};

#[derive(Debug, Default)]
pub struct Acceptances {
    findings: Vec<Accepted>,
    /// The `prefer` of each list.
    rankings: Vec<(Vec<String>, Origin)>,
}

#[derive(Debug)]
struct Accepted {
    finding: WrittenId,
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

const ID_HELP: &str = "give the id that `evbgen check` prints";

impl Acceptances {
    pub fn read(project: &Project, array: &Entry) -> Result<Acceptances> {
        let mut all = Acceptances::default();
        for table in array.items("a list of tables, each headed [[accept]]")? {
            let fields = table.fields(&["finding", "findings", "reason", "prefer"])?;
            let field = |key: &str| fields.iter().find(|entry| entry.key == key);
            let reason =
                || required(table, field("reason"), "reason", "say why the finding is acceptable");
            match (field("finding"), field("findings")) {
                (Some(_), Some(list)) => {
                    let error = list.error("this acceptance has both `finding` and `findings`");
                    return Err(error.help("put every id in `findings`").into());
                }
                (None, Some(list)) => all.add_list(project, list, &reason()?, field("prefer"))?,
                (id, None) => {
                    let id = WrittenId::new(required(table, id, "finding", ID_HELP)?);
                    all.add_one(table, id, reason()?, field("prefer"))?;
                }
            }
        }
        Ok(all)
    }

    fn add_one(
        &mut self,
        table: &Entry,
        id: WrittenId,
        reason: String,
        prefer: Option<&Entry>,
    ) -> Result<()> {
        let preference = match (overlapping(&id), prefer) {
            (Some(events), prefer) => Some(Preference::read(table, events, prefer)?),
            (None, Some(prefer)) => {
                let error =
                    prefer.error(format!("`{id}` is no overlap, so it has nothing to prefer"));
                return Err(error.help("remove `prefer`").into());
            }
            (None, None) => None,
        };
        self.add(table, id, reason, preference)
    }

    fn add_list(
        &mut self,
        project: &Project,
        list: &Entry,
        reason: &str,
        prefer: Option<&Entry>,
    ) -> Result<()> {
        let items = list.items("a list of ids")?;
        if items.is_empty() {
            let error = list.error("`findings` is empty");
            return Err(error.help("list the ids, or remove this acceptance").into());
        }
        let ranking = prefer.map(|prefer| ranking(project, prefer)).transpose()?;
        let mut has_overlap = false;
        for item in items {
            let id = WrittenId::new(required(list, Some(item), "finding", ID_HELP)?);
            let events = overlapping(&id);
            let preference =
                events.map(|events| Preference::ranked(item, events, ranking.as_deref()));
            let preference = preference.transpose()?;
            has_overlap |= preference.is_some();
            self.add(item, id, reason.to_owned(), preference)?;
        }
        if let Some((ranking, prefer)) = ranking.zip(prefer) {
            if !has_overlap {
                let error = prefer.error("this list has no overlap, so it has nothing to prefer");
                return Err(error.help("remove `prefer`").into());
            }
            self.rankings.push((ranking, prefer.origin.clone()));
        }
        Ok(())
    }

    fn add(
        &mut self,
        entry: &Entry,
        id: WrittenId,
        reason: String,
        preference: Option<Preference>,
    ) -> Result<()> {
        // An id has its events in order, however the entry has them.
        let finding = preference.as_ref().map_or(id, |Preference { winner, loser }| {
            WrittenId::from(&FindingId::overlap(winner, loser))
        });
        if let Some(first) = self.findings.iter().find(|other| other.finding == finding) {
            let error = entry.error(format!("`{finding}` is accepted twice"));
            return Err(error.at(&first.origin).help("remove one of them").into());
        }
        self.findings.push(Accepted { finding, reason, preference, origin: entry.origin.clone() });
        Ok(())
    }

    /// `in_project` has the name of every machine and event.
    pub fn findings(&self, machine: &Machine, in_project: &BTreeSet<String>) -> Vec<Acceptance> {
        self.findings.iter().map(|accepted| accepted.resolve(machine, in_project)).collect()
    }

    pub fn rankings(&self, machine: &Machine) -> Vec<Ranking> {
        let resolve = |(names, origin): &(Vec<String>, Origin)| Ranking {
            events: names.iter().filter_map(|name| event(machine, name)).collect(),
            origin: origin.clone(),
        };
        self.rankings.iter().map(resolve).collect()
    }
}

fn required(table: &Entry, field: Option<&Entry>, key: &str, help: &str) -> Result<String> {
    match field.map(Entry::text).transpose()?.map(str::trim) {
        Some(text) if !text.is_empty() => Ok(text.to_owned()),
        _ => {
            let error = field.unwrap_or(table).error(format!("this acceptance has no `{key}`"));
            Err(error.help(help).into())
        }
    }
}

/// Distinct events of the project.
fn ranking(project: &Project, prefer: &Entry) -> Result<Vec<String>> {
    let events = project.readable_machines().flat_map(|machine| &machine.events);
    let known: BTreeSet<&str> = events.map(|event| event.name.text.as_str()).collect();
    let mut names = Vec::new();
    for item in prefer.items("a list of events, of which the earlier wins")? {
        let name = item.text()?.to_owned();
        if !known.contains(name.as_str()) {
            let error = item.error(format!("the project has no event `{name}`"));
            return Err(error.help(suggest::choices(&name, "events", known)).into());
        }
        if names.contains(&name) {
            let error = item.error(format!("`{name}` is ranked twice"));
            return Err(error.help("remove one of them").into());
        }
        names.push(name);
    }
    Ok(names)
}

impl Accepted {
    fn resolve(&self, machine: &Machine, in_project: &BTreeSet<String>) -> Acceptance {
        let is_seen = |name: &str| {
            machine.name == name
                || machine.ancestors.iter().any(|ancestor| ancestor == name)
                || event(machine, name).is_some()
        };
        let mut names = self.finding.subject().unwrap_or_default().split(['/', '+']);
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

/// The `A+B` of an overlap.
fn overlapping(id: &WrittenId) -> Option<&str> {
    id.subject().filter(|_| id.kind() == Some(FindingKind::Overlap))
}

/// The ways to read `A+B`, at least one. An event's label can itself hold a `+`.
fn pairs<'a>(entry: &Entry, events: &'a str) -> Result<Vec<(&'a str, &'a str)>> {
    let splits = events.match_indices('+').map(|(at, _)| (&events[..at], &events[at + 1..]));
    let pairs: Vec<_> = splits.filter(|(a, b)| !a.is_empty() && !b.is_empty() && a != b).collect();
    if pairs.is_empty() {
        let error = entry.error(format!("`overlap:{events}` does not name two events"));
        return Err(error.help("write `overlap:A+B`, as `evbgen check` prints it").into());
    }
    Ok(pairs)
}

impl Preference {
    fn read(table: &Entry, events: &str, prefer: Option<&Entry>) -> Result<Preference> {
        let pairs = pairs(table, events)?;
        let [a, b] = [pairs[0].0, pairs[0].1].map(toml_string);
        let help = format!("say what `step` does when both are enabled: prefer = {a} or {b}");
        let Some(prefer) = prefer else {
            return Err(table.error("an accepted overlap needs `prefer`").help(help).into());
        };
        let winner = prefer.text()?;
        match pairs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).find(|(it, _)| *it == winner) {
            Some((_, loser)) => Ok(Preference { winner: winner.into(), loser: loser.into() }),
            None => {
                let error = prefer.error(format!("`{winner}` is neither event of this overlap"));
                Err(error.help(help).into())
            }
        }
    }

    fn ranked(item: &Entry, events: &str, ranking: Option<&[String]>) -> Result<Preference> {
        let pairs = pairs(item, events)?;
        let (a, b) = pairs[0];
        let Some(ranking) = ranking else {
            let [a, b] = [a, b].map(toml_string);
            let help = format!("rank the events, the winner first: prefer = [{a}, {b}]");
            return Err(item.error("an accepted overlap needs `prefer`").help(help).into());
        };
        let rank = |name: &str| ranking.iter().position(|ranked| ranked == name);
        let Some((first, second)) = pairs.iter().find_map(|&(a, b)| rank(a).zip(rank(b))) else {
            let missing = if rank(a).is_none() { a } else { b };
            let error = item.error(format!("`prefer` does not rank `{missing}`"));
            return Err(error.help("rank both events of each overlap, by their full names").into());
        };
        let [winner, loser] = [first.min(second), first.max(second)].map(|at| ranking[at].clone());
        Ok(Preference { winner, loser })
    }
}
