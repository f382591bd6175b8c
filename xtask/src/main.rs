//! The project's own commands, run as `cargo xtask`.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::Parser;
use evbgen::{Engine, Job};

type Outcome = Result<bool, Box<dyn Error>>;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Check each project in models/, and write its crate to generated/
    Gen {
        /// Write nothing, and fail if generated/ is stale
        #[arg(long)]
        check: bool,
    },
    /// Check that generated/ is up to date, then run every test
    Test {
        /// Passed on to `cargo test`
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Run rustfmt, clippy and rustdoc with warnings denied, on generated crates too
    Lint,
}

fn main() -> ExitCode {
    match run(Task::parse()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) => {
            eprintln!("{error}");
            ExitCode::from(2)
        }
    }
}

fn run(task: Task) -> Outcome {
    // Cargo sets this when it runs the program, so it is right even if the checkout has moved.
    let manifest_folder =
        std::env::var_os("CARGO_MANIFEST_DIR").ok_or("error: run this as `cargo xtask`")?;
    std::env::set_current_dir(Path::new(&manifest_folder).join(".."))?;
    match task {
        Task::Gen { check } => generate(check),
        Task::Test { arguments } => {
            Ok(generate(true)? && succeeds(cargo("test --workspace").args(arguments))?)
        }
        Task::Lint => lint(),
    }
}

fn folders(parent: &str) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = std::fs::read_dir(parent)?
        .map(|entry| Ok(entry?.path()))
        .collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| path.is_dir());
    paths.sort();
    Ok(paths)
}

fn generate(check: bool) -> Outcome {
    let mut success = true;
    for model in folders("models")? {
        let out = Path::new("generated").join(model.strip_prefix("models")?);
        let job = Job::new(&model).engine(Engine::Interpreter).require_complete(true);
        let report = if check { job.verify(&out) } else { job.generate(&out) }?;
        println!("{report}");
        success &= report.is_success();
    }
    for out in folders("generated")? {
        if !Path::new("models").join(out.strip_prefix("generated")?).exists() {
            println!("error: {} has no model; remove it", out.display());
            success = false;
        }
    }
    Ok(success)
}

fn lint() -> Outcome {
    let mut success = true;
    for folder in [PathBuf::from(".")].into_iter().chain(folders("generated")?) {
        for arguments in [
            "fmt --all --check",
            "clippy --workspace --all-targets --all-features -- -D warnings",
            "doc --workspace --no-deps --lib",
        ] {
            let mut command = cargo(arguments);
            if folder != Path::new(".") {
                command.env("CARGO_TARGET_DIR", std::path::absolute("target/generated")?);
            }
            success &= succeeds(command.current_dir(&folder).env("RUSTDOCFLAGS", "-D warnings"))?;
        }
    }
    Ok(success)
}

fn cargo(arguments: &str) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args(arguments.split(' '));
    command
}

fn succeeds(command: &mut Command) -> Outcome {
    Ok(command.status().map_err(|error| format!("error: cannot run cargo: {error}"))?.success())
}
