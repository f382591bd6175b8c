//! The project's generated crates beside other ways to write the same machines.

#[cfg(test)]
mod agreement;
mod generated;
mod modes_by_hand;
mod modes_on_statig;
mod script;
mod sessions_by_hand;

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;

use self::script::{Call, Script, Scripted};
use crate::markdown::{Table, Verdict, figure, or_absent, times};
use crate::setup::Setup;

const MOST_SLOWDOWN: f64 = 1.2;
const ROUNDS: usize = 41;
const CALLS_A_ROUND: usize = 1 << 18;
/// A processor learns the branches of the short script, so it shows the work done. In the long
/// one mispredictions weigh most.
const SCRIPT_CALLS: [usize; 2] = [1 << 9, CALLS_A_ROUND];

/// What all versions of a model offer. They share the generated `Event` and enums, so that one
/// script drives them all with no conversion.
trait Machine {
    type Event: Copy;
    type Error;

    fn new() -> Self;
    fn fire(&mut self, event: Self::Event) -> Result<(), Self::Error>;
    fn step(&mut self) -> Result<Option<Self::Event>, Self::Error>;
}

/// The guard of a hand-written event.
fn require<G>(holds: bool, guard: G) -> Result<(), G> {
    if holds { Ok(()) } else { Err(guard) }
}

/// In nanoseconds a call.
struct Row {
    name: String,
    generated: f64,
    by_hand: f64,
    statig: Option<f64>,
}

pub fn section(setup: &Setup) -> Result<Option<String>> {
    let [with_modes, with_sessions] =
        ["modes", "sessions"].map(|it| setup.selects("handwritten", it));
    let mut rows = Vec::new();
    if with_modes {
        rows.extend(SCRIPT_CALLS.map(time_modes));
    }
    if with_sessions {
        rows.extend(SCRIPT_CALLS.map(time_sessions));
    }
    if rows.is_empty() {
        return Ok(None);
    }
    let mut table = Table::new([
        "model",
        "generated ns",
        "hand-written ns",
        "generated / hand-written",
        "statig ns",
        "generated / statig",
    ]);
    let (mut against_hand, mut against_statig) = (Vec::new(), Vec::new());
    for Row { name, generated, by_hand, statig } in &rows {
        table.push([
            name.clone(),
            figure(*generated),
            figure(*by_hand),
            times(generated / by_hand),
            or_absent(statig.map(figure)),
            or_absent(statig.map(|statig| times(generated / statig))),
        ]);
        against_hand.push((name.as_str(), Some(generated / by_hand <= MOST_SLOWDOWN)));
        against_statig.extend(statig.map(|statig| (name, Some(*generated <= statig))));
    }
    if !(with_modes && with_sessions) {
        against_hand.push(("the other model", None));
    }
    Ok(Some(format!(
        "Time for one call; median of {ROUNDS} rounds, taken in turns.\n\n{table}\n{}{}",
        Verdict::of(against_hand).on(&format!("Within {MOST_SLOWDOWN}× of hand-written code")),
        Verdict::of(against_statig).on("No slower than `statig` on modes"),
    )))
}

fn time_modes(calls: usize) -> Row {
    let [generated, by_hand, statig] = medians::<modes::Modes, _>(
        calls,
        [play::<modes::Modes>, play::<modes_by_hand::Modes>, play::<modes_on_statig::Modes>],
    );
    Row { name: format!("modes, {calls} calls"), generated, by_hand, statig: Some(statig) }
}

fn time_sessions(calls: usize) -> Row {
    let [generated, by_hand] = medians::<sessions::Sessions, _>(
        calls,
        [play::<sessions::Sessions>, play::<sessions_by_hand::Sessions>],
    );
    Row { name: format!("sessions, {calls} calls"), generated, by_hand, statig: None }
}

/// The versions take turns, so that a change in the machine's load falls on all alike.
fn medians<M: Scripted, const N: usize>(
    calls: usize,
    versions: [fn(&Script<M::Event>); N],
) -> [f64; N] {
    let script = Script::random::<M>(calls);
    let mut samples = [[0.0; ROUNDS]; N];
    for round in 0..ROUNDS {
        for (play, samples) in versions.iter().zip(&mut samples) {
            let start = Instant::now();
            (0..CALLS_A_ROUND / calls).for_each(|_| play(black_box(&script)));
            samples[round] = start.elapsed().as_secs_f64() * 1e9 / CALLS_A_ROUND as f64;
        }
    }
    samples.map(|mut samples| *samples.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1)
}

/// The state is hidden and each result is kept, so that no call can be folded away.
#[inline(never)]
fn play<M: Machine>(script: &Script<M::Event>) {
    for episode in script.episodes() {
        let mut machine = M::new();
        for call in episode {
            let machine = black_box(&mut machine);
            match *call {
                Call::Fire(event) => _ = black_box(&machine.fire(event)),
                Call::Step => _ = black_box(&machine.step()),
            }
        }
    }
}
