//! The search, on a model that is written by hand.

use std::sync::atomic::Ordering;

use super::search::*;

const SIDE: i64 = 300;
const SCALE: i64 = -1_000_000_007;

/// A walk over a square. `x` straddles two words, and `y` is scaled so that its cell has to grow.
static GRID: Model = Model { fixed_bits: 69, cells: 1, events: 2, sheets: &[], start, expand };

fn go(event: usize, x: i64, y: i64, out: &mut Expansion) {
    let inputs = out.reach(event, |key| {
        key.bits(60, 9, x as u64);
        key.cell(0, fold_sign(y * SCALE));
    });
    inputs.into_iter().for_each(|inputs| inputs.extend([x as u64, y as u64]));
}

fn start(out: &mut Expansion) {
    go(2, 0, 0, out);
}

fn expand(key: Key, _: usize, out: &mut Expansion) {
    let (x, y) = (key.bits(60, 9) as i64, unfold_sign(key.cell(0)) / SCALE);
    // Enough work for threads to be worth starting.
    (0..2000).for_each(|turn| _ = std::hint::black_box(turn));
    if x * y == 1000 {
        out.break_formula(0, Fault::Violated);
    }
    for (event, (x, y)) in [(x + 1, y), (x, y + 1)].into_iter().enumerate() {
        if x < SIDE && y < SIDE {
            go(event, x, y, out);
        }
    }
}

const PLAIN: Options = Options { threads: 1, max_states: usize::MAX, max_bytes: 1 << 30 };

#[test]
fn any_number_of_threads_gives_the_same_states_and_shortest_routes() {
    let results = [1, 2, 5].map(|threads| {
        let mut search = Search::new(&GRID, Options { threads, ..PLAIN });
        let Summary { end, states, transitions, deadlocked_states, fired, .. } =
            search.run(&Control::default());
        assert_eq!((end, states, transitions), (End::Exhausted, 90_000, 2 * 300 * 299));
        assert_eq!((deadlocked_states, fired), (1, vec![0, 1]));
        let properties = search.properties();
        let routes: Vec<_> =
            properties.iter().map(|it| search.route(it.0.unwrap()).unwrap()).collect();
        assert_eq!(routes.iter().map(Vec::len).collect::<Vec<_>>(), [1 + 40 + 25, 1 + 2 * 299]);
        assert_eq!(routes[0][65].inputs, [40, 25]);
        (properties, routes)
    });
    assert!(results[0] == results[1] && results[0] == results[2]);
}

#[test]
fn each_limit_stops_it_and_is_named() {
    let run = |options, control: &Control| {
        let summary = Search::new(&GRID, options).run(control);
        (summary.end, summary.states)
    };
    let control = Control::default();
    assert_eq!(run(Options { max_states: 1000, ..PLAIN }, &control), (End::MaxStates, 1000));
    assert_eq!(run(Options { max_states: 90_000, ..PLAIN }, &control), (End::Exhausted, 90_000));
    let (end, states) = run(Options { max_bytes: 1 << 20, ..PLAIN }, &control);
    assert!(end == End::MaxMemory && (20_000..1 << 20 >> 4).contains(&states), "{states}");
    control.stop.store(true, Ordering::Relaxed);
    assert_eq!(run(PLAIN, &control), (End::Stopped, 1));
}

#[test]
fn a_pool_keeps_each_value_once() {
    let pool = Pool::new();
    let numbers = [[1; 40], [2; 40], [1; 40]].map(|value: [u8; 40]| pool.number(&value, || 0));
    assert_eq!((numbers, pool.get(1)), ([0, 1, 0], [2; 40]));
}

#[test]
fn signs_fold_and_unfold() {
    assert_eq!([0, -1, 1, i64::MIN].map(fold_sign), [0, 1, 2, u64::MAX]);
    assert!([i64::MIN, -5, 0, i64::MAX].into_iter().all(|n| unfold_sign(fold_sign(n)) == n));
}
