//! The project's own commands, run as `cargo xtask`.

mod models;
mod z3;

use std::error::Error;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus};

use clap::Parser;

type Outcome = Result<bool, Box<dyn Error>>;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Check each project in models/, and write its crate to generated/
    Gen {
        /// Write nothing, and fail if generated/ is stale
        #[arg(long)]
        check: bool,
        /// Go on, and generate a crate again whenever its model is saved
        #[arg(long, conflicts_with = "check")]
        watch: bool,
    },
    /// Check that generated/ is up to date, then run the quick tests, installing Z3 if need be
    Test {
        /// Run the slow tests too, and hold each complete search against the other engines
        #[arg(long)]
        slow: bool,
        /// Passed on to `cargo test`
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Run rustfmt, clippy and rustdoc with warnings denied, on generated crates too
    Lint,
    /// Print a scenario's braking curves as CSV, and draw them
    Curves(Forwarded),
    /// Run a simulated train in a closed loop, and plot it
    Drive(Forwarded),
    /// Measure the search and the generated code against their targets
    Bench(Forwarded),
    /// Build the Cortex-M3 image, run it under QEMU, and hold it to its targets
    Firmware(Forwarded),
    /// Generate, build and walk each final machine in a folder of Rodin projects
    Corpus(Forwarded),
    /// Time import and generation on the largest project of the corpus, and on synthetic ones
    Scaling(Forwarded),
}

/// Arguments for another program of the workspace, which also answers `--help`.
#[derive(clap::Args)]
#[command(disable_help_flag = true)]
struct Forwarded {
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<OsString>,
}

fn main() -> ExitCode {
    run(Task::parse()).unwrap_or_else(|error| {
        eprintln!("{error}");
        ExitCode::from(2)
    })
}

fn run(task: Task) -> Result<ExitCode, Box<dyn Error>> {
    // Cargo sets this when it runs the program, so it is right even if the checkout has moved.
    let manifest_folder =
        std::env::var_os("CARGO_MANIFEST_DIR").ok_or("error: run this as `cargo xtask`")?;
    let caller = std::env::current_dir()?;
    std::env::set_current_dir(Path::new(&manifest_folder).join(".."))?;
    let success = match task {
        Task::Gen { watch: true, .. } => models::watch()?,
        Task::Gen { check, .. } => models::generate(check)?,
        Task::Test { slow, arguments } => models::generate(true)? && test(slow, &arguments)?,
        Task::Lint => lint()?,
        Task::Curves(it) => return demo("curves", it, &caller),
        Task::Drive(it) => return demo("drive", it, &caller),
        Task::Bench(it) => {
            return launch("run --quiet --release", "tests/bench", it.arguments, &caller);
        }
        Task::Firmware(it) => {
            return launch("run --quiet", "tests/firmware", it.arguments, &caller);
        }
        Task::Corpus(it) => {
            return launch("run --quiet --bin corpus", "tests/conformance", it.arguments, &caller);
        }
        Task::Scaling(it) => {
            let run = "run --quiet --release --bin scaling";
            return launch(run, "tests/conformance", it.arguments, &caller);
        }
    };
    Ok(ExitCode::from(u8::from(!success)))
}

/// A slow test is one with `#[ignore = "slow"]`.
fn test(is_slow: bool, arguments: &[String]) -> Outcome {
    let mut command = cargo("test --workspace");
    command.args(arguments).env("PATH", z3::path()?);
    if is_slow {
        let separator = (!arguments.iter().any(|it| it == "--")).then_some("--");
        command.args(separator).arg("--include-ignored").env("EVBGEN_ALL_ENGINES", "1");
    }
    succeeds(&mut command)
}

fn demo(name: &str, demo: Forwarded, caller: &Path) -> Result<ExitCode, Box<dyn Error>> {
    let arguments = [vec![name.into()], demo.arguments].concat();
    launch("run --quiet --release", "examples/etcs", arguments, caller)
}

/// A process of its own, as this program must build while generated/ does not. It runs in the
/// caller's folder, from which relative paths count.
fn launch(
    run: &str,
    package: &str,
    arguments: Vec<OsString>,
    caller: &Path,
) -> Result<ExitCode, Box<dyn Error>> {
    let mut command = cargo(run);
    command.arg("--manifest-path").arg(std::path::absolute(package)?.join("Cargo.toml"));
    command.arg("--").args(arguments);
    let code = status(command.current_dir(caller))?.code();
    Ok(ExitCode::from(code.and_then(|code| u8::try_from(code).ok()).unwrap_or(2)))
}

fn folders(parent: &str) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = std::fs::read_dir(parent)?
        .map(|entry| Ok(entry?.path()))
        .collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| path.is_dir());
    paths.sort();
    Ok(paths)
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
    for feature in ["", "cli", "encodings", "hreltl", "html", "sat", "watch"] {
        let mut clippy = cargo("clippy --package evbgen --no-default-features --features");
        success &= succeeds(clippy.args([feature, "--", "-D", "warnings"]))?;
    }
    // The files that are in no package of the workspace. Their tests run clippy, as they need generated code.
    let examples =
        ["build_script/src/main.rs", "tutorial/firmware/build.rs", "tutorial/firmware/src/main.rs"];
    let mut rustfmt = Command::new("rustfmt");
    success &= succeeds(
        rustfmt.args(["--check", "--edition=2024"]).args(examples).current_dir("examples"),
    )?;
    Ok(success & succeeds(&mut cargo("run --quiet --package firmware -- --lint"))?)
}

fn cargo(arguments: &str) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args(arguments.split(' '));
    command
}

fn status(command: &mut Command) -> Result<ExitStatus, String> {
    command
        .status()
        .map_err(|error| format!("error: cannot run {}: {error}", command.get_program().display()))
}

fn succeeds(command: &mut Command) -> Outcome {
    Ok(status(command)?.success())
}
