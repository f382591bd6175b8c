//! The cause of a syntax error in text. rossi reads a misplaced keyword as a name, and so stumbles
//! only over what follows it.

use std::path::Path;

use rossi::ParseError;

use crate::diagnostic::{Diagnostic, Error, suggest};
use crate::import::file::{self, Lines};
use crate::import::formula::{syntax_cause, tokens};
use crate::model::Span;

const OPENERS: [&str; 6] = ["event", "machine", "context", "convergent", "anticipated", "ordinary"];
const KEYWORDS: &str = "any axioms begin constants context end event events extends invariants \
    machine refines sees sets then theorem variables variant when where with";

/// `code` is `text` with its comments blanked.
pub fn explain(path: &Path, text: &str, code: &str, error: &ParseError) -> Error {
    let Some(offset) = offset(text, error) else {
        return syntax_cause(error).at(&file::origin(path, None, "")).into();
    };
    let line_start = |offset: usize| text[..offset].rfind('\n').map_or(0, |at| at + 1);
    let (diagnostic, offset) = match (missing_end(text, code, offset), error) {
        (Some(before), _) => {
            let diagnostic = Diagnostic::new("syntax error: an `end` is missing before this point");
            (diagnostic.help("close each event, machine and context with `end`"), before)
        }
        (_, ParseError::UnknownInfixOperator { name, .. })
            if code[line_start(offset)..offset].trim().is_empty() =>
        {
            let message = format!("syntax error: `{name}` is neither a keyword nor an operator");
            let help = suggest::choices(name, "keywords", KEYWORDS.split_whitespace());
            (Diagnostic::new(message).help(help), offset)
        }
        _ if text[offset..].starts_with(';') => {
            let help = "in an action, put a composition in brackets: `r ≔ (p ; q)`";
            (syntax_cause(error).help(help), offset)
        }
        _ => (syntax_cause(error), offset),
    };
    let (line, start) = (Lines::new(text).at(offset), offset - line_start(offset));
    let quoted = text.lines().nth(line - 1).unwrap_or("");
    let length = quoted.get(start..).and_then(|it| tokens(it).next()).map_or(0, |it| it.1.len());
    let span = Span { start, end: start + length };
    diagnostic.quoting(&file::origin(path, Some(line), ""), quoted, span).into()
}

fn offset(text: &str, error: &ParseError) -> Option<usize> {
    let (line, column) = error.position()?;
    let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    let within = text[start..].char_indices().nth(column.saturating_sub(1));
    Some(within.map_or(text.len(), |(at, _)| start + at))
}

/// The last place up to the error where something begins, if an `end` there mends that error.
fn missing_end(text: &str, code: &str, error: usize) -> Option<usize> {
    let words = tokens(code).filter(|(_, word)| !word.trim().is_empty());
    let words = Vec::from_iter(words.take_while(|(at, _)| *at <= error));
    let opens = |(_, word): &(usize, &str)| OPENERS.iter().any(|it| it.eq_ignore_ascii_case(word));
    // With the status before an event, if it has one.
    let opener = words.iter().rev().skip_while(|it| !opens(it)).take_while(|it| opens(it)).last();
    let last = code.trim_end().len();
    let mut places = (error >= last).then_some(last).into_iter().chain(opener.map(|it| it.0));
    places.find(|&at| {
        let mends = |ends: &&str| {
            let mended = format!("{}{ends}{}", &text[..at], &text[at..]);
            let still = rossi::parse_components(&mended).err();
            still.is_none_or(|it| {
                at < last && offset(&mended, &it).is_some_and(|it| it > error + ends.len())
            })
        };
        [" end ", " end end "].iter().any(mends)
    })
}
