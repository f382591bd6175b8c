//! examples/build_script, as cargo runs it while its model is edited.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;
use testbed::{copy, files, has, root, run};

/// Build dependencies have other features than the workspace's, so nothing could be shared with it.
fn cargo_run(folder: &Path) -> Command {
    let mut command = super::cargo(
        folder,
        "run --offline",
        &["build-override.opt-level=0"],
        "target/build_script",
    );
    // As if there were no C++ compiler.
    command.env("CXX", "false");
    command
}

fn edit(path: &Path, old: &str, new: &str) {
    let text = fs::read_to_string(path).unwrap();
    assert!(text.contains(old), "{old}");
    fs::write(path, text.replace(old, new)).unwrap();
}

/// Runs the script and the compiler as cargo would, with the evbgen that is built already.
#[test]
fn the_example_builds_without_a_warning_and_runs() {
    let (example, out) = (root().join("examples/build_script"), TempDir::new().unwrap());
    let within = |program: &str| {
        let mut command = Command::new(program);
        command.current_dir(&example).env("OUT_DIR", out.path());
        command
    };
    let said = run(&mut within(env!("CARGO_BIN_EXE_example_build_script")), true);
    assert_eq!(said, "cargo::rerun-if-changed=model\n");
    let (mut compile, program) = (within("clippy-driver"), out.path().join("barrier"));
    run(compile.args(["--edition=2024", "-Dwarnings", "src/main.rs", "-o"]).arg(&program), true);
    has(&run(&mut Command::new(program), true), &["50 cars; ", "room"]);
}

#[test]
#[ignore = "slow"]
fn the_example_follows_its_model() {
    let home = TempDir::new().unwrap();
    let home = home.path();
    copy(&root().join("examples/build_script"), home);
    let codegen = format!("{:?}", root().join("codegen"));
    edit(&home.join("Cargo.toml"), "\"../../codegen\"", &codegen);
    fs::copy(root().join("Cargo.lock"), home.join("Cargo.lock")).unwrap();
    let launch =
        |succeeds| run(cargo_run(home).env("RUSTC_WORKSPACE_WRAPPER", "clippy-driver"), succeeds);
    let model = home.join("model/car_park.eventb");

    let first = launch(true);
    has(&first, &["50 cars; ", "room"]);
    assert!(!first.contains("warning"), "{first}");
    assert!(!launch(true).contains("Compiling"));

    edit(&model, "cars > 0", "cars > 0 ∧ cars < 40");
    edit(&model, "cars < 50", "cars < 40");
    has(
        &launch(true),
        &["40 cars; ", "warning: barrier@0.1.0: model/car_park.eventb:", "[deadlock]"],
    );

    edit(&model, "0 ‥ 50", "0 ‥ 2");
    has(&launch(false), &["error[invariant:car_park/bounded]", "3. enter"]);

    // The last run's module must not stand in for a machine that is gone.
    edit(&model, "0 ‥ 2", "0 ‥ 50");
    launch(true);
    fs::write(home.join("model/evbgen.toml"), "[search]\nmax_states = 5\n").unwrap();
    has(&launch(true), &["search INCOMPLETE"]);
    edit(&model, "machine car_park", "machine garage");
    has(&launch(false), &["couldn't read", "car_park.rs"]);

    super::light::says_what_is_off(home, || cargo_run(home));
    edit(&home.join("Cargo.toml"), "features = false", "features = false, features = ['hreltl']");
    every_kind_of_crate_works_as_a_module(home);
}

/// Part of the test above, to share its build.
fn every_kind_of_crate_works_as_a_module(home: &Path) {
    let rules = files(&root().join("tests/conformance/rules"));
    let (mut jobs, mut modules, mut calls) = (String::new(), String::new(), String::new());
    for model in rules.filter(|path| path.extension().is_some_and(|it| it == "eventb")) {
        let name = model.file_stem().unwrap().to_str().unwrap();
        let settings = fs::read_to_string(model.with_extension("toml")).unwrap_or_default();
        fs::write(home.join(format!("{name}.toml")), settings + "[search]\nmax_states = 20\n")
            .unwrap();
        jobs += &format!(
            "Job::new({model:?}).config(\"{name}.toml\").allow_findings(true).compile()?;\n"
        );
        let script = fs::read_to_string(model.with_extension("rs")).unwrap();
        modules += &format!(
            "mod rule_{name} {{ include!(concat!(env!(\"OUT_DIR\"), \"/{name}.rs\"));\n{script} }}\n"
        );
        calls += &format!("rule_{name}::run();\n");
    }
    for name in ["modes", "requirements", "speed_monitoring"] {
        jobs += &format!("Job::new({:?}).compile()?;\n", root().join("models").join(name));
        modules += &format!("include!(concat!(env!(\"OUT_DIR\"), \"/{name}.rs\"));\n");
    }
    let script = format!("use evbgen::*;\nfn main() -> Result<(), Error> {{ {jobs} Ok(()) }}");
    fs::write(home.join("build.rs"), script).unwrap();
    let program =
        format!("#![deny(warnings)]\n{modules}\nfn main() {{ {calls} println!(\"all kept\"); }}");
    fs::write(home.join("src/main.rs"), program).unwrap();
    let output = run(&mut cargo_run(home), true);
    has(
        &output,
        &["all kept", "capacity: in generated code, ", "barrier@0.1.0: not monitored: trip_ends"],
    );
}
