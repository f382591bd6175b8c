//! Messages for formulas that parse but do not type-check.

use rossi::ExpressionKind;
use rossi::formula::{ProblemKind, SealedTypeEnvironment, Type, TypeCheckProblem};

use super::parse::{Parsed, THEORY_HELP};
use super::respell::original;
use super::tree::{Node, Syntax};
use super::{Scope, types};
use crate::diagnostic::{Cause, Diagnostic, Error, Note, suggest};
use crate::model::Span;

/// A long list of operands is explained by its first ones and the one at fault.
const OPERANDS_SHOWN: usize = 3;

/// The values and sets that other languages write in small letters.
const CAPITALS: [&str; 6] = ["TRUE", "FALSE", "BOOL", "INT", "NAT", "NAT1"];

pub fn undeclared<S: Syntax>(parsed: &Parsed<S>, name: &str, scope: &Scope) -> Error {
    let span = first_use(parsed, name);
    let name = original(name);
    if let Some(word) = CAPITALS.iter().find(|it| it.eq_ignore_ascii_case(name)) {
        let error = Diagnostic::new(format!("`{name}` must be written `{word}`"));
        return error.in_formula(parsed.source, span).into();
    }
    let is_applied = parsed.source.text.get(span.end..).is_some_and(|rest| rest.starts_with('('));
    let error =
        Diagnostic::new(format!("`{name}` is not declared")).in_formula(parsed.source, span);
    match suggest::did_you_mean(name, scope.keys().map(String::as_str)) {
        _ if name.ends_with('\'') => error.help(
            "only a witness, or a `:∣` action that sets the variable, can name its next value",
        ),
        Some(nearest) if is_applied => {
            error.caused_by(Cause::TheoryOperator).note(THEORY_HELP).help(nearest)
        }
        Some(nearest) => error.help(nearest),
        None if is_applied => error.caused_by(Cause::TheoryOperator).help(THEORY_HELP),
        None => error.help("declare it, or make the context that declares it visible here"),
    }
    .into()
}

pub fn ambiguous<S: Syntax>(parsed: &Parsed<S>, name: &str) -> Error {
    Diagnostic::new(format!(
        "`{}` names both an element of a set and something else",
        original(name)
    ))
    .in_formula(parsed.source, first_use(parsed, name))
    .help("give the set a list of names in [sets], not a size")
    .into()
}

pub fn type_error<S: Syntax>(
    parsed: &Parsed<S>,
    known: &SealedTypeEnvironment,
    expected: Option<&Type>,
    problems: &[TypeCheckProblem],
) -> Error {
    // A clash leaves types unknown, and an unknown name leaves its expressions so: name the cause.
    let problem = problems.iter().min_by_key(|problem| match problem.kind {
        ProblemKind::UntypedExpression => 2,
        ProblemKind::UntypedIdentifier(_) => 1,
        _ => 0,
    });
    let place = problem.and_then(|problem| problem.span);
    let mut diagnostic = match problem.map(|problem| &problem.kind) {
        Some(ProblemKind::UntypedIdentifier(name)) => {
            let name = original(name);
            Diagnostic::new(format!("the type of `{name}` cannot be inferred here"))
                .help(format!("put a formula such as `{name} ∈ …` before this one"))
        }
        Some(ProblemKind::UntypedExpression) => {
            Diagnostic::new("the type of this part cannot be inferred")
                .help("give it one, as in `∀x · x ∈ ℕ ⇒ …` or `(∅ ⦂ ℙ(ℤ))`")
        }
        Some(ProblemKind::Circularity) => Diagnostic::new("a type here would contain itself"),
        _ => Diagnostic {
            notes: operand_types(parsed, known, place).into_iter().map(Note::Text).collect(),
            ..Diagnostic::new("the types do not match")
        },
    };
    if let Some(expected) = expected {
        diagnostic = diagnostic.note(format!("the value must have type {}", types::show(expected)));
    }
    diagnostic.in_formula(parsed.source, parsed.spelling.written(place)).into()
}

/// rossi names a place and no types, so the operands around it are checked again, one by one.
fn operand_types<S: Syntax>(
    parsed: &Parsed<S>,
    known: &SealedTypeEnvironment,
    place: Option<rossi::ast::Span>,
) -> Vec<String> {
    let describe = |node: Node| {
        let Node::Expression(expression) = node else { return None };
        let ty = types::show(expression.type_check(known).typed?.ty()?);
        let text = parsed.source.text.get(parsed.spelling.written(node.span()).range())?;
        (!text.is_empty()).then(|| format!("`{text}` has type {ty}"))
    };
    let root = parsed.tree.node();
    let Some(culprit) = root.walk().filter(|node| node.span() == place).last() else {
        return Vec::new();
    };
    let operands = if describe(culprit).is_some() {
        // It is sound in itself, so it does not suit its neighbours.
        let mut lists = root.walk().map(Node::operands);
        lists.find(|list| list.iter().any(|node| node.span() == place)).unwrap_or(vec![culprit])
    } else {
        culprit.operands()
    };
    let shown = operands.into_iter().enumerate();
    let shown = shown.filter(|(index, node)| *index < OPERANDS_SHOWN || node.span() == place);
    shown.filter_map(|(_, node)| describe(node)).collect()
}

fn first_use<S: Syntax>(parsed: &Parsed<S>, name: &str) -> Span {
    let node = parsed.tree.node().walk().find(|node| {
        matches!(node, Node::Expression(expression)
            if matches!(expression.kind(), ExpressionKind::FreeIdentifier(found) if found == name))
    });
    parsed.spelling.written(node.and_then(Node::span))
}
