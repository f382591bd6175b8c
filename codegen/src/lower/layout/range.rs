//! Interval arithmetic, which decides how wide an integer is and which checks it needs.

use crate::model::Arithmetic;

/// Empty if `low > high`. The ends of `i64` stand for "no bound".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const ALL: Range = Range { low: i64::MIN, high: i64::MAX };
    pub const EMPTY: Range = Range { low: i64::MAX, high: i64::MIN };

    pub fn only(value: i64) -> Range {
        Range { low: value, high: value }
    }

    pub fn single(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn count(self) -> u64 {
        if self.is_empty() { 0 } else { self.high.abs_diff(self.low).saturating_add(1) }
    }

    pub fn is_within(self, other: Range) -> bool {
        self.is_empty() || (other.low <= self.low && self.high <= other.high)
    }

    pub fn join(self, other: Range) -> Range {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Range { low: self.low.min(other.low), high: self.high.max(other.high) },
        }
    }

    pub fn meet(self, other: Range) -> Range {
        Range { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    /// The range of the minimum of two values, or else of their maximum.
    pub fn extreme(self, other: Range, least: bool) -> Range {
        let pick = if least { i64::min } else { i64::max };
        Range { low: pick(self.low, other.low), high: pick(self.high, other.high) }
    }

    /// Every well-defined result that fits in 64 bits, and whether all of them fit.
    pub fn apply(self, op: Arithmetic, other: Range) -> (Range, bool) {
        Range::of_results(op, [self.low, self.high, other.low, other.high].map(i128::from))
    }

    /// The same for integers of any size: what has no bound gives none, even if it is divided.
    pub fn apply_unlimited(self, op: Arithmetic, other: Range) -> Range {
        let low = |it: Range| if it.low == i64::MIN { -1 << 126 } else { it.low.into() };
        let high = |it: Range| if it.high == i64::MAX { 1 << 126 } else { it.high.into() };
        Range::of_results(op, [low(self), high(self), low(other), high(other)]).0
    }

    fn of_results(op: Arithmetic, [a, b, c, d]: [i128; 4]) -> (Range, bool) {
        let corners = |f: fn(i128, i128) -> i128| [f(a, c), f(a, d), f(b, c), f(b, d)];
        let results = match op {
            Arithmetic::Add => corners(i128::saturating_add),
            Arithmetic::Subtract => corners(i128::saturating_sub),
            Arithmetic::Multiply => corners(i128::saturating_mul),
            Arithmetic::Divide if (c > 0 && d > 0) || (c < 0 && d < 0) => corners(|x, y| x / y),
            Arithmetic::Divide => [a, b, -a, -b],
            Arithmetic::Modulo => [0, 0, 0, b.min(d - 1).max(0)],
            Arithmetic::Power => [0, 0, 1, b.max(0).saturating_pow(d.clamp(0, 64) as u32)],
        };
        let (low, high) = results
            .iter()
            .fold((i128::MAX, i128::MIN), |(low, high), &r| (low.min(r), high.max(r)));
        let clamp = |value: i128| value.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        let range = Range { low: clamp(low), high: clamp(high) };
        (range, i128::from(range.low) == low && i128::from(range.high) == high)
    }
}
