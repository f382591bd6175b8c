//! Reads the models in a zip archive into memory.

use std::collections::BTreeMap;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use super::config::FILE_NAME;
use super::file::{self, MAX_FILE_BYTES};
use crate::diagnostic::{Diagnostic, Error, Result};

/// Of the members that are read. Proofs, which are most of an export, are not.
const MAX_UNPACKED_BYTES: u64 = 256 << 20;
/// Bounds the list of members, which is read whole.
const MAX_ARCHIVE_BYTES: u64 = 1 << 30;

/// Each model or settings file, under the archive's path joined with its name. Those paths are
/// keys, and words in messages: nothing opens them.
pub fn read(path: &Path) -> Result<BTreeMap<PathBuf, Vec<u8>>> {
    let mut archive = zip::ZipArchive::new(BufReader::new(file::open(path, MAX_ARCHIVE_BYTES)?))
        .map_err(|cause| damaged(path, cause))?;
    // By the stated sizes, so that too much is refused before any of it is unpacked.
    let (mut wanted, mut total) = (Vec::new(), 0);
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).map_err(|cause| damaged(path, cause))?;
        // Archivers often write UTF-8 without the flag that says so.
        let name = str::from_utf8(member.name_raw()).unwrap_or(member.name());
        let Some(name) = model_path(path, name).filter(|_| member.is_file()) else { continue };
        if member.size() > MAX_FILE_BYTES {
            return Err(file::too_large(&name, MAX_FILE_BYTES));
        }
        total += member.size();
        if total > MAX_UNPACKED_BYTES {
            let (zip, limit) = (path.display(), MAX_UNPACKED_BYTES >> 20);
            let message = format!("the models in {zip} unpack to over the limit of {limit} MiB");
            return Err(Diagnostic::new(message).help("export fewer projects").into());
        }
        wanted.push((index, name, member.size()));
    }
    let mut members = BTreeMap::new();
    for (index, name, size) in wanted {
        let member = archive.by_index(index).map_err(|cause| damaged(&name, cause))?;
        let mut bytes = Vec::new();
        member.take(size + 1).read_to_end(&mut bytes).map_err(|cause| damaged(&name, cause))?;
        if bytes.len() as u64 != size {
            return Err(damaged(&name, "its size is not the one stated"));
        }
        members.insert(name, bytes);
    }
    Ok(members)
}

/// `None` for other files, and for what is hidden or lies in a hidden folder.
fn model_path(archive: &Path, name: &str) -> Option<PathBuf> {
    let mut path = archive.to_owned();
    for part in name.split(['/', '\\']).filter(|part| !matches!(*part, "" | "." | "..")) {
        if part.starts_with('.') || part == "__MACOSX" {
            return None;
        }
        path.push(part);
    }
    let is_model = matches!(file::extension(&path), "bum" | "buc" | "dcp" | "eventb");
    (is_model || path.ends_with(FILE_NAME)).then_some(path)
}

fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    Diagnostic::new(format!("cannot read {} as a zip archive: {cause}", path.display()))
        .help("export it again, with no password, or unpack it and give the project's folder")
        .into()
}
