//! From a formula's text to rossi's tree, or to a syntax error.

use rossi::{ParseError, PredicateKind};

use super::depth::{is_too_deep, refuse_unparsable, too_deep};
use super::respell::{Spelling, original, tokens};
use super::tree::{Node, Syntax};
use super::{Scope, is_identifier};
use crate::diagnostic::{Cause, Diagnostic, Error, Result};
use crate::import::source::{Formula, Notation};
use crate::model::Span;

pub const THEORY_HELP: &str = "evbgen does not read the Theory plug-in's operators; \
    declare a constant with axioms, or write the definition out";

pub struct Parsed<'a, S> {
    pub source: &'a Formula,
    pub spelling: Spelling,
    pub tree: S,
}

pub fn parse<'a, S: Syntax>(source: &'a Formula, scope: &Scope) -> Result<Parsed<'a, S>> {
    if source.text.trim().is_empty() {
        let error = Diagnostic::new("the formula is empty").at(&source.origin);
        return Err(error.help("write it, or delete the element").into());
    }
    if let Some((_, error)) = refuse_unparsable(&source.text) {
        return Err(error.at(&source.origin).into());
    }
    let attempt = |spelling: Spelling| match S::parse(&spelling.text) {
        Ok(tree) => Ok(Parsed { source, spelling, tree }),
        Err(error) => Err(syntax_error(source, &spelling, scope, &error)),
    };
    let as_text = Spelling::new(&source.text, |word| scope.contains_key(word));
    let as_rodin = (source.body == Notation::Rodin).then(|| Spelling::new(&source.text, |_| true));
    // Rodin's reading comes first; the other lets hand-written XML use the ASCII operators.
    let parsed = as_rodin
        .filter(|as_rodin| as_rodin.text != as_text.text)
        .and_then(|as_rodin| attempt(as_rodin).ok())
        .filter(|parsed| parsed.tree.free_names().iter().all(|n| scope.contains_key(original(n))))
        .map_or_else(|| attempt(as_text), Ok)?;
    if is_too_deep(parsed.tree.node()) {
        return Err(too_deep().at(&source.origin).into());
    }
    for node in parsed.tree.node().walk() {
        if let Node::Predicate(predicate) = node
            && let PredicateKind::Application { function, function_span, .. } = predicate.kind()
        {
            let span = parsed.spelling.written(*function_span);
            return Err(unknown_operator(source, scope, original(function), span));
        }
    }
    Ok(parsed)
}

/// What is wrong, without the place and the excerpt that rossi adds.
pub fn syntax_cause(error: &ParseError) -> Diagnostic {
    let diagnostic = Diagnostic::new(syntax_message(error));
    match error {
        ParseError::NotAPrefixOperator { name, .. } if rossi::builtins::is_builtin(name) => {
            let diagnostic = Diagnostic::new(format!("`{name}` takes one argument"));
            match matches!(&**name, "min" | "max" | "card" | "union" | "inter" | "finite") {
                true => diagnostic.help(format!("give it a set: `{name}({{a, b}})`")),
                false => diagnostic,
            }
        }
        ParseError::NotAPrefixOperator { .. } | ParseError::UnknownInfixOperator { .. } => {
            diagnostic.caused_by(Cause::TheoryOperator)
        }
        _ => diagnostic,
    }
}

fn syntax_message(error: &ParseError) -> String {
    match error {
        ParseError::PestError { message, .. } => {
            let last = message.lines().last().unwrap_or("").replace(" ,", " `,`");
            format!("syntax error: {}", last.trim_start_matches([' ', '=']))
        }
        ParseError::ClauseError { message, .. } => format!("syntax error: {message}"),
        ParseError::NestingTooDeep { .. } => too_deep().message,
        ParseError::NotAPrefixOperator { name, .. } => format!(
            "`{}` has several arguments: a function takes one, such as `a ↦ b`, \
             and operators of the Theory plug-in are not read",
            original(name)
        ),
        ParseError::UnknownInfixOperator { name, .. } => {
            format!(
                "unknown operator `{}`; those of the Theory plug-in are not read",
                original(name)
            )
        }
        other => {
            let message = other.to_string();
            format!("syntax error: {}", message.split(" at line ").next().unwrap_or(&message))
        }
    }
}

fn syntax_error(source: &Formula, spelling: &Spelling, scope: &Scope, error: &ParseError) -> Error {
    let mut span = spelling.written(error.span());
    match error {
        ParseError::NestingTooDeep { .. } => return too_deep().at(&source.origin).into(),
        ParseError::NotAPrefixOperator { name, .. } if scope.contains_key(original(name)) => {
            let name = original(name);
            let error =
                Diagnostic::new(format!("`{name}` takes one argument")).in_formula(source, span);
            return error.help(format!("join the arguments into a pair: `{name}(a ↦ b)`")).into();
        }
        ParseError::NotAPrefixOperator { name, .. } if rossi::builtins::is_builtin(name) => {}
        ParseError::UnknownInfixOperator { name, .. }
        | ParseError::NotAPrefixOperator { name, .. } => {
            return unknown_operator(source, scope, original(name), span);
        }
        _ => {}
    }
    if span.start == span.end && error.span().is_some() {
        // rossi gives a point: underline the token there, or the last one.
        let written = tokens(&source.text).filter(|(_, token)| !token.trim().is_empty());
        if let Some((start, token)) = written.take_while(|(at, _)| *at <= span.start).last() {
            span = Span { start, end: start + token.len() };
        }
    }
    let diagnostic = syntax_cause(error).in_formula(source, span);
    match applied_unknown(&source.text, scope) {
        Some(name) => diagnostic
            .note(format!("`{name}` is not declared"))
            .help(THEORY_HELP)
            .caused_by(Cause::TheoryOperator)
            .into(),
        None => diagnostic.into(),
    }
}

/// The first undeclared name that stands before a bracket, as an operator would.
fn applied_unknown<'a>(text: &'a str, scope: &Scope) -> Option<&'a str> {
    let is_unknown = |word: &str| {
        is_identifier(word) && !scope.contains_key(word) && !rossi::builtins::is_builtin(word)
    };
    tokens(text)
        .find(|&(at, word)| text[at + word.len()..].starts_with('(') && is_unknown(word))
        .map(|(_, word)| word)
}

fn unknown_operator(source: &Formula, scope: &Scope, name: &str, span: Span) -> Error {
    let diagnostic = if scope.contains_key(name) {
        Diagnostic::new(format!("`{name}` is a value, but stands here as an operator"))
            .help("an operator or a comparison, such as `= TRUE`, is missing")
    } else {
        Diagnostic::new(format!("unknown operator `{name}`"))
            .help(THEORY_HELP)
            .caused_by(Cause::TheoryOperator)
    };
    diagnostic.in_formula(source, span).into()
}
