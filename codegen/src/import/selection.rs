//! From an input, which may hold several projects, to the machines to work on.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::config::FILE_NAME;
use super::file::{self, Files};
use super::flatten::Depth;
use super::outline::Outline;
use super::reqif::Requirements;
use super::{Config, Project, archive, claims};
use crate::diagnostic::{Cause, Diagnostic, Error, Result, suggest};
use crate::model::{Claim, Machine, Settings};

/// The projects of an input, read but not yet checked.
pub struct Input {
    path: PathBuf,
    config: Option<PathBuf>,
    /// The zip that the projects are in.
    archive: Option<PathBuf>,
    projects: Vec<Project>,
    /// All that the zip holds, as settings outside it may name any of that.
    whole: Option<Project>,
}

/// A machine, or a decomposition, with its project's settings.
pub struct Selected<'a> {
    pub name: String,
    /// Another project has a selected machine of this name.
    has_namesake: bool,
    /// Other machines are selected too.
    has_company: bool,
    /// It answers for the contexts of its project that no machine sees.
    has_unseen: bool,
    project: &'a Project,
    archive: Option<&'a Path>,
    config: Rc<Config>,
}

impl Selected<'_> {
    /// If the events of an abstract machine cannot be read, it goes without the chain.
    pub fn load(&self) -> Result<(Machine, Settings)> {
        let without = |error: Error| {
            let mut machine = self.project.machine(&self.name)?;
            let Diagnostic { message, places, .. } = error.diagnostic();
            let place = String::from_iter(places.first().map(|it| format!(" ({})", it.origin)));
            machine.remarks.push(format!("an abstract machine cannot be read: {message}{place}"));
            Ok(machine)
        };
        let machine = self.project.machine_to(&self.name, Depth::WholeChain).or_else(without);
        let mut machine = machine.map_err(|error| self.advised(error))?;
        machine.claims = self.claims(&machine)?;
        let settings = self.config.settings(&mut machine)?;
        machine.claims.extend(claims::of_settings(&machine));
        let exports = self.project.exports().iter().filter_map(|path| path.file_name());
        machine
            .remarks
            .extend(exports.map(|it| format!("skipped {}, which ProB has exported", it.display())));
        if let Some(project) = self.project.folder().file_name().filter(|_| self.has_namesake) {
            machine.name = format!("{}/{}", project.display(), machine.name);
        }
        Ok((machine, settings))
    }

    fn claims(&self, machine: &Machine) -> Result<Vec<Claim>> {
        let (project, outline) = (self.project, self.outline()?);
        let mut claims = claims::of_outline(&outline);
        claims.extend(claims::of_other_files(project));
        claims::strike_evident(&mut claims, machine);
        // A composed machine has the types of neither the blocks' abstractions nor what was decomposed.
        let chains =
            outline.blocks.iter().chain((!outline.blocks.is_empty()).then_some(&outline.chain));
        let mut others =
            Vec::from_iter(chains.filter_map(|chain| Some(chain.last()?.name.text.clone())));
        if self.has_unseen {
            claims.extend(claims::of_unseen(project));
            others.extend(project.select_contexts(None));
        }
        for name in others {
            let typed = match project.is_context(&name) {
                true => project.machine(&name),
                false => project.flattened_to(&name, Depth::WholeChain),
            };
            typed.iter().for_each(|typed| claims::strike_evident(&mut claims, typed));
        }
        Ok(claims)
    }

    /// The contexts that no machine sees, if this one's report has their claims.
    pub fn unseen_contexts(&self) -> Vec<Selected<'_>> {
        let names = if self.has_unseen { self.project.select_contexts(None) } else { Vec::new() };
        let context =
            |name| Selected { name, has_unseen: false, config: self.config.clone(), ..*self };
        names.into_iter().map(context).collect()
    }

    pub fn is_context(&self) -> bool {
        self.project.is_context(&self.name)
    }

    pub fn outline(&self) -> Result<Outline<'_>> {
        Outline::of(self.project, &self.name)
    }

    /// From the ReqIF files in the project's folder.
    pub fn requirements(&self) -> Result<Requirements> {
        Requirements::of(self.project, self.archive)
    }

    /// No correction of the model helps against a theory, but the other machines may not need it.
    fn advised(&self, error: Error) -> Error {
        if !self.has_company || error.known_cause() != Some(&Cause::TheoryOperator) {
            return error;
        }
        let note = format!("this stops {}; `--machine` takes another machine alone", self.name);
        error.diagnostic().clone().note(note).into()
    }
}

impl Input {
    /// `path` is what [`Project::open`] takes, or a zip, or `export.zip/Project`.
    pub fn open(path: &Path, config: Option<&Path>) -> Result<Input> {
        let archive = archive_of(path);
        let (projects, whole) = match archive {
            None => (vec![Project::open(path)?], None),
            Some(archive) => {
                let (projects, whole) = projects_in(archive, path)?;
                (projects, Some(whole))
            }
        };
        Ok(Input {
            path: path.to_owned(),
            config: config.map(Path::to_owned),
            archive: archive.map(Path::to_owned),
            projects,
            whole,
        })
    }

    /// Whether the input is the file of one machine.
    pub fn names_a_machine(&self) -> bool {
        file::extension(&self.path) == "bum"
    }

    pub fn has(&self, machine: &str) -> bool {
        self.projects.iter().any(|project| project.names().any(|name| name == machine))
    }

