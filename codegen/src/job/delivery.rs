//! The ways in which generated files reach a folder.

use std::path::Path;

use super::modules;
use super::output::Changes;
use crate::diagnostic::Result;
use crate::emit;
use crate::report::Output;

/// What becomes of generated code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delivery {
    Write,
    Verify,
    /// One file a machine, for `include!`.
    Modules,
}

pub fn deliver(generated: &emit::Generated, folder: &Path, delivery: Delivery) -> Result<Output> {
    if delivery == Delivery::Modules {
        modules::write(&emit::as_modules(generated)?, folder)?;
        return Ok(Output::UpToDate(folder.to_owned()));
    }
    let changes = Changes::plan(folder, &generated.files)?;
    let paths = changes.paths();
    Ok(if paths.is_empty() {
        Output::UpToDate(folder.to_owned())
    } else if delivery == Delivery::Write {
        changes.apply()?;
        Output::Written(folder.to_owned(), paths.len())
    } else {
        Output::Stale(paths)
    })
}
