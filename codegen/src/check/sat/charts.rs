//! What `check::chart` judges of a firing, as circuits: departures from the drawing, and overlaps.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use super::circuit::{Circuit, Lit};
use super::encode::Encoder;
use super::frame::{Firing, Frame};
use super::solver::{Answer, Solver};
use super::term::{Term, lookup};
use crate::check::Charts;
use crate::findings::Property;
use crate::model::{Diagrams, Edge, End, EventId, RegionId, StateId};

pub struct Drawing<'a> {
    charts: &'a Charts<'a>,
    diagrams: &'a Diagrams,
    /// For each event, whether it can fire while none of the states that it is drawn from is active.
    /// The first frame decides that, and so has to be one in which the variables are free.
    strays: OnceCell<Vec<bool>>,
}

/// Whether each state is active.
struct Configuration<'c> {
    c: &'c Circuit,
    diagrams: &'c Diagrams,
    active: Vec<Lit>,
}

impl Configuration<'_> {
    fn has(&self, state: StateId) -> Lit {
        self.active[state.0]
    }

    fn is_at(&self, end: End) -> Lit {
        match end {
            End::State(state) => self.has(state),
            End::Outside(region) => {
                !self.c.any(self.diagrams[region].states.iter().map(|&state| self.has(state)))
            }
        }
    }

    fn is_live(&self, region: RegionId) -> Lit {
        self.diagrams[region].parent.map_or(Lit::TRUE, |parent| self.has(parent))
    }

    fn differs(&self, other: &Configuration, region: RegionId) -> Lit {
        self.c.any(
            self.diagrams[region]
                .states
                .iter()
                .map(|&state| !self.c.iff(self.has(state), other.has(state))),
        )
    }

    /// For each state, whether it is one of the innermost that have taken the place of `source`.
    fn instead_of(&self, source: StateId) -> Vec<Lit> {
        let (c, diagrams) = (self.c, self.diagrams);
        let lineage: Vec<_> = diagrams.lineage(diagrams[source].region).collect();
        let tops = c.first(lineage.iter().map(|&region| self.is_live(region)));
        let is_below = |region| {
            c.any(
                lineage
                    .iter()
                    .zip(&tops)
                    .filter(|it| diagrams.lineage(region).any(|outer| outer == *it.0))
                    .map(|it| *it.1),
            )
        };
        let states = || (0..self.active.len()).map(StateId);
        let counts: Vec<_> = states()
            .map(|state| c.and(self.has(state), is_below(diagrams[state].region)))
            .collect();
        let mut innermost = counts.clone();
        for (state, parent) in
            states().filter_map(|state| Some((state, diagrams[diagrams[state].region].parent?)))
        {
            innermost[parent.0] = c.and(innermost[parent.0], !counts[state.0]);
        }
        let has_ended = !c.any(counts.iter().copied());
        for (&region, &is_top) in lineage.iter().zip(&tops) {
            if let Some(parent) = diagrams[region].parent {
                innermost[parent.0] = c.or(innermost[parent.0], c.and(is_top, has_ended));
            }
        }
        innermost
    }
}

/// A firing that leaves a state.
struct Move {
    event: EventId,
    taken: Lit,
    target: Vec<Lit>,
}

impl<'a> Drawing<'a> {
    pub fn new(charts: &'a Charts<'a>) -> Self {
        Drawing { charts, diagrams: charts.diagrams, strays: OnceCell::new() }
    }

    fn configuration<'c>(&'c self, c: &'c Circuit, state: &[Term]) -> Configuration<'c> {
        let is_active = |marker: &Option<(usize, _)>| match marker
            .as_ref()
            .and_then(|(slot, value)| Some((state.get(*slot)?, value)))
        {
            Some((Term::Set(members), value)) => lookup(members, value),
            Some((term, value)) => c.equal(term, &Term::constant(value)),
            None => Lit::FALSE,
        };
        Configuration {
            c,
            diagrams: self.diagrams,
            active: self.charts.markers.iter().map(is_active).collect(),
        }
    }

    fn sources(&self, event: EventId) -> impl Iterator<Item = StateId> {
        self.charts.edges(Some(event)).iter().filter_map(|edge| edge.source.state())
    }

