//! The calls to try in every state: each that is enabled anywhere, and many that never are.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use crate::emit::Call;
use crate::eval::{Events, State, Value};
use crate::instance::Instance;
use crate::layout::Layouts;
use crate::model::{Event, EventId, Expr, Symbol, Type};

/// For one event: the most enabled calls, and the most that are made up.
const MAX_ENABLED: usize = 512;
const MAX_MADE_UP: usize = 128;
/// Interpreter steps for one state.
pub(super) const FUEL: u64 = 20_000_000;

pub(super) struct Calls {
    pub starts: Vec<Vec<Value>>,
    pub events: Vec<Call>,
}

impl Calls {
    pub fn new(instance: &Instance, layouts: &Layouts, max_states: usize) -> Calls {
        let enabled = enabled_inputs(instance, max_states);
        let inputs = |id: Option<EventId>| {
            let (event, seen) = (instance.machine.event(id), &enabled[id.map_or(0, |id| id.0 + 1)]);
            let fits = |inputs: &Vec<Value>| {
                event
                    .inputs()
                    .iter()
                    .zip(inputs)
                    .all(|(&input, value)| layouts[input].admits(value))
            };
            let all: BTreeSet<_> =
                seen.iter().cloned().chain(made_up(instance, event, seen)).filter(fits).collect();
            all.into_iter()
        };
        let events = instance
            .machine
            .event_ids()
            .flat_map(|id| inputs(Some(id)).map(move |inputs| (id, inputs)));
        Calls { starts: inputs(None).collect(), events: events.collect() }
    }
}

/// Of INITIALISATION, then of each event.
fn enabled_inputs(instance: &Instance, max_states: usize) -> Vec<BTreeSet<Vec<Value>>> {
    let machine = &instance.machine;
    let events = Events::new(machine, &instance.planner);
    let mut enabled = vec![BTreeSet::new(); machine.events.len() + 1];
    let mut states: IndexSet<State> = IndexSet::new();
    let mut interpreter = instance.interpreter(FUEL);
    for expanded in 0..=max_states {
        let ids: Vec<_> = match expanded.checked_sub(1).map(|at| states.get_index(at)) {
            None => vec![None],
            Some(None) => break,
            Some(Some(state)) => {
                interpreter.load(state);
                machine.event_ids().map(Some).collect()
            }
        };
        interpreter.fuel = FUEL;
        for id in ids {
            let seen = &mut enabled[id.map_or(0, |id| id.0 + 1)];
            let _cut = interpreter.firings(
                machine.event(id),
                events.plan(id),
                &mut |interpreter, firing| match firing {
                    Ok(_) if seen.len() == MAX_ENABLED => interpreter.fuel = 0,
                    Ok(firing) => {
                        seen.insert(firing.inputs);
                        states.insert(firing.target);
                    }
                    Err(_) => {}
                },
            );
            interpreter.fuel = FUEL;
        }
    }
    enabled
}

/// All combinations of each input's candidates, evenly thinned out if they are too many.
fn made_up(instance: &Instance, event: &Event, seen: &BTreeSet<Vec<Value>>) -> Vec<Vec<Value>> {
    let mut tuples = vec![Vec::new()];
    for (at, input) in event.inputs().into_iter().enumerate() {
        let values =
            candidates(instance, input, seen.iter().map(|inputs| inputs[at].clone()).collect());
        let longer = tuples.iter().flat_map(|tuple: &Vec<Value>| {
            values.iter().map(move |value| [&tuple[..], std::slice::from_ref(value)].concat())
        });
        let stride = (tuples.len() * values.len()).div_ceil(MAX_MADE_UP) | 1;
        tuples = longer.step_by(stride).collect();
    }
    tuples
}

fn candidates(instance: &Instance, input: Symbol, mut values: BTreeSet<Value>) -> BTreeSet<Value> {
    let ty = &instance.machine[input].ty;
    if *ty == Type::Int {
        let ends = [values.first(), values.last()].map(|end| end.map_or(0, Value::int));
        values.extend(
            [ends[0].saturating_sub(1), ends[1].saturating_add(1), -1, 0, 1, i64::MIN, i64::MAX]
                .map(Value::Int),
        );
        return values;
    }
    if ty.is_set() {
        values.insert(Value::Set(Default::default()));
    }
    let mut room = MAX_MADE_UP;
    // An infinite type ends this at once, a large one when there is no more room.
    let _cut =
        instance.interpreter(FUEL).each_member(&Expr::whole(ty), &mut |interpreter, value| {
            values.insert(value);
            room -= 1;
            interpreter.spend(if room == 0 { usize::MAX } else { 0 })
        });
    values
}