    /// As [`Project::select`], over all the projects.
    pub fn select(&self, machine: Option<&str>) -> Result<Vec<Selected<'_>>> {
        self.select_by(machine, |project| project.select(machine))
    }

    /// The same, or contexts where there is no machine to take.
    pub fn select_with_contexts(&self, name: Option<&str>) -> Result<Vec<Selected<'_>>> {
        self.select_by(name, |project| match project.select_contexts(name) {
            contexts if project.lacks_machine(name) && !contexts.is_empty() => Ok(contexts),
            _ => project.select(name),
        })
    }

    fn select_by(
        &self,
        machine: Option<&str>,
        names: impl Fn(&Project) -> Result<Vec<String>>,
    ) -> Result<Vec<Selected<'_>>> {
        let projects = match (machine, &self.projects[..]) {
            (Some(name), [_, _, ..]) => vec![self.project_with(name)?],
            _ => self.projects.iter().collect(),
        };
        let mut selected = Vec::new();
        for project in projects {
            let config = Rc::new(self.config(project)?);
            let is_whole = machine.is_none() && !project.lacks_machine(None);
            selected.extend(names(project)?.into_iter().enumerate().map(|(at, name)| Selected {
                name,
                has_unseen: is_whole && at == 0,
                has_namesake: false,
                has_company: false,
                project,
                archive: self.archive.as_deref(),
                config: config.clone(),
            }));
        }
        for at in 0..selected.len() {
            selected[at].has_company = selected.len() > 1;
            selected[at].has_namesake =
                selected.iter().filter(|other| other.name == selected[at].name).count() > 1;
        }
        Ok(selected)
    }

    fn project_with(&self, machine: &str) -> Result<&Project> {
        let has_it = |project: &&Project| project.names().any(|name| name == machine);
        let input = self.path.display();
        let error = match self.projects.iter().filter(has_it).collect::<Vec<_>>()[..] {
            [only] => return Ok(only),
            [] => {
                let known: BTreeSet<_> = self.projects.iter().flat_map(Project::names).collect();
                Diagnostic::new(format!("{input} has no machine `{machine}`"))
                    .help(suggest::choices(machine, "machines", known))
            }
            ref several => {
                Diagnostic::new(format!("several projects in {input} have a machine `{machine}`"))
                    .help(give_one(several.iter().map(|project| project.folder())))
            }
        };
        Err(error.into())
    }

    /// The file given, else the one in the project, else the one beside its zip.
    fn config(&self, project: &Project) -> Result<Config> {
        let (Some(archive), Some(whole)) = (&self.archive, &self.whole) else {
            return Config::load(project, self.config.as_deref());
        };
        let inside = project.folder().join(FILE_NAME);
        if self.config.is_none() && project.files().has(&inside) {
            // A crate that the settings name by its path can only be beside the zip.
            let text = project.files().read(&inside)?;
            return Config::parse_in(project, &inside, file::parent(archive), &text);
        }
        Config::load(whole, self.config.as_deref())
    }
}

fn archive_of(input: &Path) -> Option<&Path> {
    input.ancestors().find(|at| file::extension(at) == "zip" && at.is_file())
}

/// The folder on disk that holds an input's files, and its `evbgen.toml`.
pub fn folder_of(input: &Path) -> &Path {
    let folder =
        if input.is_dir() { input } else { file::parent(archive_of(input).unwrap_or(input)) };
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

/// Whether a file of this name can be part of an input, unlike Rodin's proofs or an editor's drafts.
pub fn is_input(path: &Path) -> bool {
    let is_hidden = path.file_name().is_some_and(|it| it.as_encoded_bytes().starts_with(b"."));
    let is_model = file::MODELS
        .iter()
        .chain(&file::OF_PLUG_INS)
        .chain(&["hreltl", "zip"])
        .any(|it| *it == file::extension(path));
    (is_model && !is_hidden) || path.ends_with(FILE_NAME)
}

/// Each folder of the archive at or under `within` that holds a model, and all its folders as one.
fn projects_in(archive: &Path, within: &Path) -> Result<(Vec<Project>, Project)> {
    let members = archive::read(archive)?;
    let models = members.keys().filter(|path| file::MODELS.contains(&file::extension(path)));
    let folders: BTreeSet<PathBuf> = models.map(|path| file::parent(path).to_owned()).collect();
    let files = Files::Archive(Rc::new(members));
    let all: Vec<_> = folders.iter().map(|at| (at, Project::from_folder(&files, at))).collect();
    let whole = Project::union(file::parent(archive), all.iter().flat_map(|(_, read)| read));
    if file::extension(within) == "bum" && files.has(within) {
        return Ok((vec![Project::from_component_file(&files, within)?], whole));
    }
    // As on disk, the subfolders of a project are no part of it.
    let asked_for = |folder: &Path| folder.starts_with(within);
    let is_wanted = |folder: &Path| {
        let mut outer = folder.ancestors().skip(1);
        asked_for(folder) && !outer.any(|outer| asked_for(outer) && folders.contains(outer))
    };
    let wanted = all.into_iter().filter(|(folder, _)| is_wanted(folder)).map(|(_, read)| read);
    let mut projects = wanted.collect::<Result<Vec<_>>>()?;
    if projects.iter().any(|project| project.names().next().is_some()) {
        projects.retain(|project| project.names().next().is_some());
    }
    if projects.is_empty() {
        let message = format!("{} holds no .bum, .buc or .eventb file", within.display());
        let help = match folders.is_empty() {
            true => "in Rodin, use File > Export > General > Archive File".to_owned(),
            false => give_one(folders.iter().map(PathBuf::as_path)),
        };
        return Err(Diagnostic::new(message).help(help).into());
    }
    Ok((projects, whole))
}

fn give_one<'a>(folders: impl Iterator<Item = &'a Path>) -> String {
    let folders: Vec<_> = folders.take(30).map(|folder| folder.display().to_string()).collect();
    format!("give one project as the input: {}", folders.join(", "))
}
