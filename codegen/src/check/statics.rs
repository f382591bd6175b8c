//! What can be said of a machine without running it.

use super::explain::{Element, Explainer, diagram_finding, formulas};
use super::{Finding, Severity};
use crate::diagnostic::Diagnostic;
use crate::eval::{FaultKind, Stop};
use crate::instance::{Effect, Instance};
use crate::model::{Action, Convergence, Event, Node, Span, Trespass};

/// Interpreter steps for the theorems of the contexts. Each may take half of what is left.
const FUEL: u64 = 20_000_000;
const LEAST_FUEL: u64 = 100_000;

#[derive(Default)]
pub(super) struct Statics {
    pub findings: Vec<Finding>,
    pub unchecked: Vec<String>,
}

impl Statics {
    pub fn of(instance: &Instance, is_block: bool) -> Statics {
        let mut statics = Statics::default();
        statics.unchecked.extend(instance.settings.assumptions.caveats());
        statics.axioms(instance);
        statics.diagrams(instance);
        // In a block, priorities are for alternatives too.
        if !is_block {
            statics.priorities(instance);
        }
        statics.ownership(instance);
        statics.refinement(instance);
        statics.convergence(instance, is_block);
        statics.bypassed_conditions(instance);
        statics
    }

    fn axioms(&mut self, instance: &Instance) {
        let doubts = instance.contexts.undecided_axioms.iter();
        self.unchecked.extend(doubts.map(|axiom| {
            format!("{axiom}; the instance may break it, and a finding may be due to that")
        }));
        let mut fuel = FUEL;
        for theorem in &instance.contexts.theorems {
            let allowance = LEAST_FUEL.max(fuel / 2);
            let mut interpreter = instance.interpreter(allowance);
            let verdict = interpreter.holds(&theorem.body);
            fuel = fuel.saturating_sub(allowance - interpreter.fuel);
            match verdict {
                Ok(true) => {}
                Ok(false) => {
                    self.findings.push(Explainer(instance).false_theorem(theorem, &interpreter))
                }
                Err(fault) if fault.kind == FaultKind::Undefined => {
                    let (element, formula) = (Element::claim(theorem), [Node::Pred(&theorem.body)]);
                    self.findings.push(Explainer(instance).undefined(
                        &element,
                        &formula,
                        &fault,
                        &interpreter,
                    ));
                }
                Err(fault) => {
                    self.unchecked.push(format!("theorem {}: {}", theorem.path(), fault.reason))
                }
            }
        }
    }

    fn diagrams(&mut self, instance: &Instance) {
        let (machine, diagrams) = (&instance.machine, &instance.machine.diagrams);
        for fault in &diagrams.faults {
            let diagnostic = Diagnostic::new(&fault.message).at(&fault.origin).help(&fault.help);
            self.findings.push(Finding::new(
                Severity::Warning,
                format!("diagram:{}", fault.subject),
                diagnostic,
            ));
        }
        for edge in &diagrams.edges {
            let Some((source, event)) = edge.source.state().zip(edge.event.map(|id| &machine[id]))
            else {
                continue;
            };
            let state = &diagrams[source];
            if instance.effect(state.region, Some(source), event) == Effect::Never {
                let message = format!(
                    "{} is drawn out of {}, where its guards are false",
                    event.name, state.name
                );
                self.findings.push(diagram_finding(diagrams, state.region, event, message));
            }
        }
    }

    fn ownership(&mut self, instance: &Instance) {
        let machine = &instance.machine;
        for Trespass { event, action, variable, owner } in &machine.trespasses {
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
                format!("ownership:{}/{}/{name}", machine.name, event.name),
                diagnostic,
            ));
        }
    }

    fn priorities(&mut self, instance: &Instance) {
        let machine = &instance.machine;
        for &id in instance.settings.priorities.keys().filter(|&&id| !machine.is_transition(id)) {
            let event = &machine[id];
            let diagnostic = Diagnostic::new(format!("{} has a priority, but lies on no transition", event.name))
                .at(&event.origin)
                .note("`step` fires it by its priority, but only events that leave a state are checked for overlaps")
                .help("draw it in a state machine, or remove its priority");
            self.findings.push(Finding::new(
                Severity::Warning,
                format!("priority:{}", event.name),
                diagnostic,
            ));
        }
    }

    fn refinement(&mut self, instance: &Instance) {
        let machine = &instance.machine;
        if let Some(abstraction) = machine.ancestors.first().filter(|_| machine.chain.is_empty()) {
            self.unchecked.push(format!("that it refines {abstraction}"));
        }
        // With the chain, the obligations cover them.
        let covered = (0..machine.chain.len()).flat_map(|level| machine.invariants_of(level));
        let covered: Vec<_> = covered.map(|invariant| invariant.path()).collect();
        let paths = machine.gluing.iter().map(|invariant| invariant.path());
        let paths: Vec<_> = paths.filter(|path| !covered.contains(path)).collect();
        if !paths.is_empty() {
            self.unchecked
                .push(format!("invariants that name a dropped variable: {}", paths.join(", ")));
        }
    }

    fn convergence(&mut self, instance: &Instance, is_block: bool) {
        let machine = &instance.machine;
        let overruled = machine.events.iter().filter(|e| e.convergence == Convergence::Overruled);
        self.unchecked.extend(overruled.map(|e| {
            format!("the status of {}, which that of its abstract event overrules", e.name)
        }));
        if !machine.converging_ancestors.is_empty() {
            self.unchecked
                .push(format!("convergence in {}", machine.converging_ancestors.join(", ")));
        }
        let convergent = machine.events.iter().filter(|e| e.convergence == Convergence::Convergent);
        if machine.variants.is_empty() {
            self.unchecked.extend(
                convergent.map(|e| format!("that {} converges, as there is no variant", e.name)),
            );
        } else if is_block {
            self.unchecked.push("the variant".to_owned());
        }
    }

    /// Where a condition that may be ill defined stands before the one that gives the range.
    fn bypassed_conditions(&mut self, instance: &Instance) {
        let (machine, planner) = (&instance.machine, &instance.planner);
        let claims = instance
            .contexts
            .axioms
            .iter()
            .chain(&instance.contexts.theorems)
            .chain(&machine.invariants);
        let mut paths: Vec<_> = claims
            .filter(|claim| planner.bypasses(Node::Pred(&claim.body)))
            .map(|claim| claim.path())
            .collect();
        for event in [&machine.initialisation].into_iter().chain(&machine.events) {
            let for_parameters =
                planner.guards(&event.parameters, &event.guards).bypassed.map(Stop::Guard);
            let stops = (0..event.guards.len())
                .map(Stop::Guard)
                .chain((0..event.actions.len()).map(Stop::Action));
            let stops = stops
                .filter(|&stop| Some(stop) == for_parameters || bypasses(instance, event, stop));
            paths.extend(stops.map(|stop| Element::in_event(event, stop).path));
        }
        let line = |path| {
            format!(
                "that {path} is well defined for values which only a later condition rules out; put the range first"
            )
        };
        self.unchecked.extend(paths.into_iter().map(line));
    }
}

fn bypasses(instance: &Instance, event: &Event, stop: Stop) -> bool {
    let planner = &instance.planner;
    let in_choice = match stop {
        Stop::Action(at)
            if let Action::Choose { primed, condition, .. } = &event.actions[at].body =>
        {
            planner.plan(primed, &condition.conjuncts()).bypassed.is_some()
        }
        _ => false,
    };
    in_choice || formulas(event, stop).into_iter().any(|node| planner.bypasses(node))
}
