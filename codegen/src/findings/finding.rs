//! One thing that a check found.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use super::Trace;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::text::counted;
use crate::instance::{NamedValue, Priority};
use crate::model::{EventId, FindingId, FindingKind, Origin, StateId};

/// One thing that a check found. `Display` gives the text that the command line prints for it.
#[derive(Clone, Debug)]
pub struct Finding {
    pub(crate) id: FindingId,
    pub(crate) severity: Severity,
    pub(crate) diagnostic: Diagnostic,
    pub(crate) trace: Option<Trace>,
    pub(crate) accepted: Option<Accepted>,
    /// For an overlap of two transitions.
    pub(crate) conflict: Option<Conflict>,
    /// For a finding in a lifted state machine.
    pub(crate) copy: Option<LiftedCopy>,
    pub(crate) suggestion: Option<Suggestion>,
    pub(crate) elsewhere: Option<Elsewhere>,
}

/// Where a finding's trace runs, if not in the machine and instance that its report is about.
#[derive(Clone, Debug)]
pub struct Elsewhere {
    pub machine: String,
    pub picked: Vec<String>,
}

/// How much a finding weighs. `Display` gives `error` or `warning`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The job fails, unless the finding is accepted or allowed.
    Error,
    /// The job goes on.
    Warning,
}

/// A finding's severity, unless it is accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Error,
    Warning,
    Accepted,
}

#[derive(Clone, Debug)]
pub struct Accepted {
    pub reason: String,
    /// The event that `step` takes, for an overlap.
    pub prefer: Option<String>,
}

/// Two events that compete for the way out of a state.
#[derive(Clone, Debug)]
pub struct Conflict {
    pub state: String,
    /// The state's place in `Machine::all_diagrams`, as two states may have one name.
    pub position: (usize, StateId),
    /// The other states in which the two compete, by their places.
    pub others: BTreeMap<(usize, StateId), String>,
    pub priority: Priority,
    pub rivals: [Rival; 2],
}

impl Conflict {
    /// Each state in which the two compete, first the one that the trace leads to.
    pub fn states(&self) -> impl Iterator<Item = ((usize, StateId), &str)> {
        let others = self.others.iter().map(|(&position, name)| (position, name.as_str()));
        [(self.position, self.state.as_str())].into_iter().chain(others)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rival {
    pub event: EventId,
    pub name: String,
}

/// The copy of a lifted state machine for one instance. `Display` gives `this = x`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LiftedCopy {
    pub self_name: String,
    pub this: NamedValue,
}

/// A guard that would end an overlap.
#[derive(Clone, Debug)]
pub struct Suggestion {
    pub event: String,
    pub guard: String,
}

impl Finding {
    /// The id by which `evbgen.toml` accepts it, such as `invariant:door/safe`.
    #[must_use]
    pub fn id(&self) -> String {
        self.id.to_string()
    }

    /// What sort of finding it is.
    #[must_use]
    pub fn kind(&self) -> FindingKind {
        self.id.kind()
    }

    /// The names in its id, such as `["door", "safe"]`. An obligation has one, which is Rodin's for
    /// it, and a stale acceptance has the id that it gives.
    #[must_use]
    pub fn subject(&self) -> Vec<&str> {
        self.id.subject()
    }

    /// Its severity, whether or not it is accepted.
    #[must_use]
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The reason that `evbgen.toml` gives for accepting it, if it does.
    #[must_use]
    pub fn acceptance(&self) -> Option<&str> {
        self.accepted.as_ref().map(|accepted| accepted.reason.as_str())
    }

    /// One line for people to read. Its wording may change.
    #[must_use]
    pub fn message(&self) -> &str {
        &self.diagnostic.message
    }

    /// The file that it points to.
    #[must_use]
    pub fn file(&self) -> Option<&Path> {
        self.origin().map(|origin| origin.file.as_path())
    }

    /// The line of that file, counted from 1.
    #[must_use]
    pub fn line(&self) -> Option<usize> {
        self.origin()?.line
    }

    /// The way to it. `None` if it is about no state, or about one that may be unreachable.
    #[must_use]
    pub fn trace(&self) -> Option<&Trace> {
        self.trace.as_ref()
    }

    pub(crate) fn new(severity: Severity, id: FindingId, diagnostic: Diagnostic) -> Finding {
        Finding {
            id,
            severity,
            diagnostic,
            trace: None,
            accepted: None,
            conflict: None,
            copy: None,
            suggestion: None,
            elsewhere: None,
        }
    }

    pub(crate) fn in_copy(mut self, copy: Option<LiftedCopy>) -> Finding {
        self.diagnostic.add_notes(copy.iter().map(|copy| format!("for {copy}")));
        Finding { copy, ..self }
    }

    /// A conflict speaks of the states and events of the report's own instance, so it is left behind.
    pub(crate) fn elsewhere(mut self, elsewhere: Elsewhere) -> Finding {
        self.diagnostic.add_notes((!elsewhere.picked.is_empty()).then(|| {
            format!(
                "this is in another instance that the axioms allow:\n  {}",
                elsewhere.picked.join("\n  ")
            )
        }));
        Finding { elsewhere: Some(elsewhere), conflict: None, ..self }
    }

    pub(crate) fn suggest(&mut self, suggestion: Option<Suggestion>) {
        self.diagnostic.add_notes([match &suggestion {
            Some(Suggestion { event, guard }) => {
                format!("the smallest guard that ends this, for {event}: {guard}")
            }
            None => "each is enabled wherever the other is, so a guard would leave nothing of one"
                .to_owned(),
        }]);
        self.suggestion = suggestion;
    }

    pub(crate) fn origin(&self) -> Option<&Origin> {
        self.diagnostic.places.first().map(|place| &place.origin)
    }

    pub(crate) fn standing(&self) -> Standing {
        if self.accepted.is_some() { Standing::Accepted } else { Standing::of(self.severity) }
    }
}

impl Standing {
    pub fn of(severity: Severity) -> Standing {
        match severity {
            Severity::Error => Standing::Error,
            Severity::Warning => Standing::Warning,
        }
    }

    /// How many findings there are of each standing that there is, in words.
    pub fn tallies<'a>(
        findings: impl Iterator<Item = &'a Finding> + Clone,
    ) -> Vec<(Standing, String)> {
        let tally = |(standing, noun)| {
            let count = findings.clone().filter(|finding| finding.standing() == standing).count();
            (count > 0).then(|| (standing, counted(count, noun)))
        };
        let nouns = [
            (Standing::Error, "error"),
            (Standing::Warning, "warning"),
            (Standing::Accepted, "accepted finding"),
        ];
        nouns.into_iter().filter_map(tally).collect()
    }
}

impl fmt::Display for Standing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Standing::Error => "error",
            Standing::Warning => "warning",
            Standing::Accepted => "accepted",
        })
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Standing::of(*self).fmt(f)
    }
}

impl fmt::Display for LiftedCopy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.self_name, self.this)
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut diagnostic = self.diagnostic.clone();
        diagnostic.add_notes(self.trace.as_ref().map(Trace::to_string));
        if let Some(Accepted { reason, prefer }) = &self.accepted {
            diagnostic.add_notes([format!("reason: {reason}")]);
            diagnostic
                .add_notes(prefer.iter().map(|event| format!("tie-break: `step` prefers {event}")));
            diagnostic.help = None;
        }
        f.write_str(&diagnostic.render(&format!("{}[{}]", self.standing(), self.id)))
    }
}
