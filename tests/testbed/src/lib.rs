//! What lies outside a package: the checkout, the folder beside it, and other programs.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The root of the checkout.
pub fn root() -> PathBuf {
    // Cargo sets this when it runs the program, so it is right even if the checkout has moved.
    let package = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").expect("run through cargo"));
    let root = package.ancestors().find(|folder| folder.join("xtask").is_dir());
    root.expect("the package is in the checkout").to_owned()
}

/// Says that the calling test is skipped; under CI it fails.
pub fn skip(missing: &str) {
    assert!(std::env::var_os("CI").is_none(), "{missing} is missing, and CI needs it");
    let test = std::thread::current();
    // Not `eprintln!`, whose output the test runner hides when a test passes.
    let notice = format!("SKIPPED {}: {missing} is missing\n", test.name().unwrap_or("a test"));
    std::io::stderr().write_all(notice.as_bytes()).unwrap();
}

/// A path within the folder `shared` beside the checkout. Without that folder the test is [skipped](skip).
pub fn shared(path: &str) -> Option<PathBuf> {
    let shared = root().join("../shared");
    if !shared.is_dir() {
        skip("../shared");
    }
    shared.is_dir().then(|| shared.join(path))
}

/// The cargo that runs this program, in `folder`. Spaces separate the arguments.
pub fn cargo(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args(arguments.split(' ')).current_dir(folder).env("CARGO_TERM_COLOR", "never");
    command
}

/// All that it prints, stderr first.
#[track_caller]
pub fn run(command: &mut Command, succeeds: bool) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let text = String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned();
    assert_eq!(output.status.success(), succeeds, "{command:?}\n{text}");
    text
}

/// Asserts that `text` has each of the parts.
#[track_caller]
pub fn has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}

/// Every file below `folder`, but for what cargo built.
pub fn files(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter();
    let entries = entries.filter_entry(|entry| entry.file_name() != "target").map(Result::unwrap);
    entries.filter(|entry| entry.file_type().is_file()).map(walkdir::DirEntry::into_path)
}

/// Copies the [`files`] of a folder.
pub fn copy(from: &Path, to: &Path) {
    for file in files(from) {
        let copy = to.join(file.strip_prefix(from).unwrap());
        std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
        std::fs::copy(file, copy).unwrap();
    }
}

/// Asserts that the first Rust block on a page of the manual stands in `source`, however it is spaced.
#[track_caller]
pub fn assert_shows(page: &str, source: &str) {
    let manual = std::fs::read_to_string(root().join(page)).unwrap();
    let example = manual.split("```rust").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let words = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
    has(&words(source), &[&words(example)]);
}
