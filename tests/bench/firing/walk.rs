//! Finds a long walk of enabled events, and times its replay.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::hint::black_box;
use std::mem::discriminant;
use std::time::Instant;

use model::Event;

use crate::Machine;

const EVENTS: usize = 100_000;
const REPLAYS_A_RUN: usize = 20;
const RUNS: usize = 5;

/// Prints the best run as JSON. `candidates` has every event that can ever be enabled.
pub fn time(candidates: &[Event]) {
    let legs = walk(candidates);
    let fired: HashSet<_> = legs.iter().flatten().map(discriminant).collect();
    for event in candidates {
        assert!(fired.contains(&discriminant(event)), "the walk has nothing like {event:?}");
    }
    let run = |_| {
        let start = Instant::now();
        (0..REPLAYS_A_RUN).for_each(|_| replay(black_box(&legs)));
        start.elapsed()
    };
    let best = (0..RUNS).map(run).min().expect("a run");
    let nanoseconds = best.as_secs_f64() * 1e9 / (EVENTS * REPLAYS_A_RUN) as f64;
    let bytes = size_of::<Machine>();
    println!(r#"{{"nanoseconds_an_event": {nanoseconds}, "state_bytes": {bytes}}}"#);
}

/// Each leg starts from INITIALISATION, and all but the last end in a deadlock.
fn walk(candidates: &[Event]) -> Vec<Vec<Event>> {
    let (mut legs, mut leg, mut machine) = (Vec::new(), Vec::new(), Machine::new());
    for number in 0..EVENTS {
        let mut choices = successors(machine, candidates);
        if choices.is_empty() {
            legs.push(std::mem::take(&mut leg));
            choices = successors(Machine::new(), candidates);
        }
        let (event, next) = choices[random(number) % choices.len()];
        leg.push(event);
        machine = next;
    }
    legs.push(leg);
    legs
}

fn successors(machine: Machine, candidates: &[Event]) -> Vec<(Event, Machine)> {
    let successor = |&event| {
        let mut next = machine;
        next.fire(event).is_ok().then_some((event, next))
    };
    candidates.iter().filter_map(successor).collect()
}

/// The same in every run, and needs no dependency.
fn random(number: usize) -> usize {
    let mut hasher = DefaultHasher::new();
    number.hash(&mut hasher);
    hasher.finish() as usize
}

fn replay(legs: &[Vec<Event>]) {
    for leg in legs {
        let mut machine = Machine::new();
        for &event in leg {
            // Hiding the state makes every guard read it, and every action write it.
            assert!(black_box(&mut machine).fire(event).is_ok(), "the replay left the walk");
        }
        black_box(&machine);
    }
}
