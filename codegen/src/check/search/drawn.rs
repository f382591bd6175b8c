//! What the diagrams claim: where each event goes, and that transitions exclude each other.

use std::collections::BTreeSet;

use super::{Search, Topic};
use crate::check::chart::{Charts, Configuration, Disagreement, Move};
use crate::eval::{Firing, Interpreter};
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
        let disagreements = match is_addressed {
            true => charts.disagreements(id, before, &after),
            false => charts.changed(before, &after).map(Disagreement::Undrawn).collect(),
        };
        for disagreement in disagreements {
            let root = charts.diagrams.root(disagreement.region(charts.diagrams));
            if self.reported.insert(Topic::Diagram(id, charts.sheet, root)) {
                let finding =
                    self.explainer.disagreement(id, &disagreement, charts, [before, &after]);
                self.record_after(self.current.zip(id), &firing.target, finding);
            }
        }
        id.filter(|_| is_addressed).map_or(Vec::new(), |event| charts.moves(event, before, &after))
    }

    pub(super) fn check_overlaps(
        &mut self,
        charts: &Charts,
        moves: &BTreeSet<Move>,
        uncertain: &[EventId],
        interpreter: &Interpreter,
    ) {
        for pair in charts.overlaps(moves) {
            let may_outrank = |&event: &EventId| {
                self.instance.priority(event) < self.instance.priority(pair[0].event)
            };
            // Alternatives share their inputs, which this comparison would let differ.
            let are_alternatives = self
                .stages
                .iter()
                .any(|stage| pair.iter().all(|m| stage.events.contains(&m.event)));
            if !are_alternatives
                && !uncertain.iter().any(may_outrank)
                && self.reported.insert(Topic::Overlap(pair[0].event, pair[1].event))
            {
                self.record(self.explainer.overlap(pair, charts, interpreter));
            }
        }
    }
}
