//! `[bindings]`: the Rust paths that stand for abstract sets and constants.

use std::path::Path;

use super::document::{Entry, Value};
use super::named;
use crate::diagnostic::Result;
use crate::import::Project;
use crate::model::{Binding, Bindings, Dependency};

const DEPENDENCY_KEYS: [&str; 9] =
    ["version", "path", "git", "branch", "tag", "rev", "package", "features", "default-features"];

/// `folder` is where the settings file is.
pub fn read(project: &Project, table: &Entry, folder: &Path) -> Result<Bindings> {
    let mut bindings = Bindings { origin: table.origin.clone(), ..Bindings::default() };
    for entry in table.fields(&["error", "types", "constants", "dependencies"])? {
        match entry.key.as_str() {
            "error" => bindings.error = Some(binding(entry)?),
            "types" => {
                bindings.types = entry.table()?.iter().map(binding).collect::<Result<_>>()?
            }
            "constants" => {
                let known = project.readable_contexts().flat_map(|context| &context.constants);
                bindings.constants = named(project, entry, "constant", known)?
                    .iter()
                    .map(binding)
                    .collect::<Result<_>>()?;
            }
            _ => {
                bindings.dependencies = entry
                    .table()?
                    .iter()
                    .map(|entry| dependency(entry, folder))
                    .collect::<Result<_>>()?
            }
        }
    }
    Ok(bindings)
}

fn binding(entry: &Entry) -> Result<Binding> {
    Ok(Binding {
        name: entry.key.clone(),
        rust: entry.text()?.to_owned(),
        origin: entry.origin.clone(),
    })
}

fn dependency(entry: &Entry, folder: &Path) -> Result<Dependency> {
    let mut dependency =
        Dependency { name: entry.key.clone(), folder: None, keys: toml::Table::new() };
    if let Value::Text(version) = &entry.value {
        dependency.keys.insert("version".to_owned(), version.as_str().into());
        return Ok(dependency);
    }
    for field in entry.fields(&DEPENDENCY_KEYS)? {
        let value = match &field.value {
            _ if field.key == "path" => {
                let path = folder.join(field.text()?);
                let missing = || field.error(format!("there is no crate at {}", path.display()));
                dependency.folder = Some(
                    path.canonicalize()
                        .ok()
                        .filter(|path| path.join("Cargo.toml").exists())
                        .ok_or_else(missing)?,
                );
                continue;
            }
            Value::Boolean(truth) => (*truth).into(),
            Value::Array(items) => {
                items.iter().map(Entry::text).collect::<Result<Vec<_>>>()?.into()
            }
            _ => field.text()?.into(),
        };
        dependency.keys.insert(field.key.clone(), value);
    }
    Ok(dependency)
}
