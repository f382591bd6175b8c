//! The compiler and the emulator: those that are installed, or else Debian's.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::Result;
use crate::debian::{self, Unpacked};

const TARGET: &str = "thumbv7m-none-eabi";
const QEMU: &str = "qemu-system-arm";
/// Each instruction takes 2 to this power in nanoseconds, whatever the host does.
pub const SHIFT: u32 = 7;
/// A program that halts, or faults, never ends the emulator.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Tools {
    work: PathBuf,
    rust: Option<Unpacked>,
    qemu: Option<Unpacked>,
}

/// What `command` prints, if it succeeds.
pub fn text(command: &mut Command) -> Result<String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| format!("cannot run {name}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{name} failed:\n{}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// In the package's folder, so that its `.cargo/config.toml` counts.
pub fn cargo(package: &Path, target_folder: &Path) -> Command {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.current_dir(package).env("CARGO_TARGET_DIR", target_folder);
    cargo
}

fn library_folder(arguments: &[&str]) -> Result<PathBuf> {
    Ok(text(Command::new("rustc").args(["--print", "target-libdir"]).args(arguments))?
        .trim()
        .into())
}

impl Tools {
    pub fn find(work: &Path) -> Result<Tools> {
        let has_target = library_folder(&["--target", TARGET])?.is_dir();
        let has_qemu = text(Command::new(QEMU).arg("--version")).is_ok();
        let unpack = |is_there: bool, set: &debian::Set| (!is_there).then(|| set.unpack(work));
        Ok(Tools {
            work: work.to_owned(),
            rust: unpack(has_target, &debian::RUST).transpose()?,
            qemu: unpack(has_qemu, &debian::QEMU).transpose()?,
        })
    }

    pub fn compiler_version(&self) -> Result<String> {
        let version = text(command("rustc", &self.rust)?.arg("--version"))?;
        Ok(version.split(" (").next().unwrap_or_default().trim().to_owned())
    }

    /// A release build of `package`, and the programs that it made.
    pub fn build(
        &self,
        package: &Path,
        adjust: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Result<Vec<PathBuf>> {
        let mut cargo = cargo(package, &self.work.join("build"));
        cargo.args(["build", "--release", "--target", TARGET]);
        cargo.arg("--message-format=json-render-diagnostics").stderr(Stdio::inherit());
        if let Some(rust) = &self.rust {
            // Debian has the source of `core`, but no build of it for this target, and no linker.
            let linker = library_folder(&[])?.with_file_name("bin").join("rust-lld");
            cargo.arg("-Zbuild-std=core").env("RUSTC_BOOTSTRAP", "1");
            cargo.env("RUSTC", rust.program("rustc")).env("LD_LIBRARY_PATH", rust.libraries()?);
            cargo.env("CARGO_TARGET_THUMBV7M_NONE_EABI_LINKER", linker);
        }
        let messages = text(adjust(&mut cargo))?;
        let messages = messages.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
        Ok(messages.filter_map(|message| message["executable"].as_str().map(Into::into)).collect())
    }

    pub fn emulate(&self, program: &Path, stdout: Stdio) -> Result<Output> {
        let mut qemu = command(QEMU, &self.qemu)?;
        qemu.args(["-M", "mps2-an385", "-display", "none", "-monitor", "none", "-serial", "stdio"]);
        qemu.args(["-semihosting", "-icount", &format!("shift={SHIFT}"), "-kernel"]).arg(program);
        let mut child = qemu.stdin(Stdio::null()).stdout(stdout).spawn()?;
        let pipe = child.stdout.take();
        let reader = std::thread::spawn(move || {
            let mut bytes = Vec::new();
            pipe.map(|mut pipe| pipe.read_to_end(&mut bytes)).transpose().map(|_| bytes)
        });
        let start = Instant::now();
        loop {
            if let Some(status) = child.try_wait()? {
                let stdout = reader.join().map_err(|_| "cannot read from QEMU")??;
                return Ok(Output { status, stdout, stderr: Vec::new() });
            }
            if start.elapsed() > PATIENCE {
                child.kill()?;
                child.wait()?;
                let seconds = PATIENCE.as_secs();
                return Err(format!("no semihosting exit came within {seconds} s").into());
            }
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}

fn command(name: &str, unpacked: &Option<Unpacked>) -> Result<Command> {
    let Some(unpacked) = unpacked else { return Ok(Command::new(name)) };
    let mut command = Command::new(unpacked.program(name));
    command.env("LD_LIBRARY_PATH", unpacked.libraries()?);
    Ok(command)
}
