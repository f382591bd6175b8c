//! Trace files: evbgen's own forms, read and written.

use std::fmt;
use std::path::Path;

use indexmap::IndexMap;
use serde::de::{self, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value as Json;

use super::prob;
use crate::diagnostic::{Diagnostic, Error, Result};
use crate::findings::Severity;
use crate::import::read_text;
use crate::model::{FindingKind, Origin, WrittenId};

pub const FORMAT: &str = "evbgen-trace";
pub const VERSION: u64 = 1;

const FORMS: &str = "give the output of `evbgen check --format json` or a trace in it, a file that \
                     `evbgen animate` saved, or a .prob2trace";

/// Names with their values as text.
pub type Values = IndexMap<String, Text>;

/// A value. People who write a trace also put `3` and `true` for `"3"` and `"TRUE"`.
#[derive(Clone, Deserialize, Serialize)]
#[serde(try_from = "Json")]
pub struct Text(pub String);

impl TryFrom<Json> for Text {
    type Error = &'static str;

    fn try_from(json: Json) -> Result<Text, Self::Error> {
        match json {
            Json::String(text) => Ok(Text(text)),
            Json::Number(number) => Ok(Text(number.to_string())),
            Json::Bool(truth) => Ok(Text(truth.to_string().to_uppercase())),
            _ => Err("a value must be a string in Event-B notation"),
        }
    }
}

/// A map would keep the last of two values for one name, and say nothing.
fn each_once<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Values, D::Error> {
    struct Entries;
    impl<'de> Visitor<'de> for Entries {
        type Value = Values;

        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("names with their values")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Values, A::Error> {
            let mut values = Values::new();
            while let Some((name, value)) = entries.next_entry::<String, Text>()? {
                if values.insert(name.clone(), value).is_some() {
                    return Err(de::Error::custom(format!("`{name}` has two values")));
                }
            }
            Ok(values)
        }
    }
    deserializer.deserialize_map(Entries)
}

/// The traces of one machine.
#[derive(Default)]
pub struct Recording {
    pub machine: Option<String>,
    pub setup: Setup,
    pub runs: Vec<Run>,
    /// It names what a refinement dropped, and does not list its sets.
    pub by_prob: bool,
    pub remarks: Vec<String>,
}

/// The instance that a trace was recorded on.
#[derive(Default, Deserialize, Serialize)]
pub struct Setup {
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub sets: IndexMap<String, Extent>,
    #[serde(default, deserialize_with = "each_once", skip_serializing_if = "IndexMap::is_empty")]
    pub constants: Values,
}

#[derive(Deserialize, Serialize)]
#[serde(untagged, expecting = "expected a size or a list of names")]
pub enum Extent {
    Size(usize),
    Names(Vec<String>),
}

pub struct Run {
    /// The finding that it leads to.
    pub finding: Option<WrittenId>,
    /// INITIALISATION first.
    pub steps: Vec<Step>,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "a step such as {\"event\": \"go\", \"args\": {}}")]
pub struct Step {
    pub event: String,
    #[serde(default, deserialize_with = "each_once")]
    pub args: Values,
    #[serde(default, deserialize_with = "each_once", skip_serializing_if = "IndexMap::is_empty")]
    pub choices: Values,
    /// The variables whose values were recorded after it.
    #[serde(skip)]
    pub state: Values,
    /// The variables that it was recorded to leave alone.
    #[serde(skip)]
    pub unchanged: Vec<String>,
}

/// A saved file, or a finding, or the least of both: `trace` alone.
#[derive(Default, Deserialize, Serialize)]
pub struct Document {
    pub format: Option<String>,
    pub version: Option<u64>,
    #[serde(skip_serializing)]
    pub id: Option<String>,
    #[serde(skip_serializing)]
    pub severity: Option<String>,
    pub machine: Option<String>,
    /// Of a finding in another instance than that of its report.
    #[serde(default, skip_serializing)]
    pub picked: Vec<String>,
    #[serde(flatten)]
    pub setup: Setup,
    #[serde(default, deserialize_with = "each_once", skip_serializing_if = "IndexMap::is_empty")]
    pub initial: Values,
    pub trace: Vec<Step>,
}

