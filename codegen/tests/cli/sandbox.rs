//! A folder in which the command is run.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::SystemTime;

use tempfile::TempDir;
pub use testbed::has;

pub const CONTEXT: &str = r#"<org.eventb.core.contextFile version="3" org.eventb.core.configuration="org.eventb.core.fwd">
<org.eventb.core.constant org.eventb.core.identifier="top"/>
<org.eventb.core.axiom org.eventb.core.label="axm" org.eventb.core.predicate="top = 3"/>
</org.eventb.core.contextFile>"#;

pub const MACHINE: &str = r#"<org.eventb.core.machineFile version="5" org.eventb.core.configuration="org.eventb.core.fwd">
<org.eventb.core.seesContext org.eventb.core.target="floors"/>
<org.eventb.core.variable org.eventb.core.identifier="floor"/>
<org.eventb.core.invariant org.eventb.core.label="inv" org.eventb.core.predicate="floor ∈ 0 ‥ top"/>
<org.eventb.core.event org.eventb.core.label="INITIALISATION" org.eventb.core.convergence="0" org.eventb.core.extended="false">
<org.eventb.core.action org.eventb.core.label="act" org.eventb.core.assignment="floor ≔ 0"/>
</org.eventb.core.event>
<org.eventb.core.event org.eventb.core.label="up" org.eventb.core.convergence="0" org.eventb.core.extended="false">
<org.eventb.core.guard org.eventb.core.label="grd" org.eventb.core.predicate="top > floor"/>
<org.eventb.core.action org.eventb.core.label="act" org.eventb.core.assignment="floor ≔ floor + 1"/>
</org.eventb.core.event>
</org.eventb.core.machineFile>"#;

pub const LIFT: &str = include_str!("../fixtures/lift.eventb");

pub struct Sandbox(TempDir);

impl Sandbox {
    /// With a Rodin project in `model`.
    pub fn new() -> Sandbox {
        let sandbox = Sandbox::with("model/floors.buc", CONTEXT);
        sandbox.write("model/lift.bum", MACHINE);
        sandbox
    }

    pub fn with(path: &str, text: &str) -> Sandbox {
        let sandbox = Sandbox(TempDir::new().unwrap());
        sandbox.write(path, text);
        sandbox
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    pub fn write(&self, path: &str, text: &str) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), text).unwrap();
    }

    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    pub fn edit(&self, old: &str, new: &str) {
        assert!(MACHINE.contains(old));
        self.write("model/lift.bum", &MACHINE.replace(old, new));
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_evbgen"));
        command.args(arguments.split(' ')).current_dir(&self.0);
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command
    }

    #[track_caller]
    pub fn run(&self, arguments: &str, status: i32) -> String {
        printed(&mut self.command(arguments), status)
    }

    #[track_caller]
    pub fn run_typing(&self, arguments: &str, typed: &str, status: i32) -> String {
        self.write("typed", typed);
        printed(self.command(arguments).stdin(fs::File::open(self.path("typed")).unwrap()), status)
    }

    pub fn files(&self, folder: &str) -> BTreeMap<PathBuf, (Vec<u8>, SystemTime)> {
        let entries = walkdir::WalkDir::new(self.path(folder))
            .into_iter()
            .flatten()
            .filter(|entry| entry.file_type().is_file());
        let file = |entry: walkdir::DirEntry| {
            let name = entry.path().strip_prefix(self.path(folder)).unwrap().to_owned();
            (name, (fs::read(entry.path()).unwrap(), entry.metadata().unwrap().modified().unwrap()))
        };
        entries.map(file).collect()
    }
}

/// Whether there are such lines on stderr depends on the speed of the machine.
pub fn is_progress(line: &str) -> bool {
    let ends = [": compiling", ": proving", " transitions so far"];
    ends.iter().any(|end| line.trim_end().ends_with(end))
}

/// Progress aside, it prints to stderr for bad input, else to stdout, and never to both.
#[track_caller]
pub fn printed(command: &mut Command, status: i32) -> String {
    let output = command.output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert_eq!(output.status.code(), Some(status), "{out}{err}");
    let err = String::from_iter(err.split_inclusive('\n').filter(|line| !is_progress(line)));
    let (text, silent) = if status == 2 { (err, out) } else { (out, err) };
    assert_eq!(silent, "");
    text
}
