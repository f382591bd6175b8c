//! Random HRELTL formulas and traces, and definitions 6 to 8 of the paper in three-valued logic.
//!
//! It shares nothing with evbgen: it has no parser and no automaton, and finds crossings on a grid.

use std::fmt;

use fastrand::Rng;

pub const VARIABLES: &str = "VAR x: continuous; y: continuous; n: 0..2; a: boolean; b: boolean;\n";

/// Twice a multiple of all that a sum below can change by. So it is zero at even places only.
const GRID: i64 = 2 * 840;
/// More intervals than any SERE here needs to end a match.
const UNSEEN: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    No,
    Maybe,
    Yes,
}

use Truth::{Maybe, No, Yes};

fn truth(holds: bool) -> Truth {
    if holds { Yes } else { No }
}

fn not(it: Truth) -> Truth {
    [Yes, Maybe, No][it as usize]
}

/// `x` and `y` count in parts of the grid.
#[derive(Clone, Copy, Debug, Default)]
pub struct State {
    time: i64,
    x: i64,
    y: i64,
    n: i64,
    a: bool,
    b: bool,
}

enum Predicate {
    Now(fn(State) -> bool),
    Next(fn(State, State) -> bool),
    Slope(fn(State, State) -> bool),
}

const PREDICATES: [(&str, Predicate); 14] = [
    ("a", Predicate::Now(|it| it.a)),
    ("b", Predicate::Now(|it| it.b)),
    ("TRUE", Predicate::Now(|_| true)),
    ("x > 0", Predicate::Now(|it| it.x > 0)),
    ("0 != x", Predicate::Now(|it| it.x != 0)),
    ("y <= 0", Predicate::Now(|it| it.y <= 0)),
    ("x = y", Predicate::Now(|it| it.x == it.y)),
    ("y < x", Predicate::Now(|it| it.y < it.x)),
    ("0.5 >= x", Predicate::Now(|it| 2 * it.x <= GRID)),
    (
        "n * y < case a: 1; TRUE: -1; esac",
        Predicate::Now(|it| it.n * it.y < if it.a { GRID } else { -GRID }),
    ),
    ("next(a) = b", Predicate::Next(|now, next| next.a == now.b)),
    ("next(x) >= y", Predicate::Next(|now, next| next.x >= now.y)),
    ("der(x) >= 0", Predicate::Slope(|from, to| to.x >= from.x)),
    (
        "der(x - y) < n",
        Predicate::Slope(|from, to| {
            (to.x - to.y) - (from.x - from.y) < from.n * (to.time - from.time) * GRID
        }),
    ),
];

/// A sample with the time of the one before it is a discrete step.
pub struct Trace(Vec<State>);

#[derive(Clone)]
pub struct Interval {
    /// Its start in millionths, rounded down.
    pub time: i64,
    step: Truth,
    predicates: [Truth; PREDICATES.len()],
}

impl Trace {
    pub fn random(rng: &mut Rng) -> Trace {
        let mut states: Vec<State> = Vec::new();
        for _ in 0..rng.usize(1..=7) {
            let mut state = states.last().copied().unwrap_or_default();
            let flows = !states.is_empty() && rng.bool();
            for value in [&mut state.x, &mut state.y] {
                *value = if rng.u8(..3) == 0 { *value } else { rng.i64(-2..=2) * GRID };
            }
            if flows {
                state.time += rng.i64(1..=3);
            } else {
                (state.n, state.a, state.b) = (rng.i64(0..=2), rng.bool(), rng.bool());
            }
            states.push(state);
        }
        Trace(states)
    }

    pub fn intervals(&self) -> Vec<Interval> {
        let mut intervals = Vec::new();
        for (at, &from) in self.0.iter().enumerate() {
            let next = self.0.get(at + 1).copied();
            let step = next.map_or(Maybe, |next| truth(next.time == from.time));
            let predicates = PREDICATES.map(|(_, predicate)| match predicate {
                Predicate::Now(test) => truth(test(from)),
                Predicate::Next(test) => next.map_or(Maybe, |to| step.min(truth(test(from, to)))),
                Predicate::Slope(_) => Maybe,
            });
            intervals.push(Interval { time: from.time * 1_000_000, step, predicates });
            intervals.extend(next.filter(|_| step == No).into_iter().flat_map(|to| flow(from, to)));
        }
        intervals
    }
}

