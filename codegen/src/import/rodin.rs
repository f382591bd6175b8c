//! Reads Rodin's `.bum` and `.buc` files.

use std::cmp::Ordering;
use std::path::Path;

use super::file::{self, Files};
use super::source::{Context, Event, Extension, Formula, Machine, Name, Notation};
use super::xml::{self, Element};
use crate::diagnostic::{Diagnostic, Error, Result};
use crate::model::{Convergence, Origin, Problem, ProblemKind, UNLABELLED_VARIANT};

pub(super) const CORE: &str = "org.eventb.core.";
const EMF: &str = "ac.soton.eventb.emf.core.extension.persistence.";
const MACHINE_VERSION: u32 = 5;
const CONTEXT_VERSION: u32 = 3;

/// Rodin names a component after its file.
pub fn component_name(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn document(files: &Files, path: &Path) -> Result<Element> {
    let root = xml::parse(&files.read(path)?).map_err(|malformed| {
        Diagnostic::new(format!("malformed XML: {}", malformed.cause))
            .at(&file::origin(path, Some(malformed.line), ""))
            .help("restore the file, or save it again from Rodin")
    })?;
    Ok(root)
}

pub fn read_context(files: &Files, path: &Path) -> Result<Context> {
    let reader = Reader { path, component: component_name(path) };
    let root = reader.root(files, "context", CONTEXT_VERSION)?;
    let mut context = Context { name: reader.title("context", &root), ..Context::default() };

    for (tag, child) in core_children(&root) {
        match tag {
            "extendsContext" => context.extends.push(reader.target(child, "extends", "")?),
            "carrierSet" => context.sets.push(reader.identifier(child, "set", "")?),
            "constant" => context.constants.push(reader.identifier(child, "constant", "")?),
            "axiom" => context.axioms.push(reader.formula(child, tag, "predicate", "")?),
            _ => return Err(reader.misplaced(child, "a context")),
        }
    }
    context.plug_in_elements = reader.plug_in_elements(&root, None);
    Ok(context)
}

pub fn read_machine(files: &Files, path: &Path) -> Result<Machine> {
    let reader = Reader { path, component: component_name(path) };
    let root = reader.root(files, "machine", MACHINE_VERSION)?;
    let mut machine = Machine { name: reader.title("machine", &root), ..Machine::default() };

    for (tag, child) in core_children(&root) {
        match tag {
            "refinesMachine" => {
                let target = reader.target(child, "refines", "")?;
                if let Some(first) = &machine.refines {
                    let error = Diagnostic::new("a machine can refine only one other");
                    return Err(error.at(&target.origin).at(&first.origin).into());
                }
                machine.refines = Some(target);
            }
            "seesContext" => machine.sees.push(reader.target(child, "sees", "")?),
            "variable" => machine.variables.push(reader.identifier(child, tag, "")?),
            "invariant" => machine.invariants.push(reader.formula(child, tag, "predicate", "")?),
            "variant" => machine.variants.push(reader.formula(child, tag, "expression", "")?),
            "event" => {
                let event = reader.event(child)?;
                machine.problems.extend(reader.missing_attributes(child, &event.name));
                machine.events.push(event);
            }
            _ => return Err(reader.misplaced(child, "a machine")),
        }
    }
    let extension = format!("{EMF}serialisedExtension");
    machine.plug_in_elements = reader.plug_in_elements(&root, Some(&extension));
    for child in root.children(&extension) {
        let get = |name: &str| child.attribute(&format!("{EMF}{name}")).unwrap_or("").to_owned();
        machine.extensions.push(Extension {
            classifier: get("eClassifier"),
            xmi: get("serialised"),
            origin: reader.origin(child, "diagram"),
        });
    }
    Ok(machine)
}

/// The other children belong to plug-ins.
fn core_children(parent: &Element) -> impl Iterator<Item = (&str, &Element)> {
    parent.children.iter().filter_map(|child| Some((child.tag.strip_prefix(CORE)?, child)))
}

pub(super) fn core<'a>(element: &'a Element, attribute: &str) -> Option<&'a str> {
    element.attribute(&format!("{CORE}{attribute}"))
}

fn comment(element: &Element) -> String {
    core(element, "comment").unwrap_or("").trim().to_owned()
}

/// In its methods, `owner` is what follows an element's name in messages: " of event open".
struct Reader<'a> {
    path: &'a Path,
    component: String,
}

