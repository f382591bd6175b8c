//! Checks a machine by visiting its reachable states.

mod acceptance;
mod chart;
mod explain;
mod finding;
mod graph;
mod report;
mod search;
mod statics;

use std::collections::HashSet;
use std::time::Instant;

pub use acceptance::report_stale;
pub use finding::{Finding, Severity};
pub use report::MachineReport;
pub use search::Limits;

use crate::instance::Instance;

pub fn check(instance: &Instance, limits: Limits) -> MachineReport {
    let started = Instant::now();
    let outcome = search::explore(instance, limits);
    let mut findings = outcome.findings;
    let statics = statics::Statics::of(instance);
    // One finding an id; one with a trace comes first.
    let mut ids = HashSet::new();
    findings.extend(statics.findings);
    findings.retain(|finding| ids.insert(finding.id.clone()));
    findings.sort_by_key(|finding| finding.severity);
    acceptance::apply(instance, &mut findings);
    MachineReport {
        name: instance.machine.name.clone(),
        states: outcome.states,
        transitions: outcome.transitions,
        deadlocked_states: outcome.deadlocked_states,
        complete: outcome.cuts.is_empty(),
        search_seconds: started.elapsed().as_secs_f64(),
        findings,
        cuts: outcome.cuts,
        unchecked: statics.unchecked,
        picked: instance.picks(),
        remarks: instance.machine.diagrams.remarks.clone(),
    }
}
