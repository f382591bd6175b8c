//! Requirements, and the elements that ReqIF links or comments trace to them.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::elements::Elements;
use super::findings::Message;
use super::paragraphs;
use crate::import::outline::{Kind, Outline, Part, Spot};
use crate::import::reqif::{Link, Requirement, Requirements};
use crate::instance::Instance;

pub struct Tracing {
    /// The names of the ReqIF files.
    pub files: Vec<String>,
    pub problems: Vec<Message>,
    pub traced: Vec<Row>,
    /// The entries of the ReqIF files to which nothing of this machine is traced.
    pub untraced: Vec<Row>,
}

pub struct Row {
    pub id: String,
    pub name: String,
    /// `None` if only comments know of it.
    pub text: Option<String>,
    pub references: Vec<Reference>,
}

pub struct Reference {
    /// Or why a link leads nowhere.
    pub target: Result<Target, String>,
    /// The comment that cites the requirement; `None` for a link.
    pub comment: Option<String>,
    /// The text of the element when it was linked, if that has changed.
    pub outdated: Option<String>,
    pub flags: Vec<String>,
}

pub struct Target {
    pub spot: Spot,
    /// False for a component of the project that this machine does not build on.
    pub is_own: bool,
    /// The id of its own row among the elements.
    pub id: Option<String>,
    /// If it has no such row: the name and the id of what it has become.
    pub heirs: Vec<(String, String)>,
}

impl Reference {
    /// A comment, with the rows that it comes down to, if there are any.
    fn citation(&self) -> Option<(String, Option<String>, Vec<String>)> {
        let Target { spot, id, heirs, .. } = self.target.as_ref().ok()?;
        let rows: Vec<_> = id.iter().chain(heirs.iter().map(|(_, id)| id)).cloned().collect();
        Some((self.comment.clone().filter(|_| !rows.is_empty())?, spot.detail.clone(), rows))
    }
}

impl Tracing {
    pub fn new(
        chapter: &str,
        instance: &Instance,
        outline: &Outline,
        requirements: &Requirements,
        elements: &mut Elements,
    ) -> Tracing {
        let mut known = HashMap::new();
        for (at, requirement) in requirements.all.iter().enumerate().rev() {
            known.extend(requirement.number.as_deref().map(|it| (it.trim_end_matches('.'), at)));
        }
        // By the position of the requirement, or by the number if no file has it.
        let (mut listed, mut unlisted) =
            (HashMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
        let comments = [outline.comments(), diagram_comments(instance)].concat();
        for entry @ (_, comment) in &comments {
            for number in paragraphs::cited(comment, |number| known.contains_key(number)) {
                match known.get(number) {
                    Some(&at) => listed.entry(at).or_default().push(entry),
                    None => {
                        unlisted.entry((paragraphs::order(number), number)).or_default().push(entry)
                    }
                }
            }
        }
        let mut tracer = Tracer { chapter, outline, elements, rows: Vec::new() };
        let mut last_number = None;
        for (at, Requirement { number, text, links }) in requirements.all.iter().enumerate() {
            last_number = number.as_ref().or(last_number);
            let name = number.clone().unwrap_or_else(|| {
                last_number.map_or("no number".to_owned(), |number| format!("after {number}"))
            });
            tracer.add(name, Some(text), links, &listed.remove(&at).unwrap_or_default());
        }
        for ((_, number), citations) in unlisted {
            tracer.add(number.to_owned(), None, &[], &citations);
        }
        let (untraced, traced) = tracer.rows.into_iter().partition(|row| row.references.is_empty());
        let file =
            |path: &std::path::PathBuf| path.file_name().unwrap_or_default().display().to_string();
        Tracing {
            files: requirements.files.iter().map(file).collect(),
            problems: requirements.problems.iter().map(Message::new).collect(),
            traced,
            untraced,
        }
    }
}

/// The comments on state machines and states, under the parts that the elements have for them.
fn diagram_comments(instance: &Instance) -> Vec<(Spot, &str)> {
    let component = &instance.machine.name;
    let mut comments = Vec::new();
    for diagrams in instance.machine.all_diagrams() {
        for region in &diagrams.regions {
            let part = Part::new(component, Kind::StateMachine, &region.name);
            let states = region.states.iter().map(|&state| &diagrams[state]);
            let states =
                states.map(|state| (Some(format!("state {}", state.name)), &state.comment));
            for (detail, comment) in [(None, &region.comment)].into_iter().chain(states) {
                comments.push((Spot { part: part.clone(), detail }, comment.as_str()));
            }
        }
    }
    comments
}

struct Tracer<'a> {
    chapter: &'a str,
    outline: &'a Outline<'a>,
    elements: &'a mut Elements,
    rows: Vec<Row>,
}

impl Tracer<'_> {
    fn add(
        &mut self,
        name: String,
        text: Option<&String>,
        links: &[Link],
        citations: &[&(Spot, &str)],
    ) {
        let requirement = (name, format!("{}-r{}", self.chapter, self.rows.len()));
        let mut references = Vec::new();
        for Link { target, outdated, flags } in links {
            let target = target.clone().map(|spot| self.target(spot, &requirement));
            references.push(Reference {
                target,
                comment: None,
                outdated: outdated.clone(),
                flags: flags.clone(),
            });
        }
        for (spot, comment) in citations {
            let (target, comment) =
                (Ok(self.target(spot.clone(), &requirement)), Some((*comment).to_owned()));
            references.push(Reference { target, comment, outdated: None, flags: Vec::new() });
        }
        // Rodin copies a comment into each refinement, so only its last copy is kept.
        let mut seen = HashSet::new();
        references.reverse();
        references.retain(|it| it.citation().is_none_or(|citation| seen.insert(citation)));
        references.reverse();
        let (name, id) = requirement;
        self.rows.push(Row { id, name, text: text.cloned(), references });
    }

    /// Also notes the requirement at each element that it comes down to.
    fn target(&mut self, spot: Spot, requirement: &(String, String)) -> Target {
        let is_own = spot.part.kind == Kind::StateMachine || self.outline.has(&spot.part);
        let (mut id, mut heirs) = (None, Vec::new());
        for heir in self.outline.heirs(&spot.part).into_iter().filter(|_| is_own) {
            let Some(row) = self.elements.row(&heir) else { continue };
            if row.requirements.last() != Some(requirement) {
                row.requirements.push(requirement.clone());
            }
            match heir == spot.part {
                true => id = Some(row.id.clone()),
                false => heirs.push((heir.name, row.id.clone())),
            }
        }
        heirs.dedup();
        Target { spot, is_own, id, heirs }
    }
}
