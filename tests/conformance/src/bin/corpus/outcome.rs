//! What can become of a machine.

use evbgen::conformance::{Coverage, Stage};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Agrees,
    IllFormed,
    NeedsTheory,
    NoInstance,
    Untranslatable,
    NothingCompared,
    DoesNotCompile,
    Warning,
    Disagrees,
    Panic,
    TimedOut,
}

impl Outcome {
    pub fn words(self) -> &'static str {
        match self {
            Outcome::Agrees => "agrees",
            Outcome::IllFormed => "ill-formed model",
            Outcome::NeedsTheory => "needs the Theory plug-in",
            Outcome::NoInstance => "no instance",
            Outcome::Untranslatable => "untranslatable",
            Outcome::NothingCompared => "nothing compared",
            Outcome::DoesNotCompile => "does not compile",
            Outcome::Warning => "warning",
            Outcome::Disagrees => "disagrees",
            Outcome::Panic => "panic",
            Outcome::TimedOut => "timed out",
        }
    }

    /// Whether the machine is in the denominator.
    pub fn counts(self) -> bool {
        !matches!(self, Outcome::IllFormed | Outcome::NeedsTheory)
    }

    /// A fault of evbgen, as opposed to a limit that it reports.
    pub fn is_defect(self) -> bool {
        use Outcome::{Disagrees, DoesNotCompile, Panic, TimedOut, Warning};
        matches!(self, DoesNotCompile | Warning | Disagrees | Panic | TimedOut)
    }

    pub fn because(self, reason: impl Into<String>) -> Verdict {
        Verdict { outcome: self, reason: reason.into(), coverage: None }
    }
}

impl From<Stage> for Outcome {
    fn from(stage: Stage) -> Outcome {
        match stage {
            Stage::Import => Outcome::IllFormed,
            Stage::Theory => Outcome::NeedsTheory,
            Stage::Instance => Outcome::NoInstance,
            Stage::Translation => Outcome::Untranslatable,
        }
    }
}

pub struct Verdict {
    pub outcome: Outcome,
    pub reason: String,
    pub coverage: Option<Coverage>,
}

impl From<Coverage> for Verdict {
    fn from(coverage: Coverage) -> Verdict {
        let Coverage { expanded, transitions, refusals, faults, skipped, .. } = coverage;
        let skips = format!("{skipped} outcomes were beyond the interpreter or a capacity");
        let verdict = if expanded == 0 && faults > 0 {
            Outcome::NothingCompared.because("INITIALISATION is ill defined or breaks an invariant")
        } else if expanded == 0 {
            Outcome::NothingCompared.because("no initial state was found")
        } else if skipped > 0 && transitions + refusals + faults == 0 {
            Outcome::NothingCompared.because(skips)
        } else if skipped > 0 {
            Outcome::Agrees.because(skips)
        } else if transitions == 0 {
            Outcome::Agrees.because("no event fires in this instance")
        } else {
            Outcome::Agrees.because("")
        };
        Verdict { coverage: Some(coverage), ..verdict }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_walk_that_skipped_every_call_does_not_agree() {
        let skipping = Coverage { states: 1, expanded: 1, skipped: 9, ..Coverage::default() };
        assert_eq!(Verdict::from(skipping).outcome, Outcome::NothingCompared);
        assert_eq!(Verdict::from(Coverage { transitions: 1, ..skipping }).outcome, Outcome::Agrees);
    }
}
