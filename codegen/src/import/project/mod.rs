//! A project's components, and the machines to work on.

mod contexts;
mod read;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::decomposition::{Decomposition, Part};
use super::file::Files;
use super::flatten::Depth;
use super::source::{Context, Machine, Name};
use super::{diagram, flatten};
use crate::diagnostic::{Diagnostic, Error, Result, suggest};
use crate::model;

const ONLY_CHECK: &str = "add a machine that sees it; only `evbgen check` takes a context alone";
const MAX_CHAIN: usize = 500;

/// The components of one project, read but not yet checked.
#[derive(Debug)]
pub struct Project {
    input: PathBuf,
    folder: PathBuf,
    files: Files,
    /// A file that could not be read keeps its error until something needs it.
    machines: BTreeMap<String, Result<Machine>>,
    contexts: BTreeMap<String, Result<Context>>,
    decompositions: Vec<Result<Decomposition>>,
    /// Those of plug-ins, and decompositions by shared events.
    unread: Vec<PathBuf>,
    /// What ProB has exported, which only has the name of `.eventb` text.
    exports: Vec<PathBuf>,
    /// The machine or context whose file was given as the input.
    given: Option<String>,
}

impl Project {
    /// The components of all `projects`, only for looking up the names in settings in `folder`.
    pub(super) fn union<'a>(folder: &Path, projects: impl Iterator<Item = &'a Project>) -> Project {
        let mut union = Project::empty(&Files::Disk, folder, folder);
        for project in projects {
            let key = |name: &String| project.folder.join(name).display().to_string();
            union.machines.extend(project.machines.iter().map(|(name, m)| (key(name), m.clone())));
            union.contexts.extend(project.contexts.iter().map(|(name, c)| (key(name), c.clone())));
        }
        union
    }

    /// Of its machines and decompositions.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.machines.keys().chain(self.systems().map(|system| &system.name)).map(String::as_str)
    }

    pub(super) fn files(&self) -> &Files {
        &self.files
    }

    /// The named machine, else the one given as the input, else all that no other refines. A
    /// decomposition counts as one machine, which refines its blocks and what was decomposed.
    pub fn select(&self, machine: Option<&str>) -> Result<Vec<String>> {
        if let Some(name) = machine.or(self.given.as_deref()) {
            if self.is_context(name) {
                let message = format!("{name} is a context, not a machine");
                return Err(Diagnostic::new(message).help(ONLY_CHECK).into());
            }
            let system = self.system(name).map(|system| Ok(&system.name));
            return Ok(vec![
                system
                    .unwrap_or_else(|| self.named(name).map(|machine| &machine.name.text))?
                    .clone(),
            ]);
        }
        let mut refined = BTreeSet::new();
        for name in self.machines.keys() {
            // Following each chain to its end finds the cycles, which have no last machine.
            let chain = self.refinement_chain(self.named(name)?)?;
            refined.extend(chain.iter().rev().skip(1).map(|machine| &machine.name.text));
        }
        if self.machines.is_empty() {
            let message = format!("{} has no machine", self.input.display());
            return Err(Diagnostic::new(message).help(ONLY_CHECK).into());
        }
        if let Some(Err(error)) = self.decompositions.iter().find(|read| read.is_err()) {
            return Err(error.clone());
        }
        for system in self.systems() {
            refined.insert(&system.source);
            for part in &system.parts {
                refined.insert(self.last_refinement(part)?);
            }
        }
        let machines = self.machines.keys().filter(|name| !refined.contains(name));
        let names: BTreeSet<_> =
            machines.chain(self.systems().map(|system| &system.name)).cloned().collect();
        Ok(names.into_iter().collect())
    }

    /// The decompositions that have been carried out in this project.
    fn systems(&self) -> impl Iterator<Item = &Decomposition> {
        let is_here = |system: &&Decomposition| {
            system.parts.iter().any(|part| self.machines.contains_key(&part.name))
        };
        self.decompositions.iter().flatten().filter(is_here)
    }

    /// Where a machine has the same name, the name means the decomposition.
    pub(super) fn system(&self, name: &str) -> Option<&Decomposition> {
        self.systems().find(|system| system.name == name && self.given.is_none())
    }

    pub(super) fn last_refinement(&self, part: &Part) -> Result<&String> {
        let target =
            Name { text: part.name.clone(), origin: part.origin.clone(), ..Name::default() };
        let mut last = find(&self.machines, "machine", &target)?;
        // A machine that cannot be read may be the block's last.
        if let Some(error) = self.machines.values().find_map(|read| read.as_ref().err()) {
            return Err(error.clone());
        }
        loop {
            let refines = |machine: &&Machine| {
                machine.refines.as_ref().is_some_and(|target| target.text == last.name.text)
            };
            match self.readable_machines().filter(refines).collect::<Vec<_>>()[..] {
                [] => return Ok(&last.name.text),
                [only] => last = self.refinement_chain(only).map(|_| only)?,
                [first, second, ..] => {
                    let message = format!(
                        "the block {} has two refinements of {}",
                        part.name, last.name.text
                    );
                    let error =
                        Diagnostic::new(message).at(&first.name.origin).at(&second.name.origin);
                    return Err(error.help("keep the one that is to be generated").into());
                }
            }
        }
    }

    /// Flattens and type-checks one machine, looking only at what it needs.
    pub fn machine(&self, name: &str) -> Result<model::Machine> {
        self.machine_to(name, Depth::Inherited)
    }

    pub fn machine_to(&self, name: &str, depth: Depth) -> Result<model::Machine> {
        if let Some(system) = self.system(name) {
            return system.compose(self);
        }
        if let Some(context) = self.contexts.get(name).filter(|_| self.is_context(name)) {
            return flatten::flatten(
                self,
                &Machine::seeing(&context.as_ref().map_err(Error::clone)?.name),
                Depth::Inherited,
            );
        }
        let mut machine = self.flattened_to(name, depth)?;
        let root = machine.ancestors.last().map_or(name, String::as_str).to_owned();
        for system in self.systems() {
            if let Some(at) = system.parts.iter().position(|part| part.name == root) {
                machine.ownership_violations = system.ownership_violations(self, at, &machine)?;
            }
        }
        Ok(machine)
    }

    pub(super) fn flattened(&self, name: &str) -> Result<model::Machine> {
        self.flattened_to(name, Depth::Inherited)
    }

    pub(super) fn flattened_to(&self, name: &str, depth: Depth) -> Result<model::Machine> {
        let source = self.named(name)?;
        let mut machine = flatten::flatten(self, source, depth)?;
        (machine.diagrams, machine.lifted) = diagram::read(&source.extensions, &machine)?;
        Ok(machine)
    }

    /// The folder that holds the model.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// `machine` and all that it refines, the most abstract first.
    pub(super) fn refinement_chain<'a>(&'a self, machine: &'a Machine) -> Result<Vec<&'a Machine>> {
        let (mut chain, mut seen) = (vec![machine], BTreeSet::from([&machine.name.text]));
        while let Some(target) = chain.last().and_then(|last| last.refines.as_ref()) {
            if !seen.insert(&target.text)
                && let Some(start) = chain.iter().position(|link| link.name.text == target.text)
            {
                return Err(cycle("refines", chain[start..].iter().map(|m| &m.name), target));
            }
            if chain.len() == MAX_CHAIN {
                let name = &machine.name.text;
                let message = format!(
                    "the refinement chain of {name} has over the limit of {MAX_CHAIN} machines"
                );
                return Err(Diagnostic::new(message).at(&machine.name.origin).into());
            }
            chain.push(find(&self.machines, "machine", target)?);
        }
        chain.reverse();
        Ok(chain)
    }

    pub(super) fn context(&self, target: &Name) -> Result<&Context> {
        find(&self.contexts, "context", target)
    }

    pub(super) fn readable_machines(&self) -> impl Iterator<Item = &Machine> {
        self.machines.values().flatten()
    }

    pub(super) fn readable_contexts(&self) -> impl Iterator<Item = &Context> {
        self.contexts.values().flatten()
    }

    /// What is wrong with the first file that could not be read.
    pub(super) fn unreadable(&self) -> Option<&Diagnostic> {
        let machines = self.machines.values().filter_map(|it| it.as_ref().err());
        let contexts = self.contexts.values().filter_map(|it| it.as_ref().err());
        machines.chain(contexts).next().map(|error| error.diagnostic())
    }

    pub(super) fn named(&self, name: &str) -> Result<&Machine> {
        let Some(machine) = self.machines.get(name) else {
            return Err(Diagnostic::new(format!(
                "{} has no machine `{name}`",
                self.input.display()
            ))
            .help(suggest::choices(name, "machines", self.names()))
            .into());
        };
        machine.as_ref().map_err(Error::clone)
    }

    fn empty(files: &Files, input: &Path, folder: &Path) -> Project {
        Project {
            input: input.to_owned(),
            folder: folder.to_owned(),
            files: files.clone(),
            machines: BTreeMap::new(),
            contexts: BTreeMap::new(),
            decompositions: Vec::new(),
            unread: Vec::new(),
            exports: Vec::new(),
            given: None,
        }
    }
}

/// The error for components that reach themselves through `clause`; `closing` is the last link.
pub fn cycle<'a>(clause: &str, members: impl Iterator<Item = &'a Name>, closing: &Name) -> Error {
    let members: String = members.map(|name| format!("{} {clause} ", name.text)).collect();
    Diagnostic::new(format!("`{}` {clause} itself: {members}{0}", closing.text))
        .at(&closing.origin)
        .help("remove one of these clauses")
        .into()
}

fn find<'a, T>(all: &'a BTreeMap<String, Result<T>>, kind: &str, target: &Name) -> Result<&'a T> {
    let Some(component) = all.get(&target.text) else {
        let help = suggest::did_you_mean(&target.text, all.keys().map(String::as_str));
        return Err(Diagnostic::new(format!("the {kind} `{}` is missing", target.text))
            .at(&target.origin)
            .help(help.unwrap_or("add it to the project's folder, and give that folder".into()))
            .into());
    };
    component.as_ref().map_err(Error::clone)
}
