//! The words of the language.

use std::ops::Range;

use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};
use winnow::Parser;
use winnow::ascii::digit1;
use winnow::combinator::{alt, opt, repeat};
use winnow::error::EmptyError;
use winnow::token::{one_of, take_till, take_while};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Comment,
    /// A keyword too. Points and indices are part of a name, as in `section[1].start`.
    Word,
    Number,
    Sign,
}

const LONG_SIGNS: [&str; 12] =
    ["<->", "->", "<>->", "|->", "<=", ">=", "!=", "&&", ":=", "..", "[*", "[+"];
const SHORT_SIGNS: &str = "-+*/<>=!&|:;(){}]";

/// Each token with its place. An `Err` is a character that starts none.
pub fn tokens(text: &str) -> impl Iterator<Item = (Result<Token, char>, Range<usize>)> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let from = rest.trim_start();
        let first = from.chars().next()?;
        rest = from;
        let token = token(&mut rest).map_err(|EmptyError| first);
        if token.is_err() {
            rest = &from[first.len_utf8()..];
        }
        Some((token, text.len() - from.len()..text.len() - rest.len()))
    })
}

fn token(rest: &mut &str) -> Result<Token, EmptyError> {
    let suffix = alt((('[', digit1, ']').void(), ('.', name).void()));
    alt((
        ("--", take_till(0.., '\n')).value(Token::Comment),
        (name, repeat::<_, _, (), _, _>(0.., suffix)).value(Token::Word),
        (digit1, opt(('.', digit1))).value(Token::Number),
        alt(LONG_SIGNS).value(Token::Sign),
        one_of(|it: char| SHORT_SIGNS.contains(it)).value(Token::Sign),
    ))
    .parse_next(rest)
}

fn name(rest: &mut &str) -> Result<(), EmptyError> {
    let starts =
        |it: char| it == '_' || it.general_category_group() == GeneralCategoryGroup::Letter;
    (one_of(starts), take_while(0.., |it| starts(it) || it.is_numeric())).void().parse_next(rest)
}

pub const SECTIONS: [&str; 3] = ["VAR", "FROZENVAR", "FORMULA"];

pub fn is_keyword(word: &str) -> bool {
    SECTIONS.contains(&word)
        || "NAME TRUE FALSE X G F U W V next der NEXT DER case esac xor ε"
            .split(' ')
            .any(|it| it == word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_token_is_as_long_as_it_can_be() {
        let text = "é_2[10].b[*1..2.5]\u{a0}x.1 a<->b<-c|->d<>->!=\u{2163} -->e\n[";
        let show = |(token, range): (Result<Token, char>, Range<usize>)| match token {
            Ok(token) => format!("{token:?}({})", &text[range]),
            Err(odd) => format!("?{odd}"),
        };
        assert_eq!(
            Vec::from_iter(tokens(text).map(show)).join(" "),
            "Word(é_2[10].b) Sign([*) Number(1) Sign(..) Number(2.5) Sign(]) Word(x) ?. Number(1) \
             Word(a) Sign(<->) Word(b) Sign(<) Sign(-) Word(c) Sign(|->) Word(d) Sign(<>->) \
             Sign(!=) ?\u{2163} Comment(-->e) ?["
        );
    }
}
