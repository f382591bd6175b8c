//! The words for the findings in diagrams.

use super::departures::Breach;
use super::{Charts, Configuration, Disagreement, Move};
use crate::check::explain::{Explainer, overlap_help};
use crate::diagnostic::Diagnostic;
use crate::eval::Interpreter;
use crate::findings::{Conflict, Finding, Rival, Severity};
use crate::instance::Priority;
use crate::model::{DiagramPart, Diagrams, End, Event, EventId, FindingId, RegionId, StateId};

pub(in crate::check) fn diagram_finding(
    diagrams: &Diagrams,
    region: RegionId,
    event: &Event,
    message: String,
) -> Finding {
    let root = &diagrams[diagrams.root(region)];
    let diagnostic = Diagnostic::new(message)
            .at(&event.origin)
            .at(&root.origin)
            .help("the generated code follows the Event-B; correct the diagram, or translate it again in Rodin");
    let id = FindingId::Diagram(DiagramPart::new(&root.name, Some(&event.name)));
    Finding::new(Severity::Warning, id, diagnostic)
}

/// An engine finds an overlap once in each state. This keeps the first, and names the others in it.
pub(in crate::check) fn join_overlaps(findings: Vec<Finding>) -> Vec<Finding> {
    let (mut joined, mut firsts) = (Vec::<Finding>::new(), std::collections::HashMap::new());
    for finding in findings {
        let Some(conflict) = &finding.conflict else {
            joined.push(finding);
            continue;
        };
        let at = *firsts.entry(finding.id.clone()).or_insert(joined.len());
        match joined.get_mut(at).and_then(|first| first.conflict.as_mut()) {
            Some(first) if first.position == conflict.position => {}
            Some(first) => first.others.extend([(conflict.position, conflict.state.clone())]),
            None => joined.push(finding),
        }
    }
    for Finding { conflict, diagnostic, .. } in &mut joined {
        let others =
            Vec::from_iter(conflict.iter().flat_map(|it| it.others.values()).map(String::as_str));
        diagnostic.add_notes(
            (!others.is_empty()).then(|| format!("they also overlap in {}", others.join(", "))),
        );
    }
    joined
}

