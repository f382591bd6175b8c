//! Text for people to read, wherever it ends up.

use std::fmt;

use askama::Template;

use crate::diagnostic::{Diagnostic, Result};

/// The ASCII notation for each of Rodin's own characters, which no font outside it has.
pub fn spelling(c: char) -> Option<&'static str> {
    Some(match c {
        '\u{e100}' => "<<->",
        '\u{e101}' => "<->>",
        '\u{e102}' => "<<->>",
        '\u{e103}' => "<+",
        _ => return None,
    })
}

/// Whether it is invisible, or changes how the text around it is shown.
pub fn is_hidden(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{ad}' | '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// The text on one line, with nothing that is invisible or that rustc rejects in a comment.
pub fn one_line(text: &str) -> String {
    let visible = |c: char| match spelling(c) {
        Some(spelling) => spelling.to_owned(),
        _ if is_hidden(c) => c.escape_unicode().to_string(),
        _ => c.to_string(),
    };
    let words: Vec<String> =
        text.split_whitespace().map(|word| word.chars().map(visible).collect()).collect();
    words.join(" ")
}

/// With an escape for each character that [is hidden](is_hidden), line breaks among them.
pub fn visible(text: &str) -> String {
    let shown = |c: char| if is_hidden(c) { c.escape_default().to_string() } else { c.to_string() };
    text.chars().map(shown).collect()
}

/// The same for text that evbgen has laid out. It indents each line that it adds, so any other line
/// break is in a name.
pub fn visible_lines(text: &str) -> String {
    Vec::from_iter(text.split("\n ").map(visible)).join("\n ")
}

/// A string of TOML, on one line.
pub fn toml_string(text: &str) -> String {
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if is_hidden(c) => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", String::from_iter(text.chars().map(escaped)))
}

pub fn counted<N: fmt::Display + PartialEq + From<u8>>(count: N, noun: &str) -> String {
    format!("{count} {noun}{}", if count == N::from(1) { "" } else { "s" })
}

pub fn render(template: &impl Template) -> Result<String> {
    let text = template
        .render()
        .map_err(|error| Diagnostic::new(format!("internal error in a template: {error}")))?;
    // A checkout may have given the templates other line ends.
    Ok(format!("{}\n", text.replace('\r', "").trim_end()))
}
