//! Reads a specification, in the syntax of the paper's appendix.

mod lower;
mod parse;
mod token;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::spec::{Requirement, Spec, Variable};
use crate::diagnostic::{Diagnostic, Result};
use crate::import::read_text;
use crate::model::{Origin, Span};
use lower::Lowering;
use parse::{Parser, Statement};

/// Of bytes in a source.
type Range = std::ops::Range<usize>;

struct Source {
    path: PathBuf,
    text: String,
    /// Where each line begins.
    lines: Vec<usize>,
}

impl Source {
    fn new(path: &Path, text: &str) -> Source {
        let lines = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Source { path: path.to_owned(), text: text.to_owned(), lines }
    }

    fn line(&self, offset: usize) -> usize {
        self.lines.partition_point(|&start| start <= offset)
    }

    fn origin(&self, range: &Range) -> Origin {
        Origin { file: self.path.clone(), line: Some(self.line(range.start)), ..Origin::default() }
    }

    fn error(&self, range: &Range, message: impl Into<String>) -> Diagnostic {
        let start = self.lines[self.line(range.start) - 1];
        let text = self.text[start..].lines().next().unwrap_or("");
        let column = Some(self.text[start..range.start].chars().count() + 1);
        let span =
            Span { start: range.start - start, end: text.ceil_char_boundary(range.end - start) };
        Diagnostic::new(message).quoting(&Origin { column, ..self.origin(range) }, text, span)
    }

    fn requirement(&self, spec: &Spec, statement: Statement) -> Result<Requirement> {
        Ok(Requirement {
            name: statement.name.map(|name| name.0.to_owned()),
            formula: Lowering::new(self, spec).formula(&statement.tree)?,
            origin: self.origin(&statement.range),
            text: self.text[statement.range].to_owned(),
            comment: statement.comment,
        })
    }

    fn refuse_repeats<'n>(&self, names: impl Iterator<Item = (&'n str, &'n Range)>) -> Result<()> {
        let mut first = BTreeMap::new();
        for (name, range) in names {
            if let Some(earlier) = first.insert(name, range) {
                return Err(self
                    .error(range, format!("`{name}` is declared twice"))
                    .at(&self.origin(earlier))
                    .into());
            }
        }
        Ok(())
    }
}

impl Spec {
    pub fn read(path: &Path) -> Result<Spec> {
        Spec::parse(path, &read_text(path)?)
    }

    /// Reads `text` as if it were the file `path`.
    pub fn parse(path: &Path, text: &str) -> Result<Spec> {
        let source = Source::new(path, text);
        let (declarations, statements) = Parser::new(&source)?.file()?;
        if declarations.is_empty() && statements.is_empty() {
            return Err(Diagnostic::new("there is no variable and no formula")
                .at(&source.origin(&(0..0)))
                .into());
        }
        source.refuse_repeats(declarations.iter().map(|it| (it.name, &it.range)))?;
        source.refuse_repeats(
            statements.iter().flat_map(|it| &it.name).map(|(name, range)| (*name, range)),
        )?;
        let variables = declarations.into_iter().map(|it| Variable {
            name: it.name.to_owned(),
            kind: it.kind,
            is_frozen: it.is_frozen,
            comment: it.comment,
            origin: source.origin(&it.range),
        });
        let spec = Spec { variables: variables.collect(), requirements: Vec::new() };
        let requirements = statements
            .into_iter()
            .map(|it| source.requirement(&spec, it))
            .collect::<Result<_>>()?;
        Ok(Spec { requirements, ..spec })
    }

    /// A formula over its variables. An error names `place` as its file.
    pub fn parse_formula(&self, place: &str, text: &str) -> Result<Requirement> {
        let source = Source::new(Path::new(place), text);
        source.requirement(self, Parser::new(&source)?.alone()?)
    }
}
