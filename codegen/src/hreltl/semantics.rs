//! Definitions 1 and 6 to 9 of the paper, evaluated on a trace. This takes nothing from the encoding,
//! and only a size from the automata, so that it can catch a fault in them.

use std::collections::{BTreeSet, HashMap};

use num_bigint::BigUint;
use num_traits::{One, Signed, Zero};

use super::automaton::Automaton;
use super::polynomial::Rational;
use super::spec::{Atom, Formula, Identity, Kind, Quantity, Sere, Sort, Spec, Test, VariableId};
use super::trace::{Interval, Sample, Trace, Value};

/// For each operator of a SERE, in bits that are moved.
const MAX_WORK: u64 = 1 << 33;
/// In case the automaton is wrong.
const SPARE_STATES: usize = 4;

/// Why a formula has no truth value on a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// At this sample, it breaks definition 1.
    NoHybridTrace(usize),
    /// A predicate changes its value within this open interval.
    NotGround(usize),
    SereTooLarge,
}

impl std::fmt::Display for Flaw {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Flaw::NoHybridTrace(step) => write!(f, "it is no hybrid trace at step {step}"),
            Flaw::NotGround(step) => write!(f, "a predicate changes its value within step {step}"),
            Flaw::SereTooLarge => f.write_str("a SERE is too large to evaluate on it"),
        }
    }
}

/// One for each sample.
type Truths = Vec<bool>;
/// For each sample, the numbers of intervals that a SERE matches from there, as bits.
type Lengths = Vec<BigUint>;

pub struct Evaluator<'a> {
    trace: &'a Trace,
    spec: &'a Spec,
    known: HashMap<Identity<'a>, Truths>,
}

impl<'a> Evaluator<'a> {
    pub fn new(spec: &'a Spec, trace: &'a Trace) -> Result<Self, Flaw> {
        let repeated = trace.samples.get(trace.loop_start..).unwrap_or_default();
        if repeated.iter().all(Sample::is_step) {
            return Err(Flaw::NoHybridTrace(trace.loop_start));
        }
        let is_typed = |sample: &Sample| {
            sample.values.len() == spec.variables.len()
                && spec
                    .variables
                    .iter()
                    .zip(&sample.values)
                    .all(|(it, value)| admits(it.kind, value))
        };
        let leads_on = |index: usize| {
            let (sample, next) = (&trace.samples[index], trace.successor(index));
            let may_change =
                |id| if sample.is_step() { !spec[id].is_frozen } else { spec.is_flowing(id) };
            let open = usize::from(sample.is_open()) + usize::from(next.is_open());
            !sample.delay.is_negative()
                && open == usize::from(!sample.is_step())
                && !(index == 0 && sample.is_open())
                && spec
                    .variable_ids()
                    .all(|id| may_change(id) || sample.values[id.0] == next.values[id.0])
        };
        let untyped = trace.samples.iter().position(|sample| !is_typed(sample));
        match untyped.or_else(|| (0..trace.samples.len()).find(|&index| !leads_on(index))) {
            Some(index) => Err(Flaw::NoHybridTrace(index)),
            None => Ok(Evaluator { trace, spec, known: HashMap::new() }),
        }
    }

    pub fn satisfies(&mut self, formula: &'a Formula) -> Result<bool, Flaw> {
        Ok(self.truths(formula)?[0])
    }

    fn each<T>(&self, at: impl FnMut(usize) -> T) -> Vec<T> {
        (0..self.trace.samples.len()).map(at).collect()
    }

    fn is_step(&self, index: usize, steps_on: usize) -> bool {
        self.trace.samples[self.trace.after(index, steps_on)].is_step()
    }

