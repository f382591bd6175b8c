//! Writes a first `evbgen.toml`, which keeps the instance that evbgen picks.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use askama::Template;
use indexmap::IndexMap;

use super::{Job, on_large_stack};
use crate::diagnostic::text::{one_line, render};
use crate::diagnostic::{Diagnostic, Error, Result};
use crate::import::{SETTINGS_FILE, folder_of};
use crate::instance::{Instance, Pick, key};
use crate::lower::layout::Layouts;
use crate::model::{Machine, Node, Structure};

/// The most characters of a comment that comes from the model.
const MAX_REMARK: usize = 100;

/// Writes `out`, or the settings beside the model, and tells which. Settings that exist are not read.
pub fn init(job: &Job, out: Option<&Path>) -> Result<PathBuf> {
    let path = out.map_or_else(|| folder_of(&job.input).join(SETTINGS_FILE), Path::to_owned);
    let failure = |error: io::Error| match error.kind() {
        ErrorKind::AlreadyExists => Diagnostic::new(format!("{} already exists", path.display()))
            .help("move it, or choose another file with `--out`"),
        _ => Diagnostic::new(format!("cannot write {}: {error}", path.display())),
    };
    if path.symlink_metadata().is_ok() {
        return Err(failure(ErrorKind::AlreadyExists.into()).into());
    }
    let text = on_large_stack(|| draft(job))?;
    let written = std::fs::File::create_new(&path).and_then(|mut it| it.write_all(text.as_bytes()));
    written.map_err(failure)?;
    Ok(path)
}

/// Picks stand only if each machine that has an instance still has one with all of them.
fn draft(job: &Job) -> Result<String> {
    let picked = instances(job, "")?;
    let text = Draft::new(&picked, None).text()?;
    let clash = match instances(job, &text) {
        Ok(pinned) => (picked.iter().zip(pinned))
            .find_map(|((_, before), (_, after))| after.err().filter(|_| before.is_ok())),
        Err(error) => Some(error),
    };
    clash.map_or(Ok(text), |clash| Draft::new(&picked, Some(&clash)).text())
}

type Attempt = (Machine, Result<Instance>);

fn instances(job: &Job, settings: &str) -> Result<Vec<Attempt>> {
    let file = tempfile::NamedTempFile::new()
        .and_then(|mut file| file.write_all(settings.as_bytes()).map(|()| file))
        .map_err(|error| Diagnostic::new(format!("cannot write a temporary file: {error}")))?;
    let job = job.clone().config(file.path());
    let (input, machine) = job.open()?;
    let attempts = input.select(machine)?.into_iter().map(|selected| {
        let (machine, settings) = selected.load()?;
        Ok((machine.clone(), Instance::new(machine, settings)))
    });
    attempts.collect()
}

/// The lines of one table, each name once.
#[derive(Default)]
struct Table(IndexMap<String, Vec<String>>);

impl Table {
    fn add(&mut self, name: &str, remarks: &[&str], entry: String) {
        let remarks = remarks.iter().filter(|it| !it.trim().is_empty());
        let lines = remarks.map(|remark| format!("## {}", shortened(remark))).chain([entry]);
        self.0.entry(name.to_owned()).or_insert_with(|| lines.collect());
    }

    fn suggest(&mut self, name: &str, remarks: &[&str], value: impl std::fmt::Display) {
        self.add(name, remarks, format!("# {} = {value}", key(name)));
    }

    fn pick(&mut self, pick: &Pick, remarks: &[&str], stands: bool) {
        self.add(&pick.name, remarks, format!("{}{pick}", if stands { "" } else { "# " }));
    }

    fn lines(self) -> Vec<String> {
        self.0.into_values().flatten().collect()
    }
}

fn shortened(text: &str) -> String {
    let mut text = one_line(text);
    if let Some((cut, _)) = text.char_indices().nth(MAX_REMARK) {
        text.replace_range(cut.., "…");
    }
    text
}

