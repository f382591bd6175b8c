//! The calls to try in every state: each that is enabled anywhere, and many that never are.

use std::collections::BTreeSet;

use super::explore::{Explorer, Path};
use super::{FUEL, Reach};
use crate::emit::{Route, TestPlan};
use crate::eval::Value;
use crate::instance::Instance;
use crate::lower::layout::Layouts;
use crate::model::{Event, EventId, Expr, Symbol, Type};

/// For one event: the most calls that are made up.
const MAX_MADE_UP: usize = 128;
/// A machine is small if it has no more states, and no more calls in all of them together.
const SMALL_STATES: usize = 5_000;
const SMALL_CALLS: usize = 2_000_000;
/// For a larger one: the states nearest the start, the seeded walks, and the most steps in each.
const NEAR_STATES: usize = 20;
const SEEDS: u64 = 4;
const DEPTH: usize = 100;
/// Interpreter steps for finding out whether a machine is small, and for each other exploration.
const SMALL_FUEL: u64 = 30_000_000;
const SAMPLE_FUEL: u64 = 4_000_000;

pub(super) fn test_plan(instance: &Instance, layouts: &Layouts, reach: Reach) -> TestPlan {
    let mut explorer = Explorer::new(instance, layouts, reach);
    if let Reach::States(breadth) = reach {
        explorer.breadth_first(breadth, u64::MAX);
        return assemble(&explorer, breadth, &[]);
    }
    let explored = explorer.breadth_first(SMALL_STATES, SMALL_FUEL);
    if explored.exhausted {
        let whole = assemble(&explorer, SMALL_STATES, &[]);
        if explored.states * whole.calls.len() <= SMALL_CALLS {
            return TestPlan { breadth: explored.states, ..whole };
        }
    }
    let mut explorer = Explorer::new(instance, layouts, reach);
    let near = explorer.breadth_first(NEAR_STATES, SAMPLE_FUEL);
    let paths: Vec<_> =
        (0..SEEDS).filter_map(|seed| explorer.wander(seed, DEPTH, SAMPLE_FUEL)).collect();
    assemble(&explorer, near.states, &paths)
}

fn assemble(explorer: &Explorer, breadth: usize, paths: &[Path]) -> TestPlan {
    let instance = explorer.instance;
    let inputs = |id: Option<EventId>| {
        let (event, seen) = (instance.machine.event(id), explorer.enabled(id));
        let all = seen.iter().cloned().chain(made_up(instance, event, seen));
        all.filter(|inputs| explorer.can_pass(id, inputs)).collect::<BTreeSet<_>>().into_iter()
    };
    let starts: Vec<_> = inputs(None).collect();
    let calls: Vec<_> = instance
        .machine
        .event_ids()
        .flat_map(|id| inputs(Some(id)).map(move |inputs| (id, inputs)))
        .collect();
    // Both lists are sorted.
    let route = |path: &Path| {
        let listed = "a path takes only calls that are enabled and can be passed";
        Route {
            start: starts.binary_search(&path.start).expect(listed),
            calls: path.calls.iter().map(|call| calls.binary_search(call).expect(listed)).collect(),
        }
    };
    TestPlan { routes: paths.iter().map(route).collect(), starts, calls, breadth }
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
