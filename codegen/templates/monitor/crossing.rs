//! Where, between two samples, a sum passes zero. Nothing is rounded but a time that is reported.

use core::cmp::Ordering;

use crate::Real;

/// The part of a flow that has passed: a fraction from 0 to 1.
#[derive(Clone, Copy)]
pub struct Place {
    passed: u128,
    whole: u128,
}

impl Place {
    pub const START: Place = Place { passed: 0, whole: 1 };

    /// Where a line from `start` to `end` is zero, if that is strictly between them.
    pub fn of_zero(start: i128, end: i128) -> Option<Place> {
        let crosses = start.min(end) < 0 && start.max(end) > 0;
        crosses.then(|| Place { passed: start.unsigned_abs(), whole: start.abs_diff(end) })
    }

    pub fn compare(&self, other: &Place) -> Ordering {
        product(self.passed, other.whole).cmp(&product(other.passed, self.whole))
    }

    /// In a flow from `start` to `end`, rounded down.
    pub fn time(&self, start: Real, end: Real) -> Real {
        let whole = end.millionths().abs_diff(start.millionths());
        let passed = (0..u64::BITS).rev().fold(0, |passed: u64, bit| {
            let more = passed | 1_u64.wrapping_shl(bit);
            let place = Place { passed: more.into(), whole: whole.into() };
            if place.compare(self).is_le() { more } else { passed }
        });
        Real::from_millionths(start.millionths().saturating_add_unsigned(passed))
    }
}

/// The high and the low half of all 256 bits. Only the low half is meant to wrap.
#[cfg_attr(target_pointer_width = "32", inline(never))]
fn product(a: u128, b: u128) -> (u128, u128) {
    let halves = |it: u128| (it >> 64, it & u128::from(u64::MAX));
    let ((a_high, a_low), (b_high, b_low)) = (halves(a), halves(b));
    let (carry, _) = halves(a_low.wrapping_mul(b_low));
    let (first, carry) = halves(a_high.wrapping_mul(b_low).wrapping_add(carry));
    let (second, _) = halves(a_low.wrapping_mul(b_high).wrapping_add(carry));
    (a_high.wrapping_mul(b_high).wrapping_add(first).wrapping_add(second), a.wrapping_mul(b))
}
