//! Matches findings with the `[[accept]]` entries of `evbgen.toml`.

use super::finding::Accepted;
use super::{Finding, MachineReport, Severity};
use crate::diagnostic::Diagnostic;
use crate::import::did_you_mean;
use crate::instance::Instance;

pub(super) fn apply(instance: &Instance, findings: &mut [Finding]) {
    for finding in findings {
        let acceptance =
            instance.settings.accepted.iter().find(|entry| entry.finding == finding.id);
        finding.accepted = acceptance.map(|entry| Accepted {
            reason: entry.reason.clone(),
            prefer: entry.tie_break.map(|tie| instance.machine[tie.winner].name.clone()),
        });
    }
}

/// Warns of each acceptance that none of the machines checked together needs.
pub fn report_stale(instances: &[Instance], reports: &mut [MachineReport]) {
    let findings = || reports.iter().flat_map(|report| &report.findings);
    let found: Vec<String> = findings().map(|finding| finding.id.clone()).collect();
    let unaccepted: Vec<String> = findings()
        .filter(|finding| finding.accepted.is_none())
        .map(|finding| finding.id.clone())
        .collect();
    let complete = reports.iter().all(|report| report.complete);
    for (instance, report) in instances.iter().zip(reports) {
        let entries = instance.settings.accepted.iter().filter(|entry| !entry.for_another_machine);
        for entry in entries.filter(|entry| !found.contains(&entry.finding)) {
            if !complete {
                report.remarks.push(format!(
                    "the incomplete search did not meet the accepted {}",
                    entry.finding
                ));
                continue;
            }
            let message = format!("{} is accepted, but there is no such finding", entry.finding);
            let diagnostic = Diagnostic::new(message).at(&entry.origin).help(
                did_you_mean(&entry.finding, unaccepted.iter().map(String::as_str))
                    .unwrap_or("remove the entry".to_owned()),
            );
            report.findings.push(Finding::new(
                Severity::Warning,
                format!("stale:{}", entry.finding),
                diagnostic,
            ));
        }
    }
}
