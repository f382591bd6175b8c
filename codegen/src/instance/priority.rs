//! The order in which `step` tries transitions.

use super::Instance;
use crate::diagnostic::{Diagnostic, Result};
use crate::model::{EventId, Machine, Settings};

/// The lower wins; an event with no priority comes after all that have one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    Declared(i64),
    Undeclared,
}

impl std::fmt::Display for Priority {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Priority::Declared(number) => write!(f, "priority {number}"),
            Priority::Undeclared => f.write_str("no priority"),
        }
    }
}

fn priority(settings: &Settings, event: EventId) -> Priority {
    settings
        .priorities
        .get(&event)
        .map_or(Priority::Undeclared, |&number| Priority::Declared(number))
}

impl Instance {
    pub fn priority(&self, event: EventId) -> Priority {
        priority(&self.settings, event)
    }

    pub fn by_priority(&self, events: &[EventId]) -> Result<Vec<EventId>> {
        by_priority(&self.settings, events.to_vec())
    }

    /// The events that lie on a transition or have a priority.
    pub fn step_order(machine: &Machine, settings: &Settings) -> Result<Vec<EventId>> {
        let is_stepped = |&event: &EventId| {
            machine.is_transition(event) || settings.priorities.contains_key(&event)
        };
        by_priority(settings, machine.event_ids().filter(is_stepped).collect())
    }
}

/// By priority, then as the accepted overlaps prefer, then as they come.
fn by_priority(settings: &Settings, mut waiting: Vec<EventId>) -> Result<Vec<EventId>> {
    let priority = |event| priority(settings, event);
    waiting.sort_by_key(|&event| priority(event));
    let mut order = Vec::new();
    while let Some(&first) = waiting.first() {
        let peers =
            &waiting[..waiting.partition_point(|&event| priority(event) == priority(first))];
        let outranking = |event: EventId| {
            let ranking = settings.rankings.iter().find(|ranking| {
                let at = ranking.events.iter().position(|&ranked| ranked == event);
                ranking.events[..at.unwrap_or(0)].iter().any(|earlier| peers.contains(earlier))
            });
            let acceptance = || {
                settings.accepted.iter().find(|acceptance| {
                    acceptance
                        .tie_break
                        .is_some_and(|tie| tie.loser == event && peers.contains(&tie.winner))
                })
            };
            ranking.map(|it| &it.origin).or_else(|| acceptance().map(|it| &it.origin))
        };
        let Some(next) = peers.iter().position(|&event| outranking(event).is_none()) else {
            let circle = Diagnostic::new(
                "the `prefer` entries go round in a circle, so `step` has no first choice",
            );
            let mut entries: Vec<_> = peers.iter().filter_map(|&event| outranking(event)).collect();
            entries.dedup();
            let circle = entries.into_iter().fold(circle, Diagnostic::at);
            return Err(circle
                .help("reverse one of them, or give the events different priorities")
                .into());
        };
        order.push(waiting.remove(next));
    }
    Ok(order)
}
