//! The states found so far, each with the step that first reached it.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::eval::{Events, State, Value};
use crate::findings::Trace;
use crate::instance::Instance;
use crate::model::EventId;

/// A state by its position in the graph, and an event out of it; `None` is INITIALISATION.
pub(super) type Arrival = Option<(usize, EventId)>;

/// In breadth-first order, so that it is the search's queue too.
#[derive(Default)]
pub(super) struct Graph {
    states: IndexMap<State, Arrival, FxBuildHasher>,
    /// The way to its first state, if it starts elsewhere than at INITIALISATION.
    approach: Option<Trace>,
}

impl Graph {
    pub fn from(state: State, approach: Trace) -> Graph {
        Graph { states: IndexMap::from_iter([(state, None)]), approach: Some(approach) }
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn get(&self, index: usize) -> Option<&State> {
        self.states.get_index(index).map(|(state, _)| state)
    }

    pub fn contains(&self, state: &State) -> bool {
        self.states.contains_key(state)
    }

    pub fn add(&mut self, state: State, arrival: Arrival) {
        self.states.entry(state).or_insert(arrival);
    }

    /// The shortest way to a state. Arguments are not stored, but found again.
    pub fn trace(&self, instance: &Instance, events: &Events, mut index: usize) -> Trace {
        let mut way = Vec::new();
        while let Some((state, &arrival)) = self.states.get_index(index) {
            way.push((arrival, state));
            let Some((source, _)) = arrival else { break };
            index = source;
        }
        let mut trace = Trace::default();
        for (arrival, state) in way.into_iter().rev() {
            match (arrival, &self.approach) {
                (None, Some(approach)) => trace.clone_from(approach),
                _ => {
                    let inputs = self.inputs(instance, events, arrival, state);
                    trace.push(instance, arrival.map(|(_, event)| event), &inputs);
                }
            }
        }
        trace
    }

    /// Those of the first firing that gets to `target` by `arrival`.
    fn inputs(
        &self,
        instance: &Instance,
        events: &Events,
        arrival: Arrival,
        target: &State,
    ) -> Vec<Value> {
        let id = arrival.map(|(_, event)| event);
        let event = instance.machine.event(id);
        let mut interpreter = instance.interpreter(u64::MAX);
        interpreter
            .load(arrival.and_then(|(source, _)| self.get(source)).map_or(&[], |state| state));
        let mut inputs = Vec::new();
        let mut found = false;
        // Taking the fuel away ends the enumeration, which may be endless beyond this firing.
        let _ended = interpreter.firings(event, events.plan(id), &mut |interpreter, firing| {
            if let Some(firing) = firing.ok().filter(|firing| !found && firing.target == *target) {
                (inputs, found, interpreter.fuel) = (firing.inputs, true, 0);
            }
        });
        inputs
    }
}
