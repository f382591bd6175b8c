//! Debian's packages, unpacked into a folder. That needs no root, and leaves the system as it is.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::Result;
use crate::tools::text;

/// Packages, with whatever they need and the system lacks.
pub struct Set {
    folder: &'static str,
    packages: &'static [&'static str],
    /// What a user would do instead.
    advice: &'static str,
}

pub const RUST: Set = Set {
    folder: "rust",
    packages: &["rustc-web", "rust-web-src"],
    advice: "run `rustup target add thumbv7m-none-eabi`",
};

pub const QEMU: Set =
    Set { folder: "qemu", packages: &["qemu-system-arm"], advice: "put qemu-system-arm on PATH" };

/// Most of the files, and none that is needed.
const LEFT_OUT: [&str; 3] =
    ["./usr/share/doc", "./usr/src/rustc-*/src", "./usr/src/rustc-*/compiler"];

pub struct Unpacked(PathBuf);

impl Unpacked {
    pub fn program(&self, name: &str) -> PathBuf {
        self.0.join("usr/bin").join(name)
    }

    /// For `LD_LIBRARY_PATH`.
    pub fn libraries(&self) -> Result<OsString> {
        let architecture = format!("{}-linux-gnu", std::env::consts::ARCH);
        Ok(std::env::join_paths(
            ["usr/lib", "lib"].map(|lib| self.0.join(lib).join(&architecture)),
        )?)
    }
}

impl Set {
    pub fn unpack(&self, work: &Path) -> Result<Unpacked> {
        let folder = work.join(self.folder);
        if !folder.is_dir() {
            eprintln!("Unpacking Debian's {} into {}", self.packages.join(", "), folder.display());
            self.fetch(&folder).map_err(|error| {
                format!("Debian's packages are not to be had; {}\n{error}", self.advice)
            })?;
        }
        Ok(Unpacked(folder))
    }

    /// `folder` appears only once it is whole.
    fn fetch(&self, folder: &Path) -> Result<()> {
        let scratch = folder.with_extension(std::process::id().to_string());
        let (archives, tree) = (scratch.join("archives"), scratch.join("tree"));
        let outcome = (|| {
            fs::create_dir_all(&archives)?;
            fs::create_dir_all(&tree)?;
            // The system's lists of packages may be missing or stale.
            self.download(&archives, &[])
                .or_else(|_| self.download(&archives, &own_lists(&scratch)?))?;
            let archives: Vec<_> = archives.read_dir()?.collect::<std::io::Result<_>>()?;
            std::thread::scope(|scope| {
                let start = |archive: &fs::DirEntry| {
                    let (archive, tree) = (archive.path(), &tree);
                    scope.spawn(move || extract(&archive, tree))
                };
                let threads: Vec<_> = archives.iter().map(start).collect();
                threads.into_iter().try_for_each(|it| it.join().map_err(|_| "cannot unpack")?)
            })?;
            // Another run may have been faster.
            Ok(fs::rename(&tree, folder)
                .or_else(|error| folder.is_dir().then_some(()).ok_or(error))?)
        })();
        fs::remove_dir_all(&scratch)?;
        outcome
    }

    fn download(&self, archives: &Path, options: &[OsString]) -> Result<()> {
        let simulate = ["--simulate", "install", "--no-install-recommends"];
        let plan = text(apt(options).args(simulate).args(self.packages))?;
        let missing = plan.lines().filter_map(|line| line.strip_prefix("Inst ")?.split(' ').next());
        let packages: BTreeSet<_> = missing.chain(self.packages.iter().copied()).collect();
        text(apt(options).arg("download").args(packages).current_dir(archives)).map(drop)
    }
}

fn apt(options: &[OsString]) -> Command {
    let mut apt = Command::new("apt-get");
    // No binary cache is written.
    apt.args(["-o", "Dir::Cache::pkgcache=", "-o", "Dir::Cache::srcpkgcache="]).args(options);
    apt.env("LC_ALL", "C");
    apt
}

/// Fetches lists of packages into `scratch`, and gives the options that make apt read them.
fn own_lists(scratch: &Path) -> Result<[OsString; 2]> {
    let (lists, settings) = (scratch.join("lists"), scratch.join("apt.conf"));
    fs::create_dir_all(lists.join("partial"))?;
    // The hooks would write to the system.
    let hooks = ["Pre-Invoke", "Post-Invoke", "Post-Invoke-Success"];
    let cleared = hooks.map(|hook| format!("#clear APT::Update::{hook};\n")).concat();
    fs::write(&settings, format!("{cleared}Dir::State::Lists \"{}\";\n", lists.display()))?;
    let options = ["-c".into(), settings.into()];
    text(apt(&options).arg("update"))?;
    Ok(options)
}

fn extract(archive: &Path, tree: &Path) -> Result<()> {
    let mut dpkg = Command::new("dpkg-deb");
    let mut dpkg = dpkg.arg("--fsys-tarfile").arg(archive).stdout(Stdio::piped()).spawn()?;
    let mut tar = Command::new("tar");
    tar.args(["--extract", "--no-same-owner", "--no-wildcards-match-slash"]);
    tar.args(LEFT_OUT.map(|pattern| format!("--exclude={pattern}"))).current_dir(tree);
    let extracted = text(tar.stdin(dpkg.stdout.take().ok_or("no pipe from dpkg-deb")?));
    // Closes the pipe, on which dpkg-deb would wait if tar has failed.
    drop(tar);
    let is_read = dpkg.wait()?.success();
    extracted?;
    if is_read { Ok(()) } else { Err(format!("cannot read {}", archive.display()).into()) }
}
