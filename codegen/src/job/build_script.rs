//! What a `build.rs` says to cargo.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::delivery::Delivery;
use super::pipeline::Goal;
use super::{Job, modules};
use crate::diagnostic::{Diagnostic, Result};
use crate::findings::{MachineReport, Standing};
use crate::import::{SETTINGS_FILE, folder_of};

impl Job {
    /// For a `build.rs`: checks the model and, if it passes, writes each machine to `OUT_DIR` as a
    /// file `NAME.rs` that declares `pub mod NAME`. Cargo shows the findings as warnings, and runs the
    /// script again when the model changes.
    ///
    /// An `Err` is bad input, or has the findings that stopped it.
    pub fn compile(&self) -> Result<()> {
        // A module cannot declare features.
        run(&Job { offers_features: false, ..self.clone() })
    }
}

fn run(job: &Job) -> Result<()> {
    let out = std::env::var_os("OUT_DIR").ok_or_else(|| {
        Diagnostic::new("OUT_DIR is not set, so this is no build script")
            .help("`Job::generate` writes a crate to any folder")
    })?;
    static CLEARED: OnceLock<std::io::Result<()>> = OnceLock::new();
    if let Err(error) = CLEARED.get_or_init(|| modules::remove_earlier(Path::new(&out))) {
        return Err(Diagnostic::new(format!("cannot clear {}: {error}", out.display())).into());
    }
    for path in triggers(job) {
        say("rerun-if-changed", &path.to_string_lossy());
    }
    let report = job.run(Goal::Code(Path::new(&out), Delivery::Modules))?;
    let monitor = report.monitor.iter().flat_map(|monitor| monitor.gaps.clone());
    for line in report.machines.iter().flat_map(warnings).chain(monitor) {
        say("warning", &line);
    }
    match report.is_success() {
        true => Ok(()),
        false => Err(Diagnostic::new(format!("{} does not pass its check", job.input.display()))
            .note(format!("\n{}", report.to_string().trim_end()))
            .into()),
    }
}

/// Text from the model must not start a line, which cargo would take for an instruction.
fn say(instruction: &str, text: &str) {
    println!("cargo::{instruction}={}", text.replace(['\n', '\r'], " "));
}

/// The whole folder, unless no file that is added to it can make a difference.
fn triggers(job: &Job) -> Vec<PathBuf> {
    let folder = folder_of(&job.input);
    let settings = job.config.clone().unwrap_or_else(|| folder.join(SETTINGS_FILE));
    let stands_alone = job.input.is_file() && job.input.extension().is_some_and(|it| it != "bum");
    match stands_alone && settings.exists() {
        true => vec![job.input.clone(), settings],
        false => [folder.to_owned()].into_iter().chain(job.config.clone()).collect(),
    }
}

/// Each finding that is not accepted, and each limit of the check or of the code.
fn warnings(machine: &MachineReport) -> Vec<String> {
    let open = machine.findings.iter().filter(|it| it.standing() != Standing::Accepted);
    let findings = open.map(|finding| {
        let origin = finding.origin().unwrap_or(&machine.origin);
        format!("{origin}: {}[{}]: {}", finding.standing(), finding.id, finding.diagnostic.message)
    });
    let picked = (!machine.picked.is_empty()).then(|| {
        format!("picked {}; `evbgen init` keeps that in evbgen.toml", machine.picked.join(" "))
    });
    let is_open = !machine.is_complete() || machine.ledger.count_unchecked() > 0;
    let verdict = is_open.then(|| machine.verdict());
    let cuts = machine.cuts.iter().map(|cut| format!("cut: {cut}"));
    let cuts = cuts.chain(machine.unchecked().map(|line| format!("not checked: {line}")));
    let limits =
        picked.into_iter().chain(verdict).chain(cuts).chain(machine.remarks.iter().cloned());
    findings.chain(limits.map(|line| format!("{}: {line}", machine.name))).collect()
}
