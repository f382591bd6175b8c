//! The `validate` command.

use std::error::Error;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use evbgen::hreltl::{Question, Spec, Validation};

const MAX_STEPS: usize = 1000;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(clap::Args)]
pub struct Validate {
    /// A .hreltl file
    spec: PathBuf,
    /// Look for a trace on which this holds too
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true, conflicts_with = "property")]
    scenario: Option<String>,
    /// Look for a trace on which this fails
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    property: Option<String>,
    /// The most steps in a trace
    #[arg(long, value_name = "K", default_value = "12", value_parser = steps)]
    bound: NonZeroUsize,
    /// The fewest steps in a trace; it raises the bound if need be
    #[arg(long, value_name = "K", default_value = "1", value_parser = steps)]
    min_steps: NonZeroUsize,
    /// `z3`, `cvc5`, or the path of either [default: the first of them on PATH]
    #[arg(long)]
    solver: Option<PathBuf>,
    /// How long the solver may run
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Draw the trace, if there is one
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// The variables for the table and the plot
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    show: Vec<String>,
    /// Save all that the solver is told
    #[arg(long, value_name = "FILE.smt2")]
    save_smt: Option<PathBuf>,
}

fn steps(text: &str) -> Result<NonZeroUsize, String> {
    text.parse()
        .ok()
        .filter(|it: &NonZeroUsize| it.get() <= MAX_STEPS)
        .ok_or(format!("give a number from 1 to {MAX_STEPS}"))
}

impl Validate {
    /// What is to be printed, and whether the answer is yes.
    pub fn run(self) -> Result<(String, bool), Box<dyn Error>> {
        let spec = Spec::read(&self.spec)?;
        let is_spec = |path: &&PathBuf| {
            path.canonicalize()
                .is_ok_and(|it| self.spec.canonicalize().is_ok_and(|spec| it == spec))
        };
        if let Some(path) = self.plot.iter().chain(&self.save_smt).find(is_spec) {
            return Err(
                format!("error: cannot write {}: it is the specification", path.display()).into()
            );
        }
        let question = match (&self.scenario, &self.property) {
            (Some(text), _) => Question::Scenario(spec.parse_formula("--scenario", text)?),
            (_, Some(text)) => Question::Property(spec.parse_formula("--property", text)?),
            _ => Question::Consistency,
        };
        let shown = spec.select(&self.show)?;
        let validation = Validation {
            min_steps: self.min_steps,
            bound: self.bound,
            solver: self.solver,
            timeout: Duration::from_secs(self.timeout.into()),
            script: self.save_smt,
            evbgen: std::env::current_exe()
                .map_err(|error| format!("error: cannot find evbgen's own program: {error}"))?,
        };
        let answer = validation.answer(&spec, &question)?;
        if let Some(path) = &self.plot {
            match answer.to_svg(&shown)? {
                Some(svg) => std::fs::write(path, svg)
                    .map_err(|error| format!("error: cannot write {}: {error}", path.display()))?,
                None => eprintln!("there is no trace, so {} is not written", path.display()),
            }
        }
        let text = match self.format {
            Format::Text => answer.to_text(&shown),
            Format::Json => format!("{:#}\n", answer.to_json()),
        };
        Ok((text, answer.is_success()))
    }
}
