//! Visits every reachable state, and gathers what a check must say and what it may say.
//!
//! The two differ only where evbgen is free: in which fault of a step it reports, and in whether it
//! looks at a [hidden](Standing::Hidden) one.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::evaluate::Bindings;
use super::faults::{Faults, Standing};
use super::machine::{attempts, broken_invariants, is_gluing};
use super::model::Machine;
use super::refinement::{Step, Way, updated};

/// Of one search, so that no seed takes long.
const MAX_OUTCOMES: usize = 300;

#[derive(Debug, Default)]
pub struct Truth {
    /// The least and the most states and transitions of the last machine.
    pub counts: [[u64; 2]; 2],
    /// One error of each group must be reported, with a trace no longer than this.
    pub demanded: BTreeMap<BTreeSet<String>, usize>,
    /// No other error may be reported, and none with a shorter trace.
    pub allowed: BTreeMap<String, usize>,
    /// The claims that must not hold.
    pub refuted: BTreeSet<String>,
    /// The claims that may be violated.
    pub blamed: BTreeSet<String>,
    /// The length of the shortest trace that the abstract machines cannot follow.
    pub first_breach: Option<usize>,
}

/// What can happen in a state, or before the first.
struct Outcome {
    faults: Faults,
    /// Whether the trace of its faults ends with a step out of the state.
    is_step: bool,
    target: Option<Bindings>,
}

type Graph = BTreeMap<Option<Bindings>, Vec<Outcome>>;

/// Whether a search goes on where it is [unsure](Faults::is_unsure).
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Least,
    Most,
}

impl Truth {
    /// `None` if there are too many steps, or a state leaves the universe.
    pub fn of(chain: &[Machine]) -> Option<Truth> {
        let mut truth = Truth::default();
        let own = graph(|state| own_outcomes(chain, state))?;
        truth.counts = [Reach::Least, Reach::Most].map(|reach| truth.gather(&own, reach));
        if chain.len() > 1 {
            let joint = graph(|state| joint_outcomes(chain, state))?;
            truth.gather(&joint, Reach::Least);
            truth.gather(&joint, Reach::Most);
            let mut alone = Truth::default();
            alone.gather(&joint, Reach::Most);
            truth.first_breach = alone.allowed.into_values().min();
        }
        Some(truth)
    }

    /// Gives the number of states and of transitions.
    fn gather(&mut self, graph: &Graph, reach: Reach) -> [u64; 2] {
        let (mut seen, mut transitions) = (BTreeSet::new(), 0);
        let mut queue = VecDeque::from([(&None, 0)]);
        while let Some((state, depth)) = queue.pop_front() {
            let next = depth + usize::from(state.is_some());
            for Outcome { faults, is_step, target } in &graph[state] {
                let length = if *is_step { next } else { depth };
                match reach {
                    Reach::Least => self.demand(faults, length),
                    Reach::Most => self.allow(faults, length),
                }
                if target.is_some() && (reach == Reach::Most || !faults.is_unsure) {
                    transitions += u64::from(state.is_some());
                    queue.extend(seen.insert(target).then_some((target, next)));
                }
            }
        }
        [seen.len() as u64, transitions]
    }

    fn demand(&mut self, faults: &Faults, length: usize) {
        for fault in &faults.list {
            let refuted = match fault.standing {
                Standing::Plain => &fault.claims[..],
                Standing::Hidden => &fault.claims[..1],
                Standing::Sequel => &[],
            };
            self.refuted.extend(refuted.iter().cloned());
        }
        if !faults.is_unsure && !faults.list.is_empty() {
            let ids = faults.list.iter().map(|fault| fault.id.clone()).collect();
            let least = self.demanded.entry(ids).or_insert(length);
            *least = length.min(*least);
        }
    }

    fn allow(&mut self, faults: &Faults, length: usize) {
        for fault in &faults.list {
            self.blamed.extend(fault.claims.iter().cloned());
            let least = self.allowed.entry(fault.id.clone()).or_insert(length);
            *least = length.min(*least);
        }
    }
}

fn graph(outcomes: impl Fn(Option<&Bindings>) -> Vec<Outcome>) -> Option<Graph> {
    let (mut graph, mut pending, mut count) = (Graph::new(), vec![None::<Bindings>], 0);
    while let Some(state) = pending.pop() {
        if count > MAX_OUTCOMES || state.iter().flatten().any(|it| !it.1.is_in_universe()) {
            return None;
        }
        graph.entry(state).or_insert_with_key(|state| {
            let outcomes = outcomes(state.as_ref());
            count += outcomes.len();
            pending.extend(outcomes.iter().filter_map(|it| it.target.clone()).map(Some));
            outcomes
        });
    }
    Some(graph)
}

/// The positions of the events that can be tried.
fn events(machine: &Machine, state: Option<&Bindings>) -> std::ops::Range<usize> {
    if state.is_some() { 1..machine.events.len() } else { 0..1 }
}

fn own_outcomes(chain: &[Machine], state: Option<&Bindings>) -> Vec<Outcome> {
    let (machine, before) = (&chain[chain.len() - 1], state.cloned().unwrap_or_default());
    let here = |faults| Outcome { faults, is_step: false, target: None };
    let broken = state.map(|state| broken_invariants(chain, state, |it| !is_gluing(chain, it)));
    let mut outcomes = Vec::from_iter(broken.into_iter().flatten().map(|it| here(it.1)));
    for event in &machine.events[events(machine, state)] {
        for attempt in attempts(machine, event, &before) {
            outcomes.extend(attempt.updates.iter().map(|updates| Outcome {
                faults: Faults { is_unsure: attempt.faults.is_unsure, ..Faults::default() },
                is_step: true,
                target: Some(updated(&before, updates)),
            }));
            outcomes.extend((!attempt.faults.list.is_empty()).then(|| here(attempt.faults)));
        }
    }
    outcomes
}

/// For a state with the variables of all machines. Nothing lies beyond a fault.
fn joint_outcomes(chain: &[Machine], state: Option<&Bindings>) -> Vec<Outcome> {
    let (level, before) = (chain.len() - 1, &state.cloned().unwrap_or_default());
    let (machine, mut outcomes) = (&chain[level], Vec::new());
    for event in &machine.events[events(machine, state)] {
        for attempt in attempts(machine, event, before) {
            for updates in attempt.updates {
                let faults = Faults { is_unsure: attempt.faults.is_unsure, ..Faults::default() };
                let way =
                    Way { arguments: attempt.arguments.clone(), updates: Some(updates), faults };
                for Way { updates, faults, .. } in
                    (Step { chain, level, event, before }).follow(way)
                {
                    let updates = updates.filter(|_| !faults.is_certain);
                    let target = updates.map(|updates| updated(before, &updates));
                    outcomes.push(Outcome { faults, is_step: true, target });
                }
            }
        }
    }
    outcomes
}
