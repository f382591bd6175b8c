//! Times each stage of `gen` but the search.

use std::path::Path;
use std::time::{Duration, Instant};

use super::summary;
use crate::diagnostic::Result;
use crate::emit;
use crate::import::Selected;
use crate::instance::Instance;
use crate::job::output::Changes;
use crate::job::{Job, on_large_stack};

/// Summed over the machines of a project.
#[derive(Clone, Debug, Default)]
pub struct Timing {
    /// Reading, typing and flattening.
    pub import: Duration,
    /// Finding sets and constants.
    pub instance: Duration,
    /// Layout, emitting and writing.
    pub generation: Duration,
    pub generated: usize,
    /// Each machine that gave no crate, and why.
    pub rejected: Vec<(String, String)>,
}

/// Generates each machine of `job` into a folder of its own within `out`.
pub fn time(job: &Job, out: &Path) -> Result<Timing> {
    let mut no_search = job.clone();
    no_search.fuel = 0;
    on_large_stack(|| {
        let mut timing = Timing::default();
        let (input, machine) = timed(&mut timing.import, || job.open())?;
        for selected in timed(&mut timing.import, || input.select(machine))? {
            match generate(&no_search, &selected, &out.join(&selected.name), &mut timing) {
                Ok(()) => timing.generated += 1,
                Err(error) => timing.rejected.push((selected.name.clone(), summary(&error))),
            }
        }
        Ok(timing)
    })
}

/// `job` has no fuel, and so does not search.
fn generate(job: &Job, selected: &Selected, out: &Path, timing: &mut Timing) -> Result<()> {
    let (machine, settings) = timed(&mut timing.import, || selected.load())?;
    let instance = timed(&mut timing.instance, || Instance::new(machine, settings))?;
    let checked = [job.check_instance(instance, None)?];
    timed(&mut timing.generation, || Changes::plan(out, &emit::emit(&checked, out)?.files)?.apply())
}

fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    *total += started.elapsed();
    result
}
