//! Checks a machine by visiting its reachable states.

mod acceptance;
mod alternatives;
mod blocks;
mod chart;
mod explain;
mod finding;
mod graph;
mod oracle;
mod report;
mod search;
mod statics;
mod variant;

use std::collections::HashSet;
use std::time::Instant;

pub use acceptance::report_stale;
pub use blocks::concrete_block;
pub use finding::{Finding, Severity};
pub use report::MachineReport;
pub use search::Limits;

use crate::diagnostic::Result;
use crate::instance::Instance;
use blocks::BlockRole;

/// An instance with its report, or with one for each block.
pub struct Checked {
    pub instance: Instance,
    pub reports: Vec<MachineReport>,
}

pub fn check(instance: Instance, limits: Limits) -> Result<Checked> {
    let mut reports = match instance.machine.blocks.is_empty() {
        true => vec![check_machine(&instance, limits, None, Vec::new())],
        false => blocks::check(&instance, limits)?,
    };
    reports.iter_mut().for_each(|report| acceptance::apply(&instance, &mut report.findings));
    Ok(Checked { instance, reports })
}

/// `findings` are those already known.
fn check_machine(
    instance: &Instance,
    limits: Limits,
    block: Option<&BlockRole>,
    mut findings: Vec<Finding>,
) -> MachineReport {
    let started = Instant::now();
    let outcome = search::explore(instance, limits, block);
    let statics = statics::Statics::of(instance, block.is_some());
    findings.extend(outcome.findings.into_iter().chain(statics.findings));
    findings.sort_by_key(|finding| finding.severity);
    // One finding an id: an error before a warning, then one with a trace.
    let mut ids = HashSet::new();
    findings.retain(|finding| ids.insert(finding.id.clone()));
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
