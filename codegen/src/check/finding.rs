//! What a check found, and the way there.

use std::fmt;

use indexmap::IndexMap;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::diagnostic::Diagnostic;
use crate::instance::Priority;
use crate::model::{EventId, StateId};

#[derive(Clone, Debug)]
pub struct Finding {
    pub id: String,
    pub severity: Severity,
    pub diagnostic: Diagnostic,
    /// `None` if the finding is not about a state.
    pub trace: Option<Trace>,
    pub accepted: Option<Accepted>,
    /// For an overlap of two transitions.
    pub contest: Option<Contest>,
    pub suggestion: Option<Suggestion>,
}

/// Two events that compete for the way out of a state.
#[derive(Clone, Debug)]
pub struct Contest {
    pub state: String,
    /// The state's place in `Machine::all_diagrams`, as two states may have one name.
    pub position: (usize, StateId),
    pub priority: Priority,
    pub rivals: [Rival; 2],
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rival {
    pub event: EventId,
    pub name: String,
}

/// A finding's severity, unless it is accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Error,
    Warning,
    Accepted,
}

/// A guard that would end an overlap.
#[derive(Clone, Debug, Serialize)]
pub struct Suggestion {
    pub event: String,
    pub guard: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug)]
pub struct Accepted {
    pub reason: String,
    /// The event that `step` takes, for an overlap.
    pub prefer: Option<String>,
}

/// Names with their values in Event-B notation.
pub type Values = IndexMap<String, String>;

#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// What INITIALISATION chose, if it had a choice.
    pub initial: Values,
    pub steps: Vec<TraceStep>,
}

#[derive(Clone, Debug, Serialize)]
pub struct TraceStep {
    pub event: String,
    pub args: Values,
    /// The new values that nondeterministic actions chose.
    #[serde(skip_serializing_if = "Values::is_empty")]
    pub choices: Values,
}

impl Finding {
    pub fn new(severity: Severity, id: String, diagnostic: Diagnostic) -> Finding {
        Finding {
            id,
            severity,
            diagnostic,
            trace: None,
            accepted: None,
            contest: None,
            suggestion: None,
        }
    }

    pub fn suggest(&mut self, suggestion: Option<Suggestion>) {
        self.diagnostic.notes.push(match &suggestion {
            Some(Suggestion { event, guard }) => {
                format!("the smallest guard that ends this, for {event}: {guard}")
            }
            None => "each is enabled wherever the other is, so a guard would leave nothing of one"
                .to_owned(),
        });
        self.suggestion = suggestion;
    }

    pub fn blocks(&self) -> bool {
        self.standing() == Standing::Error
    }

    pub fn standing(&self) -> Standing {
        match (&self.accepted, self.severity) {
            (Some(_), _) => Standing::Accepted,
            (None, Severity::Error) => Standing::Error,
            (None, Severity::Warning) => Standing::Warning,
        }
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

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut diagnostic = self.diagnostic.clone();
        diagnostic.notes.extend(self.trace.as_ref().map(Trace::to_string));
        if let Some(Accepted { reason, prefer }) = &self.accepted {
            diagnostic.notes.push(format!("reason: {reason}"));
            diagnostic
                .notes
                .extend(prefer.iter().map(|event| format!("tie-break: `step` prefers {event}")));
            diagnostic.help = None;
        }
        f.write_str(&diagnostic.render(&format!("{}[{}]", self.standing(), self.id)))
    }
}

impl Serialize for Finding {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("id", &self.id)?;
        map.serialize_entry("severity", &self.severity)?;
        map.serialize_entry("accepted", &self.accepted.is_some())?;
        map.serialize_entry("message", &self.diagnostic.message)?;
        map.serialize_entry("trace", self.trace.as_ref().map_or(&[][..], |trace| &trace.steps))?;
        if let Some(trace) = self.trace.as_ref().filter(|trace| !trace.initial.is_empty()) {
            map.serialize_entry("initial", &trace.initial)?;
        }
        if let Some(place) = self.diagnostic.places.first() {
            map.serialize_entry("file", &place.origin.file.to_string_lossy())?;
            map.serialize_entry("line", &place.origin.line)?;
        }
        if let Some(Contest { state, priority, .. }) = &self.contest {
            let number = match priority {
                Priority::Declared(number) => Some(number),
                Priority::Undeclared => None,
            };
            map.serialize_entry("state", state)?;
            map.serialize_entry("priority", &number)?;
        }
        if let Some(accepted) = &self.accepted {
            map.serialize_entry("reason", &accepted.reason)?;
            map.serialize_entry("prefer", &accepted.prefer)?;
        }
        if let Some(suggestion) = &self.suggestion {
            map.serialize_entry("suggestion", suggestion)?;
        }
        map.serialize_entry("rendered", &self.to_string())?;
        map.end()
    }
}

/// The most steps that the text of a trace shows at each of its ends.
const SHOWN_AT_EACH_END: usize = 25;

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = self.steps.len();
        match count {
            0 => write!(f, "this is at the start, with no event after INITIALISATION")?,
            1 => write!(f, "shortest trace, 1 step:")?,
            _ => write!(f, "shortest trace, {count} steps:")?,
        }
        if !self.initial.is_empty() {
            write!(f, "\n  0. {}", call("INITIALISATION", &self.initial))?;
        }
        let hidden = SHOWN_AT_EACH_END..count.saturating_sub(SHOWN_AT_EACH_END);
        for (at, step) in self.steps.iter().enumerate() {
            if !hidden.contains(&at) {
                write!(
                    f,
                    "\n  {}. {}",
                    at + 1,
                    call(&step.event, step.args.iter().chain(&step.choices))
                )?;
            } else if at == hidden.start {
                write!(f, "\n  … (`--format json` has every step)")?;
            }
        }
        Ok(())
    }
}

fn call<'a>(event: &str, values: impl IntoIterator<Item = (&'a String, &'a String)>) -> String {
    let values: Vec<_> =
        values.into_iter().map(|(name, value)| format!("{name} = {value}")).collect();
    if values.is_empty() { event.to_owned() } else { format!("{event}({})", values.join(", ")) }
}
