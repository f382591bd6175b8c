//! Reads the files of a project, and knows which it has left unread.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::Project;
use crate::diagnostic::{Diagnostic, Result};
use crate::import::decomposition::Decomposition;
use crate::import::file::{self, Files, extension, parent};
use crate::import::source::Name;
use crate::import::{diagram, rodin, text};

const INPUTS: &str = "give a Rodin project folder, its .zip export, a .bum file, or .eventb text";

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

    pub(in crate::import) fn from_component_file(files: &Files, input: &Path) -> Result<Project> {
        let mut project = Project::empty(files, input, parent(input));
        project.add_rodin_files(&files.entries(parent(input))?);
        let name = rodin::component_name(input);
        project.add_rodin_files(&[input.to_owned()]);
        project.given = Some(name);
        project.add_diagram_files();
        Ok(project)
    }

    pub(in crate::import) fn from_folder(files: &Files, folder: &Path) -> Result<Project> {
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

    /// Those of plug-ins, each context that cannot be read, and each decomposition that is not composed.
    pub(in crate::import) fn unread_files(&self) -> Vec<&Path> {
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

    pub(in crate::import) fn exports(&self) -> &[PathBuf] {
        &self.exports
    }
}

fn is_export(text: &str) -> bool {
    text.trim_start().starts_with("package(load_event_b_project(")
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
