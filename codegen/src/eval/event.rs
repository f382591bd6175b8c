//! Firing events.

use super::enumerate::Leaf;
use super::{Evaluated, Fault, FaultKind, Interpreter, State, Value};
use crate::eval::plan::{Plan, Planner, Work};
use crate::model::{Action, Binder, Event, EventId, Labelled, Machine, Pred, Symbol};

/// What it takes to store a state or look it up, in interpreter steps.
const COST_OF_FIRING: u64 = 30;

/// One way for an event to happen.
pub struct Firing {
    /// The values of [`Event::inputs`].
    pub inputs: Vec<Value>,
    pub target: State,
}

/// The guard or action at which an event stopped, by its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Stop {
    Guard(usize),
    Action(usize),
}

/// What kept an event from firing, for some inputs or for all.
pub enum Obstacle {
    /// A guard is false, or an action does not allow the value given for it.
    Refused(Stop),
    Faulty(Stop, Fault),
    /// An action allows no value at all.
    Infeasible(usize),
    /// A parameter or a chosen value has more values than were tried.
    Sampled(Symbol),
}

/// The plans that find each event's parameters.
pub struct Events {
    initialisation: Plan,
    events: Vec<Plan>,
}

impl Events {
    pub fn new(machine: &Machine, planner: &Planner) -> Events {
        let plan = |event: &Event| planner.guards(&event.parameters, &event.guards);
        Events {
            initialisation: plan(&machine.initialisation),
            events: machine.events.iter().map(plan).collect(),
        }
    }

    /// `None` is INITIALISATION.
    pub fn plan(&self, event: Option<EventId>) -> &Plan {
        event.map_or(&self.initialisation, |id| &self.events[id.0])
    }
}

type Report<'r, 'm> = &'r mut dyn FnMut(&mut Interpreter<'m>, Result<Firing, Obstacle>);

fn without(symbols: &[Symbol], given: &[Symbol]) -> Vec<Symbol> {
    symbols.iter().copied().filter(|symbol| !given.contains(symbol)).collect()
}

impl<'m> Interpreter<'m> {
    /// Reports every firing of the event in the loaded state, and every obstacle while the values
    /// that met it are still bound. Fails only when the fuel runs out.
    pub fn firings(&mut self, event: &Event, plan: &Plan, report: Report<'_, 'm>) -> Evaluated<()> {
        self.firings_by(event, plan, &[], report)
    }

    /// The [firings](Self::firings) in which the `given` inputs keep the values that they are bound to.
    pub fn completions(
        &mut self,
        event: &Event,
        given: &[Symbol],
        report: Report<'_, 'm>,
    ) -> Evaluated<()> {
        let plan = self.planner.guards(&without(&event.parameters, given), &event.guards);
        self.firings_by(event, &plan, given, report)
    }

    fn firings_by(
        &mut self,
        event: &Event,
        plan: &Plan,
        given: &[Symbol],
        report: Report<'_, 'm>,
    ) -> Evaluated<()> {
        self.run(&plan.steps, &mut |this, leaf| {
            let obstacle = match leaf {
                Leaf::Solution => return this.choose(event, 0, given, report),
                Leaf::False(step) if step.speculative => return Ok(()),
                Leaf::False(step) => Obstacle::Refused(Stop::Guard(step.condition.unwrap_or(0))),
                Leaf::Faulty(step, fault) => {
                    Obstacle::Faulty(Stop::Guard(step.condition.unwrap_or(0)), fault)
                }
                Leaf::Sampled(step) => match step.work {
                    Work::Bind { symbol, .. } => Obstacle::Sampled(symbol),
                    Work::Test(_) => return Ok(()),
                },
            };
            report(this, Err(obstacle));
            Ok(())
        })
    }

    /// Tries every value for the nondeterministic actions from the one at `first` on.
    fn choose(
        &mut self,
        event: &Event,
        first: usize,
        given: &[Symbol],
        report: Report<'_, 'm>,
    ) -> Evaluated<()> {
        let next = event.actions.iter().enumerate().skip(first).find_map(|(at, action)| {
            match &action.body {
                Action::Choose { primed, condition, .. } => Some((
                    at,
                    Binder { symbols: without(primed, given), conditions: condition.conjuncts() },
                )),
                Action::Assign(_) => None,
            }
        });
        let Some((at, binder)) = next else {
            let inputs = self.values_of(&event.inputs());
            let outcome = self.successor(event).map(|target| Firing { inputs, target });
            return self.pass_on(outcome, report);
        };
        let plan = self.planner.binder(&binder);
        let mut feasible = false;
        let exhaustive = self.solve(plan, &mut |this| {
            feasible = true;
            this.choose(event, at + 1, given, report)
        });
        let obstacle = match (exhaustive, plan.unbounded()) {
            (Err(fault), _) => Obstacle::Faulty(Stop::Action(at), fault),
            (Ok(false), Some(symbol)) => Obstacle::Sampled(symbol),
            _ if feasible => return Ok(()),
            _ => Obstacle::Infeasible(at),
        };
        self.pass_on(Err(obstacle), report)
    }

    fn pass_on(
        &mut self,
        outcome: Result<Firing, Obstacle>,
        report: Report<'_, 'm>,
    ) -> Evaluated<()> {
        match outcome {
            Err(Obstacle::Faulty(_, fault)) if fault.kind == FaultKind::OutOfFuel => {
                return Err(fault);
            }
            outcome => report(self, outcome),
        }
        Ok(())
    }

    /// Fires the event in the loaded state with the given [`Event::inputs`]. This reads the guards
    /// as written and uses no plan.
    pub fn fire(&mut self, event: &Event, inputs: &[Value]) -> Result<State, Obstacle> {
        for (symbol, value) in event.inputs().into_iter().zip(inputs) {
            self.bind(symbol, value.clone());
        }
        for (at, Labelled { body, .. }) in event.guards.iter().enumerate() {
            self.require(body, Stop::Guard(at))?;
        }
        for (at, action) in event.actions.iter().enumerate() {
            if let Action::Choose { condition, .. } = &action.body {
                self.require(condition, Stop::Action(at))?;
            }
        }
        self.successor(event)
    }

    /// Whether the guards hold for the parameters as they are bound.
    pub fn is_enabled(&mut self, event: &Event) -> Evaluated<bool> {
        for guard in &event.guards {
            if !self.holds(&guard.body)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn require(&mut self, pred: &Pred, stop: Stop) -> Result<(), Obstacle> {
        match self.holds(pred) {
            Ok(true) => Ok(()),
            Ok(false) => Err(Obstacle::Refused(stop)),
            Err(fault) => Err(Obstacle::Faulty(stop, fault)),
        }
    }

    /// All actions read the loaded state, which stays as it is.
    fn successor(&mut self, event: &Event) -> Result<State, Obstacle> {
        let machine = self.machine;
        self.fuel = self.fuel.saturating_sub(COST_OF_FIRING + machine.variables.len() as u64);
        let mut next: Vec<_> = machine.variables.iter().map(|&v| self.bound(v).cloned()).collect();
        for (at, action) in event.actions.iter().enumerate() {
            let faulty = |fault| Obstacle::Faulty(Stop::Action(at), fault);
            for (variable, expr) in action.body.updates(machine) {
                let value = self.value(&expr).map_err(faulty)?;
                if let Some(slot) = machine.variables.iter().position(|&v| v == variable) {
                    next[slot] = Some(value);
                }
            }
        }
        // Growing and then shrinking each of a million states would fragment the heap.
        let mut state = Vec::with_capacity(next.len());
        state.extend(next.into_iter().flatten());
        Ok(state.into())
    }
}
