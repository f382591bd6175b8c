//! The properties of the diagrams: where each event goes, and that transitions exclude each other.

use std::collections::BTreeSet;

use super::Search;
use crate::check::chart::{Charts, Configuration, Disagreement, Move};
use crate::eval::{Firing, Interpreter};
use crate::findings::Property;
use crate::model::{EventId, Machine, StateId};

/// Where a chart is in one state, and what is enabled there.
pub(super) struct Position {
    pub at: Configuration,
    moves: BTreeSet<Move>,
    /// The events that fire for this chart.
    enabled: Vec<EventId>,
}

impl Position {
    pub fn new(at: Configuration) -> Position {
        Position { at, moves: BTreeSet::new(), enabled: Vec::new() }
    }
}

/// What has happened in the diagrams so far.
pub(super) struct Seen {
    /// For each state, and each edge, of each of `Machine::all_diagrams`.
    active: Vec<Vec<bool>>,
    taken: Vec<Vec<bool>>,
    /// For each event, whether some `step` has come as far as firing it.
    pub first: Vec<bool>,
}

impl Seen {
    pub fn nothing(machine: &Machine) -> Seen {
        Seen {
            active: machine.all_diagrams().map(|it| vec![false; it.states.len()]).collect(),
            taken: machine.all_diagrams().map(|it| vec![false; it.edges.len()]).collect(),
            first: vec![false; machine.events.len()],
        }
    }

    /// Adds a firing to `position` too, and gives where it departs from the drawing.
    pub fn add_firing(
        &mut self,
        charts: &Charts,
        position: &mut Position,
        (id, is_addressed): (Option<EventId>, bool),
        after: &Configuration,
    ) -> Vec<Disagreement> {
        let (disagreements, moves) = charts.judge(id, is_addressed, &position.at, after);
        position.moves.extend(moves);
        if is_addressed {
            charts
                .runs_along(id, [&position.at, after])
                .for_each(|at| self.taken[charts.sheet][at] = true);
            position.enabled.extend(id.filter(|id| position.enabled.last() != Some(id)));
        }
        disagreements
    }

    /// After the firings of that state.
    pub fn add_state(&mut self, charts: &Charts, position: &Position, uncertain: &[EventId]) {
        for (id, active) in self.active[charts.sheet].iter_mut().enumerate() {
            *active |= position.at.has(StateId(id));
        }
        // `step` goes no further than an event that fails, but which copy it fails for is not known.
        for id in charts.step_order() {
            let is_known = charts.names_its_copy(id);
            let (fires, fails) = (position.enabled.contains(&id), uncertain.contains(&id));
            if fires || fails || !is_known {
                self.first[id.0] |=
                    charts.edges(Some(id)).iter().any(|it| it.source.state().is_some());
            }
            if (fires && is_known) || (fails && charts.copy.is_none()) {
                break;
            }
        }
    }

    /// Whether each state is never active, and each edge never taken.
    pub fn nevers(&self) -> impl Iterator<Item = (Property, bool)> {
        fn all(seen: &[Vec<bool>]) -> impl Iterator<Item = (usize, usize, bool)> {
            let sheets = seen.iter().enumerate();
            sheets.flat_map(|(sheet, it)| {
                it.iter().enumerate().map(move |(at, is_seen)| (sheet, at, !is_seen))
            })
        }
        let states = all(&self.active)
            .map(|(sheet, at, it)| (Property::NeverActive(sheet, StateId(at)), it));
        states.chain(all(&self.taken).map(|(sheet, at, it)| (Property::NeverTaken(sheet, at), it)))
    }
}

impl Search<'_> {
    /// Holds a firing against the drawing.
    pub(super) fn follow(
        &mut self,
        charts: &Charts,
        position: &mut Position,
        id: Option<EventId>,
        firing: &Firing,
    ) {
        let after = charts.configuration(&firing.target);
        let is_addressed = charts.is_addressed(id, &firing.inputs, position.at != after);
        for disagreement in self.seen.add_firing(charts, position, (id, is_addressed), &after) {
            if self.reported.insert(property(id, charts, &disagreement)) {
                let finding =
                    self.explainer.disagreement(id, &disagreement, charts, [&position.at, &after]);
                self.record_after(id, firing, finding);
            }
        }
    }

    /// The overlaps that no event which could not be followed might outrank.
    pub(super) fn certain_overlaps<'m>(
        &self,
        charts: &Charts,
        position: &'m Position,
        uncertain: &[EventId],
    ) -> Vec<[&'m Move; 2]> {
        let mut pairs = charts.overlaps(&position.moves);
        pairs.retain(|pair| {
            let may_outrank = |&event: &EventId| {
                self.instance.priority(event) < self.instance.priority(pair[0].event)
                    && pair.iter().any(|it| charts.may_leave(event, it.source))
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
        position: &Position,
        uncertain: &[EventId],
        interpreter: &Interpreter,
    ) {
        for pair in self.certain_overlaps(charts, position, uncertain) {
            if self.reported.insert(exclusion(charts, pair)) {
                self.record(self.explainer.overlap(pair, charts, interpreter));
            }
        }
    }
}

/// The property that a disagreement breaks.
pub(super) fn property(id: Option<EventId>, charts: &Charts, it: &Disagreement) -> Property {
    Property::AsDrawn(id, charts.sheet, charts.diagrams.root(it.region(charts.diagrams)))
}

/// The property that an overlap breaks.
pub(super) fn exclusion(charts: &Charts, pair: [&Move; 2]) -> Property {
    Property::Exclusive(pair[0].event, pair[1].event, Some((charts.sheet, Move::place(pair))))
}
