//! The result of checking one machine.

use std::collections::BTreeMap;
use std::time::Duration;

use super::{Cut, Entry, Finding, Ledger, Standing, Unchecked, Undecided};
use crate::diagnostic::text::counted;
use crate::model::{Origin, Symbol};

/// The result of checking one finite instance of a machine, or of a block of a decomposed model.
#[derive(Clone, Debug)]
pub struct MachineReport {
    pub(crate) name: String,
    pub(crate) origin: Origin,
    pub(crate) states: usize,
    pub(crate) transitions: u64,
    pub(crate) deadlocked_states: usize,
    pub(crate) time: Duration,
    pub(crate) run: Run,
    /// The most elements that the search saw in each variable that is a set.
    pub(crate) peaks: BTreeMap<Symbol, usize>,
    pub(crate) findings: Vec<Finding>,
    pub(crate) cuts: Vec<Cut>,
    pub(crate) ledger: Ledger,
    pub(crate) picked: Vec<String>,
    pub(crate) remarks: Vec<String>,
}

/// The engine that gave a result.
#[derive(Clone, Debug, Default)]
pub enum Run {
    #[default]
    Interpreted,
    /// There is a context to check, and no machine.
    Context,
    Compiled {
        build_time: Duration,
        peak_bytes: Option<u64>,
    },
    /// With how many of Rodin's obligations were proved, if they were looked at.
    Symbolic {
        obligations: Option<usize>,
        undecided: Vec<Undecided>,
    },
}

impl MachineReport {
    /// The name of the machine.
    #[must_use]
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Each finding once, the accepted ones too.
    #[must_use]
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Whether every reachable state of the instance is covered. If not, findings may be missing.
    #[must_use]
    pub fn is_complete(&self) -> bool {
        self.cuts.is_empty()
    }

    /// Why the check is not complete, for people to read.
    pub fn cuts(&self) -> impl Iterator<Item = String> {
        self.cuts.iter().map(Cut::to_string)
    }

    /// What even a complete check says nothing about, for people to read.
    pub fn unchecked(&self) -> impl Iterator<Item = String> {
        self.ledger.unchecked()
    }

    /// The sets and constants that evbgen picked, as lines for `evbgen.toml`.
    pub fn picked(&self) -> impl Iterator<Item = String> {
        self.picked.iter().cloned()
    }

    /// Whether no search came to a limit: neither its own, nor one of its refinement or of all blocks.
    pub(crate) fn is_all_complete(&self) -> bool {
        let mut gaps = self.ledger.entries().iter().filter_map(Entry::unchecked);
        self.is_complete()
            && !gaps.any(|it| {
                matches!(
                    it,
                    Unchecked::FollowedInPart
                        | Unchecked::LooseWitness(_)
                        | Unchecked::BlocksTogether
                )
            })
    }

    /// One line that claims no more than the check established.
    pub(crate) fn verdict(&self) -> String {
        let mut verdict = self.result();
        if !self.picked.is_empty() {
            verdict += "; the instance was picked";
        }
        match (self.ledger.count_unchecked(), self.ledger.entries().len()) {
            (0, _) => verdict,
            (open, all) => format!("{verdict}; {open} of {} not checked", counted(all, "claim")),
        }
    }

    fn result(&self) -> String {
        let found =
            Vec::from_iter(Standing::tallies(self.findings.iter()).into_iter().map(|it| it.1));
        let found = if found.is_empty() { "no findings".to_owned() } else { found.join(", ") };
        if let Run::Context = self.run {
            return format!("a context, checked in one instance: {found}");
        }
        if let Run::Symbolic { obligations, .. } = self.run {
            let proved =
                obligations.map(|count| format!(", {} proved", counted(count, "obligation")));
            let proved = proved.unwrap_or_default();
            return match self.is_complete() {
                true => format!("decided by SAT for this instance{proved}: {found}"),
                false => {
                    format!("proof by SAT INCOMPLETE{proved}: {found} in the part that was decided")
                }
            };
        }
        let counts = format!(
            "{}, {}",
            counted(self.states, "state"),
            counted(self.transitions, "transition")
        );
        match self.is_complete() {
            true => format!("{counts}, search complete: {found}"),
            false => format!("{counts}, search INCOMPLETE: {found} in the part that was searched"),
        }
    }
}
