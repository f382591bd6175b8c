//! Scenarios, a floating-point reference and checks for the generated crate `speed_monitoring`.

use std::io::Write;
use std::path::{Path, PathBuf};

mod inputs;
mod monitor;
pub mod properties;
pub mod random;
pub mod real;
pub mod reference;
pub mod scenario;
pub mod vectors;

pub use inputs::Inputs;
pub use monitor::{COLUMNS, Monitor, Results};
pub use scenario::{Scenario, State};
pub use speed_monitoring::runtime::etcs;

/// The text of a plain scenario file that needs nothing from outside the project.
pub const PLAIN: &str = include_str!("../plain.json");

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
