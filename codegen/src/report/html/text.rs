//! Wording that several sections share.

use crate::diagnostic::text::{is_hidden, spelling};
use crate::instance::Priority;
use crate::model::Origin;

/// The finished page, with each character spelled out that a reader would not see, or that would
/// reorder the text around it. The templates have none, so this changes only model text.
pub fn visible(html: &str) -> String {
    let mut shown = String::with_capacity(html.len());
    for c in html.chars() {
        match (c, spelling(c)) {
            (_, Some(spelling)) => shown += &spelling.replace('<', "&lt;").replace('>', "&gt;"),
            ('\n' | '\t', _) => shown.push(c),
            _ if is_hidden(c) => shown.extend(c.escape_unicode()),
            _ => shown.push(c),
        }
    }
    shown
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
