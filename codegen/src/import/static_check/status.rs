//! Whether an event is convergent, anticipated or ordinary. Rodin does not always take it as marked,
//! and a refinement goes by what it was taken to be.

use std::collections::{BTreeMap, BTreeSet};

use super::on_name;
use crate::import::source::{Event, INITIALISATION, Machine};
use crate::model::{Convergence, Problem, ProblemKind};

/// The weakest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Ordinary,
    Anticipated,
    Convergent,
}

/// Of each event of one machine: its status, and what it owes the machine's variants.
#[derive(Default)]
pub struct Statuses(BTreeMap<String, (Status, Convergence)>);

impl Statuses {
    /// Those of a machine that refines the one which these are of.
    pub fn refined(&self, machine: &Machine, problems: &mut Vec<Problem>) -> Statuses {
        let mut statuses = BTreeMap::new();
        for event in &machine.events {
            let refined = event.refines.iter().filter_map(|it| self.0.get(&it.text));
            let refined = BTreeSet::from_iter(refined.map(|it| it.0));
            let (status, owed, problem) = judge(event, refined.first().copied(), machine);
            let mixed = (refined.len() > 1).then_some(ProblemKind::MergesStatuses);
            let kinds = problem.into_iter().chain(mixed);
            problems.extend(kinds.map(|kind| on_name(kind, &machine.name, &event.name)));
            statuses.insert(event.name.text.clone(), (status, owed));
        }
        Statuses(statuses)
    }

    pub fn owed(&self, event: &str) -> Convergence {
        self.0.get(event).map_or(Convergence::Ordinary, |it| it.1)
    }
}

fn judge(
    event: &Event,
    above: Option<Status>,
    machine: &Machine,
) -> (Status, Convergence, Option<ProblemKind>) {
    match (event.convergence, above) {
        (Convergence::Ordinary | Convergence::Overruled, _) => {
            (Status::Ordinary, Convergence::Ordinary, None)
        }
        _ if event.name.text == INITIALISATION => {
            (Status::Ordinary, Convergence::Ordinary, Some(ProblemKind::InitialisationNotOrdinary))
        }
        (_, Some(Status::Ordinary)) => {
            (Status::Ordinary, Convergence::Overruled, Some(ProblemKind::RefinesOrdinary))
        }
        (Convergence::Anticipated, _) => (Status::Anticipated, Convergence::Anticipated, None),
        (_, Some(Status::Convergent)) => (Status::Convergent, Convergence::Ordinary, None),
        _ if machine.variants.is_empty() => {
            (Status::Ordinary, Convergence::Convergent, Some(ProblemKind::NoVariant))
        }
        _ => (Status::Convergent, Convergence::Convergent, None),
    }
}
