//! Breadth-first search over the states of a machine, each with the variables that it has dropped.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::follow::{Branch, Breach, Follower};
use super::step::Step;
use crate::check::Limits;
use crate::check::coverage::kind_of;
use crate::check::explain::{Element, Explainer};
use crate::eval::{Evaluated, Events, FaultKind, Firing, Obstacle, State, Value};
use crate::findings::{Finding, Trace, Unchecked};
use crate::instance::Instance;
use crate::model::{ClaimKind, EventId, Expr, FindingId, Labelled, Node, Pred};
use crate::obligations::Knowledge;

/// Interpreter steps for one state, so that even an unlimited search cannot hang in one.
const FUEL_PER_STATE: u64 = 1_000_000_000;
/// What it takes to keep a state, in interpreter steps, and more for each of its variables.
const COST_OF_STATE: usize = 60;

/// The breaches, each with a shortest trace, and why there may be more.
pub(super) fn explore(
    instance: &Instance,
    steps: &[Vec<Step>],
    limits: Limits,
    is_stopped: &dyn Fn() -> bool,
) -> (Vec<Breach>, Option<Unchecked>) {
    let machine = &instance.machine;
    let known = Knowledge::down_to(machine, machine.chain.len() - 1);
    let dropped = known.variables.iter().filter(|it| !machine.variables.contains(it));
    let variables = Vec::from_iter(machine.variables.iter().chain(dropped).copied());
    let interpreter = instance.interpreter(0);
    let gluing =
        BTreeSet::from_iter((0..known.invariants.len()).filter(|&at| {
            machine.gluing.iter().any(|it| it.origin == known.invariants[at].origin)
        }));
    let mut search = Search {
        follower: Follower { instance, steps, variables: &variables, interpreter, gap: None },
        events: Events::new(machine, &instance.planner),
        invariants: known.invariants,
        gluing,
        partial_variants: (0..machine.chain.len() - 1)
            .flat_map(|level| machine.variants_of(level))
            .filter(|variant| !Node::Expr(&variant.body).well_definedness().is_empty())
            .collect(),
        states: IndexMap::default(),
        breaches: IndexMap::new(),
    };
    let is_finished = search.run(limits, is_stopped);
    let gap = (!search.breaches.is_empty())
        .then_some(Unchecked::BeyondViolation)
        .or((!is_finished).then_some(Unchecked::FollowedInPart))
        .or(search.follower.gap);
    (search.breaches.into_values().collect(), gap)
}

struct Search<'a> {
    follower: Follower<'a>,
    events: Events,
    /// Of the whole chain, the most abstract first.
    invariants: Vec<&'a Labelled<Pred>>,
    /// The positions of those that name a dropped variable. The search of the machine has the others.
    gluing: BTreeSet<usize>,
    /// The variants of the abstract machines that may be ill defined.
    partial_variants: Vec<&'a Labelled<Expr>>,
    /// Those that no breach leads to, in breadth-first order.
    states: IndexMap<State, Arrival, FxBuildHasher>,
    breaches: IndexMap<FindingId, Breach>,
}

/// A state by its position and an event out of it, or else INITIALISATION; and the event's inputs.
#[derive(Clone)]
struct Arrival(Option<(usize, EventId)>, Vec<Value>);

