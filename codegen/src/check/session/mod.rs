//! Runs a machine one step at a time: along a recorded trace, or as a person directs.

mod animate;
mod call;
mod describe;
mod literal;
mod menu;
mod prob;
mod recording;
mod replay;
mod route;
mod setup;
mod stepper;
pub(crate) mod walk;

use std::io::{BufReader, Read, Write};
use std::path::Path;

use crate::diagnostic::{Diagnostic, Error, Result};
use crate::instance::Instance;
use crate::job::{Job, on_large_stack};
use crate::model::Structure;

/// The text of the replay, and whether every step was taken with no unaccepted error.
pub fn replay(job: &Job, trace: &Path) -> Result<(String, bool)> {
    on_large_stack(|| {
        let (input, machine) = job.open()?;
        replay::replay(&input, machine, trace)
    })
}

/// Obeys `commands` until they end. With `echo` each is repeated, as a terminal would show it.
pub fn animate(
    job: &Job,
    commands: impl Read + Send,
    mut out: impl Write + Send,
    echo: bool,
) -> Result<()> {
    on_large_stack(move || {
        let (input, machine) = job.open()?;
        let selected = input.select(machine)?;
        let [only] = &selected[..] else {
            return Err(which_machine("the input has", selected.iter().map(|one| &one.name)));
        };
        let (machine, settings) = only.load()?;
        if let Structure::Decomposed(blocks) = &machine.structure {
            let subject = format!("{} is decomposed into", machine.name);
            return Err(which_machine(&subject, blocks.iter().map(|block| &block.machine)));
        }
        let instance = Instance::new(machine, settings)?;
        match animate::run(&instance, &mut BufReader::new(commands), &mut out, echo) {
            Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
                Err(Diagnostic::new(format!("cannot go on: {cause}")).into())
            }
            _ => Ok(()),
        }
    })
}

fn which_machine<'a>(subject: &str, names: impl Iterator<Item = &'a String>) -> Error {
    let names: Vec<_> = names.map(String::as_str).collect();
    Diagnostic::new(format!("{subject} {} machines: {}", names.len(), names.join(", ")))
        .help("choose one with `--machine`")
        .into()
}
