//! What Rodin objects to in a formula that rossi reads.

use rossi::formula::BoundIdentDecl;
use rossi::formula::tag::{BinaryPredOp, QuantPredOp};
use rossi::{ExpressionKind, PredicateKind};

use super::parse::Parsed;
use super::respell::{is_operator_word, original, tokens};
use super::tree::{Node, Syntax};
use super::{Scope, minus};
use crate::diagnostic::Result;
use crate::import::source::{Formula, Notation};
use crate::model::{ProblemKind, Span};

type Found = Vec<(ProblemKind, Span)>;

/// Each comment, and each ASCII spelling of an operator that is no word, has one of these in it.
const ASCII: [&str; 21] = [
    "//", "/*", ":=", "::", "<=", ">=", "=>", "<:", "<+", "><", "..", "&", "!", "#", "%", "*", "-",
    "/", "\\", "|", "~",
];

pub fn of<S: Syntax>(parsed: &Parsed<S>, scope: &Scope) -> Result<Found> {
    let minuses = minus::unbracketed(parsed)?.into_iter();
    let mut found = Vec::from_iter(minuses.map(|span| (ProblemKind::MinusAfterOperator, span)));
    binders(parsed, parsed.tree.node(), scope, &mut Vec::new(), &mut found);
    found.extend(ascii(parsed).and_then(|(start, text)| {
        foreign(parsed.source, text, Span { start, end: start + text.len() })
    }));
    Ok(found)
}

/// For something that only text has.
pub fn foreign(source: &Formula, text: &str, span: Span) -> Option<(ProblemKind, Span)> {
    (source.body == Notation::Rodin).then(|| (ProblemKind::NotRodinsNotation(text.into()), span))
}

/// The first operator that is spelled in ASCII, with its offset.
fn ascii<'a, S>(parsed: &Parsed<'a, S>) -> Option<(usize, &'a str)> {
    let text = &parsed.source.text;
    tokens(text).find_map(|(at, token)| {
        let (rest, is_word) = (&text[at..], is_operator_word(token));
        let is_membership = token == ":" && !rest[1..].starts_with(['∈', '∣']);
        let is_operator = is_membership || (is_word && !parsed.spelling.is_escaped(at));
        let symbol = ASCII.into_iter().find(|it| rest.starts_with(it));
        symbol.or(is_operator.then_some(token)).map(|it| (at, it))
    })
}

/// `bound` has the names that are bound around `node`.
fn binders<'a, S>(
    parsed: &Parsed<S>,
    node: Node<'a>,
    scope: &Scope,
    bound: &mut Vec<&'a str>,
    found: &mut Found,
) {
    let outer = bound.len();
    for declaration in declarations(node) {
        let name = original(declaration.name());
        if scope.contains_key(name) || bound.contains(&name) {
            let span = parsed.spelling.written(declaration.span());
            found.push((ProblemKind::BoundAgain(name.to_owned()), span));
        }
        bound.push(name);
    }
    if let Node::Predicate(predicate) = node
        && let PredicateKind::Quantified { op: QuantPredOp::Exists, pred, .. } = predicate.kind()
        && let PredicateKind::Binary { op: BinaryPredOp::LImp, .. } = pred.kind()
    {
        found.push((ProblemKind::ImplicationInExistential, parsed.spelling.written(pred.span())));
    }
    node.operands().into_iter().for_each(|it| binders(parsed, it, scope, bound, found));
    bound.truncate(outer);
}

fn declarations(node: Node<'_>) -> &[BoundIdentDecl] {
    match node {
        Node::Predicate(it) if let PredicateKind::Quantified { decls, .. } = it.kind() => decls,
        Node::Expression(it) if let ExpressionKind::Quantified { decls, .. } = it.kind() => decls,
        _ => &[],
    }
}
