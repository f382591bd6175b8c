//! `fire` with every guard checked, beside the peer's embedded runtime with none.
//!
//! The models are not the project's, so their crates exist only under `target/`, and the programs
//! in `firing/` that time them are built here.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow, ensure};
use evbgen::{Engine, Job};
use serde::Deserialize;

use crate::markdown::{Table, Verdict, figure, or_absent, times};
use crate::setup::Setup;
use crate::suite::{CAN_BUS, SKIPPED, TRAIN};

struct Case {
    model: &'static str,
    /// The `main.rs` of the program that times it.
    program: &'static str,
    peer_binary: &'static str,
    /// How many events that binary fires.
    peer_events: u32,
}

const CASES: [Case; 2] = [
    Case {
        model: CAN_BUS,
        program: include_str!("../firing/can_bus.rs"),
        peer_binary: "CAN_BUS_tlc_exec",
        peer_events: 4_505 + 50 * 300_000,
    },
    Case {
        model: TRAIN,
        program: include_str!("../firing/train.rs"),
        peer_binary: "Train_1_beebook_deterministic_exec",
        peer_events: 94 * 10_000,
    },
];

/// What `firing/walk.rs` prints.
#[derive(Deserialize)]
struct Timing {
    nanoseconds_an_event: f64,
    state_bytes: usize,
}

pub fn section(setup: &Setup) -> Result<Option<String>> {
    let selected = |case: &Case| setup.selects("firing", case.model);
    if !CASES.iter().any(selected) {
        return Ok(None);
    }
    let Some(suite) = &setup.suite else { return Ok(Some(SKIPPED.into())) };
    let mut table = Table::new(["model", "state bytes", "ns an event", "peer ns", "faster"]);
    let mut outcomes = Vec::new();
    for case in &CASES {
        if !selected(case) {
            outcomes.push((case.model, None));
            continue;
        }
        eprintln!("firing/{}", case.model);
        let folder = setup.build_folder.join(case.model);
        write_program(case, &suite.model(case.model), &folder)?;
        let ours = run_program(&folder)?;
        let peer = setup.peer.as_ref().map(|peer| peer.execute(case.peer_binary)).transpose()?;
        let peer = peer.flatten().map(|cost| cost.seconds * 1e9 / f64::from(case.peer_events));
        let speed_up = peer.map(|peer| peer / ours.nanoseconds_an_event);
        let no_peer = if setup.peer.is_some() { "no binary" } else { "no PEER_DIR" };
        table.push([
            case.model.into(),
            ours.state_bytes.to_string(),
            figure(ours.nanoseconds_an_event),
            peer.map_or(no_peer.into(), figure),
            or_absent(speed_up.map(times)),
        ]);
        outcomes.push((case.model, speed_up.map(|it| it >= 1.0)));
    }
    let verdict = Verdict::of(outcomes).on("At least as fast as the peer's embedded runtime");
    Ok(Some(format!("Every guard is checked here, and none by the peer.\n\n{table}\n{verdict}")))
}

fn write_program(case: &Case, model: &Path, folder: &Path) -> Result<()> {
    let manifest = format!(
        r#"[package]
name = "firing"
edition = "2024"

[dependencies]
model = {{ path = "model", package = "{}" }}

[workspace]
exclude = ["model"]

[profile.release]
lto = true
codegen-units = 1
"#,
        case.model.to_lowercase()
    );
    std::fs::create_dir_all(folder.join("src"))
        .with_context(|| format!("cannot make {}", folder.display()))?;
    for (path, text) in [
        ("Cargo.toml", manifest.as_str()),
        ("src/main.rs", case.program),
        ("src/walk.rs", include_str!("../firing/walk.rs")),
        // Only the code is wanted here; the search has a section of its own.
        ("evbgen.toml", "[search]\nmax_states = 100\n"),
    ] {
        std::fs::write(folder.join(path), text)?;
    }
    let job = Job::new(model).config(folder.join("evbgen.toml")).engine(Engine::Interpreter);
    let report = job
        .generate(folder.join("model"))
        .map_err(|error| anyhow!("cannot generate {}\n{error}", case.model))?;
    ensure!(report.is_success(), "cannot generate {}\n{report}", case.model);
    Ok(())
}

fn run_program(folder: &Path) -> Result<Timing> {
    let output = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
        .args(["run", "--quiet", "--release", "--offline", "--target-dir", "target"])
        .current_dir(folder)
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run cargo")?;
    ensure!(output.status.success(), "the program in {} failed", folder.display());
    serde_json::from_slice(&output.stdout)
        .with_context(|| format!("the program in {} gave no timing", folder.display()))
}
