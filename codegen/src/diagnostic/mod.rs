//! Messages that read like a compiler's: the place, the formula, the facts, what to do.

pub mod suggest;
pub mod text;

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use self::text::{visible, visible_lines};
use crate::model::{Labelled, Origin, Span};

/// Bad input: a model, a setting or an output folder that evbgen cannot work with.
#[derive(Clone)]
pub struct Error(Box<Diagnostic>);

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub message: String,
    pub places: Vec<Place>,
    pub notes: Vec<Note>,
    pub help: Option<String>,
    pub cause: Option<Cause>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Note {
    Text(String),
    /// Equations `name = value`.
    Values(Vec<String>),
}

/// A cause that a caller acts on, so that none has to read the message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A name is used as an operator, which only the Theory plug-in could make it.
    TheoryOperator,
    /// Evaluating this axiom takes more work than is allowed, or has no end.
    TooMuchWork(Box<Origin>),
}

/// An element of the model, with its formula if it has one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub origin: Origin,
    pub text: String,
    pub span: Span,
    /// The number that the first line of `text` is shown with.
    first_line: usize,
}

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Self {
        Diagnostic {
            message: message.into(),
            places: Vec::new(),
            notes: Vec::new(),
            help: None,
            cause: None,
        }
    }

    /// For what was asked of an evbgen that is built without it.
    pub fn needs_feature(subject: impl fmt::Display, feature: &str) -> Self {
        Diagnostic::new(format!("{subject} needs evbgen's feature `{feature}`, which is off"))
            .help(format!("add `features = [\"{feature}\"]` to evbgen in Cargo.toml"))
    }

    pub fn caused_by(self, cause: Cause) -> Self {
        Diagnostic { cause: Some(cause), ..self }
    }

    pub fn at(self, origin: &Origin) -> Self {
        self.quoting(origin, "", Span::default())
    }

    /// Shows `text` with `span` underlined.
    pub fn quoting(mut self, origin: &Origin, text: &str, span: Span) -> Self {
        let is_as_in_file = origin.column.is_some() || !text.trim_end().contains('\n');
        let first_line = origin.line.filter(|_| is_as_in_file).unwrap_or(1);
        self.places.push(Place { origin: origin.clone(), text: text.to_owned(), span, first_line });
        self
    }

    pub fn in_formula<T>(self, formula: &Labelled<T>, span: Span) -> Self {
        let Origin { file, line, .. } = &formula.origin;
        let mut quoted = self.quoting(&formula.origin, &formula.text, span);
        // In XML, a formula of several lines stands on one line of the file.
        let is_text = file.extension().is_some_and(|it| it.eq_ignore_ascii_case("eventb"));
        if let Some((place, line)) = quoted.places.last_mut().zip(line.filter(|_| is_text)) {
            place.first_line = line;
        }
        quoted
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(Note::Text(note.into()));
        self
    }

    pub fn add_notes(&mut self, notes: impl IntoIterator<Item = String>) {
        self.notes.extend(notes.into_iter().map(Note::Text));
    }

    /// For a syntax error: names a space in the quoted text that only looks like a plain one.
    pub fn noting_odd_spaces(self) -> Self {
        let mut quoted = self.places.iter().flat_map(|place| place.text.chars());
        match quoted.find(|c| c.is_whitespace() && !c.is_ascii()) {
            Some(odd) => self.note(format!(
                "the line has U+{:04X}, which looks like a space but is none; type it again",
                u32::from(odd)
            )),
            None => self,
        }
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// The message under a heading such as `error` or `warning[deadlock]`.
    pub fn render(&self, heading: &str) -> String {
        let title = Level::ERROR.with_name(visible(heading)).primary_title(visible(&self.message));
        let mut group = Group::with_title(title);
        for place in &self.places {
            group =
                group.element(annotate_snippets::Origin::path(visible(&place.origin.to_string())));
            if !place.text.trim().is_empty() {
                group = group.element(place.snippet());
            }
        }
        group = group.elements(
            self.notes.iter().map(|note| Level::NOTE.message(visible_lines(&note.folded()))),
        );
        group =
            group.elements(self.help.iter().map(|help| Level::HELP.message(visible_lines(help))));
        // A snippet with no path of its own gets an empty one.
        let text = Renderer::plain().render(&[group]);
        text.lines().filter(|line| line.trim() != ":::").collect::<Vec<_>>().join("\n")
    }
}

impl Note {
    /// For a terminal, where each of many values gets a line.
    pub fn folded(&self) -> String {
        match self {
            Note::Values(values) if values.iter().map(String::len).sum::<usize>() > 70 => {
                format!("with {}", values.join(",\n     "))
            }
            _ => self.to_string(),
        }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Note::Text(text) => f.write_str(text),
            Note::Values(values) => write!(f, "with {}", values.join(", ")),
        }
    }
}

impl Place {
    fn snippet(&self) -> Snippet<'_, annotate_snippets::Annotation<'_>> {
        let text = self.text.trim_end();
        let snippet = Snippet::source(text).line_start(self.first_line).fold(false);
        match text.get(self.span.range()) {
            Some(part) if !part.is_empty() => {
                snippet.annotation(AnnotationKind::Primary.span(self.span.range()))
            }
            _ => snippet,
        }
    }
}

impl Error {
    pub(crate) fn diagnostic(&self) -> &Diagnostic {
        &self.0
    }

    pub(crate) fn known_cause(&self) -> Option<&Cause> {
        self.0.cause.as_ref()
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Error(Box::new(diagnostic))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.render("error"))
    }
}

/// The same text, as this is what a `main` that returns the error prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Error {}
