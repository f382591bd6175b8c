//! `cargo xtask firmware`: builds the programs in `image`, and checks them.

mod api;
mod debian;
mod elf;
mod report;
mod run;
mod tools;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use clap::Parser;
use elf::Elf;
use report::Report;
use run::Run;
use tools::Tools;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const CRATES: [&str; 4] = ["modes", "sessions", "speed_monitoring", "requirements"];

/// Build the Cortex-M3 image, run it under QEMU, and hold it to its targets
#[derive(Parser)]
#[command(bin_name = "cargo xtask firmware")]
struct Arguments {
    /// Instead, build this package's one program, run it, and pass on its output and exit status
    package: Option<PathBuf>,
    /// Instead, run rustfmt and clippy on the image, which needs neither the target nor QEMU
    #[arg(long, conflicts_with = "package")]
    lint: bool,
}

fn main() -> ExitCode {
    dispatch(Arguments::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(2)
    })
}

fn dispatch(arguments: Arguments) -> Result<ExitCode> {
    // Cargo sets this when it runs the program, so it is right even if the checkout has moved.
    let here =
        std::env::var_os("CARGO_MANIFEST_DIR").ok_or("run this as `cargo xtask firmware`")?;
    let root = Path::new(&here).join("../..").canonicalize()?;
    let (work, image) = (root.join("target/firmware"), root.join("tests/firmware/image"));
    if let Some(package) = arguments.package {
        return run_package(&package, &work);
    }
    let calls = work.join("calls");
    let mut functions = 0;
    for name in CRATES {
        functions += api::write_calls(name, &root.join("generated").join(name), &calls)?;
    }
    let success = if arguments.lint {
        lint(&image, &work, &calls)
    } else {
        check(&image, &work, &calls, functions)
    };
    Ok(ExitCode::from(u8::from(!success?)))
}

fn check(image: &Path, work: &Path, calls: &Path, functions: usize) -> Result<bool> {
    let tools = Tools::find(work)?;
    let programs = tools.build(image, |cargo| cargo.arg("--locked").env("API_CALLS", calls))?;
    let path = |name: &str| {
        let found = programs.iter().find(|path| path.ends_with(name));
        found.ok_or_else(|| format!("cargo built no program `{name}`"))
    };
    let output = tools.emulate(path("journey")?, Stdio::piped())?;
    if !output.status.success() {
        println!("error: the journey failed on the target: {}", output.status);
        return Ok(false);
    }
    let report = Report {
        compiler: tools.compiler_version()?,
        host: run::on_host()?,
        target: Run::parse(&output.stdout)?,
        journey: Elf::read(path("journey")?)?,
        api: Elf::read(path("api")?)?,
        seeded: Elf::read(path("seeded")?)?,
        modes_flash: Elf::read(path("modes")?)?.flash - Elf::read(path("empty")?)?.flash,
        functions,
    };
    print!("{report}");
    let failures = report.failures();
    failures.iter().for_each(|failure| println!("error: {failure}"));
    Ok(failures.is_empty())
}

fn run_package(package: &Path, work: &Path) -> Result<ExitCode> {
    if !package.join("Cargo.toml").is_file() {
        return Err(format!("{} has no Cargo.toml", package.display()).into());
    }
    let tools = Tools::find(work)?;
    let programs = tools.build(package, |cargo| cargo)?;
    let [program] = &programs[..] else {
        let count = programs.len();
        return Err(format!("{} has {count} programs, and must have one", package.display()).into());
    };
    let code = tools.emulate(program, Stdio::inherit())?.status.code();
    Ok(ExitCode::from(code.and_then(|code| u8::try_from(code).ok()).unwrap_or(2)))
}

/// For the host, as clippy may be of another version than the target's library.
fn lint(image: &Path, work: &Path, calls: &Path) -> Result<bool> {
    let mut success = true;
    for arguments in ["fmt --check", "clippy --locked -- -D warnings"] {
        let mut cargo: Command = tools::cargo(image, &work.join("lint"));
        success &= cargo.args(arguments.split(' ')).env("API_CALLS", calls).status()?.success();
    }
    Ok(success)
}
