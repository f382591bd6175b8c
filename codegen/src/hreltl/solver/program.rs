//! Which solver to run.

use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, Result};

const HOW_TO_GET_ONE: &str =
    "install Z3, as with `pip install z3-solver`, or cvc5; `--solver` takes the path of either";

#[derive(Clone, Debug)]
pub struct Program {
    pub path: PathBuf,
}

impl Program {
    /// `choice` is a name on PATH, or a path.
    pub fn find(choice: Option<&Path>) -> Result<Program> {
        let found = match choice {
            Some(choice) => which::which(choice).map_err(|_| {
                format!(
                    "the solver `{}` is not on PATH, and is no program's path",
                    choice.display()
                )
            }),
            None => which::which("z3")
                .or_else(|_| which::which("cvc5"))
                .map_err(|_| "there is no SMT solver on PATH".to_owned()),
        };
        found
            .map(|path| Program { path })
            .map_err(|message| Diagnostic::new(message).help(HOW_TO_GET_ONE).into())
    }

    pub fn name(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn arguments(&self) -> [&'static str; 3] {
        if self.name().to_lowercase().contains("cvc") {
            ["--quiet", "--lang=smt2", "--incremental"]
        } else {
            ["-smt2", "-in", "-v:0"]
        }
    }
}
