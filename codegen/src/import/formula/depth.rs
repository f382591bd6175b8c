//! Keeps formulas shallow enough for every later stage to recurse over them.

use rossi::ExpressionKind;

use super::respell::tokens;
use super::tree::Node;
use crate::diagnostic::Diagnostic;

const MAX_DEPTH: usize = 1000;

/// Several characters can make one operator, so this is well above [`MAX_DEPTH`].
const MAX_CHAIN: usize = 10 * MAX_DEPTH;

/// rossi backtracks over `{…}` and `bool(…)`, so each one inside another can double its time.
const MAX_BACKTRACKED: usize = 16;

pub fn too_deep() -> Diagnostic {
    Diagnostic::new("this formula is nested too deeply")
        .note(format!(
            "inside each other there can be {MAX_DEPTH} operators, {} brackets or quantifiers, \
             and {MAX_BACKTRACKED} of `{{…}}` or `bool(…)`",
            rossi::MAX_NESTING_DEPTH
        ))
        .help("split it into several formulas")
}

pub fn is_too_deep(root: Node) -> bool {
    let mut pending = vec![(root, 0)];
    while let Some((node, depth)) = pending.pop() {
        if depth > MAX_DEPTH {
            return true;
        }
        let operands = node.operands();
        // The model nests `a + b + c`, which rossi keeps flat.
        let is_chain = matches!(node, Node::Expression(expression)
            if matches!(expression.kind(), ExpressionKind::Associative { .. }));
        let below = depth + if is_chain { operands.len().saturating_sub(1) } else { 1 };
        pending.extend(operands.into_iter().map(|operand| (operand, below)));
    }
    false
}

/// The offset at which `code` would exhaust rossi's stack or time, despite rossi's own limit.
pub fn too_deep_to_parse(code: &str) -> Option<usize> {
    overlong_chain(code).or_else(|| overmuch_backtracking(code))
}

fn overmuch_backtracking(code: &str) -> Option<usize> {
    // For each open bracket, how many backtracked ones there are up to it.
    let mut open = Vec::new();
    for (offset, token) in tokens(code) {
        match token {
            "(" | "[" | "{" => {
                let is_backtracked = token == "{" || code[..offset].trim_end().ends_with("bool");
                let count = open.last().unwrap_or(&0) + usize::from(is_backtracked);
                if count > MAX_BACKTRACKED {
                    return Some(offset);
                }
                open.push(count);
            }
            ")" | "]" | "}" => drop(open.pop()),
            _ => {}
        }
    }
    None
}

/// rossi makes a tree as deep as a chain such as `a − b − …` is long.
fn overlong_chain(code: &str) -> Option<usize> {
    /// The text since a separator, within one pair of brackets.
    #[derive(Default)]
    struct Level {
        operators: usize,
        deepest_operand: usize,
        deepest_before: usize,
    }
    let depth = |level: &Level| level.deepest_before.max(level.operators + level.deepest_operand);
    let (mut outer, mut level) = (Vec::new(), Level::default());
    for (offset, token) in tokens(code) {
        match token {
            "(" | "[" | "{" => outer.push(std::mem::take(&mut level)),
            ")" | "]" | "}" => {
                let inner = std::mem::replace(&mut level, outer.pop().unwrap_or_default());
                level.operators += 1;
                level.deepest_operand = level.deepest_operand.max(depth(&inner));
            }
            // `,,` is a spelling of `↦`.
            "," if code[offset..].starts_with(",,") || code[..offset].ends_with(',') => {
                level.operators += 1;
            }
            "," | "∧" | "∨" | "&" | "or" | "@" => {
                level = Level { deepest_before: depth(&level), ..Level::default() };
            }
            "mod" | "circ" => level.operators += 1,
            _ if token.starts_with(|c: char| c.is_alphanumeric() || c.is_whitespace()) => {}
            _ => level.operators += 1,
        }
        if depth(&level) > MAX_CHAIN {
            return Some(offset);
        }
    }
    None
}
