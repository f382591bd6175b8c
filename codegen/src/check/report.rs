//! The result of checking one machine, as text and as JSON.

use std::collections::BTreeMap;
use std::fmt;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::{Finding, Run, Severity, Standing, group};
use crate::diagnostic::text::counted;
use crate::model::{Origin, Symbol};

#[derive(Clone, Debug, Serialize)]
pub struct MachineReport {
    pub name: String,
    #[serde(skip)]
    pub origin: Origin,
    pub states: usize,
    pub transitions: u64,
    pub deadlocked_states: usize,
    pub complete: bool,
    pub search_seconds: f64,
    #[serde(flatten)]
    pub run: Run,
    /// The most elements that the search saw in each variable that is a set.
    #[serde(skip)]
    pub peaks: BTreeMap<Symbol, usize>,
    pub findings: Vec<Finding>,
    /// Why the search is not complete.
    pub cuts: Vec<String>,
    /// What even a complete search says nothing about.
    pub unchecked: Vec<String>,
    /// What evbgen picked, as lines for `evbgen.toml`.
    pub picked: Vec<String>,
    pub remarks: Vec<String>,
}

impl Serialize for Run {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        match self {
            Run::Interpreted => map.serialize_entry("engine", "interpreter")?,
            Run::Symbolic { obligations, undecided } => {
                map.serialize_entry("engine", "sat")?;
                map.serialize_entry("obligations_proved", obligations)?;
                map.serialize_entry("undecided", undecided)?;
            }
            Run::Compiled { build_time, peak_bytes } => {
                map.serialize_entry("engine", "compiled")?;
                map.serialize_entry("build_seconds", &build_time.as_secs_f64())?;
                map.serialize_entry("peak_bytes", peak_bytes)?;
            }
        }
        map.end()
    }
}

impl MachineReport {
    /// One line that claims no more than the search established.
    pub fn verdict(&self) -> String {
        let counts = format!(
            "{}, {}",
            counted(self.states, "state"),
            counted(self.transitions, "transition")
        );
        let open = |severity| {
            self.findings
                .iter()
                .filter(|finding| finding.severity == severity && finding.accepted.is_none())
                .count()
        };
        let accepted = self.findings.iter().filter(|finding| finding.accepted.is_some()).count();
        let tallies = [
            (open(Severity::Error), "error"),
            (open(Severity::Warning), "warning"),
            (accepted, "accepted finding"),
        ];
        let found: Vec<_> =
            tallies.iter().filter(|(n, _)| *n > 0).map(|(n, noun)| counted(*n, noun)).collect();
        let found = if found.is_empty() { "no findings".to_owned() } else { found.join(", ") };
        if let Run::Symbolic { obligations, .. } = self.run {
            let proved =
                obligations.map(|count| format!(", {} proved", counted(count, "obligation")));
            let proved = proved.unwrap_or_default();
            return match self.complete {
                true => format!("decided by SAT for this instance{proved}: {found}"),
                false => {
                    format!("proof by SAT INCOMPLETE{proved}: {found} in the part that was decided")
                }
            };
        }
        match self.complete {
            true => format!("{counts}, search complete: {found}"),
            false => format!("{counts}, search INCOMPLETE: {found} in the part that was searched"),
        }
    }
}

/// Many overlaps are grouped, except by `{:#}`.
impl fmt::Display for MachineReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.picked.is_empty() {
            writeln!(
                f,
                "{}: picked this instance; to keep or change it, put it in evbgen.toml:",
                self.name
            )?;
            self.picked.iter().try_for_each(|line| writeln!(f, "    {line}"))?;
            writeln!(f)?;
        }
        let (groups, single) = match f.alternate() {
            true => (Vec::new(), self.findings.iter().collect()),
            false => group(&self.findings),
        };
        single.iter().try_for_each(|finding| writeln!(f, "{finding}\n"))?;
        groups.iter().try_for_each(|group| writeln!(f, "{group}\n"))?;
        if let Some(open) = groups.iter().find(|group| group.standing != Standing::Accepted) {
            writeln!(f, "One of these overlaps in full:\n\n{}\n", open.first())?;
        }
        writeln!(f, "{}: {}", self.name, self.verdict())?;
        for (heading, lines) in
            [("cut", &self.cuts), ("not checked", &self.unchecked), ("note", &self.remarks)]
        {
            lines.iter().try_for_each(|line| writeln!(f, "  {heading}: {line}"))?;
        }
        if !groups.is_empty() {
            writeln!(
                f,
                "  note: `--verbose` or `--format json` gives each overlap with its trace and suggested guard"
            )?;
        }
        Ok(())
    }
}
