//! The interpreter as the judge of what a solver says it has found.

use super::{Expansion, Limits, Search, charts};
use crate::check::chart::Charts;
use crate::check::explain::Explainer;
use crate::check::graph::Graph;
use crate::eval::{
    Evaluated, Events, FaultKind, Firing, Interpreter, Obstacle, State, Stop, Value,
};
use crate::findings::{Cut, Finding, Property, Question, Trace};
use crate::instance::Instance;
use crate::model::EventId;

/// Interpreter steps for one finding.
const FUEL: u64 = 50_000_000;

/// Events with their inputs, from INITIALISATION on.
pub type Route = [(Option<EventId>, Vec<Value>)];

pub enum Start<'s> {
    /// If it is empty, what is looked at is INITIALISATION.
    Route(&'s Route),
    State(State),
}

/// What to evaluate in a state. No more than that, as an event may have too many arguments to try.
pub enum Look {
    Invariants,
    Call(Option<EventId>, Vec<Value>),
    Transitions,
    Everything,
}

/// Why a route cannot be taken.
pub(super) enum Blocked {
    At(Option<EventId>),
    /// The interpreter cannot tell.
    TooHard,
}

pub struct Replayer<'a> {
    pub instance: &'a Instance,
    pub charts: Vec<Charts<'a>>,
    events: Events,
}

impl<'a> Replayer<'a> {
    pub fn new(instance: &'a Instance, cuts: &mut Vec<Cut>) -> Self {
        Replayer {
            instance,
            charts: charts(instance, cuts),
            events: Events::new(&instance.machine, &instance.planner),
        }
    }

    fn search(&self) -> Search<'_> {
        Search::new(self.instance, &self.events, &self.charts, Limits::QUICK, None)
    }

    /// An interpreter at the end of the route, if that can be taken.
    pub fn follow(&self, route: &Route) -> Option<(Interpreter<'a>, Trace)> {
        let (mut search, mut interpreter) = (self.search(), self.instance.interpreter(FUEL));
        search.go_to(route, &mut interpreter).ok()?;
        Some((interpreter, search.trace()))
    }

    /// The finding that the property fails, if it is there to be seen.
    pub fn find(&self, start: Start, look: Look, property: Property) -> Option<Finding> {
        let Question::Finding(id) = property.question(&self.instance.machine) else { return None };
        let (mut search, mut interpreter) = (self.search(), self.instance.interpreter(FUEL));
        match start {
            Start::Route([]) => {}
            Start::Route(route) => search.go_to(route, &mut interpreter).ok()?,
            Start::State(state) => {
                interpreter.load(&state);
                (search.graph, search.current) = (Graph::from(state, Trace::default()), Some(0));
            }
        }
        interpreter.fuel = FUEL;
        let _out_of_fuel = search.look(look, &mut interpreter);
        let place = if let Property::Exclusive(_, _, place) = property { place } else { None };
        let is_there = |it: &Finding| it.conflict.as_ref().map(|it| it.position) == place;
        search.outcome.findings.into_iter().find(|finding| finding.id == id && is_there(finding))
    }

    pub fn never_enabled(&self, id: EventId) -> Finding {
        Explainer(self.instance).never_enabled(&self.instance.machine[id])
    }
}

impl<'a> Search<'a> {
    /// Makes the end of a route the current state, and the only one so far.
    pub(super) fn go_to(
        &mut self,
        route: &Route,
        interpreter: &mut Interpreter,
    ) -> Result<(), Blocked> {
        let (mut trace, mut state, fuel) = (Trace::default(), State::default(), interpreter.fuel);
        for (id, inputs) in route {
            let event = self.instance.machine.event(*id);
            interpreter.fuel = fuel;
            state = interpreter.fire(event, inputs).map_err(|obstacle| match obstacle {
                Obstacle::Faulty(_, fault) if fault.kind != FaultKind::Undefined => {
                    Blocked::TooHard
                }
                _ => Blocked::At(*id),
            })?;
            interpreter.load(&state);
            trace.push(self.instance, *id, inputs);
        }
        (self.graph, self.current) = (Graph::from(state, trace), Some(0));
        Ok(())
    }

    fn look(&mut self, look: Look, interpreter: &mut Interpreter<'a>) -> Evaluated<()> {
        let state = self.graph.get(0).cloned().unwrap_or_default();
        let mut expansion = Expansion::of(&state, self.charts);
        match look {
            Look::Invariants => self.check_invariants(interpreter),
            Look::Everything => self.expand(&state, interpreter),
            Look::Transitions => {
                for &id in &self.instance.step_order {
                    self.fire(Some(id), &mut expansion, interpreter)?;
                }
                for (charts, position) in self.charts.iter().zip(&expansion.positions) {
                    self.check_overlaps(charts, position, &expansion.uncertain, interpreter);
                }
                Ok(())
            }
            Look::Call(id, inputs) => {
                let event = self.instance.machine.event(id);
                match interpreter.fire(event, &inputs) {
                    // With the parameters as they are, any other choice may do.
                    Err(Obstacle::Refused(Stop::Action(_))) => {
                        let plan = self.instance.planner.guards(&[], &event.guards);
                        interpreter.firings(event, &plan, &mut |interpreter, firing| {
                            self.meet(id, firing, &mut expansion, interpreter)
                        })
                    }
                    outcome => {
                        self.meet(
                            id,
                            outcome.map(|target| Firing { inputs, target }),
                            &mut expansion,
                            interpreter,
                        );
                        Ok(())
                    }
                }
            }
        }
    }
}
