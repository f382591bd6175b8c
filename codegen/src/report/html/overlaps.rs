//! The overlaps that a check found, by event.

use std::collections::{BTreeMap, HashMap};

use crate::check::Finding;
use crate::model::{EventId, Machine, StateId};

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
        // The alternatives of a block have only their id, and a name may have a `+` too.
        let named = |id: &str| {
            let pair = id.strip_prefix("overlap:")?;
            let split = |(at, _)| Some([*events.get(&pair[..at])?, *events.get(&pair[at + 1..])?]);
            pair.match_indices('+').find_map(split)
        };
        let mut all: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (position, finding) in findings.iter().enumerate() {
            let rivals = finding.contest.as_ref().map(|it| it.rivals.each_ref().map(|it| it.event));
            if let Some([a, b]) = rivals.or_else(|| named(&finding.id)) {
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
            let found_in = overlap.finding.contest.as_ref().map(|contest| contest.position);
            peers.contains(&overlap.rival) || (state.is_some() && found_in == state)
        })
    }
}
