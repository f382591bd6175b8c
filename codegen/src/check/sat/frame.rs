//! One state of a machine as a circuit: each way out of it, and when each property fails in it.

use std::collections::BTreeMap;

use super::charts::Drawing;
use super::circuit::{Circuit, Lit};
use super::encode::Encoder;
use super::integer::Int;
use super::solver::Model;
use super::term::{Known, Term};
use crate::eval::{Events, Stop, Value};
use crate::findings::{Failure, Property};
use crate::lower::layout::Shape;
use crate::model::{Action, Binder, EventId, Symbol, VariantDuty};

pub struct Frame {
    pub state: Vec<Term>,
    /// Of each event; or of INITIALISATION, in the frame before it.
    pub firings: Vec<Firing>,
    /// An essential property that is missing cannot fail here.
    pub failures: BTreeMap<Property, Lit>,
}

/// An event, with inputs of the solver's choice.
pub struct Firing {
    pub id: Option<EventId>,
    pub holds: Lit,
    pub inputs: Vec<Term>,
    pub target: Vec<Term>,
}

impl Frame {
    pub fn fail(&mut self, c: &Circuit, property: Property, when: Lit) {
        if when != Lit::FALSE || !property.is_essential() {
            self.failures
                .entry(property)
                .and_modify(|known| *known = c.or(*known, when))
                .or_insert(when);
        }
    }
}

pub fn values(terms: &[Term], model: &Model) -> Known<Vec<Value>> {
    terms.iter().map(|term| term.in_model(model)).collect()
}

/// What all frames of a machine share.
pub struct System<'a> {
    pub events: Events,
    /// The range of each variable in an induction, if it is relied on.
    pub shapes: Vec<Option<Shape>>,
    pub drawings: Vec<Drawing<'a>>,
}

impl System<'_> {
    pub fn start(&self, encoder: &mut Encoder) -> Frame {
        let mut frame = Frame { state: Vec::new(), firings: Vec::new(), failures: BTreeMap::new() };
        self.fire(None, &mut frame, encoder);
        self.drawings.iter().for_each(|drawing| drawing.judge(&mut frame, encoder));
        frame
    }

    pub fn frame(&self, state: Vec<Term>, encoder: &mut Encoder) -> Frame {
        let (c, machine) = (encoder.c, &encoder.instance.machine);
        encoder.load(&machine.variables, &state);
        let mut frame = Frame { state, firings: Vec::new(), failures: BTreeMap::new() };
        for (at, shape) in self.shapes.iter().enumerate() {
            let fits = shape.as_ref().map_or(Lit::TRUE, |shape| c.fits(&frame.state[at], shape));
            frame.fail(c, Property::InRange(at), !fits);
        }
        let mut earlier_hold = Lit::TRUE;
        for (at, invariant) in machine.invariants.iter().enumerate() {
            let (holds, defined) = encoder.isolated(|it| it.holds(&invariant.body));
            frame.fail(c, Property::Invariant(at), c.and(defined, !holds));
            frame.fail(c, Property::InvariantDefined(at), c.and(earlier_hold, !defined));
            earlier_hold = c.all([earlier_hold, defined, holds]);
        }
        for (at, (_, defined)) in variants(encoder).into_iter().enumerate() {
            frame.fail(c, Property::VariantDefined(at), c.and(earlier_hold, !defined));
        }
        let mut live = Lit::FALSE;
        for id in machine.event_ids() {
            self.fire(Some(id), &mut frame, encoder);
            let (enabled, defined) = encoder.isolated(|it| {
                it.exists(&machine[id].parameters, &self.events.plan(Some(id)).steps)
            });
            live = c.any([live, enabled, !defined]);
        }
        frame.fail(c, Property::DeadlockFree, !live);
        self.drawings.iter().for_each(|drawing| drawing.judge(&mut frame, encoder));
        frame
    }

    fn fire(&self, id: Option<EventId>, frame: &mut Frame, encoder: &mut Encoder) {
        let (c, instance) = (encoder.c, encoder.instance);
        let (machine, event) = (&instance.machine, instance.machine.event(id));
        let guards = encoder.choose(&self.events.plan(id).steps);
        let mut failures: Vec<_> =
            guards.failures.iter().map(|&(at, how, when)| (Stop::Guard(at), how, when)).collect();
        let mut holds = guards.holds;
        for (at, action) in event.actions.iter().enumerate() {
            let Action::Choose { primed, condition, .. } = &action.body else { continue };
            let steps = &instance
                .planner
                .binder(&Binder { symbols: primed.clone(), conditions: condition.conjuncts() })
                .steps;
            let (feasible, defined) = encoder.isolated(|it| it.exists(primed, steps));
            failures.push((
                Stop::Action(at),
                Failure::Impossible,
                c.all([holds, defined, !feasible]),
            ));
            let choice = encoder.choose(steps);
            failures.extend(
                choice
                    .failures
                    .iter()
                    .map(|&(_, how, when)| (Stop::Action(at), how, c.and(holds, when))),
            );
            holds = c.and(holds, choice.holds);
        }
        let inputs = event.inputs().into_iter().map(|input| encoder.bound(input)).collect();
        let mut updates = BTreeMap::new();
        for (at, action) in event.actions.iter().enumerate() {
            for (variable, value) in action.body.updates(machine) {
                let (term, defined) = encoder.isolated(|it| it.term(&value));
                failures.push((Stop::Action(at), Failure::WellDefinedness, c.and(holds, !defined)));
                holds = c.and(holds, defined);
                updates.insert(variable, term);
            }
        }
        let after = |variable: &Symbol| {
            updates.remove(variable).unwrap_or_else(|| encoder.bound(*variable))
        };
        let target: Vec<_> = machine.variables.iter().map(after).collect();
        failures
            .iter()
            .for_each(|&(stop, how, when)| frame.fail(c, Property::Sound(id, stop, how), when));
        if let Some(id) = id {
            frame.fail(
                c,
                Property::NeverEnabled(id),
                c.any(failures.iter().map(|it| it.2).chain([holds])),
            );
            if !event.variant_duties.is_empty() {
                let old = variants(encoder);
                encoder.load(&machine.variables, &target);
                let new = variants(encoder);
                encoder.load(&machine.variables, &frame.state);
                frame.fail(
                    c,
                    Property::Converges(id),
                    c.and(holds, breach(c, &old, &new, &event.variant_duties)),
                );
            }
        }
        frame.firings.push(Firing { id, holds, inputs, target });
    }
}

