//! What a check came to, as data. The engines write it, and `emit` and `report` read it.
//!
//! Each type here has its words in its `Display`, and nothing reads those back.

mod cut;
mod finding;
mod groups;
mod ledger;
mod machine;
mod property;
mod trace;
mod unchecked;
mod undecided;

pub use cut::{CodeLimit, Cut, Site};
pub use finding::{
    Accepted, Conflict, Elsewhere, Finding, LiftedCopy, Rival, Severity, Standing, Suggestion,
};
pub use groups::{Group, group};
pub use ledger::{Entry, Evidence, Ledger, Method, Scope, Status};
pub use machine::{MachineReport, Run};
pub use property::{Failure, Property};
pub use trace::{Argument, Step, Trace, by_name};
pub use unchecked::Unchecked;
pub use undecided::{Havoc, Question, Reason, Undecided, some_of};

use crate::instance::Instance;

/// An instance with its report, or with one for each block.
pub struct Checked {
    pub instance: Instance,
    pub reports: Vec<MachineReport>,
}

impl Checked {
    pub fn has(&self, standing: Standing) -> bool {
        let mut findings = self.reports.iter().flat_map(|report| &report.findings);
        findings.any(|finding| finding.standing() == standing)
    }

    pub fn has_unchecked(&self) -> bool {
        self.reports.iter().any(|report| report.ledger.count_unchecked() > 0)
    }

    pub fn is_complete(&self) -> bool {
        self.reports.iter().all(MachineReport::is_complete)
    }

    /// Whether the searches of a refinement, and of the blocks together, are complete too.
    pub fn is_all_complete(&self) -> bool {
        self.reports.iter().all(MachineReport::is_all_complete)
    }

    /// Adds remarks on the whole machine, which stand after those on its last block.
    pub fn remark(&mut self, remarks: impl IntoIterator<Item = String>) {
        if let Some(last) = self.reports.last_mut() {
            last.remarks.extend(remarks);
        }
    }
}

/// What the monitor of an HRELTL specification covers.
#[derive(Clone, Debug)]
pub struct MonitorReport {
    pub name: String,
    /// How many requirements are monitored, and how far.
    pub tally: String,
    /// A line for each requirement that is not monitored in full.
    pub gaps: Vec<String>,
}

fn listed<T: ToString>(items: &[T]) -> String {
    Vec::from_iter(items.iter().map(T::to_string)).join(", ")
}