    fn truths(&mut self, formula: &'a Formula) -> Result<Truths, Flaw> {
        if let Some(known) = self.known.get(&formula.identity()) {
            return Ok(known.clone());
        }
        let trace = self.trace;
        let parts =
            formula.parts().iter().map(|part| self.truths(part)).collect::<Result<Vec<_>, _>>()?;
        let truths = match formula {
            Formula::Atom(atom) => {
                self.each(|at| self.atom(atom, at)).into_iter().collect::<Result<_, _>>()?
            }
            Formula::Not(_) => self.each(|at| !parts[0][at]),
            Formula::And(_) => self.each(|at| parts.iter().all(|part| part[at])),
            Formula::Or(_) => self.each(|at| parts.iter().any(|part| part[at])),
            Formula::Iff(_) => self.each(|at| parts[0][at] == parts[1][at]),
            Formula::Next(_) => self.each(|at| self.is_step(at, 0) && parts[0][trace.after(at, 1)]),
            Formula::Until(_) => self.each(|at| {
                let mut ahead = (0..trace.samples.len()).map(|steps| trace.after(at, steps));
                ahead.find(|&it| parts[1][it] || !parts[0][it]).is_some_and(|it| parts[1][it])
            }),
            Formula::Suffix(sere, _) => {
                // A longer match is twice at one sample in one state, and can be cut short.
                let states = Automaton::of(sere).ok_or(Flaw::SereTooLarge)?.states.len();
                let longest = (states + SPARE_STATES) * trace.samples.len();
                if longest.saturating_pow(2).saturating_mul(trace.samples.len()) as u64 > MAX_WORK {
                    return Err(Flaw::SereTooLarge);
                }
                let lengths = self.lengths(sere, longest)?;
                let is_met = |at, length| {
                    self.is_step(at, length - 1) && parts[0][trace.after(at, length - 1)]
                };
                self.each(|at| {
                    (1..=longest).any(|length| lengths[at].bit(length as u64) && is_met(at, length))
                })
            }
        };
        self.known.insert(formula.identity(), truths.clone());
        Ok(truths)
    }

    fn atom(&self, atom: &Atom, at: usize) -> Result<bool, Flaw> {
        let (sample, next) = (&self.trace.samples[at], self.trace.successor(at));
        let at_point = |slope: &dyn Fn(VariableId) -> Rational| {
            holds(&atom.test, &|quantity| match quantity {
                Quantity::Value(id) => sample.number(id),
                Quantity::Next(id) => next.number(id),
                Quantity::Derivative(id) => slope(id),
            })
        };
        match (&sample.interval, atom.sort) {
            (_, Sort::Next) => Ok(sample.is_step() && at_point(&|_| Rational::zero())),
            (Interval::Point(slopes), _) => Ok((0..2).all(|side| {
                at_point(&|id| slopes.get(&id).map(|it| it[side].clone()).unwrap_or_default())
            })),
            (Interval::Open, _) => {
                let before =
                    (0..self.trace.samples.len()).filter(|&index| self.trace.after(index, 1) == at);
                let truths: BTreeSet<_> =
                    before.chain([at]).flat_map(|from| self.along(&atom.test, from)).collect();
                (truths.len() == 1).then(|| truths.contains(&true)).ok_or(Flaw::NotGround(at))
            }
        }
    }

    /// Each value that the test takes from one sample to the next, less the end that is a point.
    fn along(&self, test: &Test, from: usize) -> Vec<bool> {
        let (start, end) = (&self.trace.samples[from], self.trace.successor(from));
        let value = |share: &Rational, quantity| match quantity {
            Quantity::Derivative(id) => start.slope_to(end, id),
            Quantity::Value(id) | Quantity::Next(id) => {
                start.number(id) + (end.number(id) - start.number(id)) * share
            }
        };
        let ends = [Rational::zero(), Rational::one()];
        let mut shares = BTreeSet::from(ends.clone());
        for polynomial in
            test.polynomials().filter(|it| it.quantities().any(|it| self.spec.flows(it)))
        {
            let [first, last] =
                ends.each_ref().map(|share| polynomial.value(|it| value(share, it)));
            shares.extend((&first * &last).is_negative().then(|| &first / (&first - last)));
        }
        let middles = shares
            .iter()
            .zip(shares.iter().skip(1))
            .map(|(a, b)| (a + b) / Rational::from_integer(2.into()));
        let point = &ends[usize::from(start.is_open())];
        let within = middles.chain(shares.iter().filter(|&share| share != point).cloned());
        within.map(|share| holds(test, &|it| value(&share, it))).collect()
    }

