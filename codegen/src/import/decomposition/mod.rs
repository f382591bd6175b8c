//! Shared-variable decompositions: Rodin's `.dcp` file, and who owns what.

mod agreement;
mod compose;
mod renumber;

use std::collections::BTreeMap;
use std::path::Path;

use super::xml::Element;
use super::{Project, file, rodin};
use crate::diagnostic::{Diagnostic, Result};
use crate::model::{Event, EventId, Machine, Origin, OwnershipViolation, Symbol};

const PLUG_IN: &str = "ch.ethz.eventb.decomposition.core.";

#[derive(Debug)]
pub struct Decomposition {
    pub name: String,
    pub origin: Origin,
    /// The machine that was decomposed.
    pub source: String,
    pub parts: Vec<Part>,
}

#[derive(Debug)]
pub struct Part {
    /// The first machine of the block.
    pub name: String,
    pub origin: Origin,
    events: Vec<String>,
}

/// The position of the part that may write each variable of the decomposed machine.
type Owners = BTreeMap<String, usize>;

impl Decomposition {
    /// `None` for the shared-event style, whose parts are ordinary machines to evbgen.
    pub fn read(files: &file::Files, path: &Path) -> Result<Option<Decomposition>> {
        let root = rodin::document(files, path)?;
        let origin = |element: &Element, what: &str| file::origin(path, Some(element.line), what);
        let attribute = |element: &Element, name: &str| {
            element.attribute(&format!("{PLUG_IN}{name}")).map(str::to_owned)
        };
        let required = |element: &Element, value: Option<String>, what: &str| {
            value.ok_or_else(|| {
                Diagnostic::new(format!("the decomposition lacks {what}")).at(&origin(element, ""))
            })
        };
        let style = required(
            &root,
            children(&root, "configuration").find_map(|c| attribute(c, "style")),
            "its style",
        )?;
        if !style.starts_with("Shared variables") {
            return Ok(None);
        }
        let mut parts = Vec::new();
        for part in children(&root, "subComponent") {
            let name = required(
                part,
                part.attribute("org.eventb.core.label").map(str::to_owned),
                "the name of this block",
            )?;
            let events = children(part, "subComponentElement")
                .filter_map(|event| attribute(event, "subComponentElementName"));
            parts.push(Part {
                origin: origin(part, &format!("block {name}")),
                name,
                events: events.collect(),
            });
        }
        let source = required(
            &root,
            children(&root, "component").find_map(|c| attribute(c, "target")),
            "its machine",
        )?;
        Ok(Some(Decomposition {
            name: rodin::component_name(path),
            origin: origin(&root, "decomposition"),
            source,
            parts,
        }))
    }

    /// Whether an event of a machine of the part at `at` stands for another block.
    /// `root` is the part's first machine; an event that a refinement adds may have any name.
    fn is_external(&self, at: usize, root: &Machine, event: &Event) -> bool {
        let is_original = root.events.iter().any(|original| original.name == event.name);
        let lists = |part: &Part| part.events.contains(&event.name);
        event.external || (is_original && !lists(&self.parts[at]) && self.parts.iter().any(lists))
    }

    /// A variable belongs to the first block with a listed event that writes it; failing that, to
    /// the first whose first machine has any such event.
    fn owners(&self, roots: &[Machine]) -> Owners {
        let mut owners = Owners::new();
        for listed in [true, false] {
            for (at, (root, part)) in roots.iter().zip(&self.parts).enumerate() {
                let counts = |event: &&Event| {
                    !self.is_external(at, root, event)
                        && part.events.contains(&event.name) == listed
                };
                for variable in root.events.iter().filter(counts).flat_map(Event::writes) {
                    owners.entry(root[variable].name.clone()).or_insert(at);
                }
            }
        }
        owners
    }

    fn roots(&self, project: &Project) -> Result<Vec<Machine>> {
        self.parts.iter().map(|part| project.flattened(&part.name)).collect()
    }

    /// What `machine`, which is in the part at `at`, writes of other blocks' variables.
    pub fn ownership_violations(
        &self,
        project: &Project,
        at: usize,
        machine: &Machine,
    ) -> Result<Vec<OwnershipViolation>> {
        let roots = self.roots(project)?;
        let owners = self.owners(&roots);
        let owner =
            |name: &String| owners.get(name).copied().filter(|_| has_variable(&roots[at], name));
        let internal =
            machine.event_ids().filter(|&id| !self.is_external(at, &roots[at], &machine[id]));
        Ok(self.writes_of_others(at, machine, internal, |variable| owner(&machine[variable].name)))
    }

    fn writes_of_others(
        &self,
        at: usize,
        machine: &Machine,
        events: impl Iterator<Item = EventId>,
        owner: impl Fn(Symbol) -> Option<usize>,
    ) -> Vec<OwnershipViolation> {
        let mut ownership_violations = Vec::new();
        for event in events {
            for (action, labelled) in machine[event].actions.iter().enumerate() {
                let owned = labelled
                    .body
                    .variables()
                    .into_iter()
                    .filter_map(|variable| Some((variable, owner(variable)?)));
                let foreign = owned.filter(|(_, owner)| *owner != at);
                ownership_violations.extend(foreign.map(|(variable, owner)| OwnershipViolation {
                    event,
                    action,
                    variable,
                    owner: self.parts[owner].name.clone(),
                }));
            }
        }
        ownership_violations
    }
}

fn has_variable(machine: &Machine, name: &str) -> bool {
    machine.variables.iter().any(|&variable| machine[variable].name == name)
}

fn children<'a>(parent: &'a Element, tag: &'a str) -> impl Iterator<Item = &'a Element> {
    parent.children.iter().filter(move |child| child.tag.strip_prefix(PLUG_IN) == Some(tag))
}
