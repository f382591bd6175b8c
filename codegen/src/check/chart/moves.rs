//! The transitions that are enabled in a state, and which of them compete.

use std::collections::BTreeSet;

use super::{Charts, Configuration};
use crate::model::{Contest, EventId, RegionId, StateId};

/// An enabled transition.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::check) struct Move {
    pub source: StateId,
    pub event: EventId,
    /// The innermost states that it ends in; several if they are parallel.
    pub target: Vec<StateId>,
    after: Configuration,
}

impl Move {
    /// The state that an overlap is said to be in: of two sources, the inner or else the later one.
    pub fn place([a, b]: [&Move; 2]) -> StateId {
        a.source.max(b.source)
    }
}

impl Charts<'_> {
    /// The transitions that a firing takes. Where the drawing is wrong, the Event-B counts.
    pub(super) fn moves(
        &self,
        event: EventId,
        before: &Configuration,
        after: &Configuration,
    ) -> Vec<Move> {
        let drawn = || self.edges(Some(event)).iter().filter_map(|edge| edge.source.state());
        let mut sources: Vec<StateId> = drawn().filter(|&source| before.has(source)).collect();
        if sources.is_empty() && self.instance.step_order.contains(&event) {
            let regions = drawn()
                .map(|source| self.diagrams[source].region)
                .chain(self.changed(before, after));
            sources.extend(regions.filter_map(|region| self.position(region, before).state()));
        }
        sources
            .into_iter()
            .map(|source| Move {
                source,
                event,
                target: self.target(source, after),
                after: after.clone(),
            })
            .collect()
    }

    /// What has taken the place of `source`. A region that runs on beside it is no part of that.
    fn target(&self, source: StateId, after: &Configuration) -> Vec<StateId> {
        let diagrams = self.diagrams;
        let is_live =
            |&region: &RegionId| diagrams[region].parent.is_none_or(|parent| after.has(parent));
        let top = diagrams.lineage(diagrams[source].region).find(is_live);
        let below = diagrams
            .region_ids()
            .filter(|&region| diagrams.lineage(region).any(|outer| Some(outer) == top));
        let active: Vec<StateId> = below
            .flat_map(|region| &diagrams[region].states)
            .copied()
            .filter(|&state| after.has(state))
            .collect();
        if active.is_empty() {
            // The region has come to its end, within a state that goes on, or with all the rest.
            return Vec::from_iter(top.and_then(|region| diagrams[region].parent));
        }
        let is_innermost = |&&state: &&StateId| {
            active.iter().all(|&other| diagrams[diagrams[other].region].parent != Some(state))
        };
        active.iter().filter(is_innermost).copied().collect()
    }

    /// The state that the two compete for, if they do.
    fn stake(&self, a: &Move, b: &Move) -> Option<StateId> {
        match self.diagrams.contest(a.source, b.source)? {
            Contest::Nested(outer) => Some(outer),
            Contest::Parallel(parent) => {
                (!a.after.has(parent) || !b.after.has(parent)).then_some(parent)
            }
        }
    }

    /// The pairs of competing transitions that lead to different targets, and that nothing outranks.
    pub(in crate::check) fn overlaps<'m>(&self, moves: &'m BTreeSet<Move>) -> Vec<[&'m Move; 2]> {
        let ranked = Vec::from_iter(moves.iter().map(|it| (self.instance.priority(it.event), it)));
        let is_urgent = |&&(priority, it): &&(_, &Move)| {
            !ranked.iter().any(|&(higher, other)| {
                higher < priority
                    && self.stake(other, it).is_some()
                    && self.can_outrank(other.event)
            })
        };
        let urgent = Vec::from_iter(ranked.iter().filter(is_urgent));
        let part = |[a, b]: &[&Move; 2]| match a.source == b.source {
            true => a.target != b.target,
            false => self
                .stake(a, b)
                .is_some_and(|it| self.target(it, &a.after) != self.target(it, &b.after)),
        };
        let pairs = urgent.iter().flat_map(|&a| urgent.iter().map(move |&b| (a, b)));
        pairs
            .filter(|(a, b)| a.0 == b.0 && a.1.event < b.1.event)
            .map(|(a, b)| [a.1, b.1])
            .filter(part)
            .collect()
    }

    /// The step of one instance tries only what is drawn.
    pub fn can_outrank(&self, event: EventId) -> bool {
        self.copy.is_none() || self.diagrams.is_transition(event)
    }

    /// Whether it is known for which copy the event is enabled, even where it moves none.
    pub fn names_its_copy(&self, event: EventId) -> bool {
        let machine = &self.instance.machine;
        self.copy
            .as_ref()
            .is_none_or(|(lifted, _)| lifted.self_parameter(machine, &machine[event]).is_some())
    }

    /// The events that this chart's `step` tries, in order.
    pub fn step_order(&self) -> impl Iterator<Item = EventId> {
        self.instance.step_order.iter().copied().filter(|&event| self.can_outrank(event))
    }

    /// Whether the event is drawn in the region of `state` or in one around or within it, or writes
    /// what tells the states there.
    pub(in crate::check) fn may_leave(&self, event: EventId, state: StateId) -> bool {
        let (machine, diagrams) = (&self.instance.machine, self.diagrams);
        let (written, own) = (machine[event].writes(), diagrams[state].region);
        let touches = |region: RegionId| {
            let mut slots = diagrams[region].states.iter().flat_map(|it| &self.markers[it.0]);
            self.edges(Some(event)).iter().any(|it| diagrams.region_of(it.source) == region)
                || slots.any(|(slot, _)| written.contains(&machine.variables[*slot]))
        };
        let within = diagrams.region_ids().filter(|&it| {
            diagrams[it]
                .parent
                .is_some_and(|parent| diagrams.ancestry(parent).any(|outer| outer == state))
        });
        self.can_outrank(event) && diagrams.lineage(own).chain(within).any(touches)
    }
}