    fn lengths(&mut self, sere: &'a Sere, longest: usize) -> Result<Lengths, Flaw> {
        let trace = self.trace;
        let parts = sere
            .parts()
            .iter()
            .map(|part| self.lengths(part, longest))
            .collect::<Result<Vec<_>, _>>()?;
        let (only, has) = (
            |length| BigUint::one() << length,
            |set: &BigUint, length: usize| set.bit(length as u64),
        );
        let not_empty = only(longest + 1) - 2u8;
        // Where a match of `part` can end that starts `offset` after `at`, and is not empty.
        let ends = |part: usize, at, offset| {
            ((&parts[part][trace.after(at, offset)] & &not_empty) << offset) & &not_empty
        };
        Ok(match sere {
            Sere::Empty => self.each(|_| only(0)),
            Sere::Letter(formula) => {
                let truths = self.truths(formula)?;
                let extends = |at, length| {
                    truths[trace.after(at, length - 1)]
                        && (length == 1 || !self.is_step(at, length - 2))
                };
                self.each(|at| {
                    only(1 + (1..=longest).take_while(|&length| extends(at, length)).count()) - 2u8
                })
            }
            Sere::Either(_) => self.each(|at| &parts[0][at] | &parts[1][at]),
            Sere::Both(_) => self.each(|at| &parts[0][at] & &parts[1][at]),
            Sere::Repeat(_) => self.each(|at| {
                (1..longest).fold(only(0) | ends(0, at, 0), |lengths, offset| {
                    match has(&lengths, offset) && self.is_step(at, offset - 1) {
                        true => lengths | ends(0, at, offset),
                        false => lengths,
                    }
                })
            }),
            Sere::Concatenate(_) | Sere::Fuse(_) => self.each(|at| {
                let is_fusion = matches!(sere, Sere::Fuse(_));
                let joints = (1..=longest)
                    .filter(|&length| has(&parts[0][at], length) && self.is_step(at, length - 1));
                let joined = joints.map(|length| ends(1, at, length - usize::from(is_fusion)));
                let sides = [(0, 1), (1, 0)]
                    .into_iter()
                    .filter(|&(empty, _)| !is_fusion && has(&parts[empty][at], 0));
                joined
                    .chain(sides.map(|(_, other)| parts[other][at].clone()))
                    .fold(BigUint::zero(), |all, more| all | more)
            }),
        })
    }
}

fn admits(kind: Kind, value: &Value) -> bool {
    match (kind, value) {
        (Kind::Boolean, Value::Truth(_)) | (Kind::Continuous | Kind::Real, Value::Number(_)) => {
            true
        }
        (Kind::Integer, Value::Number(it)) => it.is_integer(),
        (Kind::Range(low, high), Value::Number(it)) => {
            it.is_integer() && (low.into()..=high.into()).contains(&it.to_integer())
        }
        _ => false,
    }
}

fn holds(test: &Test, value: &dyn Fn(Quantity) -> Rational) -> bool {
    match test {
        Test::Truth(truth) => *truth,
        Test::Flag(flag) => value(*flag).is_one(),
        Test::Compare(polynomial, relation) => {
            relation.admits(polynomial.value(value).cmp(&Rational::zero()))
        }
        Test::Not(inner) => !holds(inner, value),
        Test::And(parts) => parts.iter().all(|part| holds(part, value)),
        Test::Or(parts) => parts.iter().any(|part| holds(part, value)),
        Test::Iff(parts) => holds(&parts[0], value) == holds(&parts[1], value),
    }
}
