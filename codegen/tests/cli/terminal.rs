//! Colour, help and completions.

use super::sandbox::*;

const COMMANDS: [&str; 8] =
    ["check", "gen", "init", "report", "replay", "animate", "validate", "completions"];

#[test]
fn colour_is_for_terminals_and_no_color_turns_it_off() {
    let sandbox = Sandbox::new();
    for (arguments, status) in [("check model", 0), ("check nothing", 2), ("--help", 0)] {
        let with = |names: &[&str]| {
            printed(sandbox.command(arguments).envs(names.iter().map(|it| (it, "1"))), status)
        };
        let (plain, coloured) = (with(&[]), with(&["CLICOLOR_FORCE"]));
        assert!(!plain.contains('\x1b') && coloured.contains('\x1b'), "{coloured}");
        assert_eq!(anstream::adapter::strip_str(&coloured).to_string(), plain);
        assert_eq!(with(&["CLICOLOR_FORCE", "NO_COLOR"]), plain);
    }
    let mut json = sandbox.command("check model --format json");
    assert!(!printed(json.env("CLICOLOR_FORCE", "1"), 0).contains('\x1b'));
}

#[test]
fn each_command_has_examples_that_are_good_usage() {
    let sandbox = Sandbox::new();
    for command in COMMANDS {
        let help = sandbox.run(&format!("{command} --help"), 0);
        let examples = help.split_once("Examples:\n").unwrap().1;
        for example in examples.lines() {
            let line = example.strip_prefix("  evbgen ").unwrap().split(" > ").next().unwrap();
            let line = line.split(" < ").next().unwrap().split(" '").next().unwrap();
            assert!(line.starts_with(command));
            let mut run = sandbox.command(line.trim_end_matches(" --watch"));
            let output = run.args(example.contains('\'').then_some("formula")).output().unwrap();
            let said = String::from_utf8(output.stderr).unwrap();
            assert!(output.status.success() || said.contains("cannot read"), "{example}: {said}");
        }
    }
}

#[test]
fn completions_have_each_command_but_no_hidden_one() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Sandbox::new().run(&format!("completions {shell}"), 0);
        has(&script, &COMMANDS);
        has(&script, &["allow-findings"]);
        assert!(!script.contains("guard-solver"));
    }
}
