//! The axioms and theorems of the contexts, in one instance.

use super::Outcome;
use super::coverage::{is_pointwise, untried};
use super::explain::{Element, Explainer};
use crate::diagnostic::Result;
use crate::eval::FaultKind;
use crate::findings::{
    Checked, Entry, Finding, Ledger, MachineReport, Method, Run, Scope, Status, Unchecked,
};
use crate::instance::{Instance, UndecidedAxiom};
use crate::model::{ClaimKind, Labelled, Node, Pred, Role};

/// Interpreter steps for the theorems. Each may take half of what is left.
const FUEL: u64 = 20_000_000;
const LEAST_FUEL: u64 = 100_000;

/// For a context that no machine sees.
pub fn alone(instance: Instance) -> Checked {
    let mut ledger = Ledger::new(instance.machine.claims.iter().cloned());
    let mut findings = check(&instance, &mut ledger);
    findings.extend(super::rodin::findings(&instance.machine.problems));
    let outcome = Outcome { findings, run: Run::Context, ..Outcome::default() };
    let report = super::report(&instance, outcome, ledger);
    super::acceptance::apply(instance, vec![report])
}

/// Settles the claims of such a context that stand in the report of a machine.
pub fn add_unseen(report: &mut MachineReport, name: &str, context: Result<Instance>) {
    let instance = match context {
        Ok(instance) => instance,
        Err(error) => {
            let reason = Unchecked::Refused(error.diagnostic().message.clone());
            return report
                .ledger
                .explain(|claim| (claim.component == name).then(|| reason.clone()));
        }
    };
    let Checked { instance, reports } = alone(instance);
    for own in reports {
        let unseen = report.ledger.entries().iter().filter(|it| it.claim.role == Role::Unseen);
        let unseen = Vec::from_iter(unseen.map(|it| it.claim.origin.clone()));
        for Entry { claim, status, .. } in own.ledger.entries() {
            if unseen.contains(&claim.origin) || matches!(status, Status::Violated(_)) {
                report.ledger.record(claim.kind, &claim.origin, status.clone());
            }
        }
        for finding in own.findings {
            if report.findings.iter().all(|known| known.id != finding.id) {
                report.findings.push(super::other_instances::in_instance(finding, &instance));
            }
        }
    }
}

pub(super) fn check(instance: &Instance, ledger: &mut Ledger) -> Vec<Finding> {
    let (contexts, holds) =
        (&instance.contexts, Status::holds(Method::Interpreter, Scope::Instance));
    let mut record = |axiom: &Labelled<Pred>, truth: Status, definedness: Status| {
        let kind = if axiom.theorem { ClaimKind::Theorem } else { ClaimKind::Axiom };
        ledger.record(kind, &axiom.origin, truth);
        ledger.record(ClaimKind::WellDefinedness, &axiom.origin, definedness);
    };
    let defined = |axiom: &Labelled<Pred>| {
        let node = Node::Pred(&axiom.body);
        let defines = instance.functions.iter().any(|it| it.definition.origin == axiom.origin);
        let is_lazy = defines && is_pointwise(instance, node, &|_| false);
        untried(instance, &[node])
            .or(is_lazy.then_some(Unchecked::Pointwise))
            .map_or(holds.clone(), Status::Excepted)
    };
    for axiom in &contexts.axioms {
        let is_picked = |set| Node::Pred(&axiom.body).involves(set);
        let symbols = axiom.body.free_symbols();
        // A candidate for which an axiom is ill defined is passed over like one for which it is false.
        let has_pick = contexts.picked_sets.iter().copied().any(is_picked)
            || contexts.picked_constants.iter().any(|constant| symbols.contains(constant))
            || contexts.picked_functions.iter().any(|pick| pick.named_in.contains(&axiom.path()));
        let definedness = match defined(axiom) {
            Status::Holds(_) if has_pick => Status::Excepted(Unchecked::Picked),
            status => status,
        };
        record(axiom, holds.clone(), definedness);
    }
    let (mut fuel, mut findings) = (FUEL, Vec::new());
    for theorem in &contexts.theorems {
        let allowance = LEAST_FUEL.max(fuel / 2);
        let mut interpreter = instance.interpreter(allowance);
        let verdict = interpreter.holds(&theorem.body);
        fuel = fuel.saturating_sub(allowance - interpreter.fuel);
        match verdict {
            Ok(true) => record(theorem, holds.clone(), defined(theorem)),
            Ok(false) => {
                let finding = Explainer(instance).false_theorem(theorem, &interpreter);
                record(theorem, Status::Violated(finding.id.clone()), defined(theorem));
                findings.push(finding);
            }
            Err(fault) if fault.kind == FaultKind::Undefined => {
                let (element, formula) = (Element::of(theorem), [Node::Pred(&theorem.body)]);
                let finding =
                    Explainer(instance).undefined(&element, &formula, &fault, &interpreter);
                let status = Status::Violated(finding.id.clone());
                record(theorem, status.clone(), status);
                findings.push(finding);
            }
            Err(fault) => {
                let status = Status::Open(Unchecked::Unevaluated(fault.reason));
                record(theorem, status.clone(), status);
            }
        }
    }
    for UndecidedAxiom { origin, cause, .. } in &contexts.undecided_axioms {
        for kind in [ClaimKind::Axiom, ClaimKind::Theorem, ClaimKind::WellDefinedness] {
            ledger.record(kind, origin, Status::Excepted(Unchecked::Undecided(cause.clone())));
        }
    }
    findings
}
