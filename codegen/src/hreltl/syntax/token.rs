//! The words of the language.

use logos::Logos;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"\s+")]
pub enum Token {
    #[regex(r"--[^\n]*", allow_greedy = true)]
    Comment,
    /// A keyword too. Points and indices are part of a name, as in `section[1].start`.
    #[regex(r"[\p{L}_][\p{L}\p{N}_]*(\[[0-9]+\]|\.[\p{L}_][\p{L}\p{N}_]*)*")]
    Word,
    #[regex(r"[0-9]+(\.[0-9]+)?")]
    Number,
    #[regex(r"<->|->|<>->|\|->|<=|>=|!=|&&|:=|\.\.|\[\*|\[\+|[-+*/<>=!&|:;(){}\]]")]
    Sign,
}

pub const SECTIONS: [&str; 3] = ["VAR", "FROZENVAR", "FORMULA"];

pub fn is_keyword(word: &str) -> bool {
    SECTIONS.contains(&word)
        || "NAME TRUE FALSE X G F U W V next der NEXT DER case esac xor ε"
            .split(' ')
            .any(|it| it == word)
}
