//! Z3 for the tests of `evbgen validate`.

use std::error::Error;
use std::ffi::OsString;
use std::process::Command;

/// The Python package has the program.
const PACKAGE: &str = "z3-solver>=4.13";

/// A PATH with Z3 on it. If there is none yet, it is put under target/.
pub fn path() -> Result<OsString, Box<dyn Error>> {
    let (own, inherited) =
        (std::path::absolute("target/z3")?, std::env::var_os("PATH").unwrap_or_default());
    let path = std::env::join_paths(std::env::split_paths(&inherited).chain([own.join("bin")]))?;
    let succeeds = |command: &mut Command| command.output().is_ok_and(|it| it.status.success());
    let has_z3 = || succeeds(Command::new("z3").arg("--version").env("PATH", &path));
    if !has_z3() {
        eprintln!("There is no z3 on PATH; installing it in {}", own.display());
        let arguments = [
            "-m",
            "pip",
            "install",
            "--quiet",
            "--upgrade",
            "--only-binary=:all:",
            PACKAGE,
            "--target",
        ];
        let _shown_by_pip = Command::new("python3").args(arguments).arg(&own).status();
        if !has_z3() {
            return Err("error: `python3 -m pip` could not install z3-solver; install pip, or put z3 on PATH".into());
        }
    }
    Ok(path)
}
