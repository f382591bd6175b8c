//! Reads the models in a zip archive into memory.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::config::FILE_NAME;
use super::file::{self, MAX_FILE_BYTES};
use crate::diagnostic::{Diagnostic, Error, Result};

/// Of the members that are read. Proofs, which are most of an export, are not.
const MAX_UNPACKED_BYTES: u64 = 256 << 20;
/// Bounds the list of members, which is read whole.
const MAX_ARCHIVE_BYTES: u64 = 1 << 30;

type Filter<'a> = &'a dyn Fn(&Path) -> bool;

/// Each model or settings file, under the archive's path joined with its name. Those paths are
/// keys, and words in messages: nothing opens them.
pub fn read(path: &Path) -> Result<BTreeMap<PathBuf, Vec<u8>>> {
    read_where(path, &|member| {
        file::MODELS.iter().chain(&file::OF_PLUG_INS).any(|it| *it == file::extension(member))
            || member.ends_with(FILE_NAME)
    })
}

pub fn read_where(path: &Path, is_wanted: Filter) -> Result<BTreeMap<PathBuf, Vec<u8>>> {
    let mut archive = zip::ZipArchive::new(BufReader::new(file::open(path, MAX_ARCHIVE_BYTES)?))
        .map_err(|cause| damaged(path, cause))?;
    refuse_repeats(path, archive.central_directory_start(), is_wanted)?;
    // By the stated sizes, so that too much is refused before any of it is unpacked.
    let (mut wanted, mut total) = (Vec::new(), 0);
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).map_err(|cause| damaged(path, cause))?;
        // Archivers often write UTF-8 without the flag that says so.
        let name = str::from_utf8(member.name_raw()).unwrap_or(member.name());
        let Some(name) = member_path(path, name).filter(|it| member.is_file() && is_wanted(it))
        else {
            continue;
        };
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

/// Of two members with one name the `zip` crate shows only the last, so this reads their list itself.
fn refuse_repeats(path: &Path, directory: u64, is_wanted: Filter) -> Result<()> {
    let mut reader = BufReader::new(file::open(path, MAX_ARCHIVE_BYTES)?);
    reader.seek(SeekFrom::Start(directory)).map_err(|cause| damaged(path, cause))?;
    let (mut header, mut seen) = ([0; 46], BTreeSet::new());
    while reader.read_exact(&mut header).is_ok() && header.starts_with(b"PK\x01\x02") {
        let [name, extra, comment] =
            [28, 30, 32].map(|at| usize::from(u16::from_le_bytes([header[at], header[at + 1]])));
        let mut fields = vec![0; name + extra + comment];
        reader.read_exact(&mut fields).map_err(|cause| damaged(path, cause))?;
        // Each byte as a character, so that names in any encoding stay apart.
        let name = &fields[..name];
        let name = String::from_utf8(name.to_vec())
            .unwrap_or_else(|_| name.iter().copied().map(char::from).collect());
        let member = member_path(path, &name).filter(|member| is_wanted(member));
        if let Some(member) = member.and_then(|member| seen.replace(member)) {
            let error = Diagnostic::new(format!("two members of the zip are {}", member.display()));
            return Err(error.help("export it again, with one of them").into());
        }
    }
    Ok(())
}

/// `None` for what is hidden or lies in a hidden folder.
fn member_path(archive: &Path, name: &str) -> Option<PathBuf> {
    let mut path = archive.to_owned();
    for part in name.split(['/', '\\']).filter(|part| !matches!(*part, "" | "." | "..")) {
        if part.starts_with('.') || part == "__MACOSX" {
            return None;
        }
        path.push(part);
    }
    Some(path)
}

fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    Diagnostic::new(format!("cannot read {} as a zip archive: {cause}", path.display()))
        .help("export it again, with no password, or unpack it and give the project's folder")
        .into()
}
