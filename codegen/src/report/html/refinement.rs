//! The refinement chain as the model declares it, with what each machine adds.

use crate::findings::{MachineReport, Status};
use crate::import::outline::Outline;
use crate::import::source::{Event, Machine, Name};
use crate::model::ClaimKind;

pub struct Refinement {
    /// The most abstract first.
    pub chain: Vec<Level>,
    pub blocks: Vec<Vec<Level>>,
    /// Each claim that an event refines its abstract events does.
    pub holds: bool,
}

pub struct Level {
    pub name: String,
    pub comment: String,
    pub sees: Vec<String>,
    pub new_variables: Vec<String>,
    pub dropped_variables: Vec<String>,
    pub new_events: Vec<String>,
    /// Each event that refines one of another name, with those that it refines.
    pub renamed_events: Vec<(String, String)>,
    pub invariants: usize,
}

impl Refinement {
    pub fn new(outline: &Outline, reports: &[MachineReport]) -> Refinement {
        let levels = |chain: &Vec<&Machine>| -> Vec<Level> {
            let above = [None].into_iter().chain(chain.iter().copied().map(Some));
            chain.iter().zip(above).map(|(machine, above)| Level::new(machine, above)).collect()
        };
        let entries = reports.iter().flat_map(|report| report.ledger.entries());
        let mut steps = entries.filter(|entry| entry.claim.kind == ClaimKind::Refinement);
        Refinement {
            chain: levels(&outline.chain),
            blocks: outline.blocks.iter().map(levels).collect(),
            holds: steps.all(|entry| matches!(entry.status, Status::Holds(_))),
        }
    }

    pub fn levels(&self) -> Vec<&Level> {
        self.chain.iter().chain(self.blocks.iter().flatten()).collect()
    }
}

impl Level {
    fn new(machine: &Machine, above: Option<&Machine>) -> Level {
        let only = |these: &[Name], not: &[Name]| {
            let own = these.iter().filter(|name| not.iter().all(|other| other.text != name.text));
            own.map(|name| name.text.clone()).collect()
        };
        let earlier = above.map_or(&[][..], |above| &above.variables);
        let events = || machine.events.iter().filter(|event| !event.external);
        let renamed = |event: &Event| {
            let (name, refined) = (&event.name.text, event.abstractions());
            refined.iter().any(|it| it != name).then(|| (name.clone(), refined.join(", ")))
        };
        let new = events().filter(|event| event.abstractions().is_empty());
        Level {
            name: machine.name.text.clone(),
            comment: machine.name.comment.clone(),
            sees: only(&machine.sees, &[]),
            new_variables: only(&machine.variables, earlier),
            dropped_variables: only(earlier, &machine.variables),
            new_events: new.map(|event| event.name.text.clone()).collect(),
            renamed_events: events().filter_map(renamed).collect(),
            invariants: machine.invariants.len(),
        }
    }
}
