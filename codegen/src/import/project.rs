//! Finds a project's components, and chooses the machines to work on.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::decomposition::{Decomposition, Part};
use super::file::{Files, extension, parent};
use super::flatten::Depth;
use super::source::{Context, Machine, Name};
use super::{diagram, file, flatten, rodin, text};
use crate::diagnostic::{Diagnostic, Error, Result, suggest};
use crate::model;

const INPUTS: &str = "give a Rodin project folder, its .zip export, a .bum file, or .eventb text";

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
    /// Reads a Rodin project folder, a `.bum` with the files beside it, or `.eventb` text as a
    /// file or a folder.
    pub fn open(input: &Path) -> Result<Project> {
        let metadata = input.metadata().map_err(|cause| file::unreadable(input, &cause))?;
        if metadata.is_dir() {
            return Project::from_folder(&Files::Disk, input);
        }
        let refuse = |what: &str| Diagnostic::new(format!("{} {what}", input.display()));
        match extension(input) {
            "bum" | "buc" => Project::from_component_file(&Files::Disk, input),
            "eventb" => match file::read(input)? {
                text if is_export(&text) => {
                    Err(refuse("is Prolog that ProB has exported").help(INPUTS).into())
                }
                text => Project::from_text(input, &text),
            },

            _ => Err(refuse("is no Event-B model").help(INPUTS).into()),
        }
    }

    /// Reads `.eventb` text as if it were the file `path`.
    pub fn from_text(path: &Path, text: &str) -> Result<Project> {
        let mut project = Project::empty(&Files::Disk, path, parent(path));
        project.add_text(path, text)?;
        Ok(project)
    }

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

    /// Those of plug-ins, each context that cannot be read, and each decomposition that is not composed.
    pub(super) fn unread_files(&self) -> Vec<&Path> {
        let is_elsewhere =
            |it: &&Decomposition| self.systems().all(|system| system.name != it.name);
        let elsewhere =
            self.decompositions.iter().flatten().filter(is_elsewhere).map(|it| &it.origin);
        let contexts = self
            .contexts
            .values()
            .filter_map(|it| it.as_ref().err())
            .filter(|_| self.given.is_none());
        let contexts =
            contexts.filter_map(|error| Some(&error.diagnostic().places.first()?.origin));
        self.unread
            .iter()
            .chain(elsewhere.chain(contexts).map(|it| &it.file))
            .map(PathBuf::as_path)
            .collect()
    }

    pub(super) fn exports(&self) -> &[PathBuf] {
        &self.exports
    }

    /// Whether the name is that of a context, and of no machine.
    pub(super) fn is_context(&self, name: &str) -> bool {
        self.contexts.contains_key(name) && self.names().all(|it| it != name)
    }

    /// Those that no machine sees, even through another context. None if one file was asked for.
    pub(super) fn unseen_contexts(&self) -> Vec<&Context> {
        let mut waiting = Vec::from_iter(self.readable_machines().flat_map(|it| &it.sees));
        let mut seen = BTreeSet::new();
        while let Some(name) = waiting.pop() {
            if seen.insert(&name.text) {
                waiting.extend(self.context(name).iter().flat_map(|it| &it.extends));
            }
        }
        let is_unseen = |it: &&Context| self.given.is_none() && !seen.contains(&it.name.text);
        self.readable_contexts().filter(is_unseen).collect()
    }

    /// The context that is named or was given as the input, else those that no machine sees and no
    /// other of them extends. With no machine, one that cannot be read is among them.
    pub(super) fn select_contexts(&self, name: Option<&str>) -> Vec<String> {
        if let Some(name) = name.or(self.given.as_deref()) {
            return Vec::from_iter(self.is_context(name).then(|| name.to_owned()));
        }
        let unseen = self.unseen_contexts();
        let extended =
            BTreeSet::from_iter(unseen.iter().flat_map(|it| &it.extends).map(|it| &it.text));
        let names = unseen.iter().map(|it| &it.name.text).filter(|name| !extended.contains(name));
        let unreadable =
            self.contexts.iter().filter(|(_, read)| read.is_err() && self.machines.is_empty());
        names.chain(unreadable.map(|(name, _)| name)).cloned().collect()
    }

    /// Whether what was asked for is contexts alone.
    pub(super) fn lacks_machine(&self, name: Option<&str>) -> bool {
        name.or(self.given.as_deref()).map_or(self.machines.is_empty(), |it| self.is_context(it))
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

    pub(super) fn from_component_file(files: &Files, input: &Path) -> Result<Project> {
        let mut project = Project::empty(files, input, parent(input));
        project.add_rodin_files(&files.entries(parent(input))?);
        let name = rodin::component_name(input);
        project.add_rodin_files(&[input.to_owned()]);
        project.given = Some(name);
        project.add_diagram_files();
        Ok(project)
    }

    pub(super) fn from_folder(files: &Files, folder: &Path) -> Result<Project> {
        let mut project = Project::empty(files, folder, folder);
        let paths = files.entries(folder)?;
        project.add_rodin_files(&paths);
        // A text file can hold any component, so none can be put aside as not needed.
        for path in paths.iter().filter(|path| extension(path) == "eventb") {
            match files.read(path)? {
                text if is_export(&text) => project.exports.push(path.clone()),
                text => project.add_text(path, &text)?,
            }
        }
        if project.machines.is_empty() && project.contexts.is_empty() {
            let is_model = |path: &PathBuf| matches!(extension(path), "bum" | "eventb");
            let inner =
                paths.iter().find(|path| files.entries(path).is_ok_and(|e| e.iter().any(is_model)));
            let help = inner.map(|path| format!("give one project, such as {}", path.display()));
            let message = format!("{} holds no .bum, .buc or .eventb file", folder.display());
            return Err(Diagnostic::new(message).help(help.unwrap_or(INPUTS.into())).into());
        }
        project.add_diagram_files();
        Ok(project)
    }

    fn add_rodin_files(&mut self, paths: &[PathBuf]) {
        for path in paths {
            let name = rodin::component_name(path);
            if extension(path) == "bum" {
                self.machines.insert(name, rodin::read_machine(&self.files, path));
            } else if extension(path) == "buc" {
                self.contexts.insert(name, rodin::read_context(&self.files, path));
            } else if extension(path) == "dcp" {
                match Decomposition::read(&self.files, path).transpose() {
                    Some(read) => self.decompositions.push(read),
                    None => self.unread.push(path.clone()),
                }
            } else if file::OF_PLUG_INS.contains(&extension(path)) {
                self.unread.push(path.clone());
            }
        }
    }

    /// Gives each `.umlb` file to the machine that it is drawn for. Any other stays unread.
    fn add_diagram_files(&mut self) {
        self.unread.retain(|path| {
            let read = (extension(path) == "umlb").then(|| diagram::own_file(&self.files, path));
            let Some((name, diagrams)) = read.flatten() else { return true };
            let Some(Ok(machine)) = self.machines.get_mut(&name) else { return true };
            machine.extensions.push(diagrams);
            false
        });
    }

    fn add_text(&mut self, path: &Path, text: &str) -> Result<()> {
        let (contexts, machines) = text::parse(path, text)?;
        contexts
            .into_iter()
            .try_for_each(|c| add(&mut self.contexts, "contexts", c, |c| &c.name))?;
        machines.into_iter().try_for_each(|m| add(&mut self.machines, "machines", m, |m| &m.name))
    }
}

fn is_export(text: &str) -> bool {
    text.trim_start().starts_with("package(load_event_b_project(")
}

/// The error for components that reach themselves through `clause`; `closing` is the last link.
pub fn cycle<'a>(clause: &str, members: impl Iterator<Item = &'a Name>, closing: &Name) -> Error {
    let members: String = members.map(|name| format!("{} {clause} ", name.text)).collect();
    Diagnostic::new(format!("`{}` {clause} itself: {members}{0}", closing.text))
        .at(&closing.origin)
        .help("remove one of these clauses")
        .into()
}

fn add<T>(
    components: &mut BTreeMap<String, Result<T>>,
    plural: &str,
    component: T,
    name_of: fn(&T) -> &Name,
) -> Result<()> {
    let name = name_of(&component).clone();
    let Some(first) = components.insert(name.text.clone(), Ok(component)) else { return Ok(()) };
    Err(Diagnostic::new(format!("two {plural} are named `{}`", name.text))
        .at(&name.origin)
        .at(&name_of(&first?).origin)
        .help("rename one, or give a single file as the input")
        .into())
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
