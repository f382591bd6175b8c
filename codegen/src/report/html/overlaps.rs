//! The overlaps that a check found, by event.

use std::collections::{BTreeMap, HashMap};

use crate::findings::Finding;
use crate::model::{EventId, FindingId, Machine, StateId};

pub struct Overlaps<'a>(BTreeMap<EventId, Vec<Overlap<'a>>>);

#[derive(Clone, Copy)]
pub struct Overlap<'a> {
    pub rival: EventId,
    pub finding: &'a Finding,
    /// Among the findings of its report.
    pub position: usize,
}

impl<'a> Overlaps<'a> {
    pub fn new(machine: &Machine, findings: &'a [Finding]) -> Self {
        let events: HashMap<&str, EventId> =
            machine.event_ids().map(|id| (machine[id].name.as_str(), id)).collect();
        let mut all: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (position, finding) in findings.iter().enumerate() {
            if let FindingId::Overlap(names) = &finding.id
                && let [Some(&a), Some(&b)] = names.each_ref().map(|name| events.get(name.as_str()))
            {
                all.entry(a).or_default().push(Overlap { rival: b, finding, position });
                all.entry(b).or_default().push(Overlap { rival: a, finding, position });
            }
        }
        all.values_mut().for_each(|overlaps| overlaps.sort_by_key(|it| it.rival));
        Overlaps(all)
    }

    /// Those of `event` that were found in `state`, or are with one of its `peers`. A check reports
    /// a pair once, so it may overlap wherever else both events compete.
    pub fn of(
        &self,
        event: EventId,
        state: Option<(usize, StateId)>,
        peers: &[EventId],
    ) -> impl Iterator<Item = Overlap<'a>> {
        self.0.get(&event).into_iter().flatten().copied().filter(move |overlap| {
            let mut found_in = overlap.finding.conflict.iter().flat_map(|it| it.states());
            peers.contains(&overlap.rival) || found_in.any(|(it, _)| Some(it) == state)
        })
    }
}