    pub fn judge(&self, frame: &mut Frame, encoder: &mut Encoder) {
        let (c, instance, sheet) = (encoder.c, encoder.instance, self.charts.sheet);
        let before = self.configuration(c, &frame.state);
        let (mut failures, mut moves) = (Vec::new(), BTreeMap::<StateId, Vec<Move>>::new());
        for firing in &frame.firings {
            let after = self.configuration(c, &firing.target);
            let changed: Vec<_> =
                self.diagrams.region_ids().map(|region| before.differs(&after, region)).collect();
            let is_addressed = self.is_addressed(firing, c.any(changed.iter().copied()), encoder);
            let undrawn = self
                .diagrams
                .region_ids()
                .map(|region| (region, c.and(!is_addressed, changed[region.0])));
            let drawn = self.disagreements(firing.id, &before, &after, &changed).into_iter();
            for (region, when) in
                undrawn.chain(drawn.map(|(region, when)| (region, c.and(is_addressed, when))))
            {
                failures.push((
                    Property::AsDrawn(firing.id, sheet, self.diagrams.root(region)),
                    c.and(firing.holds, when),
                ));
            }
            let Some(event) = firing.id.filter(|id| instance.step_order.contains(id)) else {
                continue;
            };
            let mut sources: Vec<_> =
                self.sources(event).map(|source| (source, before.has(source))).collect();
            if self.strays.get_or_init(|| self.find_strays(frame, &before, encoder))[event.0] {
                let is_astray = !c.any(sources.iter().map(|it| it.1));
                for region in self.diagrams.region_ids() {
                    let is_drawn = Lit::known(
                        self.sources(event).any(|source| self.diagrams[source].region == region),
                    );
                    let (states, counts) = (
                        &self.diagrams[region].states,
                        c.and(is_astray, c.or(is_drawn, changed[region.0])),
                    );
                    let positions = c.first(states.iter().map(|&state| before.has(state)));
                    sources.extend(
                        states
                            .iter()
                            .zip(positions)
                            .map(|(&state, is_at)| (state, c.and(counts, is_at))),
                    );
                }
            }
            for (source, when) in sources {
                let taken = c.all([firing.holds, is_addressed, when]);
                moves.entry(source).or_default().push(Move {
                    event,
                    taken,
                    target: after.instead_of(source),
                });
            }
        }
        if !frame.firings.iter().any(|firing| firing.id.is_none()) {
            failures.extend(
                before
                    .active
                    .iter()
                    .enumerate()
                    .map(|(at, &lit)| (Property::NeverActive(sheet, StateId(at)), lit)),
            );
        }
        for (source, mut moves) in moves {
            moves.sort_by_key(|it| instance.priority(it.event));
            let mut outranked = Lit::FALSE;
            for peers in
                moves.chunk_by(|a, b| instance.priority(a.event) == instance.priority(b.event))
            {
                for a in peers {
                    let is_urgent = c.and(a.taken, !outranked);
                    failures.push((Property::NeverUrgent(a.event), is_urgent));
                    for b in peers.iter().filter(|b| a.event < b.event) {
                        let part =
                            c.any(a.target.iter().zip(&b.target).map(|(&x, &y)| !c.iff(x, y)));
                        failures.push((
                            Property::Exclusive(a.event, b.event),
                            c.all([is_urgent, b.taken, part]),
                        ));
                    }
                }
                // What is not drawn from here, or names no instance, outranks only with the solver's arguments.
                let rivals = peers.iter().filter(|it| self.charts.can_outrank(it.event));
                outranked = c.or(outranked, c.any(rivals.map(|it| it.taken)));
                for drawn in
                    peers.iter().filter(|it| self.sources(it.event).any(|other| other == source))
                {
                    outranked = c.or(
                        outranked,
                        c.and(before.has(source), self.is_enabled(drawn.event, encoder)),
                    );
                }
            }
        }
        failures.into_iter().for_each(|(property, when)| frame.fail(c, property, when));
    }