/// Each with when it is well defined.
fn variants(encoder: &mut Encoder) -> Vec<(Term, Lit)> {
    let variants = &encoder.instance.machine.variants;
    variants.iter().map(|variant| encoder.isolated(|it| it.term(&variant.body))).collect()
}

/// When a step between these values of the variants fails a duty.
fn breach(c: &Circuit, old: &[(Term, Lit)], new: &[(Term, Lit)], duties: &[VariantDuty]) -> Lit {
    duties.iter().rev().fold(Lit::FALSE, |later, duty| {
        let (old, new) = (&old[duty.variant], &new[duty.variant]);
        let (falls, is_negative) = match (&old.0, &new.0) {
            (Term::Set(old), Term::Set(new)) => (c.subset(new, old), Lit::FALSE),
            (Term::Int(old), Term::Int(new)) => (c.less(new, old), c.less(old, &Int::constant(0))),
            // One of them is unknown, so this is havoc.
            (old, new) => (c.equal(old, new), c.equal(old, new)),
        };
        let if_kept = c.or(Lit::known(duty.must_change), later);
        let moves_wrongly = c.choose(c.equal(&old.0, &new.0), if_kept, !falls);
        let is_unnatural = c.and(Lit::known(duty.must_be_natural), is_negative);
        c.all([old.1, new.1, c.or(is_unnatural, moves_wrongly)])
    })
}

/// Frames, each a step on from the one before.
#[derive(Default)]
pub struct Path {
    pub frames: Vec<Frame>,
    /// For each step, which firing it is.
    selectors: Vec<Vec<Lit>>,
    /// For each step, that the firing can happen.
    pub steps: Vec<Lit>,
}

impl Path {
    /// Takes a step from the last frame, and gives the state that it ends in.
    pub fn advance(&mut self, encoder: &Encoder) -> Vec<Term> {
        let (c, machine, last) =
            (encoder.c, &encoder.instance.machine, &self.frames[self.frames.len() - 1]);
        let selector = c.one_of(last.firings.len());
        let mut state = if last.state.is_empty() { None } else { Some(last.state.clone()) };
        for (firing, &chosen) in last
            .firings
            .iter()
            .zip(&selector)
            .filter(|it| it.0.holds != Lit::FALSE || it.0.id.is_none())
        {
            let (state, writes) = (
                state.get_or_insert_with(|| firing.target.clone()),
                machine.event(firing.id).writes(),
            );
            for at in (0..state.len()).filter(|&at| writes.contains(&machine.variables[at])) {
                state[at] = c.choose_term(chosen, &firing.target[at], &state[at]);
            }
        }
        self.steps.push(c.any(
            last.firings.iter().zip(&selector).map(|(firing, &chosen)| c.and(chosen, firing.holds)),
        ));
        self.selectors.push(selector);
        state.unwrap_or_default()
    }

    /// The events and inputs of all its steps.
    pub fn route(&self, model: &Model) -> Known<Vec<(Option<EventId>, Vec<Value>)>> {
        let firings = self
            .frames
            .iter()
            .zip(&self.selectors)
            .flat_map(|(frame, selector)| frame.firings.iter().zip(selector));
        let taken = firings.filter(|(_, chosen)| model.holds(**chosen));
        taken.map(|(firing, _)| Ok((firing.id, values(&firing.inputs, model)?))).collect()
    }
}
