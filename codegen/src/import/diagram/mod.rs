//! Reads iUML-B state machines, and ties them to the variables and events of their machine.

mod claims;
mod document;
mod drawing;
mod edges;
mod formulas;
mod pitfalls;
mod reference;
mod regions;
mod text;

use super::source::Extension;
use super::xml;
use crate::diagnostic::{Diagnostic, Error, Result};
use crate::model::{
    CarrierId, ClaimKind, DiagramFault, DiagramPart, Diagrams, Drawn, Expr, Lifted, Machine,
    Origin, Tie, Type,
};
pub(super) use claims::list;
pub(super) use document::own_file;
use document::{Contents, STATE_MACHINE, StateMachine};
use drawing::{Drawing, Subject};
use formulas::Formulas;

const REGENERATE: &str = "generate the Event-B from the diagram again in Rodin";

pub fn read(extensions: &[Extension], machine: &Machine) -> Result<(Diagrams, Vec<Lifted>)> {
    let mut binding = Binding {
        machine,
        formulas: &Formulas::new(machine),
        origin: machine.origin.clone(),
        diagrams: Diagrams::default(),
        lifted: Vec::new(),
        copy: None,
    };
    for extension in extensions {
        let is_ours = extension.classifier == STATE_MACHINE;
        match xml::parse(&extension.xmi) {
            Ok(root) if is_ours && xml::local_name(&root.tag) != STATE_MACHINE => {
                return Err(malformed(extension, &format!("its root element is `{}`", root.tag)));
            }
            Ok(root) => {
                Contents::of(&root, extension).state_machines.iter().for_each(|it| binding.add(it));
            }
            Err(xml::Malformed { cause, line }) if is_ours => {
                return Err(malformed(extension, &format!("{cause}, in its line {line}")));
            }
            // What other plug-ins keep here is theirs to judge.
            Err(_) => {}
        }
    }
    Ok((binding.diagrams, binding.lifted))
}

fn malformed(extension: &Extension, cause: &str) -> Error {
    Diagnostic::new(format!("a state machine's XMI is malformed: {cause}"))
        .at(&extension.origin)
        .help("restore the file, or save the diagram again from Rodin")
        .into()
}

struct Binding<'a> {
    machine: &'a Machine,
    formulas: &'a Formulas<'a>,
    /// Of the diagram being read.
    origin: Origin,
    diagrams: Diagrams,
    lifted: Vec<Lifted>,
    /// While a lifted state machine is read into `diagrams`: the name and the type of its instance.
    copy: Option<(&'a str, Type)>,
}

impl Binding<'_> {
    fn add(&mut self, found: &StateMachine) {
        self.origin = found.origin.clone();
        let drawing = Drawing::new(found.root, &found.prefix);
        match (found.lifted_by, reference::all(found.root, "instances").first()) {
            (Some(class), _) => self.unsupported(&drawing, &format!("is part of a {class}")),
            (None, None) => self.add_drawing(&drawing),
            (None, Some(uri)) => {
                let self_name = found.root.attribute("selfName").filter(|name| !name.is_empty());
                self.add_lifted(&drawing, &reference::key(uri), self_name.unwrap_or("this"));
            }
        }
    }

    fn add_drawing(&mut self, drawing: &Drawing) {
        let placement = self.add_regions(drawing);
        if placement.regions.is_empty() {
            return self.leave_out(drawing);
        }
        let arrows = self.add_edges(drawing, &placement);
        self.add_pitfalls(drawing, &placement, &arrows);
        let mut is_whole = true;
        for part in &drawing.parts {
            let tie = match &part.subject {
                Subject::State(node) => {
                    placement.states.get(node).map_or(Tie::LeftOut, |&state| Tie::State(state))
                }
                Subject::Transition(at) => arrows[*at].clone(),
                Subject::Text(text) => self.find_text(drawing, (part, text), &placement, &arrows),
            };
            is_whole &= tie != Tie::LeftOut;
            self.tie(part.kind, drawing.origin(part, &self.origin), tie);
        }
        if !is_whole {
            let root = origin_of(&drawing.charts[0].name, &self.origin);
            self.tie(ClaimKind::Exclusion, root, Tie::LeftOut);
        }
    }

    fn add_lifted(&mut self, drawing: &Drawing, path: &str, self_name: &str) {
        let name = path.rsplit('.').next().unwrap_or(path);
        let Some(instances) = self.instances(name) else {
            let how = format!(
                "is lifted to `{name}`, no carrier set, constant set or variable subset of a carrier set"
            );
            return self.unsupported(drawing, &how);
        };
        let mut own = Binding {
            origin: self.origin.clone(),
            diagrams: Diagrams {
                faults: std::mem::take(&mut self.diagrams.faults),
                ..Diagrams::default()
            },
            lifted: Vec::new(),
            copy: Some((self_name, instances.ty.element().clone())),
            ..*self
        };
        own.add_drawing(drawing);
        let mut diagrams = own.diagrams;
        self.diagrams.faults.append(&mut diagrams.faults);
        self.diagrams.pitfalls.append(&mut diagrams.pitfalls);
        self.diagrams.remarks.append(&mut diagrams.remarks);
        if diagrams.regions.is_empty() {
            self.diagrams.parts.append(&mut diagrams.parts);
        } else {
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

    fn tie(&mut self, kind: ClaimKind, origin: Origin, tie: Tie) {
        self.diagrams.parts.push(Drawn { kind, origin, tie });
    }

    fn leave_out(&mut self, drawing: &Drawing) {
        for kind in claims::OF_THE_WHOLE {
            self.tie(kind, origin_of(&drawing.charts[0].name, &self.origin), Tie::LeftOut);
        }
        for part in &drawing.parts {
            self.tie(part.kind, drawing.origin(part, &self.origin), Tie::LeftOut);
        }
    }

    fn unsupported(&mut self, drawing: &Drawing, how: &str) {
        self.leave_out(drawing);
        let chart = &drawing.charts[0].name;
        let message = format!(
            "the state machine {chart} {how}, which is not supported yet: \
             it gets no enum, no `step` and no overlap check"
        );
        let help = "use its events and variables, which are checked and generated like any others";
        self.fault(chart, None, message, help);
    }

    fn fault(
        &mut self,
        chart: &str,
        part: Option<&str>,
        message: String,
        help: &str,
    ) -> DiagramPart {
        let mut subject = DiagramPart::new(chart, part);
        while let Some(fault) = self.diagrams.faults.iter().find(|fault| fault.subject == subject) {
            if fault.message == message {
                return subject;
            }
            subject.ordinal += 1;
        }
        let origin = origin_of(chart, &self.origin);
        let help = help.to_owned();
        self.diagrams.faults.push(DiagramFault { subject: subject.clone(), origin, message, help });
        subject
    }
}

fn origin_of(chart: &str, diagram: &Origin) -> Origin {
    Origin { element: format!("state machine {chart}"), ..diagram.clone() }
}