impl Reader<'_> {
    fn root(&self, files: &Files, kind: &str, current: u32) -> Result<Element> {
        let root = document(files, self.path)?;
        let refuse = |message: String| Diagnostic::new(message).at(&self.origin(&root, ""));
        if root.tag != format!("{CORE}{kind}File") {
            let message = format!("this is no Rodin {kind}: its root element is `{}`", root.tag);
            return Err(refuse(message).into());
        }
        let Some(version) = root.attribute("version") else { return Ok(root) };
        let error = match version.parse::<u32>().map(|version| version.cmp(&current)) {
            Ok(Ordering::Equal) => return Ok(root),
            Ok(Ordering::Less) => {
                refuse(format!("this {kind} has the older file version {version}"))
                    .help("open the project in Rodin 3, which upgrades its files")
            }
            _ => refuse(format!("this {kind} has the unknown file version {version}")),
        };
        Err(error.note(format!("evbgen reads version {current}")).into())
    }

    fn event(&self, element: &Element) -> Result<Event> {
        let mut event = Event {
            name: self.name(element, "event", "label", "")?,
            extended: self.flag(element, "extended")?,
            external: element.attribute("ch.ethz.eventb.decomposition.external") == Some("true"),
            convergence: self.convergence(element)?,
            ..Event::default()
        };
        let owner = &format!(" of event {}", event.name.text);
        for (tag, child) in core_children(element) {
            match tag {
                "refinesEvent" => event.refines.push(self.target(child, "refines", owner)?),
                "parameter" => event.parameters.push(self.identifier(child, tag, owner)?),
                "guard" => event.guards.push(self.formula(child, tag, "predicate", owner)?),
                "witness" => event.witnesses.push(self.formula(child, tag, "predicate", owner)?),
                "action" => event.actions.push(self.formula(child, tag, "assignment", owner)?),
                _ => return Err(self.misplaced(child, "an event")),
            }
        }
        Ok(event)
    }

    fn missing_attributes(&self, element: &Element, event: &Name) -> Vec<Problem> {
        let missing =
            ["convergence", "extended"].into_iter().filter(|it| core(element, it).is_none());
        let problem = |kind| Problem::new(kind, &self.component, &event.text, &event.origin);
        missing.map(ProblemKind::NoEventAttribute).map(problem).collect()
    }

    fn formula(&self, element: &Element, kind: &str, body: &str, owner: &str) -> Result<Formula> {
        let label = match core(element, "label") {
            // Variants had no labels before Rodin 3.5.
            None | Some("") if kind == "variant" => UNLABELLED_VARIANT.to_owned(),
            _ => self.name(element, kind, "label", owner)?.text,
        };
        Ok(Formula {
            origin: self.origin(element, format!("{kind} {label}{owner}")),
            label,
            component: self.component.clone(),
            text: core(element, body).unwrap_or("").to_owned(),
            comment: comment(element),
            theorem: self.flag(element, "theorem")?,
            body: Notation::Rodin,
        })
    }

    /// At any depth, but for the children of `parent` with the tag that `is_read`.
    fn plug_in_elements(&self, parent: &Element, is_read: Option<&str>) -> Vec<Name> {
        let children = parent.children.iter().filter(|child| Some(&*child.tag) != is_read);
        let within = |child: &Element| match child.tag.starts_with(CORE) {
            true => self.plug_in_elements(child, None),
            false => {
                let origin = self.origin(child, &child.tag);
                vec![Name { text: child.tag.clone(), comment: String::new(), origin }]
            }
        };
        children.flat_map(within).collect()
    }

    fn title(&self, kind: &str, root: &Element) -> Name {
        let origin = self.origin(root, format!("{kind} {}", self.component));
        Name { text: self.component.clone(), comment: comment(root), origin }
    }

    fn identifier(&self, element: &Element, kind: &str, owner: &str) -> Result<Name> {
        self.name(element, kind, "identifier", owner)
    }

    fn target(&self, element: &Element, clause: &str, owner: &str) -> Result<Name> {
        self.name(element, clause, "target", owner)
    }

    fn name(&self, element: &Element, kind: &str, attribute: &str, owner: &str) -> Result<Name> {
        match core(element, attribute).filter(|text| !text.trim().is_empty()) {
            Some(text) => Ok(Name {
                text: text.to_owned(),
                comment: comment(element),
                origin: self.origin(element, format!("{kind} {text}{owner}")),
            }),
            None => Err(Diagnostic::new(format!("this element has no {attribute}"))
                .at(&self.origin(element, format!("{kind}{owner}")))
                .help("complete it in Rodin, or delete it")
                .into()),
        }
    }

    fn flag(&self, element: &Element, attribute: &str) -> Result<bool> {
        match core(element, attribute) {
            None | Some("false") => Ok(false),
            Some("true") => Ok(true),
            Some(other) => {
                let message = format!("`{attribute}` is `{other}`, not `true` or `false`");
                Err(Diagnostic::new(message).at(&self.origin(element, "")).into())
            }
        }
    }

    fn convergence(&self, element: &Element) -> Result<Convergence> {
        match core(element, "convergence") {
            None | Some("0") => Ok(Convergence::Ordinary),
            Some("1") => Ok(Convergence::Convergent),
            Some("2") => Ok(Convergence::Anticipated),
            Some(other) => {
                let message = format!("`convergence` is `{other}`, not 0, 1 or 2");
                Err(Diagnostic::new(message).at(&self.origin(element, "")).into())
            }
        }
    }

    fn misplaced(&self, element: &Element, parent: &str) -> Error {
        Diagnostic::new(format!("`{}` is no part of {parent}", element.tag))
            .at(&self.origin(element, ""))
            .help("if an older Rodin wrote the file, open it in Rodin 3, which upgrades it")
            .into()
    }

    fn origin(&self, element: &Element, description: impl Into<String>) -> Origin {
        file::origin(self.path, Some(element.line), description)
    }
}
