//! Requirements in ReqIF files, and the links from them to Event-B that Rodin's ProR plug-in keeps.

mod document;
mod handle;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::file::{self, Files};
use super::outline::Spot;
use super::{Project, archive};
use crate::diagnostic::{Diagnostic, Result};
use document::{Document, Object, Relation};
use handle::{Handle, Resolver};

#[derive(Default)]
pub struct Requirements {
    pub files: Vec<PathBuf>,
    /// In the order of the files and their specifications.
    pub all: Vec<Requirement>,
    /// Links that lead nowhere, and files that were not read.
    pub problems: Vec<Diagnostic>,
}

pub struct Requirement {
    /// Its paragraph number or identifier, if its author gave it one.
    pub number: Option<String>,
    pub text: String,
    pub links: Vec<Link>,
}

pub struct Link {
    /// The element, or why there is none.
    pub target: Result<Spot, String>,
    /// The element's text when it was linked, if it reads otherwise now.
    pub outdated: Option<String>,
    /// The names of the link's Boolean attributes that are set, such as "Source Changed".
    pub flags: Vec<String>,
}

impl Requirements {
    pub(super) fn of(project: &Project, archive: Option<&Path>) -> Result<Requirements> {
        let has = |path: &Path, extension| file::extension(path).eq_ignore_ascii_case(extension);
        let is_wanted = |path: &Path| has(path, "reqif") || has(path, "reqifz");
        let files = match archive {
            None => Files::Disk,
            Some(archive) => Files::Archive(Rc::new(archive::read_where(archive, &|path| {
                is_wanted(path) && file::parent(path) == project.folder()
            })?)),
        };
        let (mut found, mut resolver) = (Requirements::default(), Resolver::new(project));
        for path in files.entries(project.folder())?.into_iter().filter(|path| is_wanted(path)) {
            if has(&path, "reqifz") {
                let problem = Diagnostic::new("a packed ReqIF file is not read");
                let problem = problem.at(&file::origin(&path, None, ""));
                found.problems.push(problem.help("unpack it beside the model; it is a zip"));
                continue;
            }
            found.add(&path, Document::read(&path, &files.read(&path)?)?, &mut resolver);
            found.files.push(path);
        }
        Ok(found)
    }

    fn add(&mut self, path: &Path, document: Document, resolver: &mut Resolver) {
        let Document { objects, relations, problems } = document;
        self.problems.extend(problems);
        // ProR stands an object in for each element that is linked.
        let handle = |object: &Object| object.strings.iter().find_map(|text| Handle::parse(text));
        let handles: Vec<Option<Handle>> = objects.iter().map(handle).collect();
        let mut links: Vec<Vec<Link>> = objects.iter().map(|_| Vec::new()).collect();
        for Relation { ends: [a, b], line, flags } in relations {
            let (requirement, handle) = match (&handles[a], &handles[b]) {
                (None, Some(handle)) => (a, handle),
                (Some(handle), None) => (b, handle),
                _ => continue,
            };
            let resolved = resolver.resolve(handle);
            if let Err(cause) = &resolved {
                let name = objects[requirement].number.as_ref();
                let name =
                    name.map_or("a requirement".to_owned(), |it| format!("requirement {it}"));
                let problem = Diagnostic::new(format!("a link of {name} leads nowhere: {cause}"))
                    .at(&file::origin(path, Some(line), "link"))
                    .note(format!("it was made to: {}", handle.snapshot))
                    .help("link the requirement again in Rodin, or delete the link");
                self.problems.push(problem);
            }
            let has_changed = resolved.as_ref().is_ok_and(|found| found.has_changed);
            links[requirement].push(Link {
                target: resolved.map(|found| found.spot),
                outdated: has_changed.then(|| handle.snapshot.clone()),
                flags,
            });
        }
        for ((object, handle), links) in objects.into_iter().zip(handles).zip(links) {
            let Object { number, text, .. } = object;
            let is_empty = number.is_none() && text.is_empty() && links.is_empty();
            self.all.extend((handle.is_none() && !is_empty).then_some(Requirement {
                number,
                text,
                links,
            }));
        }
    }
}
