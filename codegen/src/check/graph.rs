//! The states found so far, each with the step that first reached it.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::finding::{Trace, TraceStep, Values};
use crate::eval::{Events, State, Value};
use crate::instance::Instance;
use crate::model::{Event, EventId, Symbol};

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
        let mut trace = Trace::default();
        while let Some((state, &arrival)) = self.states.get_index(index) {
            if let (None, Some(approach)) = (arrival, &self.approach) {
                trace.initial.clone_from(&approach.initial);
                trace.steps.extend(approach.steps.iter().rev().cloned());
                break;
            }
            let step = self.step(instance, events, arrival, state);
            let Some((source, _)) = arrival else {
                trace.initial = step.choices;
                break;
            };
            trace.steps.push(step);
            index = source;
        }
        trace.steps.reverse();
        trace
    }

    /// The first firing that gets to `target` by `arrival`.
    fn step(
        &self,
        instance: &Instance,
        events: &Events,
        arrival: Arrival,
        target: &State,
    ) -> TraceStep {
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
        TraceStep::new(instance, event, &inputs)
    }
}

impl TraceStep {
    fn new(instance: &Instance, event: &Event, inputs: &[Value]) -> TraceStep {
        let show = |(symbol, value): (Symbol, &Value)| {
            let declaration = &instance.machine[symbol];
            (declaration.name.clone(), instance.notation().show(value, &declaration.ty))
        };
        let mut args: Values = event.inputs().into_iter().zip(inputs).map(show).collect();
        let choices = args.split_off(event.parameters.len().min(args.len()));
        TraceStep { event: event.name.clone(), args, choices }
    }
}

impl Trace {
    /// `None` is INITIALISATION.
    pub(super) fn push(&mut self, instance: &Instance, id: Option<EventId>, inputs: &[Value]) {
        let step = TraceStep::new(instance, instance.machine.event(id), inputs);
        match id {
            Some(_) => self.steps.push(step),
            None => self.initial = step.choices,
        }
    }
}
