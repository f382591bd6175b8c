//! Scenarios, a floating-point reference and checks for the ETCS runtime.
//!
//! The checks run on anything that implements [`Monitor`].

use std::io::Write;
use std::path::{Path, PathBuf};

mod chain;
mod inputs;
mod monitor;
pub mod properties;
pub mod random;
pub mod real;
pub mod reference;
pub mod scenario;
pub mod vectors;

pub use chain::Chain;
// The one place that says which copy of the runtime is under test.
pub use evbgen_runtime::etcs;
pub use inputs::Inputs;
pub use monitor::{COLUMNS, Monitor, Results};
pub use scenario::{Scenario, State};

/// The folder of reference figures. Without it a test says that it is skipped, or fails in CI.
pub fn vectors_folder() -> Option<PathBuf> {
    let shared = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared");
    if shared.is_dir() {
        return Some(shared.join("etcs/vectors"));
    }
    assert!(std::env::var_os("CI").is_none(), "../shared is missing, and CI needs it");
    let test = std::thread::current();
    // Not `eprintln!`, whose output the test runner hides when a test passes.
    let notice = format!("SKIPPED {}: ../shared is missing\n", test.name().unwrap_or("a test"));
    std::io::stderr().write_all(notice.as_bytes()).unwrap();
    None
}
