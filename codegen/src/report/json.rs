//! Findings as JSON.

use indexmap::IndexMap;
use serde::Serialize;

use crate::findings::{self, Evidence, Finding, MachineReport, Run, Status, Trace, by_name};
use crate::instance::Priority;
use crate::model::Origin;

pub fn document(machines: &[MachineReport]) -> String {
    #[derive(Serialize)]
    struct Document<'a> {
        machines: Vec<Machine<'a>>,
    }
    serde_json::to_string_pretty(&Document { machines: machines.iter().map(machine).collect() })
        .expect("every key is a string")
}

#[derive(Serialize)]
struct Machine<'a> {
    name: &'a str,
    states: usize,
    transitions: u64,
    deadlocked_states: usize,
    complete: bool,
    search_seconds: f64,
    #[serde(flatten)]
    engine: Engine,
    findings: Vec<Entry<'a>>,
    cuts: Vec<String>,
    unchecked: Vec<String>,
    claims: Vec<Claim>,
    picked: &'a [String],
    remarks: &'a [String],
}

#[derive(Serialize)]
#[serde(tag = "engine", rename_all = "lowercase")]
enum Engine {
    Interpreter,
    Sat { obligations_proved: Option<usize>, undecided: Vec<Undecided> },
    Compiled { build_seconds: f64, peak_bytes: Option<u64> },
}

#[derive(Serialize)]
struct Undecided {
    id: String,
    reason: String,
}

fn machine(report: &MachineReport) -> Machine<'_> {
    let engine = match &report.run {
        Run::Interpreted | Run::Context => Engine::Interpreter,
        Run::Symbolic { obligations, undecided } => {
            let undecided = undecided
                .iter()
                .map(|it| Undecided { id: it.question.to_string(), reason: it.reason.to_string() });
            Engine::Sat { obligations_proved: *obligations, undecided: undecided.collect() }
        }
        &Run::Compiled { build_time, peak_bytes } => {
            Engine::Compiled { build_seconds: build_time.as_secs_f64(), peak_bytes }
        }
    };
    Machine {
        name: &report.name,
        states: report.states,
        transitions: report.transitions,
        deadlocked_states: report.deadlocked_states,
        complete: report.is_complete(),
        search_seconds: report.time.as_secs_f64(),
        engine,
        findings: report.findings.iter().map(entry).collect(),
        cuts: report.cuts().collect(),
        unchecked: report.unchecked().collect(),
        claims: claims(report),
        picked: &report.picked,
        remarks: &report.remarks,
    }
}

#[derive(Serialize)]
pub struct Claim {
    kind: String,
    name: String,
    status: &'static str,
    #[serde(flatten)]
    grounds: Grounds,
    #[serde(flatten)]
    place: Place,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Grounds {
    Holds { engine: String, scope: String },
    Violated { finding: String },
    NotChecked { reason: String },
}

pub fn claims(report: &MachineReport) -> Vec<Claim> {
    report.ledger.entries().iter().map(claim).collect()
}

fn claim(findings::Entry { claim, status, .. }: &findings::Entry) -> Claim {
    Claim {
        kind: claim.kind.to_string(),
        name: claim.name(),
        status: status.word(),
        grounds: match status {
            Status::Holds(Evidence { method, scope }) => {
                Grounds::Holds { engine: method.to_string(), scope: scope.to_string() }
            }
            Status::Violated(id) => Grounds::Violated { finding: id.to_string() },
            Status::Open(reason) | Status::Excepted(reason) => {
                Grounds::NotChecked { reason: reason.to_string() }
            }
        },
        place: place(&claim.origin),
    }
}

fn place(origin: &Origin) -> Place {
    Place { file: origin.file.to_string_lossy().into_owned(), line: origin.line }
}

#[derive(Serialize)]
struct Entry<'a> {
    id: String,
    severity: String,
    accepted: bool,
    message: &'a str,
    trace: Vec<Step<'a>>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    initial: IndexMap<&'a str, String>,
    #[serde(flatten)]
    place: Option<Place>,
    #[serde(flatten)]
    conflict: Option<Conflict<'a>>,
    #[serde(flatten)]
    acceptance: Option<Acceptance<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    suggestion: Option<Suggestion<'a>>,
    #[serde(flatten)]
    elsewhere: Option<Elsewhere<'a>>,
    rendered: String,
}

#[derive(Serialize)]
struct Place {
    file: String,
    line: Option<usize>,
}

#[derive(Serialize)]
struct Elsewhere<'a> {
    machine: &'a str,
    picked: &'a [String],
}

#[derive(Serialize)]
struct Conflict<'a> {
    state: &'a str,
    states: Vec<&'a str>,
    priority: Option<i64>,
}

#[derive(Serialize)]
struct Acceptance<'a> {
    reason: &'a str,
    prefer: Option<&'a str>,
}

#[derive(Serialize)]
struct Suggestion<'a> {
    event: &'a str,
    guard: &'a str,
}

fn entry(finding: &Finding) -> Entry<'_> {
    let Finding { trace, conflict, accepted, suggestion, .. } = finding;
    Entry {
        id: finding.id(),
        severity: finding.severity.to_string(),
        accepted: accepted.is_some(),
        message: finding.message(),
        trace: trace.iter().flat_map(steps).collect(),
        initial: by_name(trace.iter().flat_map(Trace::initial)),
        place: finding.origin().map(place),
        conflict: conflict.as_ref().map(|it| Conflict {
            state: &it.state,
            states: it.states().map(|(_, name)| name).collect(),
            priority: match it.priority {
                Priority::Declared(number) => Some(number),
                Priority::Undeclared => None,
            },
        }),
        acceptance: accepted
            .as_ref()
            .map(|it| Acceptance { reason: &it.reason, prefer: it.prefer.as_deref() }),
        suggestion: suggestion.as_ref().map(|it| Suggestion { event: &it.event, guard: &it.guard }),
        elsewhere: finding
            .elsewhere
            .as_ref()
            .map(|it| Elsewhere { machine: &it.machine, picked: &it.picked }),
        rendered: finding.to_string(),
    }
}

#[derive(Serialize)]
pub struct Step<'a> {
    event: &'a str,
    args: IndexMap<&'a str, String>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    choices: IndexMap<&'a str, String>,
}

pub fn steps(trace: &Trace) -> Vec<Step<'_>> {
    let steps = trace.steps().iter().map(|step| Step {
        event: step.event(),
        args: by_name(step.arguments()),
        choices: by_name(step.choices()),
    });
    steps.collect()
}
