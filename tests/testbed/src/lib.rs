//! What lies outside the package, and what a test does without it.

#![allow(dead_code, reason = "each test program needs a part of it")]

use std::io::Write;
use std::path::{Path, PathBuf};

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().to_owned()
}

/// Says that the calling test is skipped; under CI it fails.
pub fn skip(missing: &str) {
    assert!(std::env::var_os("CI").is_none(), "{missing} is missing, and CI needs it");
    let test = std::thread::current();
    // Not `eprintln!`, whose output the test runner hides when a test passes.
    let notice = format!("SKIPPED {}: {missing} is missing\n", test.name().unwrap_or("a test"));
    std::io::stderr().write_all(notice.as_bytes()).unwrap();
}

pub fn shared(path: &str) -> Option<PathBuf> {
    let shared = root().join("../shared");
    if !shared.is_dir() {
        skip("../shared");
    }
    shared.is_dir().then(|| shared.join(path))
}
