//! `evbgen report`. The tests in `browser` need Chromium, on PATH or named by `EVBGEN_CHROMIUM`.

mod browser;
mod command;
mod content;
mod models;
mod requirements;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use tempfile::TempDir;
use testbed::{root, shared, skip};

/// A folder with a project in `model`.
struct Sandbox(TempDir);

/// What the command came to.
struct Run {
    status: i32,
    stdout: String,
    stderr: String,
    /// Empty if there is no file.
    html: String,
}

impl Sandbox {
    fn with(files: &[(&str, &str)]) -> Sandbox {
        let sandbox = Sandbox(TempDir::new().unwrap());
        fs::create_dir(sandbox.path("model")).unwrap();
        files
            .iter()
            .for_each(|(name, text)| fs::write(sandbox.path("model").join(name), text).unwrap());
        sandbox
    }

    fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    fn report_on(&self, input: impl AsRef<Path>, options: &[&str]) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_evbgen"));
        command.current_dir(self.0.path()).arg("report").arg(input.as_ref());
        let output = command.args(["--out", "page.html"]).args(options).output().unwrap();
        Run {
            status: output.status.code().unwrap(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
            html: fs::read_to_string(self.path("page.html")).unwrap_or_default(),
        }
    }

    fn report(&self) -> Run {
        self.report_on("model", &[])
    }
}

/// The page of a project that stays where it is.
fn page(project: &Path, options: &[&str]) -> String {
    let run = Sandbox::with(&[]).report_on(project, options);
    assert!(run.status < 2, "{}", run.stderr);
    run.html
}

static MODES: LazyLock<String> = LazyLock::new(|| page(&root().join("models/modes"), &[]));
static MODE_TABLE: LazyLock<String> =
    LazyLock::new(|| page(&root().join("models/mode_table"), &[]));
static SPEED: LazyLock<String> =
    LazyLock::new(|| page(&root().join("models/speed_monitoring"), &[]));

/// Each part of `html` that follows `start`, up to the next `end`.
fn parts<'a>(html: &'a str, start: &str, end: &str) -> Vec<&'a str> {
    html.split(start).skip(1).map(|rest| rest.split(end).next().unwrap()).collect()
}

fn section<'a>(html: &'a str, name: &str) -> &'a str {
    let [only] = parts(html, &format!("<section id=\"m0-{name}\""), "</section>")[..] else {
        panic!("the page must have one section {name}");
    };
    only
}

/// Without tags and the script. `html` may start within a tag.
fn unmarked(html: &str) -> String {
    let html = html.split("<script>").next().unwrap();
    let pieces = html.split('<').map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text));
    let text = pieces.collect::<String>().replace("&nbsp;", " ");
    quick_xml::escape::unescape(&text).unwrap().into_owned()
}

/// What a reader sees, on one line, with a space between cells and paragraphs.
fn words(html: &str) -> String {
    let ends =
        ["</td>", "</th>", "</dt>", "</dd>", "</p>", "</li>", "</summary>", "</text>", "</title>"];
    let spaced =
        ends.iter().fold(html.to_owned(), |html, end| html.replace(end, &format!("{end} ")));
    unmarked(&spaced).split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_says(html: &str, phrases: &[&str]) {
    testbed::has(&words(html), phrases);
}
