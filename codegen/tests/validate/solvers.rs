//! Solvers that are missing, die, hang, give up or lie.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;

use tempfile::TempDir;

use crate::{answer, printed, refusal, validate, written};

const SPEC: &str = "VAR a: boolean; FORMULA G a";
/// It leaves the numbers of its own process and of a child in `pids`.
const HANG: &str = r#"sleep 600 & echo $$ $! > "$0.new"; mv "$0.new" "$(dirname "$0")/pids"; wait"#;

fn script(folder: &TempDir, body: &str) -> PathBuf {
    let path = folder.path().join("mock");
    // A file that this process had open might still be open in another test's child, and could not be run.
    let write = Command::new("sh")
        .args(["-c", r#"printf '#!/bin/sh\n%s\n' "$1" > "$0"; chmod +x "$0""#])
        .arg(&path)
        .arg(body)
        .status();
    assert!(write.unwrap().success());
    path
}

fn when_asked(reaction: &str) -> String {
    format!(
        "while read -r line; do case $line in *check-sat*) {reaction};; *get-info*) echo '(:reason-unknown \"bored\")';; *) echo success;; esac; done"
    )
}

#[track_caller]
fn eventually(condition: impl Fn() -> bool) {
    let is_met = |_| {
        std::thread::sleep(Duration::from_millis(20));
        condition()
    };
    assert!((0..1500).any(is_met));
}

fn is_all_over(folder: &TempDir) -> bool {
    fs::read_to_string(folder.path().join("pids")).unwrap().split_whitespace().all(|pid| {
        let status = fs::read_to_string(format!("/proc/{pid}/stat"));
        let exists = Command::new("sh")
            .args(["-c", "kill -0 $0", pid])
            .stderr(Stdio::null())
            .status()
            .unwrap()
            .success();
        !exists || status.is_ok_and(|it| it.contains(") Z "))
    })
}

#[test]
fn with_no_solver_the_message_says_how_to_get_one() {
    let folder = TempDir::new().unwrap();
    let spec = written(&folder, SPEC);
    assert!(refusal(validate(&spec).env("PATH", "")).contains("pip install z3-solver"));
    assert!(
        refusal(validate(&spec).args(["--solver", "no-such-solver"]))
            .contains("`no-such-solver` is not on PATH")
    );
}

#[test]
fn a_solver_that_fails_gives_unknown_with_the_cause() {
    let cases = [
        ("echo 'no \"licence\"' >&2; exit 3".to_owned(), "mock ended early (exit status: 3): no  licence"),
        (when_asked("kill -9 $$"), "mock ended early (signal: 9"),
        (when_asked("echo unknown"), "mock answered `unknown`: bored"),
        (when_asked("echo '(error \"out of memory\")'"), "out of memory"),
        (when_asked("echo maybe"), "mock answered `maybe`"),
        (when_asked("echo '(half'; exit"), "in the middle of an answer"),
        ("z3 \"$@\" | while read -r line; do echo \"$line\" | sed 's/(\\(a\\.[0-9.]*\\) true)/(\\1 false)/'; done".to_owned(), "the evaluator does not confirm: it does not satisfy the formula at"),
    ];
    for (body, cause) in cases {
        let folder = TempDir::new().unwrap();
        let found =
            answer(validate(&written(&folder, SPEC)).arg("--solver").arg(script(&folder, &body)));
        assert_eq!((&found["result"], &found["status"]), (&"unknown".into(), &1.into()), "{body}");
        assert!(found["cause"].as_str().unwrap().contains(cause), "{found}");
    }
}

#[test]
fn a_solver_that_hangs_is_stopped_with_all_that_it_started() {
    for body in [HANG.to_owned(), when_asked(HANG)] {
        let folder = TempDir::new().unwrap();
        let text = printed(
            validate(&written(&folder, SPEC))
                .args(["--timeout", "5", "--solver"])
                .arg(script(&folder, &body)),
        );
        assert!(text.starts_with("unknown: mock was stopped after 5 s"), "{text}");
        eventually(|| is_all_over(&folder));
    }
}

#[test]
fn the_solver_does_not_outlive_evbgen() {
    let folder = TempDir::new().unwrap();
    let mut evbgen = validate(&written(&folder, SPEC))
        .args(["--timeout", "600", "--solver"])
        .arg(script(&folder, &when_asked(HANG)))
        .spawn()
        .unwrap();
    eventually(|| folder.path().join("pids").exists());
    assert!(!is_all_over(&folder));
    evbgen.kill().and_then(|()| evbgen.wait()).unwrap();
    eventually(|| is_all_over(&folder));
}

#[test]
fn saved_smt_gives_the_same_answers() {
    let folder = TempDir::new().unwrap();
    let saved = folder.path().join("query.smt2");
    let found = answer(
        validate(&written(&folder, SPEC)).args(["--solver", "z3", "--save-smt"]).arg(&saved),
    );
    let said = printed(Command::new("z3").arg(saved));
    let answers = Vec::from_iter(said.lines().filter(|line| line.ends_with("sat")));
    assert_eq!((answers, found["trace"].as_array().unwrap().len()), (vec!["unsat", "sat"], 2));
}
