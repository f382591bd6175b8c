//! Where a firing departs from the drawing.

use super::{Charts, Configuration};
use crate::model::{Diagrams, Edge, End, EventId, RegionId};

pub(in crate::check) enum Disagreement {
    /// The event fires while none of the states that it is drawn from is active.
    Source(Edge),
    /// The event does not end where it is drawn to.
    Target(Edge),
    /// The event does not leave the state that it is drawn out of.
    Stays(Edge),
    /// The event changes a region in which nothing is drawn for it.
    Undrawn(RegionId),
    /// No arrow of the event leads into the region, which does not start where its Initial node leads.
    Start(RegionId),
    /// The event puts the region in a way that no state machine can be in.
    Broken(RegionId, Breach),
}

#[derive(Clone, Copy)]
pub(in crate::check) enum Breach {
    /// Two siblings are active.
    Crowded,
    /// A state is active, but not its parent.
    Orphaned,
    /// The parent is active, but none of the states.
    Empty,
}

impl Charts<'_> {
    pub(super) fn disagreements(
        &self,
        event: Option<EventId>,
        before: &Configuration,
        after: &Configuration,
    ) -> Vec<Disagreement> {
        let diagrams = self.diagrams;
        let are_alternatives = |a: &Edge, b: &Edge| {
            !diagrams.are_parallel(diagrams.region_of(a.source), diagrams.region_of(b.source))
        };
        let applies = |edge: &&Edge| match edge.source {
            End::State(state) => before.has(state),
            End::Outside(region) => {
                self.is_at(edge.source, before)
                    && diagrams[region].parent.is_none_or(|parent| after.has(parent))
            }
        };
        let taken: Vec<&Edge> = self.edges(event).iter().filter(applies).collect();
        let mut found = Vec::new();
        for edge in self.edges(event) {
            if matches!(edge.source, End::State(_))
                && !taken.iter().any(|other| are_alternatives(other, edge))
            {
                found.push(Disagreement::Source(*edge));
            }
        }
        for edge in &taken {
            // Targets in parallel regions are the branches of a fork, and each must be reached.
            let stands_in = |other: &&Edge| {
                let [a, b] = [other, edge].map(|edge| diagrams.region_of(edge.target));
                other.source == edge.source && !diagrams.are_parallel(a, b)
            };
            if !taken.iter().any(|other| stands_in(other) && self.is_at(other.target, after)) {
                found.push(Disagreement::Target(**edge));
            }
            let region = diagrams.region_of(edge.source);
            let to_sibling =
                edge.source != edge.target && diagrams.region_of(edge.target) == region;
            if to_sibling && self.is_at(edge.source, after) && self.is_at(edge.target, after) {
                found.push(Disagreement::Stays(**edge));
            }
        }
        let explained = |region: RegionId| {
            let ends = || taken.iter().flat_map(|edge| [edge.source, edge.target]);
            let around = |inner: RegionId| diagrams[inner].parent;
            taken.iter().any(|edge| diagrams.moves(edge, region))
                || diagrams.lineage(region).filter_map(around).any(|parent| {
                    before.has(parent) != after.has(parent)
                        || ends().any(|end| end == End::State(parent))
                })
        };
        found.extend(
            self.changed(before, after)
                .filter(|&region| !explained(region))
                .map(Disagreement::Undrawn),
        );
        for region in diagrams.region_ids().filter(|_| before != after) {
            let is_led_into = || taken.iter().any(|edge| diagrams.lies_in(edge.target, region));
            if !self.starts_as_drawn(region, before, after) && !is_led_into() {
                found.push(Disagreement::Start(region));
            }
            // What was broken already is not this event's doing.
            let breaches = [Breach::Crowded, Breach::Orphaned, Breach::Empty].into_iter();
            let new =
                breaches.filter(|&it| self.has(it, region, after) && !self.has(it, region, before));
            found.extend(new.map(|breach| Disagreement::Broken(region, breach)));
        }
        found
    }

    /// Whether a nested region is as it must be after an event that no arrow leads into it.
    fn starts_as_drawn(
        &self,
        region: RegionId,
        before: &Configuration,
        after: &Configuration,
    ) -> bool {
        let Some(parent) = self.diagrams[region].parent.filter(|&it| after.has(it)) else {
            return true;
        };
        let states = &self.diagrams[region].states;
        if before.has(parent) && states.iter().all(|&it| before.has(it) == after.has(it)) {
            return true;
        }
        match &self.diagrams.starts(region)[..] {
            [] => !before.has(parent),
            starts => starts.iter().any(|&state| after.has(state)),
        }
    }

    fn has(&self, breach: Breach, region: RegionId, at: &Configuration) -> bool {
        let region = &self.diagrams[region];
        let active = region.states.iter().filter(|&&state| at.has(state)).count();
        match (breach, region.parent.map(|parent| at.has(parent))) {
            (Breach::Crowded, _) => active > 1,
            (Breach::Orphaned, is_live) => active > 0 && is_live == Some(false),
            (Breach::Empty, is_live) => {
                active == 0 && is_live == Some(true) && !region.may_be_empty
            }
        }
    }
}

impl Disagreement {
    pub fn region(&self, diagrams: &Diagrams) -> RegionId {
        match self {
            Disagreement::Source(edge) | Disagreement::Stays(edge) => {
                diagrams.region_of(edge.source)
            }
            Disagreement::Target(edge) => diagrams.region_of(edge.target),
            Disagreement::Undrawn(region)
            | Disagreement::Start(region)
            | Disagreement::Broken(region, _) => *region,
        }
    }
}
