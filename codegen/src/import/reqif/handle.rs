//! How ProR names an Event-B element: `TEXT~/PROJECT/FILE|TYPE#NAME|TYPE#NAME…`, where `TEXT` is the
//! element as it read then, and each `NAME` is Rodin's internal one, not the label.

use std::collections::BTreeMap;

use crate::import::outline::{Kind, Part, Spot};
use crate::import::rodin::{CORE, core};
use crate::import::xml::Element;
use crate::import::{Project, file, rodin};

pub struct Handle {
    pub snapshot: String,
    file: String,
    /// The type and the internal name of each element on the way down from the file's root.
    steps: Vec<(String, String)>,
}

pub struct Found {
    pub spot: Spot,
    pub has_changed: bool,
}

/// Splits at each `separator` that no backslash escapes, and keeps the backslashes.
fn split(text: &str, separator: char) -> Vec<&str> {
    let mut is_escaped = false;
    let is_break = move |c: char| {
        let is_break = c == separator && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        is_break
    };
    text.split(is_break).collect()
}

fn unescape(text: &str) -> String {
    let mut chars = text.chars();
    std::iter::from_fn(|| chars.next().and_then(|c| if c == '\\' { chars.next() } else { Some(c) }))
        .collect()
}

impl Handle {
    /// `None` if the text is no handle.
    pub fn parse(text: &str) -> Option<Handle> {
        let start = text[..text.find(&format!("|{CORE}"))?].rfind("~/")?;
        let pieces = split(&text[start + 1..], '|');
        let step = |piece: &&str| {
            let (ty, name) = piece.split_once('#').unwrap_or((piece, ""));
            (ty.to_owned(), unescape(name))
        };
        Some(Handle {
            snapshot: text[..start].split_whitespace().collect::<Vec<_>>().join(" "),
            // The project's name goes stale when its folder is renamed, so only the file counts.
            file: unescape(pieces[0]).rsplit('/').next()?.to_owned(),
            steps: pieces.iter().skip(2).map(step).collect(),
        })
    }
}

pub struct Resolver<'a> {
    project: &'a Project,
    /// Each file that was asked for, or why it cannot be read.
    roots: BTreeMap<String, Result<Element, String>>,
}

fn sort(element: &Element) -> &str {
    element.tag.strip_prefix(CORE).unwrap_or(&element.tag)
}

fn name(element: &Element) -> &str {
    ["label", "identifier", "target"]
        .into_iter()
        .find_map(|it| core(element, it))
        .unwrap_or_default()
}

fn formula(element: &Element) -> Option<&str> {
    ["predicate", "assignment", "expression"].into_iter().find_map(|it| core(element, it))
}

/// Whether the snapshot lacks a name or a formula that the element has, or has more formulas.
fn differs(element: &Element, snapshot: &str) -> bool {
    let squash = |text: &str| text.split_whitespace().collect::<String>();
    let (all, formulas) = (squash(snapshot), element.children.iter().filter_map(formula));
    // ProR loses the line breaks, so a name may run into the keyword after it.
    let is_named = snapshot.split([' ', ':', '@']).any(|word| {
        let rest = word.strip_prefix(name(element).split(' ').next().unwrap_or_default());
        matches!(rest, Some("" | "end"))
    });
    let labels = snapshot.matches('@').count();
    (formula(element).is_none() && !is_named)
        || (sort(element) == "event" && labels != formulas.clone().count())
        || formulas.chain(formula(element)).any(|formula| !all.contains(&squash(formula)))
}

impl<'a> Resolver<'a> {
    pub fn new(project: &'a Project) -> Self {
        Resolver { project, roots: BTreeMap::new() }
    }

    pub fn resolve(&mut self, handle: &Handle) -> Result<Found, String> {
        let (files, folder, file) = (self.project.files(), self.project.folder(), &handle.file);
        let root = self.roots.entry(file.clone()).or_insert_with(|| {
            // Only a file that the folder lists is opened, whatever path the handle has.
            let mut listed = files.entries(folder).unwrap_or_default().into_iter();
            let path = listed.find(|path| {
                matches!(file::extension(path), "bum" | "buc")
                    && path.file_name() == Some(file.as_ref())
            });
            let path = path.ok_or(format!("the project has no machine or context {file}"))?;
            rodin::document(files, &path).map_err(|_| format!("{file} cannot be read"))
        });
        let mut path = vec![root.as_ref().map_err(String::clone)?];
        for (ty, id) in &handle.steps {
            let mut children = path[path.len() - 1].children(ty);
            path.push(children.find(|child| child.attribute("name") == Some(id)).ok_or_else(
                || {
                    let sort = ty.strip_prefix(CORE).unwrap_or(ty);
                    format!("{file} has no {sort} with the internal name `{id}`")
                },
            )?);
        }
        let component = rodin::component_name(file.as_ref());
        let kind = match path.get(1).map(|element| sort(element)) {
            Some("carrierSet") => Kind::Set,
            Some("constant") => Kind::Constant,
            Some("axiom") => Kind::Axiom,
            Some("variable") => Kind::Variable,
            Some("invariant") => Kind::Invariant,
            Some("variant") => Kind::Variant,
            Some("event") => Kind::Event,
            _ if sort(path[0]) == "contextFile" => Kind::Context,
            _ => Kind::Machine,
        };
        let (own, inner) = match kind {
            Kind::Context | Kind::Machine => (component.as_str(), path.get(1)),
            Kind::Variant if name(path[1]).is_empty() => (rossi::DEFAULT_VARIANT_LABEL, None),
            _ => (name(path[1]), path.get(2)),
        };
        let detail = inner.map(|element| format!("{} {}", sort(element), name(element)));
        Ok(Found {
            spot: Spot { part: Part::new(&component, kind, own), detail },
            has_changed: path.len() > 1 && differs(path[path.len() - 1], &handle.snapshot),
        })
    }
}
