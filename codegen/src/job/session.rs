//! Runs a machine one step at a time: along a recorded trace, or as a person directs.

use std::io::{Read, Write};
use std::path::Path;

use super::{Job, on_large_stack};
use crate::check::session;
use crate::diagnostic::Result;

/// The text of the replay, and whether every step was taken with no unaccepted error.
pub fn replay(job: &Job, trace: &Path) -> Result<(String, bool)> {
    on_large_stack(|| {
        let (input, machine) = job.open()?;
        session::replay(&input, machine, trace)
    })
}

/// Obeys `commands` until they end. With `echo` each is repeated, as a terminal would show it.
pub fn animate(
    job: &Job,
    commands: impl Read + Send,
    out: impl Write + Send,
    echo: bool,
) -> Result<()> {
    on_large_stack(move || {
        let (input, machine) = job.open()?;
        session::animate(&input, machine, commands, out, echo)
    })
}
