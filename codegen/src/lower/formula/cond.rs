//! Joining conditions. What is known beforehand is left out, but never a check.

use crate::lower::ir::{Checks, Cond, Term, Test};

impl Cond {
    pub(super) fn equal(left: Term, right: Term) -> Cond {
        match left == right && !left.can_fail() {
            true => Cond::Known(true),
            false => Test::Equal(left, right).into(),
        }
    }

    pub(super) fn and(self, other: Cond) -> Cond {
        self.join(true, other)
    }

    pub(super) fn or(self, other: Cond) -> Cond {
        self.join(false, other)
    }

    pub(super) fn join(self, all: bool, other: Cond) -> Cond {
        if self.is(!all) || other.is(all) {
            return self;
        }
        if self.is(all) || (other.is(!all) && !self.can_fail()) {
            return other;
        }
        let parts = |cond| match cond {
            Cond::Junction { all: same, parts } if same == all => parts,
            single => vec![single],
        };
        let mut joined = parts(self);
        joined.extend(parts(other));
        Cond::Junction { all, parts: joined }
    }

    pub(super) fn iff(self, other: Cond) -> Cond {
        match (self, other) {
            (Cond::Known(true), cond) | (cond, Cond::Known(true)) => cond,
            (Cond::Known(false), cond) | (cond, Cond::Known(false)) => cond.not(),
            (left, right) if left.is_negation() => left.not().iff(right).not(),
            (left, right) if right.is_negation() => left.iff(right.not()).not(),
            (left, right) => Cond::equal(Term::of_truth(left), Term::of_truth(right)),
        }
    }

    /// Whether it is negated, and has no opposite to stand for that, as `≥` does for `<`.
    fn is_negation(&self) -> bool {
        use Test::*;
        match self {
            Cond::Test { test, negated } => {
                *negated
                    && !matches!(**test, Equal(..) | Less(..) | Maps { .. } | IsIn(_) | IsActive(_))
            }
            Cond::Every { body, negated, .. } => *negated && body.can_fail(),
            Cond::Known(_) | Cond::Junction { .. } | Cond::Block(..) => false,
        }
    }
}
