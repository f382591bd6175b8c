//! Reads iUML-B state machines, and ties them to the variables and events of their machine.

mod claims;
mod drawing;
mod edges;
mod reference;
mod regions;

use super::source::Extension;
use super::xml::{self, Element};
use crate::diagnostic::{Diagnostic, Result};
use crate::model::{
    CarrierId, DiagramFault, DiagramPart, Diagrams, Expr, Lifted, Machine, Origin, Type,
};
pub(super) use claims::list;
use drawing::Drawing;

const STATE_MACHINE: &str = "Statemachine";
const COMPONENT: &str = "Component";
const REGENERATE: &str = "generate the Event-B from the diagram again in Rodin";

pub fn read(extensions: &[Extension], machine: &Machine) -> Result<(Diagrams, Vec<Lifted>)> {
    let mut binding = Binding {
        machine,
        origin: &machine.origin,
        diagrams: Diagrams::default(),
        lifted: Vec::new(),
        instance_type: None,
    };
    for extension in extensions {
        binding.origin = &extension.origin;
        match xml::parse(&extension.xmi) {
            Ok(root) if xml::local_name(&root.tag) == STATE_MACHINE => binding.add(&root, ""),
            Ok(root) if extension.classifier != STATE_MACHINE => {
                binding.add_embedded(&root, "", &extension.classifier);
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
    Ok((binding.diagrams, binding.lifted))
}

struct Binding<'a> {
    machine: &'a Machine,
    /// Of the diagram being read, which is all on one line of its file.
    origin: &'a Origin,
    diagrams: Diagrams,
    lifted: Vec<Lifted>,
    /// While a lifted state machine is read into `diagrams`.
    instance_type: Option<Type>,
}

impl Binding<'_> {
    /// `prefix` is the path of what holds the state machine, with a dot after each name.
    fn add(&mut self, root: &Element, prefix: &str) {
        match reference::all(root, "instances").first() {
            None => self.add_drawing(root, prefix),
            Some(uri) => self.add_lifted(root, prefix, &reference::key(uri)),
        }
    }

    fn add_drawing(&mut self, root: &Element, prefix: &str) {
        let drawing = Drawing::new(root, prefix);
        let placement = self.add_regions(&drawing);
        self.add_edges(&drawing, &placement);
    }

    fn add_lifted(&mut self, root: &Element, prefix: &str, path: &str) {
        let name = path.rsplit('.').next().unwrap_or(path);
        let Some(instances) = self.instances(name) else {
            let how = format!(
                "is lifted to `{name}`, no carrier set, constant set or variable subset of a carrier set"
            );
            return self.unsupported(&drawing::name(root), &how);
        };
        let mut own = Binding {
            diagrams: Diagrams {
                faults: std::mem::take(&mut self.diagrams.faults),
                ..Diagrams::default()
            },
            lifted: Vec::new(),
            instance_type: Some(instances.ty.element().clone()),
            ..*self
        };
        own.add_drawing(root, prefix);
        let mut diagrams = own.diagrams;
        self.diagrams.faults.append(&mut diagrams.faults);
        self.diagrams.remarks.append(&mut diagrams.remarks);
        let self_name =
            root.attribute("selfName").filter(|name| !name.is_empty()).unwrap_or("this");
        if !diagrams.regions.is_empty() {
            self.lifted.push(Lifted { diagrams, instances, self_name: self_name.to_owned() });
        }
    }

    /// Every instance that there can be: for a variable, the whole of its carrier set.
    fn instances(&self, name: &str) -> Option<Expr> {
        let machine = self.machine;
        if let Some(set) = machine.carriers.iter().position(|carrier| carrier.name == name) {
            return Some(Expr::whole(&Type::Carrier(CarrierId(set))));
        }
        let of_carrier = |ty: &Type| ty.is_set() && matches!(ty.element(), Type::Carrier(_));
        let constant = self.find(&machine.constants, name, Type::is_set);
        let variable = self.find(&machine.variables, name, of_carrier);
        constant
            .map(|set| machine.named(set))
            .or(variable.map(|set| Expr::whole(machine[set].ty.element())))
    }

    /// Class diagrams and components can hold state machines of their own.
    fn add_embedded(&mut self, parent: &Element, prefix: &str, classifier: &str) {
        let prefix = format!("{prefix}{}.", drawing::name(parent));
        for child in &parent.children {
            if !child.tag.to_ascii_lowercase().ends_with("statemachines") {
                self.add_embedded(child, &prefix, classifier);
            } else if classifier == COMPONENT {
                self.add(child, &prefix);
            } else {
                // A class lifts its state machines in a way that they do not state themselves.
                self.unsupported(&drawing::name(child), &format!("is part of a {classifier}"));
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
        let mut subject = DiagramPart::new(chart, part);
        while let Some(fault) = self.diagrams.faults.iter().find(|fault| fault.subject == subject) {
            if fault.message == message {
                return;
            }
            subject.ordinal += 1;
        }
        let origin = origin_of(chart, self.origin);
        self.diagrams.faults.push(DiagramFault { subject, origin, message, help: help.to_owned() });
    }
}

fn origin_of(chart: &str, diagram: &Origin) -> Origin {
    Origin { element: format!("state machine {chart}"), ..diagram.clone() }
}
