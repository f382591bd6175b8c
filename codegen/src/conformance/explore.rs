//! Runs the interpreter ahead of a walk, to learn which calls are enabled and where they lead.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use oorandom::Rand32;

use super::{FUEL, Reach};
use crate::emit::Call;
use crate::eval::{Events, Firing, Interpreter, State, Value};
use crate::instance::Instance;
use crate::lower::layout::Layouts;
use crate::model::EventId;

/// For one event: the most enabled calls that are kept, besides those that a path takes.
const MAX_ENABLED: usize = 512;

pub(super) struct Explorer<'a> {
    pub instance: &'a Instance,
    layouts: &'a Layouts,
    reach: Reach,
    events: Events,
    interpreter: Interpreter<'a>,
    /// The inputs of INITIALISATION, then of each event.
    enabled: Vec<BTreeSet<Vec<Value>>>,
    /// The states that a path has been through.
    visited: IndexSet<State>,
    /// Interpreter steps since the exploration began.
    spent: u64,
}

pub(super) struct Explored {
    pub states: usize,
    pub exhausted: bool,
}

pub(super) struct Path {
    pub start: Vec<Value>,
    pub calls: Vec<Call>,
}

fn slot(id: Option<EventId>) -> usize {
    id.map_or(0, |id| id.0 + 1)
}

fn draw<T>(mut items: Vec<T>, random: &mut Rand32) -> Option<T> {
    let count = u32::try_from(items.len()).ok().filter(|&count| count > 0)?;
    Some(items.swap_remove(random.rand_range(0..count) as usize))
}

impl<'a> Explorer<'a> {
    pub fn new(instance: &'a Instance, layouts: &'a Layouts, reach: Reach) -> Self {
        Explorer {
            instance,
            layouts,
            reach,
            events: Events::new(&instance.machine, &instance.planner),
            interpreter: instance.interpreter(FUEL),
            enabled: vec![BTreeSet::new(); instance.machine.events.len() + 1],
            visited: IndexSet::new(),
            spent: 0,
        }
    }

    /// The inputs with which the event has been seen to fire. `None` is INITIALISATION.
    pub fn enabled(&self, id: Option<EventId>) -> &BTreeSet<Vec<Value>> {
        &self.enabled[slot(id)]
    }

    /// Whether the generated types can hold the inputs.
    pub fn can_pass(&self, id: Option<EventId>, inputs: &[Value]) -> bool {
        let symbols = self.instance.machine.event(id).inputs();
        symbols.iter().zip(inputs).all(|(&symbol, value)| self.layouts[symbol].admits(value))
    }

    pub fn breadth_first(&mut self, max_states: usize, fuel: u64) -> Explored {
        let mut states: IndexSet<State> =
            self.firings(None).into_iter().map(|f| f.target).collect();
        let mut expanded = 0;
        self.spent = 0;
        while expanded < max_states.min(states.len()) && self.spent < fuel {
            self.interpreter.load(&states[expanded]);
            self.weigh_invariants();
            for id in self.instance.machine.event_ids() {
                states.extend(self.firings(Some(id)).into_iter().map(|firing| firing.target));
            }
            expanded += 1;
        }
        Explored { states: expanded, exhausted: expanded == states.len() }
    }

    /// A random path. Each step draws an event first, so that one with many arguments does not
    /// crowd out the rest, and goes to a state that no path has seen if there is one.
    pub fn wander(&mut self, seed: u64, depth: usize, fuel: u64) -> Option<Path> {
        let mut random = Rand32::new(seed);
        let Firing { inputs: start, target: mut state } = draw(self.passable(None), &mut random)?;
        self.enabled[slot(None)].insert(start.clone());
        let mut calls = Vec::new();
        self.spent = 0;
        while calls.len() < depth && self.spent < fuel {
            self.interpreter.load(&state);
            self.weigh_invariants();
            self.visited.insert(state);
            let mut options: Vec<_> =
                self.instance.machine.event_ids().map(|id| (id, self.passable(Some(id)))).collect();
            let is_new = |firing: &Firing| !self.visited.contains(&firing.target);
            if options.iter().flat_map(|(_, firings)| firings).any(is_new) {
                options.iter_mut().for_each(|(_, firings)| firings.retain(is_new));
            }
            options.retain(|(_, firings)| !firings.is_empty());
            let Some((id, firings)) = draw(options, &mut random) else { break };
            let Firing { inputs, target } = draw(firings, &mut random)?;
            self.enabled[slot(Some(id))].insert(inputs.clone());
            calls.push((id, inputs));
            state = target;
        }
        Some(Path { start, calls })
    }

    /// The oracle evaluates them in each state, and they can cost more than all the events.
    fn weigh_invariants(&mut self) {
        self.interpreter.fuel = FUEL;
        for invariant in &self.instance.machine.invariants {
            let _verdict = self.interpreter.holds(&invariant.body);
        }
        self.spent += FUEL - self.interpreter.fuel;
    }

    fn passable(&mut self, id: Option<EventId>) -> Vec<Firing> {
        let mut firings = self.firings(id);
        firings.retain(|firing| self.can_pass(id, &firing.inputs));
        firings
    }

    /// In the loaded state.
    fn firings(&mut self, id: Option<EventId>) -> Vec<Firing> {
        let (event, plan) = (self.instance.machine.event(id), self.events.plan(id));
        let (mut firings, fuel) = (Vec::new(), self.reach.search_fuel(id));
        self.interpreter.fuel = fuel;
        // To the end, as the oracle will, so that what is spent here bounds its work too.
        let _cut = self.interpreter.firings(event, plan, &mut |_, firing| {
            if firings.len() < MAX_ENABLED {
                firings.extend(firing.ok());
            }
        });
        self.spent += fuel - self.interpreter.fuel;
        let seen = &mut self.enabled[slot(id)];
        for firing in &firings {
            if seen.len() < MAX_ENABLED {
                seen.insert(firing.inputs.clone());
            }
        }
        firings
    }
}
