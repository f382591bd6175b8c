//! Explains a value that names elements of a set which `[sets]` does not give.

use std::collections::BTreeSet;

use rossi::names::is_math_identifier_part;

use super::sets::SetEntry;
use crate::diagnostic::{Diagnostic, Error, suggest};
use crate::import::formula::{Checker, Meaning, Scope, is_identifier};
use crate::import::source::Formula;
use crate::model::{CarrierId, Machine, Span, Type};

/// For a `formula` that does not check; `None` unless such elements are all that it lacks.
pub fn missing_set(
    formula: &Formula,
    ty: &Type,
    scope: &Scope,
    sets: &[SetEntry],
    machine: &mut Machine,
) -> Option<Error> {
    let given: BTreeSet<_> = sets.iter().filter_map(|set| set.carrier(machine)).collect();
    let open: Vec<_> = (0..machine.carriers.len())
        .map(|index| (CarrierId(index), machine.carriers[index].name.clone()))
        .filter(|(set, _)| !given.contains(set))
        .collect();
    let unknown: Vec<_> = words(&formula.text)
        .filter(|(word, _)| is_identifier(word) && !scope.contains_key(*word))
        .collect();
    let mut checks =
        |scope: &Scope| Checker::new(machine).expression(formula, scope, Some(ty)).is_ok();
    open.iter().find_map(|otherwise| {
        let set_of = |word: &str| {
            let numbers =
                |name| word.strip_prefix(name).is_some_and(|n| n.parse::<usize>().is_ok());
            open.iter().find(|(_, name)| numbers(name.as_str())).unwrap_or(otherwise)
        };
        let scope_without = |left_out: Option<&str>| {
            let words = unknown.iter().map(|(word, _)| *word).filter(|&w| Some(w) != left_out);
            let elements = words.map(|word| (word.to_owned(), Meaning::Element(set_of(word).0, 0)));
            scope.clone().into_iter().chain(elements).collect::<Scope>()
        };
        if !checks(&scope_without(None)) {
            return None;
        }
        // The others may be bound variables.
        let &(word, span) = unknown.iter().find(|(word, _)| !checks(&scope_without(Some(word))))?;
        let set = &set_of(word).1;
        let mut error = Diagnostic::new(format!("`{word}` is not declared"))
            .quoting(&formula.origin, &formula.text, span)
            .help(format!("to name an element of {set}, give {set} under [sets]"));
        let values = scope.iter().filter(|(_, meaning)| !matches!(meaning, Meaning::Carrier(_)));
        error.add_notes(suggest::did_you_mean(word, values.map(|(name, _)| name.as_str())));
        Some(error.into())
    })
}

fn words(text: &str) -> impl Iterator<Item = (&str, Span)> {
    let ends = text.match_indices(|c| !is_math_identifier_part(c)).chain([(text.len(), "")]);
    ends.scan(0, |next, (end, separator)| {
        let start = std::mem::replace(next, end + separator.len());
        Some((&text[start..end], Span { start, end }))
    })
}
