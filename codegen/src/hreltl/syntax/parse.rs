//! From text to a tree with no types yet. The paper's listing has NuSMV's syntax.

use super::token::{self, SECTIONS, Token, is_keyword};
use super::{Range, Source};
use crate::diagnostic::{Error, Result};
use crate::hreltl::spec::Kind;

/// Later stages walk a formula recursively.
const MAX_DEPTH: usize = 200;
const MAX_DIGITS: usize = 100;

/// The binary operators, the loosest first. `!`, `X`, `G` and `F` come just before the comparisons.
const LEVELS: [&[&str]; 8] = [
    &["->"],
    &["<->"],
    &["|", "xor"],
    &["&"],
    &["U", "W", "V"],
    &["=", "!=", "<", "<=", ">", ">="],
    &["+", "-"],
    &["*", "/"],
];
const DISJUNCTIONS: usize = 2;
const CONJUNCTIONS: usize = 3;
const COMPARISONS: usize = 5;
const SERE_LEVELS: [&str; 4] = [";", ":", "|", "&&"];

pub struct Tree<'s> {
    pub head: Head<'s>,
    pub parts: Vec<Tree<'s>>,
    pub range: Range,
    depth: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Head<'s> {
    Name(&'s str),
    Number(&'s str),
    Operator(&'s str),
    /// `;`, `:`, `|`, `&&`, `[*`, `[+`, or `ε`.
    Sere(&'s str),
}

pub struct Declaration<'s> {
    pub name: &'s str,
    pub range: Range,
    pub kind: Kind,
    pub is_frozen: bool,
    pub comment: String,
}

pub struct Statement<'s> {
    pub name: Option<(&'s str, Range)>,
    pub tree: Tree<'s>,
    pub range: Range,
    pub comment: String,
}

pub struct Parser<'s> {
    source: &'s Source,
    tokens: Vec<(Token, Range)>,
    comments: Vec<Range>,
    at: usize,
    nesting: usize,
}

impl<'s> Parser<'s> {
    pub fn new(source: &'s Source) -> Result<Self> {
        let (mut tokens, mut comments) = (Vec::new(), Vec::new());
        for (token, range) in token::tokens(&source.text) {
            match token {
                Ok(Token::Comment) => comments.push(range),
                Ok(Token::Number) if range.len() > MAX_DIGITS => {
                    return Err(source
                        .error(&range, format!("a number has at most {MAX_DIGITS} digits"))
                        .into());
                }
                Ok(token) => tokens.push((token, range)),
                Err(odd) => {
                    return Err(source
                        .error(&range, format!("`{odd}` has no meaning here"))
                        .into());
                }
            }
        }
        Ok(Parser { source, tokens, comments, at: 0, nesting: 0 })
    }

    fn range(&self) -> Range {
        self.tokens.get(self.at).map_or(self.end()..self.end(), |token| token.1.clone())
    }

    /// Of the last token that was taken.
    fn end(&self) -> usize {
        self.at.checked_sub(1).map_or(0, |last| self.tokens[last].1.end)
    }

    fn peek(&self) -> &'s str {
        &self.source.text[self.range()]
    }

    fn take(&mut self, words: &[&str]) -> Option<&'s str> {
        let word = Some(self.peek()).filter(|word| words.contains(word))?;
        self.at += 1;
        Some(word)
    }

    fn take_any(&mut self, token: Token) -> Option<&'s str> {
        let word = self.peek();
        (self.tokens.get(self.at)?.0 == token && !is_keyword(word)).then(|| self.take(&[word]))?
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let found = if self.peek().is_empty() {
            "the end".to_owned()
        } else {
            format!("`{}`", self.peek())
        };
        self.source.error(&self.range(), format!("expected {wanted}, and found {found}")).into()
    }

    fn expect(&mut self, word: &str) -> Result<()> {
        self.take(&[word]).map(drop).ok_or_else(|| self.unexpected(&format!("`{word}`")))
    }

    pub fn file(&mut self) -> Result<(Vec<Declaration<'s>>, Vec<Statement<'s>>)> {
        let (mut declarations, mut statements) = (Vec::new(), Vec::new());
        while !self.peek().is_empty() {
            match self
                .take(&SECTIONS)
                .ok_or_else(|| self.unexpected("an operator, `VAR`, `FROZENVAR` or `FORMULA`"))?
            {
                "FORMULA" => statements.push(self.statement()?),
                section => {
                    while !self.peek().is_empty() && !SECTIONS.contains(&self.peek()) {
                        declarations.push(self.declaration(section == "FROZENVAR")?);
                    }
                }
            }
        }
        Ok((declarations, statements))
    }

    /// One formula, and nothing after it.
    pub fn alone(&mut self) -> Result<Statement<'s>> {
        let statement = self.statement()?;
        if self.peek().is_empty() { Ok(statement) } else { Err(self.unexpected("an operator")) }
    }

    fn comment_text(&self, range: &Range) -> &'s str {
        self.source.text[range.clone()].trim_start_matches('-').trim()
    }

    /// The one that ends the line of the last token.
    fn trailing_comment(&self) -> Option<String> {
        let next = self.comments.get(self.comments.partition_point(|it| it.start < self.end()))?;
        let gap = &self.source.text[self.end()..next.start];
        gap.bytes().all(|byte| b" \t;".contains(&byte)).then(|| self.comment_text(next).to_owned())
    }

    /// The last run of comment lines before `offset`, unless that is the file's heading.
    fn comment_before(&self, offset: usize) -> String {
        let text = &self.source.text;
        let is_own_line = |it: &&Range| {
            text[..it.start]
                .trim_end_matches([' ', '\t'])
                .chars()
                .next_back()
                .is_none_or(|c| c == '\n')
        };
        let earlier = &self.comments[..self.comments.partition_point(|it| it.start < offset)];
        let mut run: Vec<&Range> = Vec::new();
        for comment in earlier.iter().rev().filter(is_own_line) {
            let is_next_line =
                |later: &&Range| text[comment.end..later.start].trim_matches([' ', '\t']) == "\n";
            if !run.last().is_none_or(is_next_line) {
                break;
            }
            run.push(comment);
        }
        let is_heading = run.first().is_some_and(|last| {
            last.start < self.tokens[0].1.start && offset > self.tokens[1].1.start
        });
        let lines = run.iter().rev().filter(|_| !is_heading).map(|it| self.comment_text(it));
        lines.collect::<Vec<_>>().join(" ").trim().to_owned()
    }

    fn declaration(&mut self, is_frozen: bool) -> Result<Declaration<'s>> {
        let range = self.range();
        let name =
            self.take_any(Token::Word).ok_or_else(|| self.unexpected("the name of a variable"))?;
        self.expect(":")?;
        let kind = match self.take(&["continuous", "real", "integer", "boolean"]) {
            Some("continuous") => Kind::Continuous,
            Some("real") => Kind::Real,
            Some("integer") => Kind::Integer,
            Some(_) => Kind::Boolean,
            None => {
                let (start, low) = (
                    self.range().start,
                    self.bound(
                        "`continuous`, `real`, `integer`, `boolean` or a range such as `1..3`",
                    )?,
                );
                self.expect("..")?;
                let high = self.bound("an integer of 64 bits")?;
                if low > high {
                    return Err(self
                        .source
                        .error(&(start..self.end()), "this range is empty")
                        .into());
                }
                Kind::Range(low, high)
            }
        };
        self.expect(";")?;
        Ok(Declaration {
            name,
            range,
            kind,
            is_frozen,
            comment: self.trailing_comment().unwrap_or_default(),
        })
    }

    fn bound(&mut self, wanted: &str) -> Result<i64> {
        let sign = self.take(&["-"]).unwrap_or("");
        let bound =
            format!("{sign}{}", self.peek()).parse().map_err(|_| self.unexpected(wanted))?;
        self.at += 1;
        Ok(bound)
    }

    fn statement(&mut self) -> Result<Statement<'s>> {
        let (opening, mut name) = (self.range().start, None);
        if self.take(&["NAME"]).is_some() {
            let range = self.range();
            name =
                Some((self.take_any(Token::Word).ok_or_else(|| self.unexpected("a name"))?, range));
            self.expect(":=")?;
        }
        let (start, tree) = (self.range().start, self.binary(0)?);
        let range = start..self.end();
        let comment = self
            .trailing_comment()
            .or((self.tokens.len() > 1).then(|| self.comment_before(opening)));
        self.take(&[";"]);
        Ok(Statement { name, tree, range, comment: comment.unwrap_or_default() })
    }

    fn node(&self, head: Head<'s>, parts: Vec<Tree<'s>>, start: usize) -> Result<Tree<'s>> {
        let depth = 1 + parts.iter().map(|part| part.depth).max().unwrap_or(0);
        if depth > MAX_DEPTH {
            Err(self.too_deep())
        } else {
            Ok(Tree { head, parts, range: start..self.end(), depth })
        }
    }

    fn too_deep(&self) -> Error {
        self.source
            .error(
                &self.range(),
                format!("a formula nests at most {MAX_DEPTH} operators or brackets"),
            )
            .into()
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Result<Tree<'s>>) -> Result<Tree<'s>> {
        self.nesting += 1;
        let tree = if self.nesting > MAX_DEPTH { Err(self.too_deep()) } else { parse(self) };
        self.nesting -= 1;
        tree
    }

    fn binary(&mut self, level: usize) -> Result<Tree<'s>> {
        let start = self.range().start;
        if level == COMPARISONS
            && let Some(operator) = self.take(&["!", "X", "G", "F"])
        {
            let operand = self.nested(|this| this.binary(level))?;
            return self.node(Head::Operator(operator), vec![operand], start);
        }
        let Some(operators) = LEVELS.get(level) else { return self.primary() };
        let mut tree = self.binary(level + 1)?;
        while let Some(operator) = self.take(operators) {
            let mut parts = vec![
                tree,
                self.nested(|this| this.binary(if operator == "->" { level } else { level + 1 }))?,
            ];
            while matches!(operator, "&" | "|" | "+") && self.take(&[operator]).is_some() {
                parts.push(self.binary(level + 1)?);
            }
            if (level == COMPARISONS || level == COMPARISONS - 1)
                && operators.contains(&self.peek())
            {
                let message =
                    format!("`{}` cannot follow `{operator}` without brackets", self.peek());
                return Err(self.source.error(&self.range(), message).into());
            }
            tree = self.node(Head::Operator(operator), parts, start)?;
        }
        Ok(tree)
    }

    fn primary(&mut self) -> Result<Tree<'s>> {
        let start = self.range().start;
        let leaf = self
            .take_any(Token::Word)
            .map(Head::Name)
            .or_else(|| self.take_any(Token::Number).map(Head::Number));
        if let Some(leaf) = leaf {
            return self.node(leaf, Vec::new(), start);
        }
        let words = ["TRUE", "FALSE", "(", "-", "!", "next", "der", "NEXT", "DER", "case", "{"];
        let mut word = self.take(&words).ok_or_else(|| self.unexpected("a formula or a number"))?;
        let mut parts = Vec::new();
        match word {
            "(" => return self.enclosed(")"),
            "-" | "!" => parts.push(self.nested(Self::primary)?),
            "next" | "der" | "NEXT" | "DER" => {
                word = if word.eq_ignore_ascii_case("next") { "next" } else { "der" };
                parts.push(self.expect("(").and_then(|()| self.enclosed(")"))?);
            }
            "case" => {
                while parts.is_empty() || self.take(&["esac"]).is_none() {
                    parts.extend([self.enclosed(":")?, self.enclosed(";")?]);
                }
            }
            "{" => {
                parts.push(self.braced()?);
                word = self
                    .take(&["|->", "<>->"])
                    .ok_or_else(|| self.unexpected("`|->` or `<>->` after a SERE"))?;
                parts.push(self.nested(|this| this.binary(DISJUNCTIONS))?);
                if let arrow @ ("->" | "<->") = self.peek() {
                    return Err(self
                        .source
                        .error(
                            &self.range(),
                            format!("`{arrow}` cannot follow `{word}` without brackets"),
                        )
                        .into());
                }
            }
            _ => {}
        }
        self.node(Head::Operator(word), parts, start)
    }

    fn enclosed(&mut self, closing: &str) -> Result<Tree<'s>> {
        let tree = self.nested(|this| this.binary(0))?;
        self.expect(closing).map(|()| tree)
    }

    /// After `{`.
    fn braced(&mut self) -> Result<Tree<'s>> {
        let start = self.range().start;
        let sere = if self.peek() == "}" {
            self.node(Head::Sere("ε"), Vec::new(), start)
        } else {
            self.nested(|this| this.sere(0))
        }?;
        self.expect("}").map(|()| sere)
    }

    fn sere(&mut self, level: usize) -> Result<Tree<'s>> {
        let start = self.range().start;
        let Some(&operator) = SERE_LEVELS.get(level) else { return self.repetition() };
        let mut tree = self.sere(level + 1)?;
        while self.take(&[operator]).is_some() {
            let right = self.sere(level + 1)?;
            tree = self.node(Head::Sere(operator), vec![tree, right], start)?;
        }
        Ok(tree)
    }

    fn repetition(&mut self) -> Result<Tree<'s>> {
        let start = self.range().start;
        let mut tree = match self.take(&["{", "ε"]) {
            Some("{") => self.braced()?,
            Some(empty) => self.node(Head::Sere(empty), Vec::new(), start)?,
            None if matches!(self.peek(), "[*" | "[+") => {
                self.node(Head::Operator("TRUE"), Vec::new(), start)?
            }
            None => self.binary(CONJUNCTIONS)?,
        };
        while let Some(operator) = self.take(&["[*", "[+"]) {
            let is_empty = operator == "[*" && self.take(&["0"]).is_some();
            self.expect("]")?;
            tree = if is_empty {
                self.node(Head::Sere("ε"), Vec::new(), start)
            } else {
                self.node(Head::Sere(operator), vec![tree], start)
            }?;
        }
        Ok(tree)
    }
}
