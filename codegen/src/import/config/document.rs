//! A TOML document as entries that know their lines, and say what is wrong with them.

use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::diagnostic::{Diagnostic, Error, Result, suggest};
use crate::import::file::{self, Lines};
use crate::model::Origin;

/// A key with its value. The items of an array have the array's key.
pub struct Entry {
    pub key: String,
    pub origin: Origin,
    pub value: Value,
}

pub enum Value {
    Text(String),
    Integer(i64),
    Boolean(bool),
    Array(Vec<Entry>),
    /// In written order.
    Table(Vec<Entry>),
    /// What no setting takes, as a message calls it.
    Other(&'static str),
}

/// The whole document, as a table.
pub fn parse(path: &Path, text: &str) -> Result<Entry> {
    let text = file::normalise(text);
    let reader = Reader { path, lines: Lines::new(&text) };
    let table = DeTable::parse(&text).map_err(|error| {
        let line = error.span().map(|span| reader.lines.at(span.start));
        let quoted = line.and_then(|line| text.lines().nth(line - 1)).unwrap_or("");
        Diagnostic::new(format!("malformed TOML: {}", error.message()))
            .quoting(&file::origin(path, line, ""), quoted, Default::default())
            .noting_odd_spaces()
    })?;
    let value = reader.table(table.get_ref(), "");
    Ok(Entry { key: String::new(), origin: file::origin(path, None, ""), value })
}

struct Reader<'a> {
    path: &'a Path,
    lines: Lines,
}

impl Reader<'_> {
    fn table(&self, table: &DeTable, prefix: &str) -> Value {
        let mut pairs: Vec<_> = table.iter().collect();
        pairs.sort_by_key(|(key, _)| key.span().start);
        let entries = pairs.into_iter().map(|(key, value)| {
            self.entry(key.get_ref(), &format!("{prefix}{}", key.get_ref()), value)
        });
        Value::Table(entries.collect())
    }

    fn entry(&self, key: &str, dotted: &str, value: &Spanned<DeValue>) -> Entry {
        let origin = file::origin(self.path, Some(self.lines.at(value.span().start)), dotted);
        let value = match value.get_ref() {
            DeValue::String(text) => Value::Text(file::normalise(text)),
            DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix())
                .map_or(Value::Other("an integer beyond 64 bits"), Value::Integer),
            DeValue::Boolean(truth) => Value::Boolean(*truth),
            DeValue::Array(items) => {
                Value::Array(items.iter().map(|item| self.entry(key, dotted, item)).collect())
            }
            DeValue::Table(table) => self.table(table, &format!("{dotted}.")),
            DeValue::Float(_) => Value::Other("a floating-point number"),
            DeValue::Datetime(_) => Value::Other("a date"),
        };
        Entry { key: key.to_owned(), origin, value }
    }
}

impl Entry {
    pub fn table(&self) -> Result<&[Entry]> {
        match &self.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.expected("a table")),
        }
    }

    /// `what` says what the array should be.
    pub fn items(&self, what: &str) -> Result<&[Entry]> {
        match &self.value {
            Value::Array(items) => Ok(items),
            _ => Err(self.expected(what)),
        }
    }

    /// The entries of a table that can have only these keys.
    pub fn fields(&self, keys: &[&str]) -> Result<&[Entry]> {
        let entries = self.table()?;
        match entries.iter().find(|entry| !keys.contains(&entry.key.as_str())) {
            Some(unknown) => Err(unknown
                .error(format!("unknown key `{}`", unknown.key))
                .help(suggest::choices(&unknown.key, "keys here", keys.iter().copied()))
                .into()),
            None => Ok(entries),
        }
    }

    pub fn text(&self) -> Result<&str> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.expected("a string")),
        }
    }

    pub fn integer(&self) -> Result<i64> {
        match self.value {
            Value::Integer(number) => Ok(number),
            _ => Err(self.expected("an integer")),
        }
    }

    pub fn boolean(&self) -> Result<bool> {
        match self.value {
            Value::Boolean(truth) => Ok(truth),
            _ => Err(self.expected("true or false")),
        }
    }

    pub fn count(&self) -> Result<usize> {
        let count = usize::try_from(self.integer()?).ok().filter(|&count| count > 0);
        count.ok_or_else(|| self.expected("at least 1"))
    }

    /// As Event-B text.
    pub fn expression(&self) -> Result<String> {
        match &self.value {
            Value::Text(text) => Ok(text.clone()),
            Value::Integer(number) => Ok(number.to_string().replace('-', "−")),
            Value::Boolean(truth) => Ok(truth.to_string().to_uppercase()),
            _ => Err(self.expected("an Event-B expression in quotes, such as \"{1, 2}\"")),
        }
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = match &self.value {
            Value::Text(_) => "a string".into(),
            Value::Integer(number) => number.to_string(),
            Value::Boolean(truth) => truth.to_string(),
            Value::Array(_) => "an array".into(),
            Value::Table(_) => "a table".into(),
            Value::Other(kind) => (*kind).into(),
        };
        self.error(format!("`{}` must be {what}, not {found}", self.key)).into()
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at(&self.origin)
    }
}
