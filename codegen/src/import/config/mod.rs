//! Reads `evbgen.toml`: first against the whole project, then for each machine.

mod accept;
mod assumptions;
mod bindings;
mod constants;
mod crates;
mod document;
mod elements;
mod sets;

use std::collections::BTreeSet;
use std::path::Path;

use super::source::{Formula, INITIALISATION, Name, Notation};
use super::{Project, file};
use crate::diagnostic::{Result, suggest};
use crate::model::{Bindings, Demands, EventId, Machine, Origin, Settings};
use accept::Acceptances;
use crates::Crates;
pub use crates::crates_beside;
use document::Entry;
use sets::SetEntry;

pub const FILE_NAME: &str = "evbgen.toml";
const TABLES: [&str; 11] = [
    "sets",
    "constants",
    "priorities",
    "assumptions",
    "accept",
    "capacities",
    "code",
    "crate",
    "search",
    "check",
    "bindings",
];

/// The settings of a project, with names that the project is known to have.
#[derive(Debug, Default)]
pub struct Config {
    sets: Vec<SetEntry>,
    /// Each is labelled with its constant's name.
    constants: Vec<Formula>,
    priorities: Vec<(String, i64)>,
    /// Each is labelled with its name.
    assumptions: Vec<Formula>,
    acceptances: Acceptances,
    capacities: Vec<(String, usize)>,
    alloc: Option<Origin>,
    max_states: Option<usize>,
    bindings: Option<Bindings>,
    crates: Crates,
    demands: Demands,
    machines_and_events: BTreeSet<String>,
    sets_and_values: BTreeSet<String>,
}

impl Config {
    /// Reads `explicit`, which must exist, or else the `evbgen.toml` beside the model, if any.
    pub fn load(project: &Project, explicit: Option<&Path>) -> Result<Config> {
        let beside = project.folder().join(FILE_NAME);
        // A broken link is there, and is reported.
        if explicit.is_none() && !beside.exists() && !beside.is_symlink() {
            return Ok(Config::default());
        }
        let path = explicit.unwrap_or(&beside);
        Config::parse(project, path, &file::read(path)?)
    }

    /// Reads `text` as if it were the file `path`.
    pub fn parse(project: &Project, path: &Path, text: &str) -> Result<Config> {
        Config::parse_in(project, path, file::parent(path), text)
    }

    /// The paths in `text` start from `folder`.
    pub fn parse_in(project: &Project, path: &Path, folder: &Path, text: &str) -> Result<Config> {
        let contexts = || project.readable_contexts();
        let machines = || project.readable_machines();
        let names = machines().flat_map(|m| m.events.iter().map(|e| &e.name).chain([&m.name]));
        let names = names.map(|name| name.text.clone()).filter(|name| name != INITIALISATION);
        let mut config = Config { machines_and_events: names.collect(), ..Config::default() };
        for table in document::parse(path, text)?.fields(&TABLES)? {
            match table.key.as_str() {
                "sets" => {
                    let known = contexts().flat_map(|context| &context.sets);
                    let entries = named(project, table, "carrier set", known)?;
                    config.sets = entries.iter().map(SetEntry::read).collect::<Result<_>>()?;
                }
                "constants" => {
                    let known = contexts().flat_map(|context| &context.constants);
                    let entries = named(project, table, "constant", known)?;
                    config.constants = entries.iter().map(formula).collect::<Result<_>>()?;
                }
                "priorities" => {
                    let events = machines().flat_map(|machine| &machine.events).map(|e| &e.name);
                    let known = events.filter(|name| name.text != INITIALISATION);
                    for entry in named(project, table, "event", known)? {
                        config.priorities.push((entry.key.clone(), entry.integer()?));
                    }
                }
                "capacities" => {
                    let known = machines().flat_map(|machine| &machine.variables);
                    for entry in named(project, table, "variable", known)? {
                        config.capacities.push((entry.key.clone(), entry.count()?));
                    }
                }
                "code" => {
                    for entry in table.fields(&["alloc"])? {
                        config.alloc = entry.boolean()?.then(|| entry.origin.clone());
                    }
                }
                "crate" => {
                    config.crates = Crates::read(table)?;
                    let known = machines().map(|it| it.name.text.as_str()).chain(project.names());
                    config.crates.refuse_unknown(&Vec::from_iter(BTreeSet::from_iter(known)))?;
                }
                "bindings" => config.bindings = Some(bindings::read(project, table, folder)?),
                "assumptions" => {
                    let entries = table.table()?.iter();
                    config.assumptions = entries.map(assumptions::read).collect::<Result<_>>()?;
                    let fixed = contexts().flat_map(|it| it.sets.iter().chain(&it.constants));
                    let names = fixed.chain(machines().flat_map(|machine| &machine.variables));
                    config.sets_and_values = names.map(|name| name.text.clone()).collect();
                }
                "check" => config.demands = demands(table)?,
                "accept" => config.acceptances = Acceptances::read(project, table)?,
                _ => {
                    for entry in table.fields(&["max_states"])? {
                        config.max_states = Some(entry.count()?);
                    }
                }
            }
        }
        Ok(config)
    }