impl Explainer<'_> {
    pub fn unreachable(self, diagrams: &Diagrams, state: StateId) -> Finding {
        let id = FindingId::unreachable(diagrams, state);
        let (state, region) = (&diagrams[state], &diagrams[diagrams[state].region]);
        let diagnostic =
            Diagnostic::new(format!("state {} of {} is never active", state.name, region.name))
                .at(&region.origin)
                .help("add a transition into it, or see why those that exist are never enabled");
        Finding::new(Severity::Warning, id, diagnostic)
    }

    pub fn overlap(
        self,
        mut pair: [&Move; 2],
        charts: &Charts,
        interpreter: &Interpreter,
    ) -> Finding {
        let (machine, diagrams) = (&self.0.machine, charts.diagrams);
        pair.sort_by_key(|m| &machine[m.event].name);
        let [a, b] = pair.map(|m| &machine[m.event].name);
        let [to_a, to_b] = pair.map(|m| {
            let names: Vec<_> =
                m.target.iter().map(|&state| diagrams[state].name.as_str()).collect();
            if names.is_empty() { "no state".to_owned() } else { names.join(" with ") }
        });
        let priority = match self.0.priority(pair[0].event) {
            Priority::Declared(number) => format!("both have priority {number}"),
            Priority::Undeclared => "neither has a priority".to_owned(),
        };
        let message = match pair.map(|m| &diagrams[m.source].name) {
            [source, _] if pair[0].source == pair[1].source => {
                format!("{source} can be left for {to_a} and for {to_b} at once")
            }
            [from_a, from_b] => {
                format!("{from_a} can be left for {to_a}, and {from_b} for {to_b}, at once")
            }
        };
        let place = Move::place(pair);
        let id = FindingId::overlap(a, b);
        let diagnostic = Diagnostic::new(message)
            .note(format!("{a} and {b} are both enabled, and {priority}"))
            .help(overlap_help(a, b));
        let diagnostic = self.with_guards(diagnostic, &pair.map(|m| m.event), &[], interpreter);
        // The two may meet in several diagrams, and this is only the first.
        let meet_with_priorities = |diagrams: &Diagrams| {
            let sources = |m: &Move| {
                Vec::from_iter(diagrams.edges_of(Some(m.event)).filter_map(|it| it.source.state()))
            };
            let [first, second] = pair.map(sources);
            first
                .iter()
                .any(|&state| second.contains(&state) && self.has_priorities(diagrams, state))
        };
        let declared = self.has_priorities(diagrams, pair[0].source)
            || machine.all_diagrams().any(meet_with_priorities)
            || self.0.priority(pair[0].event) != Priority::Undeclared;
        let conflict = Conflict {
            state: diagrams[place].name.clone(),
            others: Default::default(),
            position: (charts.sheet, place),
            priority: self.0.priority(pair[0].event),
            rivals: pair.map(|m| Rival { event: m.event, name: machine[m.event].name.clone() }),
        };
        let severity = if declared { Severity::Error } else { Severity::Warning };
        let finding = Finding::new(severity, id, diagnostic).in_copy(charts.lifted_copy());
        Finding { conflict: Some(conflict), ..finding }
    }

    /// Whether any transition of the diagram that holds `state` has a priority.
    fn has_priorities(self, diagrams: &Diagrams, state: StateId) -> bool {
        let root = diagrams.root(diagrams[state].region);
        let mut edges =
            self.0.settings.priorities.keys().flat_map(|&event| diagrams.edges_of(Some(event)));
        edges.any(|edge| diagrams.root(diagrams.region_of(edge.source)) == root)
    }

    pub fn disagreement(
        self,
        event: Option<EventId>,
        disagreement: &Disagreement,
        charts: &Charts,
        [before, after]: [&Configuration; 2],
    ) -> Finding {
        let (machine, diagrams) = (&self.0.machine, charts.diagrams);
        let end = |end: End| end.state().map_or("no state", |state| &diagrams[state].name);
        let event = machine.event(event);
        let region = disagreement.region(diagrams);
        let [from, to] = [before, after].map(|at| end(charts.position(region, at)));
        let (name, chart) = (&event.name, &diagrams[region].name);
        let parent = diagrams[region].parent.map_or("", |parent| &diagrams[parent].name);
        let names = |states: Vec<StateId>| {
            Vec::from_iter(states.into_iter().map(|it| diagrams[it].name.as_str()))
        };
        let message = match disagreement {
            Disagreement::Source(edge) => {
                format!(
                    "{name} is drawn out of {}, but can fire while {chart} is in {from}",
                    end(edge.source)
                )
            }
            Disagreement::Target(edge) => {
                format!("{name} is drawn into {}, but ends in {to}", end(edge.target))
            }
            Disagreement::Stays(edge) => {
                format!("{name} is drawn out of {}, but leaves it active", end(edge.source))
            }
            Disagreement::Start(_) if !diagrams.starts(region).is_empty() => {
                let starts = names(diagrams.starts(region)).join(" or ");
                format!(
                    "{chart} is drawn to start in {starts}, but {name} enters {parent} and ends in {to}"
                )
            }
            Disagreement::Broken(_, Breach::Crowded) => {
                let active = diagrams[region].states.iter().copied().filter(|&it| after.has(it));
                format!(
                    "{name} makes {} of {chart} active at once",
                    names(active.collect()).join(" and ")
                )
            }
            Disagreement::Broken(_, Breach::Orphaned) => {
                format!("after {name}, {to} is active, but its parent {parent} is not")
            }
            Disagreement::Broken(_, Breach::Empty) => {
                format!("after {name}, {parent} is active, but no state of {chart} is")
            }
            Disagreement::Undrawn(_) | Disagreement::Start(_) => {
                format!("{name} takes {chart} from {from} to {to}, which is not drawn")
            }
        };
        diagram_finding(diagrams, region, event, message).in_copy(charts.lifted_copy())
    }
}
