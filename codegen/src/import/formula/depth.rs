//! Keeps formulas shallow and short enough for every later stage.

use rossi::ExpressionKind;
use rossi::names::is_math_identifier_part;

use super::respell::tokens;
use super::tree::Node;
use crate::diagnostic::Diagnostic;
use crate::model::Elements;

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

/// The offset at which `code` would exhaust rossi's stack, memory or time, despite its own limit.
pub fn refuse_unparsable(code: &str) -> Option<(usize, Diagnostic)> {
    let too_many = |offset| {
        let message =
            format!("this lists more than {} names, the most that a set can have", Elements::MAX);
        (offset, Diagnostic::new(message).help("use a range of integers in place of the names"))
    };
    let deep = || overlong_chain(code).or_else(|| overmuch_backtracking(code));
    overlong_enumeration(code).map(too_many).or_else(|| Some((deep()?, too_deep())))
}

/// The start of `{a, b, …}` or of `partition(S, {a}, {b}, …)` with too many names.
fn overlong_enumeration(code: &str) -> Option<usize> {
    let is_name = |item: &str| {
        let name = item.trim().trim_start_matches('{').trim_end_matches('}').trim();
        name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(is_math_identifier_part)
    };
    // For each open bracket: its offset, where its latest item starts, and its names so far.
    let mut open: Vec<(usize, usize, usize)> = Vec::new();
    for (offset, c) in code.char_indices() {
        match (c, open.last_mut()) {
            ('(' | '[' | '{', _) => open.push((offset, offset + 1, 0)),
            (')' | ']' | '}', _) => _ = open.pop(),
            (',', Some((start, item, names))) => {
                *names += usize::from(is_name(&code[std::mem::replace(item, offset + 1)..offset]));
                // The last name has no comma, and a partition starts with the set's own.
                if *names >= Elements::MAX + usize::from(code[*start..].starts_with('(')) {
                    return Some(*start);
                }
            }
            _ => {}
        }
    }
    None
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
