//! Finds the ways in which a call can happen in a state, or why there is none.

use super::call::Call;
use super::describe::Describer;
use crate::diagnostic::Diagnostic;
use crate::eval::{FaultKind, Firing, Interpreter, Obstacle, State, Stop, Value};
use crate::instance::Instance;
use crate::model::{Event, EventId, Symbol};

/// An event that happened.
#[derive(Clone)]
pub struct Taken {
    pub event: Option<EventId>,
    /// The values of [`Event::inputs`].
    pub inputs: Vec<Value>,
    pub target: State,
}

#[derive(Default)]
pub struct Ways {
    pub found: Vec<Taken>,
    /// Why there may be more.
    pub cut: Option<Cut>,
    /// What stopped the attempt that got furthest.
    pub refusal: Option<Diagnostic>,
    /// An error in the model that some attempt met.
    pub fault: Option<Diagnostic>,
}

#[derive(Clone, Copy)]
pub enum Cut {
    Full,
    Sampled(Symbol),
    TooMuchWork,
}

impl Ways {
    /// At most `limit` ways, for no more than the `fuel` that is left.
    pub fn of(
        instance: &Instance,
        call: &Call,
        state: &[Value],
        limit: usize,
        fuel: &mut u64,
    ) -> Ways {
        let event = instance.machine.event(call.event);
        let given = call.inputs(instance, state);
        let mut interpreter = instance.interpreter(*fuel);
        interpreter.load(state);
        given.iter().for_each(|(&symbol, value)| interpreter.bind(symbol, value.clone()));
        let ways = Ways::default();
        let mut search = Search { instance, event, call, state, limit, ways, furthest: None };
        let all: Option<Vec<_>> = event.inputs().iter().map(|s| given.get(s).cloned()).collect();
        if let Some(inputs) = all {
            let outcome = interpreter.fire(event, &inputs).map(|target| Firing { inputs, target });
            search.meet(&mut interpreter, outcome);
        } else {
            let given = Vec::from_iter(given.keys().copied());
            let ended = interpreter.completions(event, &given, &mut |interpreter, outcome| {
                search.meet(interpreter, outcome)
            });
            if ended.is_err() {
                search.ways.cut.get_or_insert(Cut::TooMuchWork);
            }
        }
        *fuel = interpreter.fuel;
        search.ways
    }
}

struct Search<'a> {
    instance: &'a Instance,
    event: &'a Event,
    call: &'a Call,
    state: &'a [Value],
    limit: usize,
    ways: Ways,
    /// How many guards and actions the attempt behind the refusal got past.
    furthest: Option<usize>,
}

impl Search<'_> {
    fn meet(&mut self, interpreter: &mut Interpreter, outcome: Result<Firing, Obstacle>) {
        let (describer, event) = (Describer(self.instance), self.event);
        let (stop, fault) = match outcome {
            Ok(Firing { inputs, target }) => return self.arrive(interpreter, inputs, target),
            Err(Obstacle::Sampled(symbol)) => {
                self.ways.cut.get_or_insert(Cut::Sampled(symbol));
                return;
            }
            Err(Obstacle::Faulty(_, fault)) if fault.kind == FaultKind::OutOfFuel => {
                self.ways.cut.get_or_insert(Cut::TooMuchWork);
                return;
            }
            Err(Obstacle::Faulty(stop, fault)) => (stop, Some(fault)),
            Err(Obstacle::Refused(stop)) => (stop, None),
            Err(Obstacle::Infeasible(at)) => (Stop::Action(at), None),
        };
        let explain = || describer.obstacle(event, stop, fault.as_ref(), interpreter);
        let (progress, is_ordinary) = match stop {
            Stop::Guard(at) => (at, !event.guards[at].theorem),
            Stop::Action(at) => (event.guards.len() + at, false),
        };
        if fault.is_some() || !is_ordinary {
            self.ways.fault.get_or_insert_with(explain);
        }
        self.refuse(progress, explain);
    }

    fn arrive(&mut self, interpreter: &mut Interpreter, inputs: Vec<Value>, target: State) {
        let (describer, call, state) = (Describer(self.instance), self.call, self.state);
        let differences: Vec<_> = (target.iter().enumerate())
            .filter_map(|(at, value)| Some((at, value, call.after(at, state)?)))
            .filter(|(_, value, recorded)| value != recorded)
            .collect();
        if !differences.is_empty() {
            let event = self.event;
            self.refuse(usize::MAX, || describer.mismatch(event, &differences));
        } else if self.ways.found.len() < self.limit {
            self.ways.found.push(Taken { event: call.event, inputs, target });
        } else {
            // Taking the fuel away ends the enumeration.
            (self.ways.cut, interpreter.fuel) = (Some(Cut::Full), 0);
        }
    }

    fn refuse(&mut self, progress: usize, explain: impl FnOnce() -> Diagnostic) {
        if self.furthest < Some(progress) {
            (self.furthest, self.ways.refusal) = (Some(progress), Some(explain()));
        }
    }
}
