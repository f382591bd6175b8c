//! Matches findings with the `[[accept]]` entries of `evbgen.toml`.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::suggest::did_you_mean;
use crate::findings::{Accepted, Checked, Finding, MachineReport, Run, Severity};
use crate::instance::Instance;
use crate::model::{FindingId, FindingKind, WrittenId};

/// An incomplete search only counts the acceptances that it did not meet, if they are more than this.
const MOST_NAMED: usize = 10;

pub(super) fn apply(instance: Instance, mut reports: Vec<MachineReport>) -> Checked {
    for finding in reports.iter_mut().flat_map(|report| &mut report.findings) {
        finding.accepted =
            instance.settings.acceptance(&(&finding.id).into()).map(|entry| Accepted {
                reason: entry.reason.clone(),
                prefer: entry.tie_break.map(|tie| instance.machine[tie.winner].name.clone()),
            });
    }
    Checked { instance, reports }
}

/// An engine cannot tell that a finding is gone which only another one makes.
fn looks_for(run: &Run, id: &WrittenId) -> bool {
    match id.kind() {
        Some(FindingKind::Obligation) => matches!(run, Run::Symbolic { obligations: Some(_), .. }),
        Some(FindingKind::Unproved) => matches!(run, Run::Symbolic { .. }),
        _ => true,
    }
}

/// Warns of each acceptance that none of the machines checked together needs.
pub fn report_stale(all: &mut [Checked]) {
    let findings = all.iter().flat_map(|checked| &checked.reports).flat_map(|it| &it.findings);
    let found = Vec::from_iter(findings.map(|it| (WrittenId::from(&it.id), it.accepted.is_some())));
    let complete = all.iter().all(Checked::is_complete);
    let unaccepted =
        || found.iter().filter(|(_, is_accepted)| !is_accepted).map(|(id, _)| id.as_str());
    for Checked { instance, reports } in all {
        let Some(report) = reports.first_mut() else { continue };
        let entries = instance.settings.accepted.iter().filter(|entry| !entry.for_another_machine);
        let unmet: Vec<_> = entries
            .filter(|entry| looks_for(&report.run, &entry.finding))
            .filter(|entry| found.iter().all(|(id, _)| *id != entry.finding))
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
            let help = did_you_mean(entry.finding.as_str(), unaccepted())
                .unwrap_or("remove the entry".to_owned());
            let diagnostic = Diagnostic::new(message).at(&entry.origin).help(help);
            report.findings.push(Finding::new(
                Severity::Warning,
                FindingId::Stale(entry.finding.clone()),
                diagnostic,
            ));
        }
    }
}
