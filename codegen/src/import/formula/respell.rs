//! Rewrites what Rodin reads and rossi does not, keeping a way back to the written text.

use rossi::names::is_math_identifier_part;

use crate::model::Span;

/// Operators to rossi, identifiers to Rodin.
const OPERATOR_WORDS: [&str; 13] = [
    "INT", "INTER", "NAT", "NAT1", "POW", "POW1", "UNION", "circ", "false", "not", "oftype", "or",
    "true",
];

/// A letter that, put before such a word, makes it an identifier to rossi too.
const ESCAPE: char = 'ǂ';

pub fn is_operator_word(word: &str) -> bool {
    OPERATOR_WORDS.contains(&word)
}

fn needs_escape(word: &str) -> bool {
    is_operator_word(word) || word.eq_ignore_ascii_case("skip") || word.starts_with(ESCAPE)
}

/// The name under which rossi knows an identifier.
pub fn escaped(name: &str) -> String {
    if needs_escape(name) { format!("{ESCAPE}{name}") } else { name.to_owned() }
}

pub fn original(name: &str) -> &str {
    name.strip_prefix(ESCAPE).unwrap_or(name)
}

/// A formula as rossi gets it.
#[derive(Default)]
pub struct Spelling {
    pub text: String,
    /// The written offset of each byte of `text`, and of its end.
    offsets: Vec<usize>,
}

impl Spelling {
    /// Escapes the operator words that are `is_name`, and turns `⋃E ∣ P` into `union({E ∣ P})`.
    pub fn new(written: &str, is_name: impl Fn(&str) -> bool) -> Spelling {
        let mut spelling = Spelling::default();
        let mut depth = 0_usize;
        // The bracket depth of each rewritten `⋃` or `⋂`: it runs to the end of its brackets.
        let mut open = Vec::new();
        for (offset, token) in tokens(written) {
            match token {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => {
                    while open.pop_if(|opened| *opened == depth).is_some() {
                        spelling.insert("})", offset);
                    }
                    depth = depth.saturating_sub(1);
                }
                "⋃" | "⋂" if binds_implicitly(&written[offset..]) => {
                    spelling.insert(if token == "⋃" { " union({" } else { " inter({" }, offset);
                    open.push(depth);
                    continue;
                }
                _ if needs_escape(token) && (token.starts_with(ESCAPE) || is_name(token)) => {
                    spelling.insert(&ESCAPE.to_string(), offset);
                }
                _ => {}
            }
            spelling.text.push_str(token);
            spelling.offsets.extend(offset..offset + token.len());
        }
        spelling.insert(&"})".repeat(open.len()), written.len());
        spelling.offsets.push(written.len());
        spelling
    }

    /// The same place in the written text.
    pub fn written(&self, span: Option<rossi::ast::Span>) -> Span {
        let map = |span: rossi::ast::Span| {
            Some(Span { start: *self.offsets.get(span.start)?, end: *self.offsets.get(span.end)? })
        };
        span.and_then(map).unwrap_or_default()
    }

    /// Whether the word at this offset of the written text is read as a name.
    pub fn is_escaped(&self, offset: usize) -> bool {
        let at = self.offsets.partition_point(|&it| it < offset);
        self.text.get(at..).is_some_and(|rest| rest.starts_with(ESCAPE))
    }

    fn insert(&mut self, text: &str, offset: usize) {
        self.text.push_str(text);
        self.offsets.resize(self.text.len(), offset);
    }
}

/// Whether the quantifier that starts `text` reaches its `∣` with no `·` before it.
fn binds_implicitly(text: &str) -> bool {
    let mut depth = 0;
    for c in text.chars() {
        match c {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' | '·' | '.' if depth == 0 => return false,
            ')' | ']' | '}' => depth -= 1,
            '∣' if depth == 0 => return true,
            _ => {}
        }
    }
    false
}

/// Whole words and single other characters, with their offsets.
pub fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let first = rest.chars().next()?;
        let word = rest.find(|c| !is_math_identifier_part(c)).unwrap_or(rest.len());
        let offset = text.len() - rest.len();
        let (token, after) = rest.split_at(word.max(first.len_utf8()));
        rest = after;
        Some((offset, token))
    })
}
