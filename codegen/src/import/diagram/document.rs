//! Finds the state machines in a plug-in's document: one within a machine, or a `.umlb` file.

use std::path::Path;

use super::{drawing, reference};
use crate::import::file::{self, Files};
use crate::import::source::Extension;
use crate::import::xml::{self, Element, local_name};
use crate::model::Origin;

pub const STATE_MACHINE: &str = "Statemachine";
const COMPONENT: &str = "Component";
const OWN_FILE: &str = "UMLB";

#[derive(Default)]
pub struct Contents<'a> {
    pub state_machines: Vec<StateMachine<'a>>,
    /// All else, each with the names that lead to it.
    pub unread: Vec<(Vec<&'a str>, Origin)>,
}

pub struct StateMachine<'a> {
    pub root: &'a Element,
    /// The path of what holds it, with a dot after each name.
    pub prefix: String,
    pub origin: Origin,
    /// The kind of diagram that holds it, if that lifts it in a way that it does not state itself.
    pub lifted_by: Option<&'a str>,
}

/// A `.umlb` file, with the name of the machine that it is drawn for. `None` if it is anything else,
/// such as a project of classic UML-B.
pub fn own_file(files: &Files, path: &Path) -> Option<(String, Extension)> {
    let xmi = files.read(path).ok()?;
    let root = xml::parse(&xmi).ok().filter(|root| local_name(&root.tag) == OWN_FILE)?;
    let machine = reference::machine(reference::all(&root, "elaborates").first()?)?;
    let origin = file::origin(path, Some(root.line), "diagram");
    Some((machine, Extension { classifier: OWN_FILE.to_owned(), xmi, origin }))
}

impl<'a> Contents<'a> {
    pub fn of(root: &'a Element, extension: &'a Extension) -> Self {
        let mut contents = Contents::default();
        match local_name(&root.tag) {
            OWN_FILE if extension.classifier == OWN_FILE => {
                for diagram in root.children("diagrams") {
                    let class = local_name(diagram.attribute("xsi:type").unwrap_or("diagram"));
                    let origin = Origin { line: Some(diagram.line), ..extension.origin.clone() };
                    contents.add(diagram, class, &origin);
                }
            }
            STATE_MACHINE => contents.add(root, STATE_MACHINE, &extension.origin),
            _ => contents.add(root, &extension.classifier, &extension.origin),
        }
        contents
    }

    fn add(&mut self, root: &'a Element, class: &'a str, origin: &Origin) {
        match class {
            STATE_MACHINE => {
                let (prefix, origin) = (String::new(), origin.clone());
                self.state_machines.push(StateMachine { root, prefix, origin, lifted_by: None });
            }
            COMPONENT => self.add_component(root, "", origin),
            _ => {
                self.unread.push((vec![class], origin.clone()));
                self.add_embedded(root, "", Some(class), origin);
            }
        }
    }

    /// Of a component, which only groups what is in it, the rest is unread: ports, operations and so on.
    fn add_component(&mut self, component: &'a Element, prefix: &str, origin: &Origin) {
        let prefix = format!("{prefix}{}.", drawing::name(component));
        for child in &component.children {
            let unread = (vec![COMPONENT, &child.tag], origin.clone());
            match &*child.tag {
                "annotations" | "refines" => {}
                "components" => self.add_component(child, &prefix, origin),
                _ => {
                    if !is_state_machine(child) && !self.unread.contains(&unread) {
                        self.unread.push(unread);
                    }
                    self.add_embedded(child, &prefix, None, origin);
                }
            }
        }
    }

    fn add_embedded(
        &mut self,
        root: &'a Element,
        prefix: &str,
        lifted_by: Option<&'a str>,
        origin: &Origin,
    ) {
        if is_state_machine(root) {
            let (prefix, origin) = (prefix.to_owned(), origin.clone());
            return self.state_machines.push(StateMachine { root, prefix, origin, lifted_by });
        }
        let prefix = format!("{prefix}{}.", drawing::name(root));
        root.children.iter().for_each(|child| self.add_embedded(child, &prefix, lifted_by, origin));
    }
}

fn is_state_machine(element: &Element) -> bool {
    element.tag.to_ascii_lowercase().ends_with("statemachines")
}
