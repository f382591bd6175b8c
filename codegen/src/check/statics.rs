//! What can be said of a machine without running it.

use super::explain::{Element, Explainer, diagram_finding, formulas};
use crate::diagnostic::Diagnostic;
use crate::eval::{FaultKind, Stop};
use crate::findings::{Finding, Severity, Unchecked};
use crate::instance::{Effect, Instance};
use crate::model::{
    Action, Assumptions, Convergence, ElementPath, FindingId, Node, OwnershipViolation, Span,
};

/// Interpreter steps for the theorems of the contexts. Each may take half of what is left.
const FUEL: u64 = 20_000_000;
const LEAST_FUEL: u64 = 100_000;

#[derive(Default)]
pub(super) struct Statics {
    pub findings: Vec<Finding>,
    pub unchecked: Vec<Unchecked>,
}

impl Statics {
    pub fn of(instance: &Instance, is_block: bool) -> Statics {
        let mut statics = Statics::default();
        statics.assumptions(&instance.settings.assumptions);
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

    fn assumptions(&mut self, Assumptions { names, guarded_choices }: &Assumptions) {
        self.unchecked.extend((!names.is_empty()).then(|| Unchecked::Assumptions(names.clone())));
        self.unchecked.extend(guarded_choices.iter().cloned().map(Unchecked::GuardedChoice));
    }

    fn axioms(&mut self, instance: &Instance) {
        self.unchecked
            .extend(instance.contexts.undecided_axioms.iter().cloned().map(Unchecked::Axiom));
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
                    let (element, formula) = (Element::of(theorem), [Node::Pred(&theorem.body)]);
                    self.findings.push(Explainer(instance).undefined(
                        &element,
                        &formula,
                        &fault,
                        &interpreter,
                    ));
                }
                Err(fault) => self
                    .unchecked
                    .push(Unchecked::Theorem { path: theorem.path(), reason: fault.reason }),
            }
        }
    }

    fn diagrams(&mut self, instance: &Instance) {
        let (machine, diagrams) = (&instance.machine, &instance.machine.diagrams);
        for fault in &diagrams.faults {
            let diagnostic = Diagnostic::new(&fault.message).at(&fault.origin).help(&fault.help);
            self.findings.push(Finding::new(
                Severity::Warning,
                FindingId::Diagram(fault.subject.clone()),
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
                self.unchecked.push(Unchecked::SelfLoop {
                    event: event.name.clone(),
                    self_name: lifted.self_name.clone(),
                });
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

    fn refinement(&mut self, instance: &Instance) {
        let machine = &instance.machine;
        if let Some(abstraction) = machine.ancestors.first().filter(|_| machine.chain.is_empty()) {
            self.unchecked.push(Unchecked::Refinement { abstraction: abstraction.clone() });
        }
        // With the chain, the obligations cover them.
        let covered = (0..machine.chain.len()).flat_map(|level| machine.invariants_of(level));
        let covered: Vec<_> = covered.map(|invariant| invariant.path()).collect();
        let paths = machine.gluing.iter().map(|invariant| invariant.path());
        let paths: Vec<_> = paths.filter(|path| !covered.contains(path)).collect();
        if !paths.is_empty() {
            self.unchecked.push(Unchecked::GluingInvariants(paths));
        }
    }

    fn convergence(&mut self, instance: &Instance, is_block: bool) {
        let machine = &instance.machine;
        let overruled = machine.events.iter().filter(|e| e.convergence == Convergence::Overruled);
        self.unchecked
            .extend(overruled.map(|e| Unchecked::OverruledStatus { event: e.name.clone() }));
        if !machine.converging_ancestors.is_empty() {
            self.unchecked
                .push(Unchecked::AbstractConvergence(machine.converging_ancestors.clone()));
        }
        let convergent = machine.events.iter().filter(|e| e.convergence == Convergence::Convergent);
        if machine.variants.is_empty() {
            self.unchecked.extend(
                convergent.map(|e| Unchecked::ConvergenceWithoutVariant { event: e.name.clone() }),
            );
        } else if is_block {
            self.unchecked.push(Unchecked::BlockVariant);
        }
    }

    /// Where a formula is not evaluated at every value at which Rodin needs it to be well defined.
    fn untried_values(&mut self, instance: &Instance) {
        let (machine, contexts, planner) =
            (&instance.machine, &instance.contexts, &instance.planner);
        // `bypassed` is what is left open if the plan of the event skips values for the formulas.
        let mut note = |path: ElementPath, formulas: &[Node], bypassed: Option<fn(_) -> _>| {
            let within = formulas.iter().any(|&node| planner.bypasses(node));
            let open = bypassed.or(within.then_some(Unchecked::BypassedFormula));
            self.unchecked.extend(open.map(|open| open(path.clone())));
            if formulas.iter().any(|&node| planner.samples_partial(node)) {
                self.unchecked.push(Unchecked::SampledFormula(path));
            }
        };
        for pred in contexts.axioms.iter().chain(&contexts.theorems).chain(&machine.invariants) {
            note(pred.path(), &[Node::Pred(&pred.body)], None);
        }
        for variant in &machine.variants {
            note(variant.path(), &[Node::Expr(&variant.body)], None);
        }
        for event in [&machine.initialisation].into_iter().chain(&machine.events) {
            let mut note = |stop, bypassed| {
                note(Element::in_event(event, stop).path, &formulas(event, stop), bypassed)
            };
            let plan = planner.guards(&event.parameters, &event.guards);
            for (at, guard) in event.guards.iter().enumerate() {
                let open = if guard.theorem {
                    Unchecked::BypassedTheorem
                } else {
                    Unchecked::BypassedFormula
                };
                note(Stop::Guard(at), plan.bypassed.contains(&at).then_some(open));
            }
            for (at, action) in event.actions.iter().enumerate() {
                let is_bypassed = matches!(&action.body, Action::Choose { primed, condition, .. }
                    if !planner.plan(primed, &condition.conjuncts()).bypassed.is_empty());
                note(Stop::Action(at), is_bypassed.then_some(Unchecked::BypassedFormula));
            }
        }
    }
}
