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
pub mod walk;

use std::io::{BufReader, Read, Write};

use crate::diagnostic::{Diagnostic, Error, Result};
use crate::import::Input;
use crate::instance::Instance;
use crate::model::Structure;
pub use replay::replay;

pub fn animate(
    input: &Input,
    machine: Option<&str>,
    commands: impl Read,
    mut out: impl Write,
    echo: bool,
) -> Result<()> {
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
}

fn which_machine<'a>(subject: &str, names: impl Iterator<Item = &'a String>) -> Error {
    let names: Vec<_> = names.map(String::as_str).collect();
    Diagnostic::new(format!("{subject} {} machines: {}", names.len(), names.join(", ")))
        .help("choose one with `--machine`")
        .into()
}
