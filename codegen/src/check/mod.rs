//! Checks a machine by visiting its reachable states.

mod acceptance;
mod alternatives;
mod blocks;
mod chart;
pub mod compiled;
pub mod engine;
mod explain;
mod finding;
mod graph;
mod groups;
mod oracle;
pub mod progress;
mod report;
pub mod sat;
mod search;
pub mod session;
mod starts;
mod statics;
mod variant;

use std::collections::HashSet;

pub use acceptance::report_stale;
pub use blocks::concrete_block;
pub use chart::Charts;
pub use explain::{Element, with_values};
pub use finding::{Finding, Severity, Standing, Suggestion, Trace};
pub use groups::{Group, group};
pub use report::MachineReport;
pub use search::{
    INTERRUPTED, Limits, Look, Outcome, Replayer, Run, SoFar, Start, Undecided, Watch, confirm,
    explore, too_many_states,
};

use crate::instance::Instance;
use statics::Statics;

/// An instance with its report, or with one for each block.
pub struct Checked {
    pub instance: Instance,
    pub reports: Vec<MachineReport>,
}

impl Checked {
    fn accepting(instance: Instance, mut reports: Vec<MachineReport>) -> Checked {
        reports.iter_mut().for_each(|report| acceptance::apply(&instance, &mut report.findings));
        Checked { instance, reports }
    }
}

/// `findings` are those already known.
fn report(
    instance: &Instance,
    outcome: Outcome,
    statics: Statics,
    mut findings: Vec<Finding>,
) -> MachineReport {
    findings.extend(outcome.findings.into_iter().chain(statics.findings));
    findings.sort_by_key(|finding| finding.severity);
    // One finding an id: an error before a warning, then one with a trace.
    let mut ids = HashSet::new();
    findings.retain(|finding| ids.insert(finding.id.clone()));
    MachineReport {
        name: instance.machine.name.clone(),
        origin: instance.machine.origin.clone(),
        states: outcome.states,
        transitions: outcome.transitions,
        deadlocked_states: outcome.deadlocked_states,
        complete: outcome.cuts.is_empty(),
        search_seconds: outcome.time.as_secs_f64(),
        run: outcome.run,
        peaks: outcome.peaks,
        findings,
        cuts: outcome.cuts,
        unchecked: [statics.unchecked, outcome.unchecked].concat(),
        picked: instance.picks(),
        remarks: [
            &instance.machine.diagrams.remarks[..],
            &instance.machine.remarks,
            &outcome.remarks,
        ]
        .concat(),
    }
}
