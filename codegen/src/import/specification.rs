//! Tells a specification from an Event-B model.

use std::path::{Path, PathBuf};

use super::file::{MODELS, extension};
use crate::diagnostic::{Diagnostic, Result};

fn ends_in(path: &Path, extensions: &[&str]) -> bool {
    extensions.contains(&extension(path))
}

/// The `.hreltl` file that `input` is, or the one in that folder unless a model is there too.
pub fn specification(input: &Path) -> Result<Option<PathBuf>> {
    let Ok(entries) = input.read_dir() else {
        return Ok(ends_in(input, &["hreltl"]).then(|| input.to_owned()));
    };
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    if paths.iter().any(|path| ends_in(path, &MODELS)) {
        return Ok(None);
    }
    paths.retain(|path| ends_in(path, &["hreltl"]));
    paths.sort();
    if let [first, _, ..] = &paths[..] {
        let message = format!("{} holds {} specifications", input.display(), paths.len());
        let help = format!("name one, such as {}", first.display());
        return Err(Diagnostic::new(message).help(help).into());
    }
    Ok(paths.pop())
}
