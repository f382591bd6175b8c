//! `[crate] features`, which is also the one setting that a monitor has.

use std::path::Path;

use super::document::{self, Entry};
use super::{FILE_NAME, TABLES};
use crate::diagnostic::{Result, suggest};
use crate::import::file;
use crate::model::{Feature, Features};

pub(super) fn read(table: &Entry) -> Result<Features> {
    let Some(list) = table.fields(&["features"])?.first() else { return Ok(Features::default()) };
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
pub fn features_beside(specification: &Path) -> Result<Features> {
    let path = file::parent(specification).join(FILE_NAME);
    if !path.exists() && !path.is_symlink() {
        return Ok(Features::default());
    }
    let document = document::parse(&path, &file::read(&path)?)?;
    let table = document.fields(&TABLES)?.iter().find(|table| table.key == "crate");
    table.map_or_else(|| Ok(Features::default()), read)
}