    fn find_strays(&self, frame: &Frame, before: &Configuration, encoder: &Encoder) -> Vec<bool> {
        let mut solver = Solver::new(encoder.c, encoder.budget);
        let strays = |(firing, event): (&Firing, EventId)| {
            let is_astray = !encoder.c.any(self.sources(event).map(|source| before.has(source)));
            let is_addressed = self.is_addressed(firing, Lit::TRUE, encoder);
            is_astray == Lit::TRUE
                || !matches!(
                    solver.solve(&[firing.holds, is_addressed], &[is_astray], None),
                    Answer::Impossible
                )
        };
        frame.firings.iter().zip(encoder.instance.machine.event_ids()).map(strays).collect()
    }

    fn is_addressed(&self, firing: &Firing, is_moved: Lit, encoder: &Encoder) -> Lit {
        let Some((lifted, this)) = &self.charts.copy else { return Lit::TRUE };
        let (machine, event) =
            (&encoder.instance.machine, encoder.instance.machine.event(firing.id));
        let parameter = lifted.self_parameter(machine, event);
        let named = event.parameters.iter().zip(&firing.inputs).find(|it| Some(*it.0) == parameter);
        named.map_or(is_moved, |(_, input)| encoder.c.equal(input, &Term::constant(this)))
    }

    /// For any arguments. False if the event names no instance.
    fn is_enabled(&self, id: EventId, encoder: &mut Encoder) -> Lit {
        let (instance, event) = (encoder.instance, &encoder.instance.machine[id]);
        let mut open = event.parameters.clone();
        if let Some((lifted, this)) = &self.charts.copy {
            let Some(parameter) = lifted.self_parameter(&instance.machine, event) else {
                return Lit::FALSE;
            };
            encoder.bind(parameter, Term::constant(this));
            open.retain(|&other| other != parameter);
        }
        let (enabled, defined) = encoder
            .isolated(|it| it.exists(&open, &instance.planner.guards(&open, &event.guards).steps));
        encoder.c.and(enabled, defined)
    }

    fn disagreements(
        &self,
        event: Option<EventId>,
        before: &Configuration,
        after: &Configuration,
        changed: &[Lit],
    ) -> Vec<(RegionId, Lit)> {
        let (c, diagrams) = (before.c, self.diagrams);
        let applies = |edge: &Edge| match edge.source {
            End::State(state) => before.has(state),
            End::Outside(region) => c.and(before.is_at(edge.source), after.is_live(region)),
        };
        let edges: Vec<_> =
            self.charts.edges(event).iter().map(|edge| (edge, applies(edge))).collect();
        let some_taken = |when: &dyn Fn(&Edge) -> Lit| {
            c.any(edges.iter().map(|&(edge, taken)| c.and(taken, when(edge))))
        };
        let are_apart = |a: End, b: End| {
            Lit::known(diagrams.are_parallel(diagrams.region_of(a), diagrams.region_of(b)))
        };
        let mut found = Vec::new();
        for &(edge, taken) in &edges {
            let region = diagrams.region_of(edge.source);
            if edge.source.state().is_some() {
                found.push((region, !some_taken(&|other| !are_apart(other.source, edge.source))));
            }
            let stands_in = |other: &Edge| {
                c.and(
                    Lit::known(other.source == edge.source),
                    !are_apart(other.target, edge.target),
                )
            };
            let arrives = some_taken(&|other| c.and(stands_in(other), after.is_at(other.target)));
            found.push((diagrams.region_of(edge.target), c.and(taken, !arrives)));
            if edge.source != edge.target && diagrams.region_of(edge.target) == region {
                found.push((
                    region,
                    c.all([taken, after.is_at(edge.source), after.is_at(edge.target)]),
                ));
            }
        }
        for region in diagrams.region_ids() {
            let parents: Vec<_> =
                diagrams.lineage(region).filter_map(|inner| diagrams[inner].parent).collect();
            let touches = |end: End| {
                diagrams.lineage(diagrams.region_of(end)).any(|passed| passed == region)
                    || end.state().is_some_and(|state| parents.contains(&state))
            };
            let is_drawn =
                some_taken(&|edge| Lit::known(touches(edge.source) || touches(edge.target)));
            let parent_changes =
                c.any(parents.iter().map(|&parent| !c.iff(before.has(parent), after.has(parent))));
            found.push((region, c.all([changed[region.0], !is_drawn, !parent_changes])));
        }
        found
    }
}
