//! What an event does to a state machine, whatever the other variables are.

use super::Instance;
use crate::eval::{Interpreter, Value};
use crate::model::{Encoding, Event, Pred, PredKind, RegionId, StateId, Symbol};

/// Interpreter steps for one formula that is evaluated with most variables unknown.
const FUEL: u64 = 100_000;

/// The active state of a region, if any.
pub type Position = Option<StateId>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// The guards are false, whatever the other variables are.
    Never,
    To(Position),
    Unknown,
}

impl Instance {
    /// Where `event` takes the region from `from`, as far as the region's own variables tell.
    pub fn effect(&self, id: RegionId, from: Position, event: &Event) -> Effect {
        let machine = &self.machine;
        let region = &machine.diagrams[id];
        let marker = |state: StateId| machine.diagrams[state].marker;
        let mut interpreter = self.interpreter(FUEL);
        let own: Vec<(Symbol, Option<Value>)> = match region.encoding {
            Encoding::Flags => region
                .states
                .iter()
                .map(|&s| (marker(s), Some(Value::Bool(from == Some(s)))))
                .collect(),
            Encoding::Enumeration(variable) => {
                vec![(variable, from.and_then(|s| self.constants.get(&marker(s)).cloned()))]
            }
        };
        own.iter()
            .filter_map(|(variable, value)| Some((*variable, value.clone()?)))
            .for_each(|(v, value)| interpreter.bind(v, value));
        if event.guards.iter().any(|guard| truth(&mut interpreter, &guard.body) == Some(false)) {
            return Effect::Never;
        }
        let updates: Vec<_> =
            event.actions.iter().flat_map(|action| action.body.updates(machine)).collect();
        if updates.iter().all(|(variable, _)| own.iter().all(|(mine, _)| mine != variable)) {
            return Effect::To(from);
        }
        let after = |(variable, before): &(Symbol, Option<Value>)| match updates
            .iter()
            .find(|(v, _)| v == variable)
        {
            Some((_, value)) => interpreter.value(value).ok(),
            None => before.clone(),
        };
        let Some(values) = own.iter().map(after).collect::<Option<Vec<_>>>() else {
            return Effect::Unknown;
        };
        let is_active = |&(at, &state): &(usize, &StateId)| match region.encoding {
            Encoding::Flags => values[at] == Value::Bool(true),
            Encoding::Enumeration(_) => self.constants.get(&marker(state)) == values.first(),
        };
        match region.states.iter().enumerate().filter(is_active).collect::<Vec<_>>()[..] {
            [] => Effect::To(None),
            [(_, &state)] => Effect::To(Some(state)),
            _ => Effect::Unknown,
        }
    }
}

/// The truth of `pred`, if the symbols that have no value make no difference to it.
fn truth(interpreter: &mut Interpreter, pred: &Pred) -> Option<bool> {
    let (parts, decisive) = match &*pred.kind {
        PredKind::Not(inner) => return truth(interpreter, inner).map(|truth| !truth),
        PredKind::And(parts) => (parts, false),
        PredKind::Or(parts) => (parts, true),
        _ => {
            interpreter.fuel = FUEL;
            return interpreter.holds(pred).ok();
        }
    };
    let truths: Vec<_> = parts.iter().map(|part| truth(interpreter, part)).collect();
    if truths.contains(&Some(decisive)) {
        Some(decisive)
    } else {
        (!truths.contains(&None)).then_some(!decisive)
    }
}
