//! evbgen, built or run outside the checkout.

mod build_script;
mod install;
mod light;

use std::path::Path;
use std::process::Command;

/// What it builds on the way is kept in the checkout's folder `build`.
fn cargo(folder: &Path, arguments: &str, profile: &[&str], build: &str) -> Command {
    let mut command = testbed::cargo(folder, arguments);
    for setting in profile.iter().chain(&["debug=false", "package.evbgen.incremental=false"]) {
        command.arg("--config").arg(format!("profile.dev.{setting}"));
    }
    command.env("CARGO_BUILD_BUILD_DIR", testbed::root().join(build));
    command.env("CARGO_TARGET_DIR", folder.join("target"));
    command
}
