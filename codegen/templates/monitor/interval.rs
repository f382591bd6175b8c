//! What the automata read: a moment, or an open stretch of time in which no predicate changes.

#![allow(dead_code, reason = "a specification need not use every test")]

use crate::predicates::{JUMPS, SLOPES, VALUES};
use crate::{Error, Real};

/// The signs of the sums in `predicates`.
pub struct Interval {
    /// Whether a discrete step follows.
    pub step: Sign,
    pub values: [Sign; VALUES],
    pub jumps: [Sign; JUMPS],
    pub slopes: [Sign; SLOPES],
}

impl Interval {
    /// A sample, before it is known what follows. Its derivatives are never known.
    pub fn sample(values: &[i128; VALUES]) -> Interval {
        Interval {
            step: Sign::UNKNOWN,
            values: values.map(Sign::of),
            jumps: [Sign::UNKNOWN; JUMPS],
            slopes: [Sign::UNKNOWN; SLOPES],
        }
    }
}

/// The signs that a sum may have. False counts as zero, and true as positive.
///
/// An unknown sign passes every test. No test is negated, so it cannot cause a violation.
#[derive(Clone, Copy)]
pub struct Sign(u8);

impl Sign {
    const NEGATIVE: Sign = Sign(0b001);
    pub const ZERO: Sign = Sign(0b010);
    const POSITIVE: Sign = Sign(0b100);
    pub const FALSE: Sign = Sign::ZERO;
    pub const TRUE: Sign = Sign::POSITIVE;
    const UNKNOWN: Sign = Sign(0b111);

    pub fn of(sum: i128) -> Sign {
        match sum {
            ..0 => Sign::NEGATIVE,
            0 => Sign::ZERO,
            1.. => Sign::POSITIVE,
        }
    }

    pub fn negative(self) -> bool {
        self.0 & Sign::NEGATIVE.0 != 0
    }

    pub fn zero(self) -> bool {
        self.0 & Sign::ZERO.0 != 0
    }

    pub fn positive(self) -> bool {
        self.0 & Sign::POSITIVE.0 != 0
    }

    pub fn at_most_zero(self) -> bool {
        self.negative() || self.zero()
    }

    pub fn at_least_zero(self) -> bool {
        self.positive() || self.zero()
    }

    pub fn nonzero(self) -> bool {
        self.negative() || self.positive()
    }

    pub fn holds(self) -> bool {
        self.positive()
    }

    pub fn fails(self) -> bool {
        self.zero()
    }
}

/// The states that an automaton may be in. With none left, its requirement is violated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct States(u64);

impl States {
    pub const FIRST: States = States(1);
    pub const NONE: States = States(0);

    /// Each edge is a source, a condition and a target.
    #[inline]
    pub fn follow(self, edges: &[(u32, bool, u32)]) -> States {
        States(edges.iter().fold(0, |reached, &(source, condition, target)| {
            reached | (self.0.wrapping_shr(source) & u64::from(condition)).wrapping_shl(target)
        }))
    }
}

/// The sum of the products of `terms`, for a predicate of `requirement`.
#[inline]
pub fn sum(requirement: &'static str, terms: &[&[i128]]) -> Result<i128, Error> {
    let product = |factors: &[i128]| factors.iter().try_fold(1, |all, it| it.checked_mul(all));
    let sum = terms.iter().try_fold(0, |sum, factors| product(factors)?.checked_add(sum));
    sum.ok_or(Error::Overflow(requirement))
}

/// Two numbers of 64 bits cannot overflow this. On a small processor, a call is the shorter code.
#[cfg_attr(target_pointer_width = "32", inline(never))]
pub fn rise(start: Real, end: Real) -> i128 {
    wide(end).wrapping_sub(wide(start))
}

pub fn wide(real: Real) -> i128 {
    real.millionths().into()
}

/// For the checks of a sample.
pub fn require(condition: bool, error: Error) -> Result<(), Error> {
    if condition { Ok(()) } else { Err(error) }
}