#[derive(Deserialize)]
struct Report {
    machines: Vec<MachineReport>,
}

#[derive(Deserialize)]
struct MachineReport {
    name: String,
    findings: Vec<Document>,
    #[serde(default)]
    picked: Vec<String>,
}

impl Document {
    /// A report gives an empty trace both for the initial state and for no state at all, so the
    /// kind of the finding has to tell them apart.
    fn is_about_a_state(&self) -> bool {
        use FindingKind::*;
        if !self.trace.is_empty() || !self.initial.is_empty() {
            return true;
        }
        match self.id.clone().and_then(|id| WrittenId::new(id).kind()) {
            Some(Invariant | WellDefinedness | Theorem | Infeasible | Overlap | Deadlock) => true,
            // One that is only a warning fails in a state that may be unreachable.
            Some(Obligation) => self.severity == Some(Severity::Error.to_string()),
            Some(Variant | NeverEnabled | Unreachable | Diagram | Priority | Shadowed | Rodin)
            | Some(Ownership | Initial | Decomposition | Cycle | Gap | Unproved | Stale)
            | None => false,
        }
    }

    fn recording(self) -> Recording {
        let start =
            Step { event: "INITIALISATION".to_owned(), choices: self.initial, ..Step::default() };
        let is_listed = self.trace.first().is_some_and(|first| first.event == start.event);
        let steps = (!is_listed).then_some(start).into_iter().chain(self.trace).collect();
        let runs = vec![Run { finding: self.id.map(WrittenId::new), steps }];
        Recording { machine: self.machine, setup: self.setup, runs, ..Recording::default() }
    }
}

/// One recording for each machine that the file speaks of.
pub fn read(path: &Path) -> Result<Vec<Recording>> {
    let text = read_text(path)?;
    let at = |line| Origin { file: path.to_owned(), line, ..Origin::default() };
    let refuse = |problem: String, line| -> Error {
        Diagnostic::new(problem).at(&at(line)).help(FORMS).into()
    };
    let malformed = |cause: serde_json::Error| {
        refuse(format!("this is no trace: {cause}"), Some(cause.line()).filter(|&line| line > 0))
    };
    // Each form is then read from the text again, so that an error has its line.
    let json =
        Json::deserialize(&mut serde_json::Deserializer::from_str(&text)).map_err(malformed)?;
    let has = |key| json.get(key).is_some();
    if has("format") && (json["format"] != FORMAT || json["version"] != VERSION) {
        let (format, version) = (&json["format"], &json["version"]);
        let message = format!("the file has format {format}, version {version}");
        let help = format!("this evbgen reads \"{FORMAT}\", version {VERSION}");
        return Err(Diagnostic::new(message).at(&at(None)).help(help).into());
    }
    if json.is_array() {
        let trace = serde_json::from_str(&text).map_err(malformed)?;
        Ok(vec![Document { trace, ..Document::default() }.recording()])
    } else if has("trace") {
        Ok(vec![serde_json::from_str::<Document>(&text).map_err(malformed)?.recording()])
    } else if has("transitionList") {
        Ok(vec![prob::File::read(&text).map_err(malformed)?.recording()])
    } else if has("machines") {
        let report: Report = serde_json::from_str(&text).map_err(malformed)?;
        let setup = |picked: &[String]| {
            toml::from_str(&picked.join("\n"))
                .map_err(|cause| refuse(format!("bad `picked`: {}", cause.message()), None))
        };
        let mut recordings = Vec::new();
        for MachineReport { name, findings, picked } in report.machines {
            let findings = findings.into_iter().filter(Document::is_about_a_state);
            let (elsewhere, own): (Vec<_>, Vec<_>) = findings.partition(|it| it.machine.is_some());
            let runs = own.into_iter().flat_map(|finding| finding.recording().runs).collect();
            recordings.push(Recording {
                machine: Some(name),
                setup: setup(&picked)?,
                runs,
                ..Recording::default()
            });
            for finding in elsewhere {
                recordings
                    .push(Recording { setup: setup(&finding.picked)?, ..finding.recording() });
            }
        }
        Ok(recordings)
    } else {
        Err(refuse("this is no trace: it has no list of steps".to_owned(), None))
    }
}
