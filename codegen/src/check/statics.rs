//! What can be said of a machine without running it.

use super::explain::{Element, Explainer, diagram_finding, formulas};
use super::{Finding, Severity};
use crate::diagnostic::Diagnostic;
use crate::eval::{FaultKind, Stop};
use crate::instance::{Effect, Instance};
use crate::model::{Action, Convergence, Node, OwnershipViolation, Span};

/// Interpreter steps for the theorems of the contexts. Each may take half of what is left.
const FUEL: u64 = 20_000_000;
const LEAST_FUEL: u64 = 100_000;

const WELL_DEFINED: &str = "is well defined";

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
        statics.loops_of_no_instance(instance);
        // In a block, priorities are for alternatives too.
        if !is_block {
            statics.priorities(instance);
        }
        statics.ownership(instance);
        statics.refinement(instance);
        statics.convergence(instance, is_block);
        statics.untried_values(instance);
        statics
    }

    fn axioms(&mut self, instance: &Instance) {
        let undecided = instance.contexts.undecided_axioms.iter();
        self.unchecked.extend(undecided.map(|axiom| {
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

    /// Such an event moves no instance, so nothing tells whose transition it takes.
    fn loops_of_no_instance(&mut self, instance: &Instance) {
        let machine = &instance.machine;
        for lifted in &machine.lifted {
            let is_loop =
                |id| lifted.diagrams.edges_of(Some(id)).any(|edge| edge.source == edge.target);
            let events = machine.event_ids().filter(|&id| is_loop(id)).map(|id| &machine[id]);
            for event in events.filter(|event| lifted.self_parameter(machine, event).is_none()) {
                self.unchecked.push(format!(
                    "what the self-loop {} overlaps or outranks, as it names no instance; give it the parameter {}",
                    event.name, lifted.self_name
                ));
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
                format!("ownership:{}/{}/{name}", machine.name, event.name),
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

    /// Where a formula is not evaluated at every value at which Rodin needs it to be well defined.
    fn untried_values(&mut self, instance: &Instance) {
        let (machine, contexts, planner) =
            (&instance.machine, &instance.contexts, &instance.planner);
        let mut note = |path: String, formulas: &[Node], is_bypassed: bool, demand: &str| {
            if is_bypassed || formulas.iter().any(|&node| planner.bypasses(node)) {
                self.unchecked.push(format!(
                    "that {path} {demand} for values which only a later condition rules out; put the range first"
                ));
            }
            if formulas.iter().any(|&node| planner.samples_partial(node)) {
                self.unchecked.push(format!(
                    "that {path} is well defined for each value of a bound variable with no finite range"
                ));
            }
        };
        for claim in contexts.axioms.iter().chain(&contexts.theorems).chain(&machine.invariants) {
            note(claim.path(), &[Node::Pred(&claim.body)], false, WELL_DEFINED);
        }
        for variant in &machine.variants {
            note(variant.path(), &[Node::Expr(&variant.body)], false, WELL_DEFINED);
        }
        for event in [&machine.initialisation].into_iter().chain(&machine.events) {
            let mut note = |stop, is_bypassed, demand| {
                note(
                    Element::in_event(event, stop).path,
                    &formulas(event, stop),
                    is_bypassed,
                    demand,
                )
            };
            let plan = planner.guards(&event.parameters, &event.guards);
            for (at, guard) in event.guards.iter().enumerate() {
                let is_bypassed = plan.bypassed.contains(&at);
                let demand = if is_bypassed && guard.theorem { "holds" } else { WELL_DEFINED };
                note(Stop::Guard(at), is_bypassed, demand);
            }
            for (at, action) in event.actions.iter().enumerate() {
                let is_bypassed = matches!(&action.body, Action::Choose { primed, condition, .. }
                    if !planner.plan(primed, &condition.conjuncts()).bypassed.is_empty());
                note(Stop::Action(at), is_bypassed, WELL_DEFINED);
            }
        }
    }
}
