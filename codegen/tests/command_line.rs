//! The command's exit status, its streams, and what it does to the output folder.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use tempfile::TempDir;

const CONTEXT: &str = r#"<org.eventb.core.contextFile version="3">
<org.eventb.core.constant org.eventb.core.identifier="top"/>
<org.eventb.core.axiom org.eventb.core.label="axm" org.eventb.core.predicate="top = 3"/>
</org.eventb.core.contextFile>"#;

const MACHINE: &str = r#"<org.eventb.core.machineFile version="5">
<org.eventb.core.seesContext org.eventb.core.target="floors"/>
<org.eventb.core.variable org.eventb.core.identifier="floor"/>
<org.eventb.core.invariant org.eventb.core.label="inv" org.eventb.core.predicate="floor ∈ 0 ‥ top"/>
<org.eventb.core.event org.eventb.core.label="INITIALISATION">
<org.eventb.core.action org.eventb.core.label="act" org.eventb.core.assignment="floor ≔ 0"/>
</org.eventb.core.event>
<org.eventb.core.event org.eventb.core.label="up">
<org.eventb.core.guard org.eventb.core.label="grd" org.eventb.core.predicate="top > floor"/>
<org.eventb.core.action org.eventb.core.label="act" org.eventb.core.assignment="floor ≔ floor + 1"/>
</org.eventb.core.event>
</org.eventb.core.machineFile>"#;

struct Sandbox(TempDir);

impl Sandbox {
    fn new() -> Sandbox {
        let sandbox = Sandbox(TempDir::new().unwrap());
        sandbox.write("model/floors.buc", CONTEXT);
        sandbox.write("model/lift.bum", MACHINE);
        sandbox
    }

    fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    fn write(&self, path: &str, text: &str) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), text).unwrap();
    }

    fn edit(&self, old: &str, new: &str) {
        assert!(MACHINE.contains(old));
        self.write("model/lift.bum", &MACHINE.replace(old, new));
    }

    /// What it prints: to stderr for bad input, else to stdout, and never to both.
    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> String {
        let output = Command::new(env!("CARGO_BIN_EXE_evbgen"))
            .args(arguments.split(' '))
            .current_dir(&self.0)
            .output()
            .unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "{out}{err}");
        let (text, silent) = if status == 2 { (err, out) } else { (out, err) };
        assert_eq!(silent, "");
        text
    }

    fn files(&self, folder: &str) -> BTreeMap<PathBuf, (Vec<u8>, SystemTime)> {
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

fn builds(folder: &Path) -> bool {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("../generated");
    Command::new(env!("CARGO"))
        .args(["build", "--quiet"])
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", target)
        .status()
        .unwrap()
        .success()
}

#[test]
fn json_has_the_documented_shape() {
    let sandbox = Sandbox::new();
    sandbox.edit("0 ‥ top", "0 ‥ 1");
    let json: serde_json::Value = serde_json::from_str(
        &sandbox.run("check model/lift.bum --format json --engine interpreter --threads 2", 1),
    )
    .unwrap();
    let (machine, finding) = (&json["machines"][0], &json["machines"][0]["findings"][0]);
    let summary = serde_json::json!([
        machine["name"],
        machine["states"],
        machine["transitions"],
        machine["complete"]
    ]);
    assert_eq!(summary, serde_json::json!(["lift", 4, 3, true]));
    assert!(machine["search_seconds"].is_f64() && finding["message"].is_string());
    let summary = serde_json::json!([
        finding["id"],
        finding["severity"],
        finding["accepted"],
        finding["trace"]
    ]);
    let up = serde_json::json!({"event": "up", "args": {}});
    assert_eq!(summary, serde_json::json!(["invariant:lift/inv", "error", false, [up, up]]));
}

#[test]
fn an_error_blocks_generation_unless_it_is_allowed() {
    let sandbox = Sandbox::new();
    sandbox.edit("0 ‥ top", "0 ‥ 1");
    assert!(sandbox.run("gen model --out out", 1).contains("nothing was written"));
    assert!(!sandbox.path("out").exists());
    sandbox.run("gen model --out out --allow-findings", 0);
    let readme = fs::read_to_string(sandbox.path("out/README.md")).unwrap();
    assert!(
        readme.contains("## Errors that were not accepted\n\n- `invariant:lift/inv`"),
        "{readme}"
    );
}

#[test]
fn bad_input_names_its_place_and_leaves_the_output() {
    let sandbox = Sandbox::new();
    sandbox.run("gen model --out out", 0);
    let before = sandbox.files("out");
    for (old, new, expected) in [
        ("</org.eventb.core.machineFile>", "<oops", ["lift.bum:12", "XML"]),
        ("\"floors\"", "\"flors\"", ["lift.bum:2", "the context `flors` is missing"]),
        ("floor + 1", "TRUE", ["lift.bum:10, action act of event up", "types do not match"]),
        (
            "top > floor",
            "∃k·k ∗ k = floor",
            ["lift.bum:9, guard grd of event up", "k has no finite range"],
        ),
    ] {
        sandbox.edit(old, new);
        let error = sandbox.run("gen model --out out", 2);
        assert!(expected.iter().all(|part| error.contains(part)), "{error}");
    }
    sandbox.write("model/lift.bum", MACHINE);
    assert!(sandbox.run("gen model --out out --machine lyft", 2).contains("no machine `lyft`"));
    assert!(sandbox.run("gen nowhere --out out", 2).contains("nowhere"));
    assert!(sandbox.run("gen model --out out --config none.toml", 2).contains("none.toml"));
    assert!(sandbox.run("gen model", 2).contains("--out"));
    assert_eq!(sandbox.files("out"), before);
}

#[test]
fn check_fails_on_stale_output_and_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.run("gen model --out out --check", 1);
    assert!(!sandbox.path("out").exists());
    sandbox.run("gen model --out out", 0);
    sandbox.run("gen model --out out --check", 0);
    let before = sandbox.files("out");
    sandbox.edit("top > floor", "2 > floor");
    assert!(sandbox.run("gen model --out out --check", 1).contains("events.rs"));
    assert_eq!(sandbox.files("out"), before);
}