impl Search<'_> {
    /// Whether it got to the end.
    fn run(&mut self, limits: Limits, is_stopped: &dyn Fn() -> bool) -> bool {
        let mut fuel = limits.fuel;
        for source in [None].into_iter().chain((0..).map(Some)) {
            if source == Some(self.states.len()) {
                break;
            }
            let allowance = fuel.min(FUEL_PER_STATE);
            self.follower.interpreter.fuel = allowance;
            if self.states.len() > limits.max_states || is_stopped() || self.expand(source).is_err()
            {
                return false;
            }
            fuel -= allowance - self.follower.interpreter.fuel;
        }
        true
    }

    fn expand(&mut self, source: Option<usize>) -> Evaluated<()> {
        let Some(source) = source else { return self.fire(None, &[]) };
        let state = self.states.get_index(source).map(|it| it.0.clone()).unwrap_or_default();
        let mut events = self.follower.instance.machine.event_ids();
        events.try_for_each(|event| self.fire(Some((source, event)), &state))
    }

    fn fire(&mut self, from: Option<(usize, EventId)>, before: &[Value]) -> Evaluated<()> {
        let (machine, id) = (&self.follower.instance.machine, from.map(|(_, id)| id));
        let (event, mut firings, mut is_cut) = (machine.event(id), Vec::new(), false);
        self.load(before);
        self.follower.interpreter.firings(event, self.events.plan(id), &mut |_, it| match it {
            Ok(firing) => firings.push(firing),
            Err(Obstacle::Sampled(_)) => is_cut = true,
            Err(Obstacle::Faulty(_, fault)) => is_cut |= fault.kind != FaultKind::Undefined,
            Err(Obstacle::Refused(_) | Obstacle::Infeasible(_)) => {}
        })?;
        if is_cut {
            self.follower.gap.get_or_insert(Unchecked::Incomplete);
        }
        for Firing { inputs, target } in firings {
            let dropped = target.len()..self.follower.variables.len();
            let dropped = dropped.map(|at| before.get(at).cloned());
            let start = Branch {
                bound: event.inputs().into_iter().zip(inputs.iter().cloned()).collect(),
                after: target.iter().cloned().map(Some).chain(dropped).collect(),
                breach: None,
                is_lost: false,
            };
            self.load(before);
            let place = (machine.chain.len() - 1, id.map_or(0, |id| id.0 + 1));
            let arrival = Arrival(from, inputs);
            for branch in self.follower.follow(place, start)? {
                self.arrive(&arrival, branch)?;
            }
        }
        Ok(())
    }

    fn arrive(&mut self, arrival: &Arrival, branch: Branch) -> Evaluated<()> {
        let mut breaches = Vec::from_iter(branch.breach);
        let state: Option<State> = branch.after.into_iter().collect();
        match state.filter(|_| !branch.is_lost) {
            Some(state) if !self.states.contains_key(&state) => {
                self.follower.interpreter.spend(COST_OF_STATE + state.len())?;
                self.load(&state);
                breaches.extend(self.broken_invariants()?);
                breaches.extend(self.undefined_variants()?);
                if breaches.is_empty() {
                    self.states.insert(state, arrival.clone());
                }
            }
            Some(_) => {}
            None if breaches.is_empty() => {
                self.follower.gap.get_or_insert(Unchecked::FollowedInPart);
            }
            None => {}
        }
        for mut breach in breaches {
            if !self.breaches.contains_key(&breach.finding.id) {
                breach.finding.trace = Some(self.trace(arrival));
                self.breaches.insert(breach.finding.id.clone(), breach);
            }
        }
        Ok(())
    }

    fn broken_invariants(&mut self) -> Evaluated<Vec<Breach>> {
        let (explainer, mut breaches) = (Explainer(self.follower.instance), Vec::new());
        for &at in &self.gluing {
            let (invariant, interpreter) = (self.invariants[at], &mut self.follower.interpreter);
            let mut breach = |finding: Finding, kinds: &[ClaimKind]| {
                let claims = kinds.iter().map(|&kind| (kind, invariant.origin.clone())).collect();
                breaches.push(Breach { finding, claims });
            };
            match interpreter.holds(&invariant.body) {
                Ok(true) => {}
                Ok(false) => {
                    breach(explainer.violation(invariant, interpreter), &[kind_of(invariant)]);
                }
                Err(fault) if fault.kind == FaultKind::Undefined => {
                    let (element, formula) = (Element::of(invariant), Node::Pred(&invariant.body));
                    let finding = explainer.undefined(&element, &[formula], &fault, interpreter);
                    // As in Rodin, it need only be well defined where those before it hold.
                    let mut earlier = self.invariants[..at].iter();
                    if earlier.all(|it| matches!(interpreter.holds(&it.body), Ok(true))) {
                        breach(finding, &[kind_of(invariant), ClaimKind::WellDefinedness]);
                    } else {
                        self.follower.gap.get_or_insert(Unchecked::BeyondViolation);
                    }
                }
                Err(fault) => drop(self.follower.or_gap::<()>(Err(fault))?),
            }
        }
        Ok(breaches)
    }

    /// Those of the abstract machines, which need a value wherever the invariants hold.
    fn undefined_variants(&mut self) -> Evaluated<Vec<Breach>> {
        let (instance, mut breaches) = (self.follower.instance, Vec::new());
        for &variant in &self.partial_variants {
            let interpreter = &mut self.follower.interpreter;
            let Err(fault) = interpreter.value(&variant.body) else { continue };
            if fault.kind != FaultKind::Undefined {
                self.follower.or_gap::<()>(Err(fault))?;
                continue;
            }
            let (element, formula) = (Element::of(variant), Node::Expr(&variant.body));
            let finding = Explainer(instance).undefined(&element, &[formula], &fault, interpreter);
            if self.invariants.iter().all(|it| matches!(interpreter.holds(&it.body), Ok(true))) {
                let claims = vec![(ClaimKind::Variant, variant.origin.clone())];
                breaches.push(Breach { finding, claims });
            }
            // The fuel may have run out in an invariant.
            interpreter.spend(1)?;
        }
        Ok(breaches)
    }

    fn load(&mut self, state: &[Value]) {
        for (&variable, value) in self.follower.variables.iter().zip(state) {
            self.follower.interpreter.bind(variable, value.clone());
        }
    }

    fn trace(&self, last: &Arrival) -> Trace {
        let earlier = |arrival: &&Arrival| Some(&self.states[arrival.0?.0]);
        let mut trace = Trace::default();
        for Arrival(from, inputs) in
            Vec::from_iter(std::iter::successors(Some(last), earlier)).iter().rev()
        {
            trace.push(self.follower.instance, from.map(|(_, id)| id), inputs);
        }
        trace
    }
}
