//! The pipeline, from a model on disk to a report, and to a crate or a page.

use std::path::Path;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::delivery::{Delivery, deliver};
use super::{Job, on_large_stack, output};
use crate::check::contexts;
#[cfg(not(all(feature = "hreltl", feature = "html")))]
use crate::diagnostic::Diagnostic;
use crate::diagnostic::Result;
use crate::findings::{Checked, Standing};
use crate::import::{Selected, specification};
use crate::instance::Instance;
use crate::model::Demands;
#[cfg(feature = "html")]
use crate::report::html;
use crate::report::{Lack, Output, Report};
use crate::{check, emit};

/// What `auto` gives a machine, from its import to the end of the compiled search.
const DEFAULT_TIME: Duration = Duration::from_millis(6500);

/// What a job is to make.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    Findings,
    Code(&'a Path, Delivery),
    #[cfg(feature = "html")]
    Page(&'a Path),
}

impl Job {
    /// Checks the model. A finding is part of the report; an `Err` is bad input.
    pub fn check(&self) -> Result<Report> {
        self.run(Goal::Findings)
    }

    /// Checks the model and, if it passes, makes `out` its crate, or a workspace if there are
    /// several machines.
    pub fn generate(&self, out: impl AsRef<Path>) -> Result<Report> {
        self.run(Goal::Code(out.as_ref(), Delivery::Write))
    }

    /// Like [`generate`](Job::generate), but writes nothing, and fails if it would have.
    pub fn verify(&self, out: impl AsRef<Path>) -> Result<Report> {
        self.run(Goal::Code(out.as_ref(), Delivery::Verify))
    }

    /// Checks the model as [`generate`](Job::generate) does, and writes all that is known of it to
    /// `out` as one HTML page, whatever the findings.
    pub fn write_html(&self, out: impl AsRef<Path>) -> Result<Report> {
        #[cfg(feature = "html")]
        return self.run(Goal::Page(out.as_ref()));
        #[cfg(not(feature = "html"))]
        Err(Diagnostic::needs_feature(format!("the page {}", out.as_ref().display()), "html")
            .into())
    }

    pub(super) fn run(&self, goal: Goal) -> Result<Report> {
        on_large_stack(|| match goal {
            #[cfg(feature = "hreltl")]
            Goal::Code(folder, delivery) if let Some(path) = specification(&self.input)? => {
                super::monitor::generate(self, &path, folder, delivery)
            }
            #[cfg(not(feature = "hreltl"))]
            _ if let Some(path) = specification(&self.input)? => {
                Err(Diagnostic::needs_feature(path.display(), "hreltl").into())
            }
            _ => pipeline(self, goal),
        })
    }
}

fn pipeline(job: &Job, goal: Goal) -> Result<Report> {
    // Bad input shows before the check, which may be long.
    #[cfg(feature = "html")]
    if let Goal::Page(out) = goal {
        html::require_ours(out)?;
    }
    let started = Instant::now();
    let (input, machine) = job.open()?;
    let is_check = matches!(goal, Goal::Findings);
    let selected =
        if is_check { input.select_with_contexts(machine)? } else { input.select(machine)? };
    #[cfg(feature = "html")]
    let requirements = match goal {
        Goal::Page(_) => selected.iter().map(Selected::requirements).collect::<Result<_>>()?,
        _ => Vec::new(),
    };
    let instances = selected.iter().map(|one| job.instance(one)).collect::<Result<Vec<_>>>()?;

    // What is written must not depend on the clock, nor code on when a search was stopped.
    let spent = started.elapsed() / instances.len().max(1) as u32;
    let time = is_check.then(|| DEFAULT_TIME.saturating_sub(spent));
    let checked = selected.iter().zip(instances).map(|(one, it)| check_one(job, one, it, time));
    let mut checked = checked.collect::<Result<Vec<_>>>()?;
    check::report_stale(&mut checked);
    let is_stopped = matches!(goal, Goal::Code(..)) && job.stop.load(Ordering::Relaxed);
    let lack = checked.iter().filter_map(|it| lack(it, is_stopped)).min();
    let has_errors = checked.iter().any(|it| it.has(Standing::Error));
    let is_allowed = job.allow_findings && matches!(goal, Goal::Code(..));

    let (output, remarks) = match goal {
        _ if let Some(lack) = lack.filter(|&it| it != Lack::Warnings || !is_allowed) => {
            (Output::Wanting { lack, was_to_write: !is_check }, Vec::new())
        }
        Goal::Findings => (Output::Checked { has_errors }, Vec::new()),
        Goal::Code(..) if has_errors && !is_allowed => (Output::Blocked, Vec::new()),
        Goal::Code(folder, delivery) => {
            let generated = emit::emit(&checked, folder)?;
            (deliver(&generated, folder, delivery)?, generated.remarks)
        }
        #[cfg(feature = "html")]
        Goal::Page(out) => {
            let html::Rendered { text, remarks, warnings } =
                html::render(&selected, &checked, requirements)?;
            html::require_ours(out)?;
            output::replace(out, &text)?;
            (Output::Page { path: out.to_owned(), has_errors, warnings }, remarks)
        }
    };
    checked.iter_mut().zip(remarks).for_each(|(checked, remarks)| checked.remark(remarks));
    Ok(Report::of(checked, output))
}

/// There is a `time` only for a check, which alone takes the contexts that no machine sees.
fn check_one(
    job: &Job,
    selected: &Selected,
    instance: Instance,
    time: Option<Duration>,
) -> Result<Checked> {
    if selected.is_context() {
        return Ok(contexts::alone(instance));
    }
    let mut checked = job.check_instance(instance, time)?;
    for context in selected.unseen_contexts().iter().filter(|_| time.is_some()) {
        contexts::add_unseen(&mut checked.reports[0], &context.name, job.instance(context));
    }
    Ok(checked)
}

/// The first demand of the job or the settings that is not met.
fn lack(checked: &Checked, is_stopped: bool) -> Option<Lack> {
    let Demands { require_complete, deny_warnings, deny_unchecked } =
        checked.instance.settings.demands;
    let lacks = [
        (Lack::Incomplete, (require_complete || is_stopped) && !checked.is_all_complete()),
        (Lack::Unchecked, deny_unchecked && checked.has_unchecked()),
        (Lack::Warnings, deny_warnings && checked.has(Standing::Warning)),
    ];
    lacks.into_iter().find_map(|(lack, is_so)| is_so.then_some(lack))
}
