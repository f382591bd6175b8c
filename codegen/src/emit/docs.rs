//! Model text in documentation and comments, where it must stay text.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use crate::diagnostic::text::one_line;
use crate::model::Labelled;

const WIDTH: usize = 92;

/// Markdown that shows `text` as it is, wherever lines are broken between its words.
pub fn plain(text: &str) -> String {
    let line = one_line(text);
    let escape = |word: &str| {
        let chars: Vec<char> = word.chars().collect();
        let is_alphanumeric = |at: Option<usize>| {
            at.and_then(|at| chars.get(at)).is_some_and(|c| c.is_alphanumeric())
        };
        let mut escaped = String::new();
        for (at, &c) in chars.iter().enumerate() {
            let special = match c {
                '_' => !(is_alphanumeric(at.checked_sub(1)) && is_alphanumeric(Some(at + 1))),
                '-' | '+' | '=' | '#' => at == 0,
                '.' | ')' => {
                    at > 0 && at + 1 == chars.len() && chars[..at].iter().all(char::is_ascii_digit)
                }
                ':' => chars.get(at + 1) == Some(&'/'),
                _ => "\\`*[]<>|~&".contains(c),
            };
            escaped.extend(special.then_some('\\').into_iter().chain([c]));
        }
        escaped
    };
    line.split(' ').map(escape).collect::<Vec<_>>().join(" ")
}

fn fence(text: &str, at_least: usize) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(at_least.max(longest_run + 1))
}

/// A Markdown code span.
pub fn code(text: &str) -> String {
    let text = one_line(text);
    let (fence, padding) =
        (fence(&text, 1), if text.contains('`') || text.is_empty() { " " } else { "" });
    format!("{fence}{padding}{text}{padding}{fence}")
}

pub fn labelled<T>(element: &Labelled<T>) -> String {
    quotation(&element.label, &element.text, false)
}

/// An element of the model, for the code that stands for it. If it `is_settled`, there is none.
pub fn quotation(label: &str, text: &str, is_settled: bool) -> String {
    one_line(&format!("{label}: {text}{}", if is_settled { " (nothing to test)" } else { "" }))
}

/// A `//` comment among statements; `print.rs` takes out the statement that carries it.
pub fn comment(text: &str) -> TokenStream {
    let text = format!(" {}", one_line(text));
    quote!(#[comment = #text] comment!();)
}

/// A doc comment.
#[derive(Default)]
pub struct Doc {
    lines: Vec<String>,
}

impl Doc {
    /// `markdown` has any model text escaped.
    pub fn new(markdown: &str) -> Doc {
        Doc::default().paragraph(markdown)
    }

    pub fn paragraph(mut self, markdown: &str) -> Doc {
        self.separate();
        self.line(markdown)
    }

    pub fn line(mut self, markdown: &str) -> Doc {
        self.lines.push(markdown.to_owned());
        self
    }

    /// A comment from the model, if there is one.
    pub fn comment(mut self, comment: &str) -> Doc {
        if comment.trim().is_empty() {
            return self;
        }
        self.separate();
        let mut line = String::new();
        for word in plain(comment).split(' ') {
            if !line.is_empty() && line.chars().count() + word.chars().count() >= WIDTH {
                self.lines.push(std::mem::take(&mut line));
            }
            line = if line.is_empty() { word.to_owned() } else { format!("{line} {word}") };
        }
        self.lines.push(line);
        self
    }

    /// A block that is shown as it is, and is no doctest.
    pub fn block(mut self, lines: &[String]) -> Doc {
        if !lines.is_empty() {
            self.separate();
            let fence = fence(&lines.join("\n"), 3);
            self.lines.push(format!("{fence}text"));
            self.lines.extend_from_slice(lines);
            self.lines.push(fence);
        }
        self
    }

    fn separate(&mut self) {
        if !self.lines.is_empty() {
            self.lines.push(String::new());
        }
    }
}

/// Each element as a line of a block, with its comment above it.
pub fn listing<'a, T: 'a>(elements: impl IntoIterator<Item = &'a Labelled<T>>) -> Vec<String> {
    let lines = |element: &Labelled<T>| {
        let comment = Some(one_line(&element.comment)).filter(|comment| !comment.is_empty());
        comment
            .map(|comment| format!("  // {comment}"))
            .into_iter()
            .chain([format!("  {}", labelled(element))])
    };
    elements.into_iter().flat_map(lines).collect()
}

impl ToTokens for Doc {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let lines = self.lines.iter().map(|line| format!(" {line}"));
        tokens.extend(quote!(#(#[doc = #lines])*));
    }
}
