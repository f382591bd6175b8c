//! A minus sign straight after an arithmetic operator. Rodin allows that only of a negative number
//! that stands alone, since a minus takes the whole product that follows it.

use rossi::ExpressionKind;
use rossi::formula::tag::UnaryExprOp;

use super::parse::Parsed;
use super::respell::tokens;
use super::tree::{Node, Syntax};
use super::{operators, without_comments};
use crate::diagnostic::{Diagnostic, Result};
use crate::model::{Arithmetic, Binary, Span};

/// Each that Rodin rejects. One is an error here too if its reach decides the value.
pub fn unbracketed<S: Syntax>(parsed: &Parsed<S>) -> Result<Vec<Span>> {
    let (text, mut found) = (without_comments(&parsed.source.text), Vec::new());
    for node in parsed.tree.node().walk() {
        let Some((op, first)) = arithmetic(node) else { continue };
        for operand in node.operands().into_iter().skip(first).filter(|it| is_minus(*it)) {
            let span = parsed.spelling.written(operand.span());
            let (before, term) = (text.get(..span.start), text.get(span.range()));
            let Some(term) = term.and_then(|it| it.strip_prefix(['−', '-'])) else { continue };
            if before.is_some_and(|it| it.trim_end().ends_with('('))
                || term.trim_end().bytes().all(|it| it.is_ascii_digit())
            {
                continue;
            }
            if regroups(op, term) {
                return Err(Diagnostic::new("it is unclear how far this minus reaches")
                    .in_formula(parsed.source, span)
                    .note("Rodin rejects the formula too")
                    .help("put the minus and its operand in brackets, as in `a ∗ (−b) ÷ c`")
                    .into());
            }
            found.push(span);
        }
    }
    Ok(found)
}

fn is_minus(node: Node) -> bool {
    matches!(node, Node::Expression(it)
        if matches!(it.kind(), ExpressionKind::Unary { op: UnaryExprOp::UnMinus, .. }))
}

/// The operator, and the position of the first operand that follows it.
fn arithmetic(node: Node) -> Option<(Arithmetic, usize)> {
    let Node::Expression(expression) = node else { return None };
    let op = match expression.kind() {
        ExpressionKind::Binary { op, .. } => operators::binary(*op),
        ExpressionKind::Associative { op, .. } => operators::associative(*op),
        _ => return is_minus(node).then_some((Arithmetic::Subtract, 0)),
    };
    if let Binary::Arithmetic(op) = op { Some((op, 1)) } else { None }
}

/// Whether `x op −term` can differ from what it is when read from left to right.
fn regroups(op: Arithmetic, term: &str) -> bool {
    let mut depth = 0_usize;
    tokens(term).any(|(_, token)| {
        match token {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        let divides = matches!(token, "÷" | "/" | "mod");
        depth == 0
            && match op {
                Arithmetic::Multiply => divides,
                Arithmetic::Divide | Arithmetic::Modulo => divides || matches!(token, "∗" | "*"),
                Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Power => false,
            }
    })
}
