//! From an HRELTL specification to its monitor.

use std::path::Path;

use super::Job;
use super::delivery::{Delivery, deliver};
use crate::diagnostic::{Diagnostic, Result};
use crate::emit;
use crate::findings::MonitorReport;
use crate::hreltl::monitor::{Spec, Watch, gaps, tally};
use crate::import::crates_beside;
use crate::report::Report;

pub fn generate(job: &Job, path: &Path, folder: &Path, delivery: Delivery) -> Result<Report> {
    if job.machine.is_some() || job.config.is_some() {
        let message = format!("{} has no machines and no settings", path.display());
        return Err(Diagnostic::new(message).help("leave out `--machine` and `--config`").into());
    }
    let spec = Spec::read(path)?;
    if spec.requirements.is_empty() {
        let message = format!("{} has no requirement to monitor", path.display());
        return Err(Diagnostic::new(message).help("add one after `FORMULA`").into());
    }
    let watches = Watch::all(&spec);
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let crates = crates_beside(path)?;
    let (is_member, mut features) = (crates.packaging(&name).is_member, crates.features);
    features.0.retain(|_| job.offers_features);
    let output =
        deliver(&emit::monitor(path, &spec, &watches, &features, is_member)?, folder, delivery)?;
    let monitor =
        MonitorReport { name: name.into_owned(), tally: tally(&watches), gaps: gaps(&watches) };
    Ok(Report { machines: Vec::new(), monitor: Some(monitor), output })
}
