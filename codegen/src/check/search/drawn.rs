//! The properties of the diagrams: where each event goes, and that transitions exclude each other.

use std::collections::BTreeSet;

use super::Search;
use crate::check::chart::{Charts, Configuration, Disagreement, Move};
use crate::eval::{Firing, Interpreter};
use crate::findings::Property;
use crate::model::EventId;

impl Search<'_> {
    /// Holds a firing against the drawing, and gives the transitions that it takes.
    pub(super) fn follow(
        &mut self,
        charts: &Charts,
        before: &Configuration,
        id: Option<EventId>,
        firing: &Firing,
    ) -> Vec<Move> {
        let after = charts.configuration(&firing.target);
        let is_addressed = charts.is_addressed(id, &firing.inputs, *before != after);
        let (disagreements, moves) = charts.judge(id, is_addressed, before, &after);
        for disagreement in disagreements {
            if self.reported.insert(property(id, charts, &disagreement)) {
                let finding =
                    self.explainer.disagreement(id, &disagreement, charts, [before, &after]);
                self.record_after(id, firing, finding);
            }
        }
        moves
    }

    /// The overlaps that no event which could not be followed might outrank.
    pub(super) fn certain_overlaps<'m>(
        &self,
        charts: &Charts,
        moves: &'m BTreeSet<Move>,
        uncertain: &[EventId],
    ) -> Vec<[&'m Move; 2]> {
        let mut pairs = charts.overlaps(moves);
        pairs.retain(|pair| {
            let may_outrank = |&event: &EventId| {
                self.instance.priority(event) < self.instance.priority(pair[0].event)
                    && charts.may_leave(event, pair[0].source)
            };
            // Alternatives share their inputs, which this comparison would let differ.
            let are_alternatives = self
                .stages
                .iter()
                .any(|stage| pair.iter().all(|m| stage.events.contains(&m.event)));
            !are_alternatives && !uncertain.iter().any(may_outrank)
        });
        pairs
    }

    pub(super) fn check_overlaps(
        &mut self,
        charts: &Charts,
        moves: &BTreeSet<Move>,
        uncertain: &[EventId],
        interpreter: &Interpreter,
    ) {
        for pair in self.certain_overlaps(charts, moves, uncertain) {
            if self.reported.insert(Property::Exclusive(pair[0].event, pair[1].event)) {
                self.record(self.explainer.overlap(pair, charts, interpreter));
            }
        }
    }
}

/// The property that a disagreement breaks.
pub(super) fn property(id: Option<EventId>, charts: &Charts, it: &Disagreement) -> Property {
    Property::AsDrawn(id, charts.sheet, charts.diagrams.root(it.region(charts.diagrams)))
}
