//! A short check of the instances that were tried for the pick, and passed over.

use super::coverage::Coverage;
use super::search::explore;
use super::{Limits, contexts, refinement};
use crate::findings::{Elsewhere, Finding, Ledger, Severity, Status, Unchecked};
use crate::instance::Instance;

/// Some times the work with which the pick looked at an instance, which evaluates no invariant.
const LIMITS: Limits = Limits { fuel: 10_000_000, ..Limits::QUICK };

/// The errors in them that are not among those `known`. That a claim holds there is of no account.
pub fn check(instance: &Instance, known: &[Finding], ledger: &mut Ledger) -> Vec<Finding> {
    let mut errors: Vec<Finding> = Vec::new();
    for other in instance.passed_over() {
        let mut own = Ledger::new(instance.machine.claims.iter().cloned());
        let mut findings =
            explore(&other, LIMITS, &mut |_| std::ops::ControlFlow::Continue(())).findings;
        let otherwise = Status::Open(Unchecked::Incomplete);
        findings.extend(contexts::check(&other, &mut own));
        findings.extend(refinement::check(
            &other,
            (Limits { fuel: LIMITS.fuel / 4, ..LIMITS }, &|| false),
            &otherwise,
            &mut own,
        ));
        findings.retain(|it| {
            it.severity == Severity::Error
                && known.iter().chain(&errors).all(|seen| seen.id != it.id)
        });
        Coverage { instance: &other, findings: &findings, otherwise, ledger: &mut own }.machine();
        for entry in own.entries() {
            if matches!(&entry.status, Status::Violated(id) if findings.iter().any(|it| it.id == *id))
            {
                ledger.record(entry.claim.kind, &entry.claim.origin, entry.status.clone());
            }
        }
        errors.extend(findings.into_iter().map(|finding| in_instance(finding, &other)));
    }
    errors
}

/// For a finding in another instance than the one that its report is about.
pub fn in_instance(finding: Finding, instance: &Instance) -> Finding {
    finding
        .elsewhere(Elsewhere { machine: instance.machine.name.clone(), picked: instance.picks() })
}
