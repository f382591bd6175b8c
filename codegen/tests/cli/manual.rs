//! The manual's `console` blocks, run as they stand. In their output, `…` stands for any text.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use testbed::{has, root, skip};

use crate::sandbox::Sandbox;

/// A command, and what it prints.
struct Example {
    command: String,
    printed: String,
}

fn blocks(page: &str, language: &str) -> Vec<String> {
    let text = fs::read_to_string(root().join(page)).unwrap();
    let opening = format!("```{language}\n");
    text.split(&opening).skip(1).map(|rest| rest.split("```").next().unwrap().to_owned()).collect()
}

fn examples(page: &str) -> Vec<Example> {
    let text = format!("\n{}", blocks(page, "console").concat());
    let example = |text: &str| {
        let end = if text.contains("<<'END'") { "\nEND\n" } else { "\n" };
        let text = format!("{text}\n");
        let (command, printed) = text.split_at(text.find(end).unwrap() + end.len());
        Example { command: command.to_owned(), printed: printed.to_owned() }
    };
    text.split("\n$ ").skip(1).map(example).collect()
}

fn fits(pattern: &str, text: &str) -> bool {
    let Some((start, later)) = pattern.split_once('…') else { return pattern == text };
    let Some(rest) = text.strip_prefix(start) else { return false };
    (0..=rest.len()).any(|at| rest.get(at..).is_some_and(|rest| fits(later, rest)))
}

/// A shell, in a folder that has the checkout's models and, being within it, finds `cargo xtask`.
struct Reader(PathBuf);

impl Reader {
    fn new(name: &str) -> Reader {
        let home = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        let _absent = fs::remove_dir_all(&home);
        fs::create_dir_all(&home).unwrap();
        for folder in ["examples", "models"] {
            std::os::unix::fs::symlink(root().join(folder), home.join(folder)).unwrap();
        }
        Reader(home)
    }

    /// A command fails exactly where the manual shows an error.
    fn follow(&mut self, Example { command, printed }: &Example) {
        if let Some(folder) = command.strip_prefix("cd ") {
            return self.0.push(folder.trim());
        }
        let programs = Path::new(env!("CARGO_BIN_EXE_evbgen")).parent().unwrap().display();
        let mut shell = Command::new("sh");
        shell.arg("-c").arg(command).current_dir(&self.0).env_remove("CLICOLOR_FORCE");
        shell.env("PATH", format!("{programs}:{}", std::env::var("PATH").unwrap()));
        let output = shell.output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        assert!(fits(printed.trim_end(), out.trim_end()), "$ {command}{out}{err}");
        let has_error = printed.lines().any(|line| line.starts_with("error"));
        assert_eq!(output.status.success(), !has_error, "$ {command}{out}{err}");
    }
}

/// So that a test does not fetch a compiler unasked.
fn has_firmware_tools() -> bool {
    let is_unpacked = |tool| root().join("target/firmware").join(tool).is_dir();
    let mut rustc = Command::new("rustc");
    let library =
        testbed::run(rustc.args(["--print=target-libdir", "--target=thumbv7m-none-eabi"]), true);
    let has_target = Path::new(library.trim()).is_dir() || is_unpacked("rust");
    let has_qemu = which::which("qemu-system-arm").is_ok() || is_unpacked("qemu");
    let is_there = std::env::var_os("CI").is_some() || (has_target && has_qemu);
    if !is_there {
        skip("a first run of `cargo xtask firmware`");
    }
    is_there
}

#[test]
fn an_ellipsis_stands_for_text_and_nothing_else_does() {
    assert!(fits("a…c\n…", "a ∈ c\nd") && fits("a…", "a"));
    assert!(!fits("a…c", "abd") && !fits("a", "ab") && !fits("…b", "ba"));
}

#[test]
fn the_tutorial_leads_from_rodin_to_firmware() {
    let (mut reader, examples) = (Reader::new("tutorial"), examples("docs/tutorial.md"));
    let (on_target, on_host) = examples.split_last().unwrap();
    assert!(on_target.command.starts_with("cargo xtask firmware"));
    on_host.iter().for_each(|example| reader.follow(example));

    let program = fs::read_to_string(reader.0.join("firmware/src/main.rs")).unwrap();
    assert!(blocks("docs/tutorial.md", "rust").iter().all(|code| program.contains(code)));
    let lints = root().join("target/firmware/lint");
    let command = format!(
        "cargo clippy --manifest-path firmware/Cargo.toml --target-dir {lints:?} -- -D warnings"
    );
    reader.follow(&Example { command, printed: String::new() });
    if has_firmware_tools() {
        reader.follow(on_target);
    }
}

#[test]
fn the_readme_shows_what_evbgen_prints_and_writes() {
    let (mut reader, examples) = (Reader::new("readme"), examples("README.md"));
    assert!(examples.iter().any(|it| it.printed.contains("[overlap:")));
    examples.iter().for_each(|example| reader.follow(example));

    let model = fs::read_to_string(root().join("examples/build_script/model/car_park.eventb"));
    assert_eq!(blocks("README.md", "text"), [model.unwrap()]);
    let events = fs::read_to_string(reader.0.join("car_park/src/events.rs")).unwrap();
    let words = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
    assert!(words(&events).contains(&words(&blocks("README.md", "rust")[0])), "{events}");
}

#[test]
fn the_example_of_the_syntax_is_a_correct_refinement() {
    let sandbox = Sandbox::with("depot.eventb", &blocks("docs/text.md", "text")[0]);
    has(&sandbox.run("check depot.eventb --engine sat", 0), &["parking: ", "no findings"]);
}
