//! `[crate]`, which is also the one table that a monitor reads.

use std::collections::BTreeMap;
use std::path::Path;

use super::document::{self, Entry};
use super::{FILE_NAME, TABLES};
use crate::diagnostic::{Diagnostic, Result, suggest};
use crate::import::file;
use crate::model::{Feature, Features, Origin, Packaging};

#[derive(Debug, Default)]
pub struct Crates {
    pub features: Features,
    is_member: bool,
    /// By machine.
    names: BTreeMap<String, (String, Origin)>,
}

impl Crates {
    pub(super) fn read(table: &Entry) -> Result<Crates> {
        let mut crates = Crates::default();
        for entry in table.fields(&["features", "workspace", "names"])? {
            match entry.key.as_str() {
                "features" => crates.features = features(entry)?,
                "workspace" => crates.is_member = !entry.boolean()?,
                _ => {
                    for name in entry.table()? {
                        let given = (name.text()?.to_owned(), name.origin.clone());
                        crates.names.insert(name.key.clone(), given);
                    }
                }
            }
        }
        Ok(crates)
    }

    pub(super) fn refuse_unknown(&self, machines: &[&str]) -> Result<()> {
        let unknown = self.names.iter().find(|(name, _)| !machines.contains(&name.as_str()));
        let Some((name, (_, origin))) = unknown else { return Ok(()) };
        let error = Diagnostic::new(format!("the project has no machine `{name}`")).at(origin);
        Err(error.help(suggest::choices(name, "machines", machines.iter().copied())).into())
    }

    pub fn packaging(&self, machine: &str) -> Packaging {
        Packaging { name: self.names.get(machine).cloned(), is_member: self.is_member }
    }
}

fn features(list: &Entry) -> Result<Features> {
    let feature = |item: &Entry| {
        let name = item.text()?;
        Feature::ALL.into_iter().find(|feature| feature.name() == name).ok_or_else(|| {
            let help = suggest::choices(name, "features", Feature::ALL.map(Feature::name));
            item.error(format!("unknown feature `{name}`")).help(help).into()
        })
    };
    list.items("a list of names")?.iter().map(feature).collect::<Result<_>>().map(Features)
}

/// From the `evbgen.toml` beside `specification`, whose other tables may be a model's.
pub fn crates_beside(specification: &Path) -> Result<Crates> {
    let path = file::parent(specification).join(FILE_NAME);
    if !path.exists() && !path.is_symlink() {
        return Ok(Crates::default());
    }
    let document = document::parse(&path, &file::read(&path)?)?;
    let table = document.fields(&TABLES)?.iter().find(|table| table.key == "crate");
    table.map_or_else(|| Ok(Crates::default()), Crates::read)
}
