//! Rules for the labels in a machine, and for the clauses that name an abstract event.

use std::collections::BTreeSet;

use super::{on_formula, on_name};
use crate::import::source::{Event, INITIALISATION, Machine};
use crate::model::{Problem, ProblemKind};

pub fn labels(machine: &Machine, above: Option<&Machine>) -> Vec<Problem> {
    let abstract_events = above.into_iter().flat_map(|it| &it.events);
    let abstract_events = BTreeSet::from_iter(abstract_events.map(|it| &it.name.text));
    let namesakes = machine.invariants.iter().filter(|it| abstract_events.contains(&it.label));
    let mut problems =
        Vec::from_iter(namesakes.map(|it| on_formula(ProblemKind::LabelOfAbstractEvent, None, it)));
    let mut taken = BTreeSet::from_iter(machine.invariants.iter().map(|it| &it.label));
    let again = machine.variants.iter().filter(|it| !taken.insert(&it.label));
    problems.extend(again.map(|it| on_formula(ProblemKind::LabelTwice, None, it)));
    for event in &machine.events {
        let name = &event.name.text;
        let twice = taken.contains(name).then_some(ProblemKind::LabelTwice);
        let kinds = twice.into_iter().chain(of_event(event, abstract_events.contains(name)));
        problems.extend(kinds.map(|kind| on_name(kind, &machine.name, &event.name)));
    }
    problems
}

fn of_event(event: &Event, has_abstract_namesake: bool) -> Vec<ProblemKind> {
    let name = &event.name.text;
    if name == INITIALISATION {
        return Vec::from_iter(event.refines.first().map(|_| ProblemKind::InitialisationRefines));
    }
    let mut refined = BTreeSet::new();
    let again = event.refines.iter().filter(|it| !refined.insert(&it.text));
    let mut kinds = Vec::from_iter(again.map(|it| ProblemKind::RefinesTwice(it.text.clone())));
    let rules = [
        (event.extended && refined.is_empty(), ProblemKind::ExtendsNothing),
        (has_abstract_namesake && !refined.contains(name), ProblemKind::NamesakeNotRefined),
        (
            [INITIALISATION, "INITIALIZATION"].iter().any(|it| name.eq_ignore_ascii_case(it)),
            ProblemKind::NearlyInitialisation,
        ),
        (
            name.contains(INITIALISATION) && !event.parameters.is_empty(),
            ProblemKind::ParameterOfInitialisation,
        ),
    ];
    kinds.extend(rules.into_iter().filter_map(|(is_broken, kind)| is_broken.then_some(kind)));
    kinds
}
