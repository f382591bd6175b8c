//! Where a part of the model was written.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;

/// A byte range in the text of a formula; empty for what evbgen made up itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// An element of a file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Origin {
    /// The path as the user gave it, so that an editor can open it.
    pub file: PathBuf,
    /// Counted from 1.
    pub line: Option<usize>,
    pub column: Option<usize>,
    /// The element as Rodin's user knows it, such as "guard grd1 of event open"; may be empty.
    pub element: String,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.file.display())?;
        self.line.iter().chain(&self.column).try_for_each(|number| write!(f, ":{number}"))?;
        if !self.element.is_empty() {
            write!(f, ", {}", self.element)?;
        }
        Ok(())
    }
}

/// An axiom, invariant, guard, witness, variant or action.
#[derive(Clone, Debug)]
pub struct Labelled<T> {
    pub label: String,
    /// The machine or context that declares it.
    pub component: String,
    pub origin: Origin,
    /// The formula as written, with `\n` line ends; spans in `body` point into it.
    pub text: String,
    pub comment: String,
    pub theorem: bool,
    pub body: T,
}

impl<T> Labelled<T> {
    /// The same element with another body.
    pub fn with<U>(&self, body: U) -> Labelled<U> {
        Labelled {
            label: self.label.clone(),
            component: self.component.clone(),
            origin: self.origin.clone(),
            text: self.text.clone(),
            comment: self.comment.clone(),
            theorem: self.theorem,
            body,
        }
    }

    /// It is unique among the invariants, or the axioms, of a machine.
    pub fn path(&self) -> ElementPath {
        ElementPath::new(&self.component, &self.label)
    }
}

/// A formula by name: `COMPONENT/LABEL` or `EVENT/LABEL`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ElementPath {
    pub owner: String,
    pub label: String,
}

impl ElementPath {
    pub fn new(owner: &str, label: &str) -> ElementPath {
        ElementPath { owner: owner.to_owned(), label: label.to_owned() }
    }
}

impl fmt::Display for ElementPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.owner, self.label)
    }
}