/// Odd places stand for the open intervals between the even ones.
fn flow(from: State, to: State) -> Vec<Interval> {
    let interval = |place: i64| {
        let between = |from: i64, to: i64| from + (to - from) * place / GRID;
        let state = State { x: between(from.x, to.x), y: between(from.y, to.y), ..from };
        let predicates = PREDICATES.map(|(_, predicate)| match predicate {
            Predicate::Now(test) => truth(test(state)),
            Predicate::Next(_) => No,
            Predicate::Slope(test) => truth(test(from, to)),
        });
        let passed = (to.time - from.time) * 1_000_000 * (place - place % 2) / GRID;
        Interval { time: from.time * 1_000_000 + passed, step: No, predicates }
    };
    let mut intervals: Vec<_> = (1..GRID).map(interval).collect();
    intervals.dedup_by_key(|it| it.predicates);
    intervals
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|&State { time, x, y, n, a, b }| {
            write!(f, "{time} {} {} {n} {} {};", x / GRID, y / GRID, u8::from(a), u8::from(b))
        })
    }
}

pub enum Formula {
    Predicate(usize),
    Unary(&'static str, Box<Formula>),
    Binary(Box<Formula>, &'static str, Box<Formula>),
    Suffix(Sere, &'static str, Box<Formula>),
}

pub enum Sere {
    Letter(Box<Formula>),
    Empty,
    Repeat(Box<Sere>),
    Binary(Box<Sere>, &'static str, Box<Sere>),
}

fn pick(rng: &mut Rng, words: &'static str) -> &'static str {
    rng.choice(Vec::from_iter(words.split(' '))).unwrap()
}

impl Formula {
    pub fn random(rng: &mut Rng, depth: usize) -> Formula {
        let part = |rng: &mut Rng| Box::new(Formula::random(rng, depth - 1));
        match if depth == 0 { 0 } else { rng.u8(..12) } {
            0 => Formula::Predicate(rng.usize(..PREDICATES.len())),
            1..5 => Formula::Unary(pick(rng, "! X G G F"), part(rng)),
            5..10 => Formula::Binary(part(rng), pick(rng, "& | -> <-> U W W V"), part(rng)),
            _ => Formula::Suffix(Sere::random(rng, 2), pick(rng, "|-> |-> <>->"), part(rng)),
        }
    }

    /// `No` only if it fails however the trace goes on.
    pub fn on_prefix(&self, seen: &[Interval]) -> Truth {
        let unseen = Interval { time: 0, step: Maybe, predicates: [Maybe; PREDICATES.len()] };
        self.truths(&[seen, &vec![unseen; UNSEEN]].concat(), Some(seen.len()))[0]
    }

    /// On the trace whose last interval lasts for ever, with any values for the free derivatives.
    pub fn on_settled(&self, seen: &[Interval], rng: &mut Rng) -> Truth {
        let mut trace = seen.to_vec();
        for interval in &mut trace {
            interval.step = truth(interval.step == Yes);
            for (value, (_, predicate)) in interval.predicates.iter_mut().zip(&PREDICATES) {
                let is_slope = matches!(predicate, Predicate::Slope(_));
                *value = if *value == Maybe { truth(is_slope && rng.bool()) } else { *value };
            }
        }
        self.truths(&trace, None)[0]
    }

    /// In each interval. Nothing is known from `horizon` on.
    fn truths(&self, trace: &[Interval], horizon: Option<usize>) -> Vec<Truth> {
        let each = |value: &dyn Fn(usize) -> Truth| Vec::from_iter((0..trace.len()).map(value));
        let negated = |all: &[Truth]| each(&|i| not(all[i]));
        let until = |a: &[Truth], b: &[Truth]| {
            let mut all = vec![horizon.map_or(No, |_| Maybe); trace.len() + 1];
            (0..trace.len()).rev().for_each(|i| all[i] = b[i].max(a[i].min(all[i + 1])));
            each(&|i| all[i])
        };
        let eventually = |a: &[Truth]| until(&each(&|_| Yes), a);
        let always = |a: &[Truth]| negated(&eventually(&negated(a)));
        match self {
            Formula::Predicate(index) => each(&|i| trace[i].predicates[*index]),
            Formula::Unary(operator, a) => {
                let a = a.truths(trace, horizon);
                match *operator {
                    "!" => negated(&a),
                    "X" => each(&|i| trace[i].step.min(*a.get(i + 1).unwrap_or(&Maybe))),
                    "G" => always(&a),
                    _ => eventually(&a),
                }
            }
            Formula::Binary(a, operator, b) => {
                let (a, b) = (a.truths(trace, horizon), b.truths(trace, horizon));
                let (strong, lasting) = (until(&a, &b), always(&a));
                match *operator {
                    "&" => each(&|i| a[i].min(b[i])),
                    "|" => each(&|i| a[i].max(b[i])),
                    "->" => each(&|i| not(a[i]).max(b[i])),
                    "<->" => each(&|i| a[i].min(b[i]).max(not(a[i].max(b[i])))),
                    "U" => strong,
                    "W" => each(&|i| strong[i].max(lasting[i])),
                    _ => negated(&until(&negated(&a), &negated(&b))),
                }
            }
            Formula::Suffix(sere, operator, then) => {
                let dual = |all: Vec<_>| if *operator == "|->" { negated(&all) } else { all };
                let (matches, then) = (sere.matches(trace), dual(then.truths(trace, horizon)));
                dual(each(&|i| match horizon {
                    Some(horizon) if i >= horizon => Maybe,
                    _ => {
                        any((i..trace.len())
                            .map(|j| matches[i][j + 1].min(trace[j].step).min(then[j])))
                    }
                }))
            }
        }
    }
}

fn any(truths: impl Iterator<Item = Truth>) -> Truth {
    truths.max().unwrap_or(No)
}

impl Sere {
    fn random(rng: &mut Rng, depth: usize) -> Sere {
        let part = |rng: &mut Rng| Box::new(Sere::random(rng, depth - 1));
        match if depth == 0 { 0 } else { rng.u8(..16) } {
            0..4 => {
                let letter = Box::new(Formula::random(rng, 0));
                Sere::Letter(if rng.bool() {
                    letter
                } else {
                    Box::new(Formula::Unary("!", letter))
                })
            }
            4 => Sere::Empty,
            5..8 => Sere::Repeat(part(rng)),
            _ => Sere::Binary(part(rng), pick(rng, "; ; : | &&"), part(rng)),
        }
    }

    /// At `[i][end]`, whether it matches the intervals `i..end`.
    fn matches(&self, trace: &[Interval]) -> Vec<Vec<Truth>> {
        type Table = Vec<Vec<Truth>>;
        let table = |value: &dyn Fn(&Table, usize, usize) -> Truth| {
            let mut table = vec![vec![No; trace.len() + 1]; trace.len() + 1];
            for i in (0..=trace.len()).rev() {
                (i..=trace.len()).for_each(|end| table[i][end] = value(&table, i, end));
            }
            table
        };
        let joined = |a: &Table, b: &Table, i: usize, end: usize| {
            any((i + 1..end).map(|k| a[i][k].min(trace[k - 1].step).min(b[k][end])))
        };
        match self {
            Sere::Empty => table(&|_, i, end| truth(i == end)),
            Sere::Letter(letter) => {
                let holds = letter.truths(trace, None);
                table(&|own, i, end| match end - i {
                    0 => No,
                    1 => holds[i],
                    _ => holds[i].min(not(trace[i].step)).min(own[i + 1][end]),
                })
            }
            Sere::Repeat(a) => {
                let a = a.matches(trace);
                table(&|own, i, end| truth(i == end).max(a[i][end]).max(joined(&a, own, i, end)))
            }
            Sere::Binary(a, operator, b) => {
                let (a, b) = (a.matches(trace), b.matches(trace));
                table(&|_, i, end| match *operator {
                    ";" => a[i][end]
                        .min(b[end][end])
                        .max(a[i][i].min(b[i][end]))
                        .max(joined(&a, &b, i, end)),
                    ":" => any((i..end).map(|k| a[i][k + 1].min(trace[k].step).min(b[k][end]))),
                    "|" => a[i][end].max(b[i][end]),
                    _ => a[i][end].min(b[i][end]),
                })
            }
        }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Formula::Predicate(index) => write!(f, "({})", PREDICATES[*index].0),
            Formula::Unary(operator, a) => write!(f, "({operator} {a})"),
            Formula::Binary(a, operator, b) => write!(f, "({a} {operator} {b})"),
            Formula::Suffix(sere, operator, then) => write!(f, "({sere} {operator} {then})"),
        }
    }
}

impl fmt::Display for Sere {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Sere::Letter(letter) => write!(f, "{{{letter}}}"),
            Sere::Empty => write!(f, "{{ε}}"),
            Sere::Repeat(a) => write!(f, "{{{a}[*]}}"),
            Sere::Binary(a, operator, b) => write!(f, "{{{a} {operator} {b}}}"),
        }
    }
}
