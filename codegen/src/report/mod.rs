//! What a job came to.

pub mod html;
mod sarif;

use std::fmt;
use std::path::PathBuf;

use crate::check::{Checked, MachineReport};
use crate::diagnostic::Diagnostic;

/// The findings of each machine, and what became of the output. `Display` gives the text that the
/// command line prints, and `{:#}` that of `--verbose`, with every overlap in full.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    pub(crate) machines: Vec<MachineReport>,
    /// For an HRELTL specification, what its monitor covers.
    pub(crate) monitor: String,
    pub(crate) output: Output,
}

#[derive(Clone, Debug)]
pub(crate) enum Output {
    Checked {
        has_errors: bool,
    },
    Incomplete,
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

impl Report {
    pub(crate) fn of(checked: Vec<Checked>, output: Output) -> Report {
        let machines = checked.into_iter().flat_map(|checked| checked.reports).collect();
        Report { machines, monitor: String::new(), output }
    }

    /// False if an error is not accepted or allowed, a search that had to be complete is not, or
    /// verified output is stale.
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
        #[derive(serde::Serialize)]
        struct Json<'a> {
            machines: &'a [MachineReport],
        }
        serde_json::to_string_pretty(&Json { machines: &self.machines })
            .expect("every key is a string")
    }

    /// What `evbgen check --format sarif` prints: a SARIF 2.1.0 log.
    #[must_use]
    pub fn to_sarif(&self) -> String {
        format!("{:#}", crate::report::sarif::log(&self.machines))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, machine) in self.machines.iter().enumerate() {
            f.write_str(if at == 0 { "" } else { "\n" })?;
            machine.fmt(f)?;
        }
        f.write_str(&self.monitor)?;
        match &self.output {
            Output::Checked { .. } => Ok(()),
            Output::Incomplete => {
                writeln!(f, "error: a complete search is required; nothing was written")
            }
            Output::Blocked => writeln!(
                f,
                "error: nothing was written; correct the errors, or accept them in evbgen.toml"
            ),
            Output::UpToDate(folder) => writeln!(f, "{} is up to date", folder.display()),
            Output::Written(folder, count) => {
                writeln!(f, "wrote {} (files changed: {count})", folder.display())
            }
            Output::Page { path, warnings, .. } => {
                warnings.iter().try_for_each(|it| writeln!(f, "\n{}", it.render("warning")))?;
                writeln!(f, "wrote {}", path.display())
            }
            Output::Stale(paths) => {
                writeln!(
                    f,
                    "error: the output is stale; generate it again. These files would change:"
                )?;
                paths.iter().try_for_each(|path| writeln!(f, "  {}", path.display()))
            }
        }
    }
}
