//! The compiled engine as a process sees it: without cargo, with a bad cache, and on Ctrl-C.

use std::fs;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

use crate::sandbox::{Sandbox, has};

fn check(folder: &TempDir, top: u64) -> Command {
    let model = format!(
        "machine counter variables n invariants @n n ∈ ℕ @early n ≠ 7 @slow ∀k·k ∈ 1 ‥ 2000 ⇒ k ∗ n mod 7 < 7 events
        event INITIALISATION then @n n ≔ 0 end event up where @room n < {top} then @up n ≔ n + 1 end end"
    );
    fs::write(folder.path().join("counter.eventb"), model).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_evbgen"));
    command.arg("check").arg(folder.path()).args(["--format", "json"]);
    command
}

fn machine(output: &Output) -> Value {
    assert_eq!(output.status.code(), Some(1), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice::<Value>(&output.stdout).unwrap()["machines"][0].take()
}

fn refusal(command: &mut Command) -> String {
    let output = command.args(["--engine", "compiled"]).output().unwrap();
    assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0));
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn without_cargo_auto_says_so_and_compiled_refuses() {
    let folder = TempDir::new().unwrap();
    // With this, `auto` does not go by the clock.
    fs::write(folder.path().join("evbgen.toml"), "search.max_states = 10000").unwrap();
    let mut command = check(&folder, 2000);
    command.env("PATH", "").env_remove("CARGO").env("EVBGEN_CACHE", folder.path().join("cache"));
    let result = machine(&command.output().unwrap());
    assert_eq!((&result["engine"], &result["complete"]), (&"interpreter".into(), &true.into()));
    assert_eq!(
        result["remarks"][0],
        "searched without the compiled engine: there is no cargo on PATH"
    );
    assert!(refusal(&mut command).contains("there is no cargo on PATH"));
}

#[test]
fn a_cache_that_cannot_be_written_is_named() {
    let folder = TempDir::new().unwrap();
    let said = refusal(check(&folder, 9).env("EVBGEN_CACHE", folder.path().join("counter.eventb")));
    assert!(said.contains("cannot build in") && said.contains("counter.eventb"), "{said}");
}

#[test]
fn a_build_is_kept_and_needs_no_cargo_again_whatever_the_user_builds_for() {
    let folder = TempDir::new().unwrap();
    let mut command = check(&folder, 9);
    command.args(["--engine", "compiled"]).env("EVBGEN_CACHE", folder.path().join("cache"));
    command
        .envs([("CARGO_BUILD_TARGET", "thumbv7m-none-eabi"), ("RUSTFLAGS", "-Clink-arg=-Tlink.x")]);
    let first = machine(&command.output().unwrap());
    let second = machine(&command.env("PATH", "").env_remove("CARGO").output().unwrap());
    assert!(first["build_seconds"].as_f64() > Some(0.0) && second["build_seconds"] == 0.0);
    assert_eq!((&first["findings"], &second["states"]), (&second["findings"], &10.into()));
}

#[cfg(unix)]
#[test]
fn ctrl_c_gives_the_findings_so_far() {
    use std::io::{BufRead, BufReader};
    use std::os::unix::process::CommandExt;
    use std::process::Stdio;

    use rustix::process::{Pid, Signal, kill_process_group};

    for engine in ["compiled", "interpreter"] {
        let folder = TempDir::new().unwrap();
        let mut command = check(&folder, 1 << 40);
        command.args(["--engine", engine]).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.process_group(0).spawn().unwrap();
        let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(progress.any(|line| line.unwrap().ends_with("transitions so far")));
        kill_process_group(Pid::from_child(&child), Signal::INT).unwrap();
        let result = machine(&child.wait_with_output().unwrap());
        assert_eq!((&result["engine"], &result["complete"]), (&engine.into(), &false.into()));
        assert_eq!(result["cuts"][0], "the search was interrupted");
        assert_eq!(result["findings"][0]["trace"].as_array().unwrap().len(), 7);
    }
}

#[test]
fn max_states_asks_for_a_search_even_if_the_first_state_is_much_work() {
    let model = "machine sums variables n invariants @n n ∈ 0 ‥ 1 events
        event INITIALISATION then @n n ≔ 0 end
        event find any p q where @first n = 0 @p p ∈ 1 ‥ 1500 @q q ∈ 1 ‥ 1500 @sum p ∗ q + p = 2 then @n n ≔ 1 end end";
    let sandbox = Sandbox::with("sums.eventb", model);
    sandbox.write("evbgen.toml", "[search]\nmax_states = 10");
    let printed = sandbox.run("gen sums.eventb --out out", 0);
    has(&printed, &["2 states, 1 transition", "search complete"]);
}

#[cfg(unix)]
#[test]
fn cargo_and_all_that_it_started_end_with_evbgen() {
    use std::io::Read;
    use std::os::unix::fs::PermissionsExt;
    use std::time::{Duration, Instant};

    use rustix::process::{Pid, Signal, kill_process};

    // Not HUP, which evbgen ignores if the tests do, as under `nohup`.
    for signal in [Signal::TERM, Signal::KILL] {
        let folder = TempDir::new().unwrap();
        let [cargo, pipe] = ["cargo", "pipe"].map(|name| folder.path().join(name));
        // The pipe stays open while any of its processes lives.
        let script = format!("#!/bin/sh\nsleep 1\nexec 3> '{}'\nsleep 60 &\nwait", pipe.display());
        fs::write(&cargo, script).unwrap();
        fs::set_permissions(&cargo, fs::Permissions::from_mode(0o755)).unwrap();
        assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        let mut command = check(&folder, 9);
        command.args(["--engine", "compiled"]).env("CARGO", &cargo);
        command
            .env("EVBGEN_CACHE", folder.path().join("cache"))
            .stderr(std::process::Stdio::null());
        let mut evbgen = command.spawn().unwrap();
        let (mut open, started) = (fs::File::open(&pipe).unwrap(), Instant::now());
        kill_process(Pid::from_child(&evbgen), signal).unwrap();
        assert_eq!(evbgen.wait().unwrap().code(), None);
        open.read_to_end(&mut Vec::new()).unwrap();
        assert!(started.elapsed() < Duration::from_secs(30));
    }
}
