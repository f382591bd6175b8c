//! Matches findings with the `[[accept]]` entries of `evbgen.toml`.

use super::finding::Accepted;
use super::{Checked, Finding, Run, Severity};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::suggest::did_you_mean;
use crate::instance::Instance;

/// An incomplete search only counts the acceptances that it did not meet, if they are more than this.
const MOST_NAMED: usize = 10;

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

/// An engine cannot tell that a finding is gone which only another one makes.
fn looks_for(run: &Run, id: &str) -> bool {
    match id.split(':').next() {
        Some("obligation") => matches!(run, Run::Symbolic { obligations: Some(_), .. }),
        Some("shadowed" | "unproved") => matches!(run, Run::Symbolic { .. }),
        _ => true,
    }
}

/// Warns of each acceptance that none of the machines checked together needs.
pub fn report_stale(all: &mut [Checked]) {
    let reports = || all.iter().flat_map(|checked| &checked.reports);
    let found: Vec<Finding> = reports().flat_map(|report| report.findings.clone()).collect();
    let complete = reports().all(|report| report.complete);
    let unaccepted = || {
        found.iter().filter(|finding| finding.accepted.is_none()).map(|finding| finding.id.as_str())
    };
    for Checked { instance, reports } in all {
        let Some(report) = reports.first_mut() else { continue };
        let entries = instance.settings.accepted.iter().filter(|entry| !entry.for_another_machine);
        let unmet: Vec<_> = entries
            .filter(|entry| looks_for(&report.run, &entry.finding))
            .filter(|entry| found.iter().all(|finding| finding.id != entry.finding))
            .collect();
        if !complete && unmet.len() > MOST_NAMED {
            let count = unmet.len();
            report
                .remarks
                .push(format!("the incomplete search did not meet {count} accepted findings"));
            continue;
        }
        for entry in unmet {
            if !complete {
                report.remarks.push(format!(
                    "the incomplete search did not meet the accepted {}",
                    entry.finding
                ));
                continue;
            }
            let message = format!("{} is accepted, but there is no such finding", entry.finding);
            let help =
                did_you_mean(&entry.finding, unaccepted()).unwrap_or("remove the entry".to_owned());
            let diagnostic = Diagnostic::new(message).at(&entry.origin).help(help);
            report.findings.push(Finding::new(
                Severity::Warning,
                format!("stale:{}", entry.finding),
                diagnostic,
            ));
        }
    }
}
