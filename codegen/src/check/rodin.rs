//! Warns of what Rodin's static checker objects to.

use indexmap::IndexMap;

use crate::diagnostic::Diagnostic;
use crate::findings::{Finding, Severity};
use crate::model::{FindingId, Problem};

/// One for each element, which tells all its problems.
pub(super) fn findings(problems: &[Problem]) -> impl Iterator<Item = Finding> {
    let mut by_element = IndexMap::<_, (Diagnostic, Vec<String>)>::new();
    for Problem { path, origin, text, span, kind } in problems {
        let (message, help) = kind.words();
        let first = || Diagnostic::new(&message).quoting(origin, text, *span).help(help);
        let (diagnostic, others) = by_element.entry(path).or_insert_with(|| (first(), Vec::new()));
        if diagnostic.message != message && !others.contains(&message) {
            others.push(message);
        }
    }
    by_element.into_iter().map(|(path, (mut diagnostic, others))| {
        diagnostic.add_notes(others);
        Finding::new(Severity::Warning, FindingId::Rodin(path.clone()), diagnostic)
    })
}
