//! What can be said of a machine without running it.

use super::chart::{dead_edge, diagram_finding};
use crate::diagnostic::Diagnostic;
use crate::findings::{Finding, Severity};
use crate::instance::Instance;
use crate::model::{FindingId, OwnershipViolation, Span};

#[derive(Default)]
pub(super) struct Statics {
    pub findings: Vec<Finding>,
}

impl Statics {
    pub fn of(instance: &Instance, is_block: bool) -> Statics {
        let mut statics = Statics::default();
        statics.diagrams(instance);
        // In a block, priorities are for alternatives too.
        if !is_block {
            statics.priorities(instance);
        }
        statics.ownership(instance);
        statics.findings.extend(super::rodin::findings(&instance.machine.problems));
        statics
    }

    fn diagrams(&mut self, instance: &Instance) {
        let (machine, diagrams) = (&instance.machine, &instance.machine.diagrams);
        for fault in diagrams.faults.iter().chain(&diagrams.pitfalls) {
            let diagnostic = Diagnostic::new(&fault.message).at(&fault.origin).help(&fault.help);
            self.findings.push(Finding::new(
                Severity::Warning,
                FindingId::Diagram(fault.subject.clone()),
                diagnostic,
            ));
        }
        for edge in &diagrams.edges {
            if let Some(message) = dead_edge(instance, 0, edge) {
                let (region, event) = (diagrams.region_of(edge.source), machine.event(edge.event));
                self.findings.push(diagram_finding(diagrams, region, event, message));
            }
        }
    }

    fn ownership(&mut self, instance: &Instance) {
        let machine = &instance.machine;
        for OwnershipViolation { event, action, variable, owner } in &machine.ownership_violations {
            let (event, name) = (&machine[*event], &machine[*variable].name);
            let diagnostic = Diagnostic::new(format!(
                "{name} has two writers: it belongs to {owner}, but {} writes it",
                event.name
            ))
            .in_formula(&event.actions[*action], Span::default())
            .note("the code of the decomposed model leaves this event out")
            .help("write a variable of this block, or move the event to that one");
            self.findings.push(Finding::new(
                Severity::Error,
                FindingId::Ownership {
                    machine: machine.name.clone(),
                    event: event.name.clone(),
                    variable: name.clone(),
                },
                diagnostic,
            ));
        }
    }

    fn priorities(&mut self, instance: &Instance) {
        let machine = &instance.machine;
        for &id in instance.settings.priorities.keys().filter(|&&id| !machine.is_transition(id)) {
            let event = &machine[id];
            let diagnostic = Diagnostic::new(format!("{} has a priority, but lies on no transition out of a state", event.name))
                .at(&event.origin)
                .note("`step` fires it by its priority, but only events that leave a state are checked for overlaps")
                .help("draw it in a state machine, or remove its priority");
            self.findings.push(Finding::new(
                Severity::Warning,
                FindingId::Priority { event: event.name.clone() },
                diagnostic,
            ));
        }
    }
}
