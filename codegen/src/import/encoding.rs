//! From the bytes of a file to its text.

use std::borrow::Cow;

use crate::diagnostic::Diagnostic;

/// The text and, if it is malformed, the name of its encoding.
type Decoded<'a> = Result<(Cow<'a, str>, Option<&'static str>), Diagnostic>;

const UTF_8_MARK: &[u8] = b"\xef\xbb\xbf";

/// Follows the byte order mark, else the XML declaration, else takes UTF-8.
pub fn decode(bytes: &[u8]) -> Decoded<'_> {
    let label = match bytes {
        _ if bytes.starts_with(UTF_8_MARK) => None,
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(Label::Seen("UTF-16LE")),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(Label::Seen("UTF-16BE")),
        _ => declared(bytes).filter(|it| !it.eq_ignore_ascii_case("UTF-8")).map(Label::Declared),
    };
    if let Some(label) = label {
        return decode_as(label, bytes);
    }
    let bytes = bytes.strip_prefix(UTF_8_MARK).unwrap_or(bytes);
    Ok((String::from_utf8_lossy(bytes), str::from_utf8(bytes).is_err().then_some("UTF-8")))
}

enum Label {
    Seen(&'static str),
    Declared(String),
}

impl Label {
    fn name(&self) -> &str {
        match self {
            Label::Seen(name) => name,
            Label::Declared(name) => name,
        }
    }
}

fn declared(bytes: &[u8]) -> Option<String> {
    match quick_xml::Reader::from_reader(bytes).read_event().ok()? {
        quick_xml::events::Event::Decl(declaration) => {
            Some(String::from_utf8_lossy(&declaration.encoding()?.ok()?).into_owned())
        }
        _ => None,
    }
}

#[cfg(feature = "encodings")]
fn decode_as(label: Label, bytes: &[u8]) -> Decoded<'_> {
    let name = label.name();
    let encoding =
        encoding_rs::Encoding::for_label_no_replacement(name.as_bytes()).ok_or_else(|| {
            Diagnostic::new(format!("unknown encoding `{name}`"))
                .help("save the file as UTF-8, and say so in its first line")
        })?;
    let encoding = match label {
        Label::Seen(_) => encoding,
        // A declaration that reads as ASCII is not in UTF-16, whatever it says.
        Label::Declared(_) => encoding.output_encoding(),
    };
    let (text, is_malformed) = encoding.decode_with_bom_removal(bytes);
    Ok((text, is_malformed.then(|| encoding.name())))
}

#[cfg(not(feature = "encodings"))]
fn decode_as(label: Label, _: &[u8]) -> Decoded<'_> {
    Err(Diagnostic::needs_feature(format!("a file in {}", label.name()), "encodings"))
}
