//! What can be said of a machine without running it.

use super::{Finding, Severity};
use crate::diagnostic::Diagnostic;
use crate::instance::Instance;

pub(super) fn findings(instance: &Instance) -> Vec<Finding> {
    let machine = &instance.machine;
    let faults = machine.diagrams.faults.iter().map(|fault| {
        let diagnostic = Diagnostic::new(&fault.message).at(&fault.origin).help(&fault.help);
        Finding::new(Severity::Warning, format!("diagram:{}", fault.subject), diagnostic)
    });
    let undrawn = instance
        .settings
        .priorities
        .keys()
        .filter(|&&event| !machine.diagrams.is_transition(event));
    let undrawn = undrawn.map(|&event| {
        let event = &machine[event];
        let diagnostic = Diagnostic::new(format!("{} has a priority, but lies on no transition", event.name))
            .at(&event.origin)
            .note("`step` fires it by its priority, but only events that leave a state are checked for overlaps")
            .help("draw it in a state machine, or remove its priority");
        Finding::new(Severity::Warning, format!("priority:{}", event.name), diagnostic)
    });
    faults.chain(undrawn).collect()
}

pub(super) fn unchecked(instance: &Instance) -> Vec<String> {
    let machine = &instance.machine;
    let mut unchecked = instance.undecided_axioms.clone();
    if !machine.gluing.is_empty() {
        let paths: Vec<_> = machine.gluing.iter().map(|invariant| invariant.path()).collect();
        unchecked.push(format!("invariants that name a dropped variable: {}", paths.join(", ")));
    }
    if !machine.variants.is_empty() {
        unchecked.push("the variant".to_owned());
    }
    for event in &machine.events {
        if let Some(at) = instance.planner.guards(&event.parameters, &event.guards).bypassed {
            let guard = &event.guards[at].label;
            unchecked.push(format!(
                "guard {}/{guard}, for arguments that a later guard rules out",
                event.name
            ));
        }
    }
    unchecked
}
