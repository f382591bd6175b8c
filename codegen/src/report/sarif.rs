//! Findings as a SARIF 2.1.0 log, for editors and code review tools.

use std::path::{Component, Path};

use indexmap::IndexSet;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};

use crate::diagnostic::Note;
use crate::findings::{Finding, MachineReport};
use crate::model::Origin;

/// The rule of a check that was cut off, which must not look like a clean one.
const INCOMPLETE: &str = "incomplete";
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');

pub fn log(machines: &[MachineReport]) -> Value {
    let results = machines.iter().flat_map(|machine| {
        machine.findings.iter().map(|it| finding(machine, it)).chain(incomplete(machine))
    });
    let results: Vec<_> = results.collect();
    let rules = machines.iter().flat_map(|machine| {
        let kinds = machine.findings.iter().map(|it| it.kind().to_string());
        kinds.chain((!machine.is_complete()).then(|| INCOMPLETE.to_owned()))
    });
    let rules: IndexSet<_> = rules.collect();
    json!({
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "evbgen",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": Vec::from_iter(rules.iter().map(|id| json!({"id": id}))),
            }},
            "columnKind": "unicodeCodePoints",
            "invocations": [{
                "executionSuccessful": true,
                "toolExecutionNotifications": Vec::from_iter(machines.iter().flat_map(notes)),
            }],
            "results": results,
            "properties": {"claims": Vec::from_iter(machines.iter().map(|it| json!({"machine": it.name, "claims": super::json::claims(it)})))},
        }],
    })
}

fn finding(machine: &MachineReport, finding: &Finding) -> Value {
    let diagnostic = &finding.diagnostic;
    let mut lines = vec![format!("{}: {}", finding.id, diagnostic.message)];
    lines.extend(diagnostic.notes.iter().map(Note::folded));
    lines.extend(finding.trace.iter().map(ToString::to_string));
    lines.extend(diagnostic.help.iter().map(|help| format!("help: {help}")));
    let mut origins = diagnostic.places.iter().map(|place| &place.origin);
    let first = origins.next().unwrap_or(&machine.origin);
    let related = origins.enumerate().map(|(id, origin)| {
        let mut location = location(origin);
        location["id"] = id.into();
        location
    });
    let suppressions =
        finding.accepted.iter().map(|it| json!({"kind": "external", "justification": it.reason}));
    json!({
        "ruleId": finding.kind().to_string(),
        "level": finding.severity.to_string(),
        "message": message(&lines.join("\n")),
        "locations": [location(first)],
        "relatedLocations": Vec::from_iter(related),
        "suppressions": Vec::from_iter(suppressions),
        "partialFingerprints": {"evbgen/v1": format!("{}/{}", machine.name, finding.id)},
        "properties": {
            "machine": machine.name,
            "id": finding.id(),
            "trace": finding.trace().map(super::json::steps),
        },
    })
}

fn incomplete(machine: &MachineReport) -> Option<Value> {
    let cuts = Vec::from_iter(machine.cuts()).join("\n");
    let text = format!("{}: {}\n{cuts}", machine.name, machine.verdict());
    (!machine.is_complete()).then(|| {
        json!({
            "ruleId": INCOMPLETE,
            "level": "warning",
            "message": message(&text),
            "locations": [location(&machine.origin)],
            "suppressions": [],
            "partialFingerprints": {"evbgen/v1": format!("{}/{INCOMPLETE}", machine.name)},
            "properties": {"machine": machine.name},
        })
    })
}

/// What the check established, and for which instance.
fn notes(machine: &MachineReport) -> impl Iterator<Item = Value> {
    let picked = (!machine.picked.is_empty())
        .then(|| format!("picked this instance:\n{}", machine.picked.join("\n")));
    let unchecked = machine.unchecked().map(|what| format!("not checked: {what}"));
    let lines = [machine.verdict()].into_iter().chain(picked).chain(unchecked);
    lines.chain(machine.remarks.iter().cloned()).map(
        |line| json!({"level": "note", "message": message(&format!("{}: {line}", machine.name))}),
    )
}

/// SARIF takes `[text](target)` for a link, and `{1}` for a placeholder. Event-B writes both.
fn message(text: &str) -> Value {
    json!({"text": text.replace("](", "] (").replace('{', "{{").replace('}', "}}")})
}

fn location(origin: &Origin) -> Value {
    let mut location =
        json!({"physicalLocation": {"artifactLocation": {"uri": uri(&origin.file)}}});
    for (key, number) in [("startLine", origin.line), ("startColumn", origin.column)] {
        if let (Some(number), Some(_)) = (number, origin.line) {
            location["physicalLocation"]["region"][key] = number.into();
        }
    }
    if !origin.element.is_empty() {
        location["message"] = message(&origin.element);
    }
    location
}

/// A relative path stays relative, as review tools count from the root of the repository.
fn uri(path: &Path) -> String {
    let segments = path.components().filter_map(|component| match component {
        Component::RootDir | Component::CurDir => None,
        Component::Prefix(drive) => Some(drive.as_os_str().to_string_lossy().into_owned()),
        name => Some(percent_encode(name.as_os_str().as_encoded_bytes(), ESCAPED).to_string()),
    });
    let scheme = if path.is_absolute() { "file:///" } else { "" };
    format!("{scheme}{}", Vec::from_iter(segments).join("/"))
}
