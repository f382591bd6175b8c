//! Wording that several sections share.

use crate::instance::Priority;
use crate::model::Origin;

/// Rodin's own characters, which no font outside it has, in its ASCII notation and escaped.
const PRIVATE: [(char, &str); 4] = [
    ('\u{e100}', "&lt;&lt;-&gt;"),
    ('\u{e101}', "&lt;-&gt;&gt;"),
    ('\u{e102}', "&lt;&lt;-&gt;&gt;"),
    ('\u{e103}', "&lt;+"),
];

/// The finished page, with each character spelled out that a reader would not see, or that would
/// reorder the text around it. The templates have none, so this changes only model text.
pub fn visible(html: &str) -> String {
    let mut shown = String::with_capacity(html.len());
    for c in html.chars() {
        match (c, PRIVATE.iter().find(|(private, _)| *private == c)) {
            (_, Some((_, spelling))) => shown += spelling,
            // A checkout may have given the templates other line ends.
            ('\r', _) => {}
            ('\n' | '\t', _) => shown.push(c),
            _ if crate::emit::is_hidden(c) => shown.extend(c.escape_unicode()),
            _ => shown.push(c),
        }
    }
    shown
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Without the folder, so that the page is the same wherever the model lies.
pub fn place(origin: &Origin) -> String {
    let file = origin.file.file_name().unwrap_or_default().into();
    Origin { file, ..origin.clone() }.to_string()
}

/// `p7`, as transition tables have it.
pub fn priority(priority: Priority) -> Option<String> {
    match priority {
        Priority::Declared(number) => Some(format!("p{number}")),
        Priority::Undeclared => None,
    }
}