#[derive(Template)]
#[template(path = "settings.toml", escape = "none")]
struct Draft {
    machines: Vec<String>,
    problems: Vec<String>,
    sets: Vec<String>,
    constants: Vec<String>,
    priorities: Vec<String>,
    capacities: Vec<String>,
    is_decomposed: bool,
    bindings: Vec<String>,
}

impl Draft {
    /// With a `clash`, every pick is commented out.
    fn new(attempts: &[Attempt], clash: Option<&Error>) -> Draft {
        let [mut sets, mut constants, mut priorities, mut capacities, mut types, mut values] =
            <[Table; 6]>::default();
        let mut problems = Vec::from_iter(clash.map(|error| {
            let reason = one_line(&error.diagnostic().message);
            format!("The picks are commented out, as they do not suit every machine: {reason}.")
        }));
        for (machine, instance) in attempts {
            let Ok(instance) = instance else { continue };
            for pick in instance.picked_sets() {
                sets.pick(&pick, &[set_comment(machine, &pick.name)], clash.is_none());
            }
            for pick in instance.picked_constants() {
                constants.pick(&pick, &about_constant(machine, &pick.name), clash.is_none());
            }
            for (symbol, capacity) in Layouts::new(instance).iter().flat_map(|it| &it.capacities) {
                if machine.variables.contains(symbol) {
                    capacities.suggest(
                        &machine[*symbol].name,
                        &[&machine[*symbol].comment],
                        capacity,
                    );
                }
            }
            for &set in &instance.abstraction.sets {
                let name = &machine[set].name;
                types.suggest(name, &[], format!("\"my_crate::{name}\""));
            }
            for &constant in instance.abstraction.constants.keys() {
                let name = &machine[constant].name;
                values.suggest(name, &[], format!("\"my_crate::{name}\""));
            }
        }
        for (machine, instance) in attempts {
            for event in machine.event_ids().filter(|&event| machine.is_transition(event)) {
                priorities.suggest(&machine[event].name, &[&machine[event].comment], 1);
            }
            let Err(error) = instance else { continue };
            problems.push(one_line(&format!("{}: {}.", machine.name, error.diagnostic().message)));
            machine.carriers.iter().for_each(|set| sets.suggest(&set.name, &[&set.comment], 2));
            for &constant in &machine.constants {
                let name = &machine[constant].name;
                constants.suggest(name, &about_constant(machine, name), "\"EXPRESSION\"");
            }
        }
        let headed =
            |heading: &str, table: Table| [vec![format!("# [{heading}]")], table.lines()].concat();
        Draft {
            machines: attempts.iter().map(|(machine, _)| one_line(&machine.name)).collect(),
            problems,
            sets: sets.lines(),
            constants: constants.lines(),
            priorities: priorities.lines(),
            capacities: capacities.lines(),
            is_decomposed: attempts
                .iter()
                .any(|(machine, _)| matches!(machine.structure, Structure::Decomposed(_))),
            bindings: [headed("bindings.types", types), headed("bindings.constants", values)]
                .concat(),
        }
    }

    fn text(&self) -> Result<String> {
        render(self)
    }
}

fn set_comment<'a>(machine: &'a Machine, name: &str) -> &'a str {
    machine.carriers.iter().find(|set| set.name == name).map_or("", |set| &set.comment)
}

/// Its comment, and the first axioms that name it.
fn about_constant<'a>(machine: &'a Machine, name: &str) -> Vec<&'a str> {
    let constant = machine.constants.iter().find(|&&it| machine[it].name == name);
    let about = constant.into_iter().flat_map(|constant| {
        let axioms = machine.axioms.iter();
        let axioms = axioms.filter(|it| Node::Pred(&it.body).free_symbols().contains(constant));
        [&*machine[*constant].comment].into_iter().chain(axioms.take(3).map(|it| &*it.text))
    });
    about.collect()
}
