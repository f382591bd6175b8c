//! `evbgen validate`. These need Z3 on PATH, which `cargo xtask test` sees to.

mod against_evaluator;
mod case_study;
mod language;
mod requirements;
#[cfg(unix)]
mod solvers;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

const EVBGEN: &str = env!("CARGO_BIN_EXE_evbgen");

fn validate(spec: &Path) -> Command {
    let mut command = Command::new(EVBGEN);
    command.arg("validate").arg(spec);
    command
}

fn written(folder: &TempDir, text: &str) -> PathBuf {
    let path = folder.path().join("spec.hreltl");
    fs::write(&path, text).unwrap();
    path
}

/// With the exit status under `status`.
#[track_caller]
fn answer(command: &mut Command) -> Value {
    let Output { status, stdout, stderr } = command.args(["--format", "json"]).output().unwrap();
    let mut answer: Value = serde_json::from_slice(&stdout)
        .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&stderr)));
    answer["status"] = status.code().into();
    answer
}

fn printed(command: &mut Command) -> String {
    String::from_utf8(command.output().unwrap().stdout).unwrap()
}

#[track_caller]
fn refusal(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0), "{command:?}");
    String::from_utf8(output.stderr).unwrap()
}

fn conflict_lines(answer: &Value) -> Vec<u64> {
    answer["conflict"].as_array().unwrap().iter().map(|it| it["line"].as_u64().unwrap()).collect()
}
