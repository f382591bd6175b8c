//! Builds search programs with cargo, and keeps them by the hash of their source.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant, SystemTime};

use etcetera::base_strategy::{BaseStrategy, choose_native_strategy};

use super::process::BETWEEN_POLLS;
use crate::check::progress::Progress;
use crate::child::Owned;
use crate::emit::Files;
use crate::emit::embedded::search_sources::FILES;

/// The programs that were used last stay, at about half a megabyte each.
const KEPT_PROGRAMS: usize = 200;

const PROGRAM_MANIFEST: &str = include_str!("../../../templates/search_program.toml");
const LIBRARY_MANIFEST: &str = "[package]\nname = \"evbgen-search\"\nedition = \"2024\"\n";

pub struct Cache(PathBuf);

impl Cache {
    pub fn open(given: Option<&Path>) -> Result<Cache, String> {
        let named =
            || std::env::var_os("EVBGEN_CACHE").filter(|it| !it.is_empty()).map(PathBuf::from);
        let folder = given
            .map(Path::to_owned)
            .or_else(named)
            .or_else(|| Some(choose_native_strategy().ok()?.cache_dir().join("evbgen")));
        let folder = folder.ok_or("there is no folder for its builds; set EVBGEN_CACHE")?;
        // A folder of its own, as the one given may hold other files.
        let cache = Cache(std::path::absolute(&folder).unwrap_or(folder).join("compiled-engine"));
        fs::create_dir_all(cache.programs()).map_err(|error| cache.unusable(&error))?;
        Ok(cache)
    }

    fn programs(&self) -> PathBuf {
        self.0.join("programs")
    }

    fn unusable(&self, error: &io::Error) -> String {
        format!("cannot build in {}: {error}; EVBGEN_CACHE names another folder", self.0.display())
    }

    /// The program, and what it took to build it. `None` if it was stopped first.
    pub fn program(
        &self,
        sources: &Files,
        progress: &Progress,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<Option<(PathBuf, Duration)>, String> {
        let files = package(sources);
        let program = self.programs().join(digest(&files) + std::env::consts::EXE_SUFFIX);
        if let Ok(file) = File::open(&program) {
            let _read_only = file.set_modified(SystemTime::now());
            return Ok(Some((program, Duration::ZERO)));
        }
        let wait = || {
            progress.compiling();
            std::thread::sleep(BETWEEN_POLLS);
            !should_stop()
        };
        let unusable = |error| self.unusable(&error);
        // All builds share one folder, so that the library is built once and nothing piles up.
        let lock = File::create(self.0.join("lock")).map_err(unusable)?;
        while let Err(error) = lock.try_lock() {
            match error {
                TryLockError::Error(error) => return Err(unusable(error)),
                TryLockError::WouldBlock if !wait() => return Ok(None),
                TryLockError::WouldBlock => {}
            }
        }
        let (started, folder) = (Instant::now(), self.0.join("build"));
        write(&folder, &files).map_err(unusable)?;
        let Some(built) = self.cargo(&folder, &wait)? else { return Ok(None) };
        self.evict().and_then(|()| fs::rename(built, &program)).map_err(unusable)?;
        Ok(Some((program, started.elapsed())))
    }

    fn cargo(&self, folder: &Path, wait: &dyn Fn() -> bool) -> Result<Option<PathBuf>, String> {
        let unusable = |error| self.unusable(&error);
        let (log, target) = (folder.join("log"), folder.join("target"));
        let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
        // The user's settings may well be those for an embedded target.
        command.args(["build", "--release", "--offline", "--quiet", "--target", "host-tuple"]);
        command.args(["--message-format", "json-render-diagnostics", "--target-dir"]).arg(&target);
        command.env("CARGO_ENCODED_RUSTFLAGS", "").env_remove("RUSTC_WORKSPACE_WRAPPER");
        command.current_dir(folder).stdin(Stdio::null());
        command.stdout(File::create(folder.join("artifacts")).map_err(unusable)?);
        command.stderr(File::create(&log).map_err(unusable)?);
        let mut cargo = Owned::spawn(&mut command).map_err(|error| match error.kind() {
            ErrorKind::NotFound => "there is no cargo on PATH".to_owned(),
            _ => format!("cannot run cargo: {error}"),
        })?;
        while cargo.0.try_wait().map_err(unusable)?.is_none() {
            if !wait() {
                return Ok(None);
            }
        }
        let artifacts = fs::read_to_string(folder.join("artifacts")).map_err(unusable)?;
        let built = artifacts.lines().find_map(|line| {
            Some(PathBuf::from(
                serde_json::from_str::<serde_json::Value>(line).ok()?["executable"].as_str()?,
            ))
        });
        built.map(Some).ok_or_else(|| {
            let said = fs::read_to_string(&log).unwrap_or_default();
            let first = said.lines().find(|line| line.starts_with("error")).unwrap_or("no message");
            format!("cargo failed ({first}); all that it said is in {}", log.display())
        })
    }

    fn evict(&self) -> io::Result<()> {
        let dated = |entry: io::Result<fs::DirEntry>| {
            let entry = entry.ok()?;
            Some((entry.metadata().ok()?.modified().ok()?, entry.path()))
        };
        let mut programs: Vec<_> = fs::read_dir(self.programs())?.filter_map(dated).collect();
        programs.sort();
        programs
            .iter()
            .rev()
            .skip(KEPT_PROGRAMS - 1)
            .for_each(|(_, path)| _ = fs::remove_file(path));
        Ok(())
    }
}

fn package(sources: &Files) -> Files {
    let library = FILES.iter().map(|(name, text)| (format!("search/src/{name}"), *text));
    let manifests = [("Cargo.toml", PROGRAM_MANIFEST), ("search/Cargo.toml", LIBRARY_MANIFEST)];
    let fixed = library.chain(manifests.map(|(path, text)| (path.to_owned(), text)));
    fixed.map(|(path, text)| (path.into(), text.to_owned())).chain(sources.clone()).collect()
}

fn digest(files: &Files) -> String {
    let mut hash = hmac_sha256::Hash::new();
    hash.update([std::env::consts::ARCH, std::env::consts::OS].concat());
    for (path, text) in files {
        hash.update(format!("\n{} {}\n{text}", path.display(), text.len()));
    }
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The library's files keep their dates, so that cargo leaves it be. The program's never do: cargo goes
/// by dates, and must not take the program that it built last for this one.
fn write(folder: &Path, files: &Files) -> io::Result<()> {
    let built = ["target", "src"].map(|name| folder.join(name));
    for triple in fs::read_dir(&built[0]).into_iter().flatten().flatten() {
        let prints = fs::read_dir(triple.path().join("release/.fingerprint"))
            .into_iter()
            .flatten()
            .flatten();
        for print in prints.filter(|it| it.file_name().to_string_lossy().starts_with("checker-")) {
            fs::remove_dir_all(print.path())?;
        }
    }
    for (path, text) in files {
        let path = folder.join(path);
        if path.starts_with(&built[1]) || !fs::read_to_string(&path).is_ok_and(|old| old == *text) {
            fs::create_dir_all(path.parent().unwrap_or(folder))?;
            fs::write(path, text)?;
        }
    }
    Ok(())
}
