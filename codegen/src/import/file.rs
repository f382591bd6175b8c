//! Turns files into text with `\n` line ends, and offsets into line numbers.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::diagnostic::{Diagnostic, Error, Result};
use crate::model::Origin;

pub fn origin(file: &Path, line: Option<usize>, element: impl Into<String>) -> Origin {
    Origin { file: file.to_owned(), line, element: element.into() }
}

pub fn unreadable(path: &Path, cause: &std::io::Error) -> Error {
    Diagnostic::new(format!("cannot read {}: {cause}", path.display())).into()
}

pub fn read(path: &Path) -> Result<String> {
    let metadata = path.metadata().map_err(|cause| unreadable(path, &cause))?;
    if !metadata.is_file() {
        return Err(Diagnostic::new(format!("{} is not a file", path.display())).into());
    }
    decode(path, &std::fs::read(path).map_err(|cause| unreadable(path, &cause))?)
}

/// Follows the byte order mark, else the XML declaration, else takes UTF-8.
fn decode(path: &Path, bytes: &[u8]) -> Result<String> {
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, _)), _) => encoding,
        (None, [b'<', 0, ..]) => UTF_16LE,
        (None, [0, b'<', ..]) => UTF_16BE,
        (None, _) => declared_encoding(path, bytes)?,
    };
    let (text, malformed) = encoding.decode_with_bom_removal(bytes);
    if malformed {
        let line = text.find(char::REPLACEMENT_CHARACTER).map(|at| Lines::new(&text).at(at));
        return Err(Diagnostic::new(format!("the file is not valid {}", encoding.name()))
            .at(&origin(path, line, ""))
            .help("save it as UTF-8")
            .into());
    }
    Ok(normalise(&text))
}

fn declared_encoding(path: &Path, bytes: &[u8]) -> Result<&'static Encoding> {
    let Ok(quick_xml::events::Event::Decl(declaration)) =
        quick_xml::Reader::from_reader(bytes).read_event()
    else {
        return Ok(UTF_8);
    };
    let Some(Ok(label)) = declaration.encoding() else { return Ok(UTF_8) };
    match Encoding::for_label_no_replacement(&label) {
        // A declaration that reads as ASCII is not in UTF-16, whatever it says.
        Some(encoding) => Ok(encoding.output_encoding()),
        None => {
            Err(Diagnostic::new(format!("unknown encoding `{}`", String::from_utf8_lossy(&label)))
                .at(&origin(path, Some(1), ""))
                .help("save the file as UTF-8, and say so in its first line")
                .into())
        }
    }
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
