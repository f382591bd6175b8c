//! Generates crates, builds them with every warning denied, and walks them beside the interpreter.

pub mod machines;

use std::fs;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use evbgen::Job;
use evbgen::conformance::{Coverage, Reach, Walk, plain};
use testbed::root;

/// Crates that are built together, into one program.
pub struct Batch {
    name: String,
    folder: PathBuf,
    subjects: Vec<Subject>,
}

struct Subject {
    krate: String,
    /// The walk, and its driver.
    walk: Option<(Walk, String)>,
    script: Option<String>,
}

impl Batch {
    /// `name` is unique among the tests.
    pub fn new(name: &str) -> Batch {
        let folder = root().join("target/batches").join(name);
        fs::create_dir_all(&folder).unwrap();
        Batch { name: format!("walk_{name}"), folder, subjects: Vec::new() }
    }

    /// Where a test can put a model that it makes up.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Generates the job's one machine. `script` is a module whose `run` uses the crate.
    pub fn add(&mut self, job: Job, max_states: usize, script: Option<String>) {
        let walk = Walk { job, reach: Reach::States(max_states) };
        let (krate, driver) = walk.driver().unwrap_or_else(|error| panic!("{error}"));
        self.generate(&walk.job, &krate);
        self.subjects.push(Subject { krate, walk: Some((walk, driver)), script });
    }

    /// For a decomposed model or a monitor, whose `script` is all that runs.
    pub fn add_system(&mut self, job: &Job, krate: &str, script: Option<String>) {
        self.generate(job, krate);
        self.subjects.push(Subject { krate: krate.to_owned(), walk: None, script });
    }

    fn generate(&self, job: &Job, krate: &str) {
        let report = plain(job.clone())
            .generate(self.folder.join(krate))
            .unwrap_or_else(|error| panic!("{error}"));
        assert!(report.is_success(), "{report}");
    }

    /// Panics on a warning from rustc, clippy or rustdoc, a failed script, or a disagreement.
    /// Gives what each walk covered, in the order of `add`.
    pub fn run(self) -> Vec<Coverage> {
        self.write_program();
        // As a wrapper, clippy sees the dependencies too, and one build serves all the crates.
        self.cargo("build");
        let packages = self.subjects.iter().map(|subject| format!(" --package {}", subject.krate));
        self.cargo(&format!("doc --no-deps{}", String::from_iter(packages)));
        let walks: Vec<_> = self.subjects.iter().map(|subject| self.walk(subject)).collect();
        let problems: Vec<_> = walks.iter().filter_map(|walk| walk.clone().err()).collect();
        assert!(problems.is_empty(), "{}", problems.join("\n\n"));
        walks.into_iter().flatten().collect()
    }

    fn write_program(&self) {
        let mut manifest = format!(
            "[workspace]\n[package]\nname = {:?}\nedition = \"2024\"\n[dependencies]\n",
            self.name
        );
        let (mut modules, mut arms) = (String::new(), String::new());
        for Subject { krate, walk, script } in &self.subjects {
            let no_walk =
                "pub fn walk(_: &mut dyn std::io::Write) -> std::io::Result<()> { Ok(()) }";
            let driver = walk.as_ref().map_or(no_walk, |(_, driver)| driver);
            let script = script.as_deref().unwrap_or("pub fn run() {}");
            manifest += &format!("{krate} = {{ path = \"../{krate}\" }}\n");
            modules += &format!(
                "mod walk_{krate} {{\n{driver}\n}}\nmod script_{krate} {{\n{script}\n}}\n"
            );
            arms += &format!(
                "{krate:?} => {{ script_{krate}::run(); walk_{krate}::walk(&mut out) }}\n"
            );
        }
        let main = format!(
            "#![allow(warnings, clippy::all)]\n{modules}
            fn main() -> std::io::Result<()> {{
                let mut out = std::io::BufWriter::new(std::io::stdout().lock());
                match std::env::args().nth(1).unwrap().as_str() {{ {arms} _ => unreachable!() }}
            }}"
        );
        let program = self.folder.join(&self.name);
        fs::create_dir_all(program.join("src")).unwrap();
        fs::write(
            program.join("Cargo.toml"),
            manifest + "[profile.dev]\ndebug = false\nincremental = false\n",
        )
        .unwrap();
        fs::write(program.join("src/main.rs"), main).unwrap();
    }

    fn cargo(&self, arguments: &str) {
        let mut cargo = testbed::cargo(&self.folder.join(&self.name), arguments);
        cargo.args(["--quiet", "--offline", "--keep-going"]);
        cargo.env("CARGO_TARGET_DIR", root().join("target/generated")).envs([
            ("RUSTC_WRAPPER", "clippy-driver"),
            ("RUSTFLAGS", "-D warnings"),
            ("RUSTDOCFLAGS", "-D warnings"),
        ]);
        testbed::run(&mut cargo, true);
    }

    fn walk(&self, subject: &Subject) -> Result<Coverage, String> {
        let program = root().join("target/generated/debug").join(&self.name);
        let mut child =
            Command::new(program).arg(&subject.krate).stdout(Stdio::piped()).spawn().unwrap();
        let transcript = BufReader::new(child.stdout.take().unwrap());
        let verdict = subject
            .walk
            .as_ref()
            .map_or(Ok(Coverage::default()), |(walk, _)| walk.judge(transcript));
        let status = child.wait().unwrap();
        let coverage = verdict.map_err(|error| error.to_string())?;
        if status.success() {
            Ok(coverage)
        } else {
            Err(format!("the walk of {} failed", subject.krate))
        }
    }
}
