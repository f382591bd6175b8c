//! Turns files into text with `\n` line ends, and offsets into line numbers.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::encoding;
use crate::diagnostic::{Diagnostic, Error, Result};
use crate::model::Origin;

pub const MAX_FILE_BYTES: u64 = 64 << 20;
pub const MODELS: [&str; 4] = ["bum", "buc", "dcp", "eventb"];
/// Files that assert something: theories, CamilleX, UML-B and compositions. Only UML-B's are read.
pub const OF_PLUG_INS: [&str; 7] = ["tuf", "dtf", "tul", "bumx", "bucx", "umlb", "cmp"];

/// Where a project's files are.
#[derive(Clone, Debug)]
pub enum Files {
    Disk,
    Archive(Rc<BTreeMap<PathBuf, Vec<u8>>>),
}

impl Files {
    pub fn has(&self, path: &Path) -> bool {
        match self {
            Files::Disk => path.exists(),
            Files::Archive(members) => members.contains_key(path),
        }
    }

    pub fn read(&self, path: &Path) -> Result<String> {
        let Files::Archive(members) = self else { return read(path) };
        let missing = || unreadable(path, &std::io::ErrorKind::NotFound.into());
        decode(path, members.get(path).ok_or_else(missing)?)
    }

    /// Sorted, and without the hidden files that editors and archivers leave behind.
    pub fn entries(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        if let Files::Archive(members) = self {
            let paths = members.range(folder.to_owned()..).map(|(path, _)| path);
            let below = paths.take_while(|path| path.starts_with(folder));
            return Ok(below.filter(|path| parent(path) == folder).cloned().collect());
        }
        let listed = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
        let mut paths = Vec::new();
        for entry in listed.read_dir().map_err(|cause| unreadable(listed, &cause))? {
            let name = entry.map_err(|cause| unreadable(listed, &cause))?.file_name();
            if !name.as_encoded_bytes().starts_with(b".") {
                paths.push(folder.join(name));
            }
        }
        paths.sort();
        Ok(paths)
    }
}

pub fn parent(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// In lower case, if it is that of a model or of one of its plug-ins.
pub fn extension(path: &Path) -> &str {
    let written = path.extension().and_then(OsStr::to_str).unwrap_or("");
    let mut known = MODELS.iter().chain(&OF_PLUG_INS).chain(&["hreltl", "zip"]);
    known.find(|it| it.eq_ignore_ascii_case(written)).map_or(written, |it| it)
}

pub fn origin(file: &Path, line: Option<usize>, element: impl Into<String>) -> Origin {
    Origin { file: file.to_owned(), line, column: None, element: element.into() }
}

pub fn unreadable(path: &Path, cause: &std::io::Error) -> Error {
    Diagnostic::new(format!("cannot read {}: {cause}", path.display())).into()
}

pub fn too_large(path: &Path, limit: u64) -> Error {
    let message = format!("{} is larger than the limit of {} MiB", path.display(), limit >> 20);
    Diagnostic::new(message).into()
}

/// Opens a regular file of at most `limit` bytes.
pub fn open(path: &Path, limit: u64) -> Result<File> {
    let metadata = path.metadata().map_err(|cause| unreadable(path, &cause))?;
    if !metadata.is_file() {
        return Err(Diagnostic::new(format!("{} is not a file", path.display())).into());
    }
    if metadata.len() > limit {
        return Err(too_large(path, limit));
    }
    File::open(path).map_err(|cause| unreadable(path, &cause))
}

pub fn read(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let mut file = open(path, MAX_FILE_BYTES)?.take(MAX_FILE_BYTES);
    file.read_to_end(&mut bytes).map_err(|cause| unreadable(path, &cause))?;
    decode(path, &bytes)
}

fn decode(path: &Path, bytes: &[u8]) -> Result<String> {
    let (text, malformed) =
        encoding::decode(bytes).map_err(|it| it.at(&origin(path, Some(1), "")))?;
    if let Some(encoding) = malformed {
        let line = text.find(char::REPLACEMENT_CHARACTER).map(|at| Lines::new(&text).at(at));
        return Err(Diagnostic::new(format!("the file is not valid {encoding}"))
            .at(&origin(path, line, ""))
            .help("save it as UTF-8")
            .into());
    }
    Ok(normalise(&text))
}

/// Without a byte order mark, and with `\n` line ends.
pub fn normalise(text: &str) -> String {
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}

/// The offsets of a text's line ends.
pub struct Lines(Vec<usize>);

impl Lines {
    pub fn new(text: &str) -> Self {
        Lines(text.match_indices('\n').map(|(offset, _)| offset).collect())
    }

    /// Counted from 1.
    pub fn at(&self, offset: usize) -> usize {
        self.0.partition_point(|&end| end < offset) + 1
    }
}
