//! What a job came to.

#[cfg(feature = "html")]
pub mod html;
mod json;
mod sarif;
mod text;

use std::path::PathBuf;

use crate::diagnostic::Diagnostic;
use crate::findings::{Checked, MachineReport, MonitorReport};

/// The findings of each machine, and what became of the output. `Display` gives the text that the
/// command line prints, and `{:#}` that of `--verbose`, with every overlap in full.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    pub(crate) machines: Vec<MachineReport>,
    /// For an HRELTL specification, what its monitor covers.
    pub(crate) monitor: Option<MonitorReport>,
    pub(crate) output: Output,
}

#[derive(Clone, Debug)]
pub(crate) enum Output {
    Checked {
        has_errors: bool,
    },
    /// A demand is not met.
    Wanting {
        lack: Lack,
        was_to_write: bool,
    },
    Blocked,
    UpToDate(PathBuf),
    /// A folder, and how many files changed in it.
    Written(PathBuf, usize),
    Stale(Vec<PathBuf>),
    /// An HTML report was written, which has these gaps.
    Page {
        path: PathBuf,
        has_errors: bool,
        warnings: Vec<Diagnostic>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Lack {
    Incomplete,
    Unchecked,
    Warnings,
}

impl Report {
    pub(crate) fn of(checked: Vec<Checked>, output: Output) -> Report {
        let machines = checked.into_iter().flat_map(|checked| checked.reports).collect();
        Report { machines, monitor: None, output }
    }

    /// The result for each machine that was checked. A decomposed model has one for each block.
    #[must_use]
    pub fn machines(&self) -> &[MachineReport] {
        &self.machines
    }

    /// False if an error is not accepted or allowed, a demand such as a complete search is not met,
    /// or verified output is stale.
    #[must_use]
    pub fn is_success(&self) -> bool {
        matches!(
            self.output,
            Output::Checked { has_errors: false }
                | Output::Page { has_errors: false, .. }
                | Output::UpToDate(_)
                | Output::Written(..)
        )
    }

    /// What `evbgen check --format json` prints.
    #[must_use]
    pub fn to_json(&self) -> String {
        json::document(&self.machines)
    }

    /// What `evbgen check --format sarif` prints: a SARIF 2.1.0 log.
    #[must_use]
    pub fn to_sarif(&self) -> String {
        format!("{:#}", sarif::log(&self.machines))
    }
}
