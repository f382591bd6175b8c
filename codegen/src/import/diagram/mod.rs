//! Reads iUML-B state machines, and ties them to the variables and events of their machine.

mod drawing;
mod edges;
mod reference;
mod regions;

use super::source::Extension;
use super::xml::{self, Element};
use crate::diagnostic::{Diagnostic, Result};
use crate::model::{DiagramFault, Diagrams, Machine, Origin};
use drawing::Drawing;

const STATE_MACHINE: &str = "Statemachine";
const REGENERATE: &str = "generate the Event-B from the diagram again in Rodin";

pub fn read(extensions: &[Extension], machine: &Machine) -> Result<Diagrams> {
    let mut binding = Binding { machine, origin: &machine.origin, diagrams: Diagrams::default() };
    for extension in extensions {
        binding.origin = &extension.origin;
        match xml::parse(&extension.xmi) {
            Ok(root) if local_name(&root.tag) == STATE_MACHINE => binding.add(&root),
            Ok(root) if extension.classifier != STATE_MACHINE => {
                binding.report_embedded(&root, &extension.classifier);
            }
            // What other plug-ins keep here is theirs to judge.
            Err(_) if extension.classifier != STATE_MACHINE => {}
            result => {
                let cause = match result {
                    Ok(root) => format!("its root element is `{}`", root.tag),
                    Err(malformed) => {
                        format!("{}, in its line {}", malformed.cause, malformed.line)
                    }
                };
                return Err(Diagnostic::new(format!(
                    "a state machine's XMI is malformed: {cause}"
                ))
                .at(&extension.origin)
                .help("restore the file, or save the diagram again from Rodin")
                .into());
            }
        }
    }
    Ok(binding.diagrams)
}

struct Binding<'a> {
    machine: &'a Machine,
    /// Of the diagram being read, which is all on one line of its file.
    origin: &'a Origin,
    diagrams: Diagrams,
}

impl Binding<'_> {
    fn add(&mut self, root: &Element) {
        if !reference::all(root, "instances").is_empty() {
            self.unsupported(&drawing::name(root), "is lifted to a set of instances");
            return;
        }
        let drawing = Drawing::new(root);
        let placement = self.add_regions(&drawing);
        self.add_edges(&drawing, &placement);
    }

    /// Class diagrams and components can hold state machines of their own.
    fn report_embedded(&mut self, parent: &Element, classifier: &str) {
        for child in &parent.children {
            if child.tag.to_ascii_lowercase().ends_with("statemachines") {
                self.unsupported(&drawing::name(child), &format!("is part of a {classifier}"));
            } else {
                self.report_embedded(child, classifier);
            }
        }
    }

    fn unsupported(&mut self, chart: &str, how: &str) {
        let message = format!(
            "the state machine {chart} {how}, which is not supported yet: \
             it gets no enum, no `step` and no overlap check"
        );
        let help = "use its events and variables, which are checked and generated like any others";
        self.fault(chart, None, message, help);
    }

    fn fault(&mut self, chart: &str, part: Option<&str>, message: String, help: &str) {
        let base = part.map_or(chart.to_owned(), |part| format!("{chart}/{part}"));
        let mut subject = base.clone();
        for number in 2.. {
            match self.diagrams.faults.iter().find(|fault| fault.subject == subject) {
                Some(fault) if fault.message == message => return,
                Some(_) => subject = format!("{base}#{number}"),
                None => break,
            }
        }
        let origin = self.origin_of(chart);
        self.diagrams.faults.push(DiagramFault { subject, origin, message, help: help.to_owned() });
    }

    fn origin_of(&self, chart: &str) -> Origin {
        Origin { element: format!("state machine {chart}"), ..self.origin.clone() }
    }
}

/// Without its namespace prefix.
fn local_name(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}