    /// The entries that concern `machine`, which gains the assumptions, and the variables that
    /// formulas bind.
    pub fn settings(&self, machine: &mut Machine) -> Result<Settings> {
        let sets = sets::resolve(&self.sets, machine)?;
        let constants = constants::resolve(&self.constants, &self.sets, machine)?;
        let priorities = self.priorities.iter().flat_map(|(name, n)| {
            machine.event_ids().filter(|&id| machine[id].name == *name).map(|id| (id, *n))
        });
        let priorities = priorities.collect();
        let guarded_choices =
            assumptions::impose(&self.assumptions, &self.sets_and_values, &priorities, machine)?;
        let variable = |name: &str| machine.variables.iter().find(|&&v| machine[v].name == name);
        let capacities = self.capacities.iter();
        Ok(Settings {
            sets,
            constants,
            priorities,
            guarded_choices,
            accepted: self.acceptances.findings(machine, &self.machines_and_events),
            rankings: self.acceptances.rankings(machine),
            capacities: capacities.filter_map(|(name, n)| Some((*variable(name)?, *n))).collect(),
            alloc: self.alloc.clone(),
            max_states: self.max_states,
            bindings: self.bindings.clone(),
            features: self.crates.features.clone(),
            packaging: self.crates.packaging(&machine.name),
            demands: self.demands,
        })
    }
}

/// The entries of a table whose keys are names from the project.
fn named<'a, 'p>(
    project: &Project,
    table: &'a Entry,
    kind: &str,
    known: impl Iterator<Item = &'p Name>,
) -> Result<&'a [Entry]> {
    let known: BTreeSet<&str> = known.map(|name| name.text.as_str()).collect();
    let entries = table.table()?;
    let Some(unknown) = entries.iter().find(|e| !known.contains(e.key.as_str())) else {
        return Ok(entries);
    };
    let Entry { key, origin, .. } = unknown;
    let error =
        match project.unreadable() {
            Some(cause) => {
                cause.clone().note(format!("no other file has the {kind} `{key}` of {origin}"))
            }
            None => unknown
                .error(format!("the project has no {kind} `{key}`"))
                .help(suggest::choices(key, &format!("{kind}s"), known)),
        };
    Err(error.into())
}

fn demands(table: &Entry) -> Result<Demands> {
    let keys = ["require_complete", "deny_warnings", "deny_unchecked"];
    let entries = table.fields(&keys)?;
    let [require_complete, deny_warnings, deny_unchecked] =
        keys.map(|key| entries.iter().find(|it| it.key == key).map_or(Ok(false), Entry::boolean));
    Ok(Demands {
        require_complete: require_complete?,
        deny_warnings: deny_warnings?,
        deny_unchecked: deny_unchecked?,
    })
}

fn formula(entry: &Entry) -> Result<Formula> {
    Ok(Formula {
        label: entry.key.clone(),
        component: FILE_NAME.to_owned(),
        origin: entry.origin.clone(),
        text: entry.expression()?,
        comment: String::new(),
        theorem: false,
        body: Notation::Text,
    })
}

fn event(machine: &Machine, name: &str) -> Option<EventId> {
    machine.events.iter().position(|event| event.name == name).map(EventId)
}
