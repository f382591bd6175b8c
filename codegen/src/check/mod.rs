//! Checks a machine by visiting its reachable states.

mod acceptance;
mod alternatives;
mod blocks;
mod chart;
pub mod compiled;
pub mod contexts;
mod coverage;
mod decomposition;
pub mod engine;
mod explain;
mod graph;
mod oracle;
mod other_instances;
pub mod progress;
mod refinement;
mod rodin;
#[cfg(feature = "sat")]
pub mod sat;
mod search;
pub mod session;
mod solver;
mod starts;
mod statics;
mod variant;

use std::collections::HashSet;

pub use acceptance::report_stale;
pub use blocks::concrete_block;
pub use chart::Charts;
pub use explain::with_values;

pub use search::{Limits, Look, Outcome, Replayer, SoFar, Start, Watch, confirm, explore};

use crate::findings::{Ledger, MachineReport, Standing};
use crate::instance::Instance;
use crate::model::WrittenId;

fn report(instance: &Instance, outcome: Outcome, ledger: Ledger) -> MachineReport {
    let mut findings = outcome.findings;
    findings.sort_by_key(|finding| Standing::of(finding.severity));
    let mut findings = chart::join_overlaps(findings);
    // One finding an id, as it is written: an error before a warning, then one with a trace.
    let mut ids = HashSet::new();
    findings.retain(|finding| ids.insert(WrittenId::from(&finding.id)));
    MachineReport {
        name: instance.machine.name.clone(),
        origin: instance.machine.origin.clone(),
        states: outcome.states,
        transitions: outcome.transitions,
        deadlocked_states: outcome.deadlocked_states,
        time: outcome.time,
        run: outcome.run,
        peaks: outcome.peaks,
        findings,
        cuts: outcome.cuts,
        ledger,
        picked: instance.picks(),
        remarks: [
            &instance.machine.diagrams.remarks[..],
            &instance.machine.remarks,
            &outcome.remarks,
        ]
        .concat(),
    }
}
