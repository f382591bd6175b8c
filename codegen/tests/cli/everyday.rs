//! Unusual names and sizes, and other tools' files.

use std::process::Command;

use testbed::{cargo, copy, run, shared};

use crate::sandbox::{Sandbox, has};

/// With a copy of one of the shared small inputs in `case`.
fn case(name: &str) -> Option<Sandbox> {
    let sandbox = Sandbox::new();
    copy(&shared(&format!("cases/everyday/{name}"))?, &sandbox.path("case"));
    Some(sandbox)
}

#[test]
fn the_suggested_acceptance_can_be_pasted_whatever_the_labels() {
    let Some(sandbox) = case("quoted_label") else { return };
    let printed = sandbox.run("check case", 0);
    let suggestion = printed.lines().skip_while(|it| !it.ends_with("[[accept]]")).take(4);
    sandbox.write("case/evbgen.toml", &Vec::from_iter(suggestion).join("\n"));
    has(&sandbox.run("check case", 0), &["accepted[overlap:lock+op\"en\\x]"]);
}

#[test]
fn no_name_can_break_a_line_or_turn_it_round() {
    let Some(sandbox) = case("bidi_label") else { return };
    sandbox.write("trace.json", &sandbox.run("check case --format json", 1));
    let printed = [
        sandbox.run("check case", 1),
        sandbox.run("check case --engine sat", 1),
        sandbox.run("replay case trace.json", 1),
        sandbox.run_typing("animate case", "1\n1\n1\n1\nhistory\nstate\n", 0),
    ];
    for text in printed {
        has(&text, &["\\u{202e}BIDI\\u{2066}", "\\nNEWL"]);
        assert!(!text.contains(['\u{202e}', '\u{2066}', '\u{2028}', '\r']), "{text}");
        assert!(!text.lines().any(|line| line.trim().starts_with("NEWL")), "{text}");
    }
}

#[test]
fn the_first_version_of_probs_traces_replays() {
    let Some(sandbox) = case("prob_trace_v0") else { return };
    let (replay, trace) = ("replay case case/t.prob2trace", sandbox.read("case/t.prob2trace"));
    has(&sandbox.run(replay, 0), &["enter"]);
    sandbox.write("case/t.prob2trace", &trace.replace("\"1\"", "\"2\""));
    sandbox.run(replay, 1);
    sandbox.write("case/t.prob2trace", &(trace + "{}"));
    has(&sandbox.run(replay, 2), &["trailing characters at line 3"]);
}

#[test]
fn a_crate_can_be_a_member_inside_another() {
    let Some(sandbox) = case("inside_member") else { return };
    let generate = "gen case/dial.eventb --out case/app/dial";
    has(&sandbox.run(generate, 0), &["`workspace = false`"]);
    sandbox.write("case/evbgen.toml", "[crate]\nfeatures = []\nworkspace = false");
    assert!(!sandbox.run(generate, 0).contains("workspace"));
    let mut check = cargo(&sandbox.path("case"), "check --offline");
    has(&run(check.env_remove("CARGO_TARGET_DIR"), true), &["Checking app"]);
}

#[test]
fn a_header_does_not_hide_the_systems() {
    let Some(sandbox) = case("header_name") else { return };
    sandbox.run("gen case --out out", 0);
    for option in ["-I", "-iquote"] {
        let mut compile = Command::new("cc");
        compile.args([option, "out/include", "-fsyntax-only", "-Wall", "-Wpedantic", "-Werror"]);
        run(compile.arg("case/main.c").current_dir(sandbox.path("")), true);
    }
}

#[test]
fn a_crate_with_the_name_of_a_device_can_be_renamed() {
    let Some(sandbox) = case("device_name") else { return };
    let generate = |settings: &str, status| {
        sandbox.write("case/evbgen.toml", settings);
        sandbox.run("gen case --out out", status)
    };
    assert_eq!(generate("", 0).matches("under [crate.names]: aux =").count(), 1);
    assert!(!generate("crate.names.aux = 'spare'\ncrate.workspace = false", 0).contains("Windows"));
    let exists = |path: &str| sandbox.path("out").join(path).exists();
    assert_eq!(["aux", "Cargo.toml", "spare/include/spare.h"].map(exists), [false, false, true]);
    generate("crate.names.aux = 'drive'", 0);
    assert_eq!(["spare", "drive", "drive_machine"].map(exists), [false, true, true]);
    has(&generate("crate.names.aux = '../up'", 2), &["cannot be named `../up`", "evbgen.toml:1"]);
    has(&generate("crate.names.axu = 'spare'", 2), &["no machine `axu`"]);
}

#[test]
fn a_large_state_is_told_and_a_huge_one_refused() {
    let Some(sandbox) = case("huge_capacity") else { return };
    for settings in ["capmax", "cap1e12"] {
        let printed = sandbox.run(&format!("gen case --config case/{settings}.toml --out out"), 2);
        has(&printed, &["cannot translate p", "1 GiB", "[capacities]"]);
    }
    sandbox.write("case/evbgen.toml", "capacities.p = 1000");
    let printed = sandbox.run("gen case --out out", 0);
    has(&printed, &["note: the state takes 8016 bytes, and p is"]);
    let printed = case("huge_state").unwrap().run("gen case --out out", 0);
    has(&printed, &["warning: the state takes 32512256 bytes"]);
}