#[test]
fn the_same_model_gives_the_same_bytes_and_no_file_is_rewritten() {
    let (first, second) = (Sandbox::new(), Sandbox::new());
    second.write("elsewhere/floors.buc", CONTEXT);
    second.write("elsewhere/lift.bum", &MACHINE.replace('\n', "\r\n"));
    first.run("gen model --out out", 0);
    second.run("gen elsewhere --out deep/down", 0);
    let before = first.files("out");
    let bytes = |files: BTreeMap<_, (_, _)>| {
        files.into_iter().map(|(name, (bytes, _))| (name, bytes)).collect::<Vec<_>>()
    };
    assert_eq!(bytes(before.clone()), bytes(second.files("deep/down")));
    assert!(first.run("gen model --out out", 0).contains("up to date"));
    assert_eq!(first.files("out"), before);
}

#[test]
fn only_generated_files_are_replaced_or_removed() {
    let sandbox = Sandbox::new();
    sandbox.write("out/README.md", "Edit nothing that is @generated by evbgen as README.md.");
    assert!(sandbox.run("gen model --out out", 2).contains("README.md is in the way"));
    assert_eq!(sandbox.files("out").len(), 1);

    fs::rename(sandbox.path("out/README.md"), sandbox.path("out/NOTES.md")).unwrap();
    sandbox.run("gen model --out out", 0);
    fs::copy(sandbox.path("out/src/state.rs"), sandbox.path("out/src/mine.rs")).unwrap();
    sandbox.write("model/hoist.bum", MACHINE);
    sandbox.run("gen model --out out", 0);
    let outside_members: Vec<_> = sandbox
        .files("out")
        .into_keys()
        .filter(|path| !path.starts_with("lift") && !path.starts_with("hoist"))
        .collect();
    assert_eq!(outside_members, ["Cargo.toml", "NOTES.md", "src/mine.rs"].map(PathBuf::from));
    sandbox.run("gen model --out out --machine lift", 0);
    assert!(!sandbox.path("out/hoist").exists() && sandbox.path("out/src/lib.rs").exists());
}

#[test]
fn a_crate_and_a_workspace_build_even_inside_another_workspace() {
    let sandbox = Sandbox::new();
    sandbox.write("Cargo.toml", "[workspace]");
    sandbox.run("gen model --out one", 0);
    sandbox.write("model/core.bum", MACHINE);
    sandbox.run("gen model --out several", 0);
    assert!(builds(&sandbox.path("one")) && builds(&sandbox.path("several")));
    assert!(sandbox.path("several/core_machine/src/lib.rs").exists());
}

#[test]
fn a_theory_operator_is_named_and_the_other_machines_work() {
    let sandbox = Sandbox::new();
    sandbox.write("model/sums.bum", &MACHINE.replace("floor + 1", "gcd(floor, 2)"));
    let error = sandbox.run("check model", 2);
    for part in ["`gcd`", "sums.bum:10", "Theory plug-in", "`--machine`"] {
        assert!(error.contains(part), "{error}");
    }
    assert!(!sandbox.run("check model --machine sums", 2).contains("`--machine`"));
    assert!(sandbox.run("gen model --machine lift --out out", 0).contains("lift: 4 states"));
}

#[test]
fn verbose_prints_each_of_many_overlaps() {
    let sandbox = Sandbox::new();
    sandbox.write("table/inputs.buc", include_str!("../../models/mode_table/inputs.buc"));
    sandbox.write("table/mode_table.bum", include_str!("../../models/mode_table/mode_table.bum"));
    sandbox.write("table/evbgen.toml", include_str!("../../models/mode_table/unassumed.toml"));
    let in_full = |arguments| sandbox.run(arguments, 1).matches("error[overlap:").count();
    assert_eq!(in_full("check table --engine sat"), 1);
    assert_eq!(in_full("check table --engine sat --verbose"), 329);
    assert_eq!(in_full("gen table --out out --engine sat --verbose"), 329);
}
