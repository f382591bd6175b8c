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
use crate::instance::Instance;
use crate::model::{Contest, Diagrams, Edge, End, EventId, RegionId, StateId};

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

    /// Whether two siblings are active; one is without its parent; the parent is without any.
    fn breaches(&self, region: RegionId) -> [Lit; 3] {
        let (c, mut some, mut several) = (self.c, Lit::FALSE, Lit::FALSE);
        for &state in &self.diagrams[region].states {
            several = c.or(several, c.and(some, self.has(state)));
            some = c.or(some, self.has(state));
        }
        let must_run =
            self.diagrams[region].parent.is_some() && !self.diagrams[region].may_be_empty;
        let is_live = self.is_live(region);
        [several, c.and(some, !is_live), c.all([Lit::known(must_run), is_live, !some])]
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
    source: StateId,
    taken: Lit,
    /// Its position among the firings of the frame.
    firing: usize,
}

/// What the guards of an event come to, for any arguments.
#[derive(Clone, Copy)]
struct Enabled {
    holds: Lit,
    /// They are ill defined.
    fails: Lit,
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
        let (mut failures, mut moves) = (Vec::new(), Vec::new());
        let afters =
            Vec::from_iter(frame.firings.iter().map(|it| self.configuration(c, &it.target)));
        let mut fires = BTreeMap::new();
        for (at, (firing, after)) in frame.firings.iter().zip(&afters).enumerate() {
            let changed: Vec<_> =
                self.diagrams.region_ids().map(|region| before.differs(after, region)).collect();
            let is_addressed = self.is_addressed(firing, c.any(changed.iter().copied()), encoder);
            let undrawn = self
                .diagrams
                .region_ids()
                .map(|region| (region, c.and(!is_addressed, changed[region.0])));
            let drawn = self.disagreements(firing.id, &before, after, &changed).into_iter();
            for (region, when) in
                undrawn.chain(drawn.map(|(region, when)| (region, c.and(is_addressed, when))))
            {
                failures.push((
                    Property::AsDrawn(firing.id, sheet, self.diagrams.root(region)),
                    c.and(firing.holds, when),
                ));
            }
            for &position in self.charts.positions(firing.id) {
                let Edge { source, target, .. } = self.diagrams.edges[position];
                let starts =
                    c.or(Lit::known(self.charts.is_nested_start(source)), before.is_at(source));
                let is_taken = c.all([firing.holds, is_addressed, starts, after.is_at(target)]);
                failures.push((Property::NeverTaken(sheet, position), is_taken));
            }
            let Some(event) = firing.id.filter(|id| instance.step_order.contains(id)) else {
                continue;
            };
            fires.insert(event, c.and(firing.holds, is_addressed));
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
                moves.push(Move { event, source, taken, firing: at });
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
            let enabled =
                self.charts.step_order().map(|id| (id, self.is_enabled(id, encoder))).collect();
            failures.extend(self.firsts(c, &fires, &enabled));
            failures.extend(self.overlaps(encoder.instance, moves, (&before, &afters), &enabled));
        }
        failures.into_iter().for_each(|(property, when)| frame.fail(c, property, when));
    }

    /// When this chart's `step` comes as far as firing each transition.
    fn firsts(
        &self,
        c: &Circuit,
        fires: &BTreeMap<EventId, Lit>,
        enabled: &BTreeMap<EventId, Enabled>,
    ) -> Vec<(Property, Lit)> {
        let (mut has_stopped, mut found) = (Lit::FALSE, Vec::new());
        for id in self.charts.step_order() {
            let Enabled { holds, fails } = enabled[&id];
            if self.diagrams.is_transition(id) {
                let may_fire = c.or(fires[&id], Lit::known(!self.charts.names_its_copy(id)));
                found.push((Property::NeverUrgent(id), c.and(c.or(may_fire, fails), !has_stopped)));
            }
            has_stopped =
                c.any([has_stopped, holds, c.and(fails, Lit::known(self.charts.copy.is_none()))]);
        }
        found
    }

    fn overlaps(
        &self,
        instance: &Instance,
        moves: Vec<Move>,
        (before, afters): (&Configuration, &[Configuration]),
        enabled: &BTreeMap<EventId, Enabled>,
    ) -> Vec<(Property, Lit)> {
        let (c, diagrams) = (before.c, self.diagrams);
        let mut by_source = BTreeMap::<_, Vec<_>>::new();
        moves.iter().for_each(|it| by_source.entry(it.source).or_default().push(it));
        // The others that it may compete with, when it does, and for which state.
        let rivals = |it: &Move| {
            let mut rivals = Vec::new();
            for (&source, others) in &by_source {
                let Some(contest) = diagrams.contest(it.source, source) else { continue };
                rivals.extend(others.iter().map(|&other| match contest {
                    Contest::Nested(outer) => (other, Lit::TRUE, outer),
                    Contest::Parallel(parent) => {
                        (other, !c.all([it, other].map(|it| afters[it.firing].has(parent))), parent)
                    }
                }));
            }
            rivals
        };
        // What is not drawn from there, or names no instance, outranks only with the solver's arguments.
        let outranks = |it: &Move| {
            let is_drawn = Lit::known(self.sources(it.event).any(|source| source == it.source));
            let holds = enabled.get(&it.event).map_or(Lit::FALSE, |it| it.holds);
            let is_taken = c.and(it.taken, Lit::known(self.charts.can_outrank(it.event)));
            c.or(is_taken, c.all([is_drawn, before.has(it.source), holds]))
        };
        let priority = |it: &Move| instance.priority(it.event);
        let mut urgent = BTreeMap::new();
        for it in &moves {
            let higher =
                rivals(it).into_iter().filter(|(other, ..)| priority(other) < priority(it));
            let is_outranked =
                c.any(higher.map(|(other, competes, _)| c.and(competes, outranks(other))));
            urgent.insert((it.firing, it.source), !is_outranked);
        }
        let is_urgent = |it: &Move| c.and(it.taken, urgent[&(it.firing, it.source)]);
        let (mut targets, mut found) = (BTreeMap::new(), Vec::new());
        for a in &moves {
            for (b, competes, stake) in rivals(a) {
                if a.event < b.event && priority(a) == priority(b) {
                    let [x, y] = [a, b].map(|it| {
                        let target = || afters[it.firing].instead_of(stake);
                        targets.entry((it.firing, stake)).or_insert_with(target).clone()
                    });
                    let part = c.any(x.into_iter().zip(y).map(|(x, y)| !c.iff(x, y)));
                    let place = Some((self.charts.sheet, a.source.max(b.source)));
                    let when = c.all([is_urgent(a), is_urgent(b), competes, part]);
                    found.push((Property::Exclusive(a.event, b.event, place), when));
                }
            }
        }
        found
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

    /// False if the event names no instance.
    fn is_enabled(&self, id: EventId, encoder: &mut Encoder) -> Enabled {
        let (instance, event) = (encoder.instance, &encoder.instance.machine[id]);
        let mut open = event.parameters.clone();
        if let Some((lifted, this)) = &self.charts.copy {
            let Some(parameter) = lifted.self_parameter(&instance.machine, event) else {
                return Enabled { holds: Lit::FALSE, fails: Lit::FALSE };
            };
            encoder.bind(parameter, Term::constant(this));
            open.retain(|&other| other != parameter);
        }
        let (enabled, defined) = encoder
            .isolated(|it| it.exists(&open, &instance.planner.guards(&open, &event.guards).steps));
        Enabled { holds: encoder.c.and(enabled, defined), fails: !defined }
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
            let touches = |end: End| end.state().is_some_and(|state| parents.contains(&state));
            let is_drawn = some_taken(&|edge| {
                Lit::known(
                    diagrams.moves(edge, region) || touches(edge.source) || touches(edge.target),
                )
            });
            let parent_changes =
                c.any(parents.iter().map(|&parent| !c.iff(before.has(parent), after.has(parent))));
            found.push((region, c.all([changed[region.0], !is_drawn, !parent_changes])));
            if let Some(parent) = diagrams[region].parent {
                let starts = diagrams.starts(region);
                let has_started = match starts.is_empty() {
                    true => !before.has(parent),
                    false => c.any(starts.into_iter().map(|state| after.has(state))),
                };
                let is_new = c.or(changed[region.0], !before.has(parent));
                let is_led_into =
                    some_taken(&|edge| Lit::known(diagrams.lies_in(edge.target, region)));
                found
                    .push((region, c.all([after.has(parent), is_new, !is_led_into, !has_started])));
            }
            let breaches = before.breaches(region).into_iter().zip(after.breaches(region));
            found.extend(breaches.map(|(was, is)| (region, c.and(is, !was))));
        }
        found
    }
}
