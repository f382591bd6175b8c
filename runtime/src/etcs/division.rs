//! Division of 64 bits by 32, which is most of a cycle's work on a 32-bit processor.

use core::num::{NonZeroU32, NonZeroU64};

/// Rounded down.
#[inline]
pub(super) fn quotient(dividend: u64, divisor: NonZeroU32) -> u64 {
    if usize::BITS >= 64 {
        dividend / NonZeroU64::from(divisor)
    } else {
        in_halves(dividend, divisor)
    }
}

/// Long division in digits of 16 bits, with three 32-bit divisions. The compiler's own routine is for
/// any divisor, and takes three times as long.
#[inline(never)]
pub(super) fn in_halves(dividend: u64, divisor: NonZeroU32) -> u64 {
    let (high, low) = ((dividend >> 32) as u32, dividend as u32);
    if high == 0 {
        return (low / divisor).into();
    }
    // With the divisor's top bit set, a guess from its top digit is never too small, and nearly right.
    let shift = divisor.leading_zeros();
    let scaled = divisor.get().wrapping_shl(shift);
    let rest = (u64::from(high % divisor) << 32 | u64::from(low)).wrapping_shl(shift);
    let (upper, left) = digit((rest >> 32) as u32, rest as u32 >> 16, scaled);
    let (lower, _) = digit(left, rest as u32 & 0xffff, scaled);
    u64::from(high / divisor) << 32 | u64::from(upper << 16 | lower)
}

/// The quotient and the remainder of `left` with the digit `next` after it. `left < divisor`.
#[inline(always)]
fn digit(left: u32, next: u32, divisor: u32) -> (u32, u32) {
    let mut guess = left.checked_div(divisor >> 16).unwrap_or(0);
    let whole = i64::from(left) << 16 | i64::from(next);
    let mut rest = whole.wrapping_sub(i64::from(guess).wrapping_mul(divisor.into()));
    while rest < 0 {
        (guess, rest) = (guess.wrapping_sub(1), rest.wrapping_add(divisor.into()));
    }
    (guess, rest as u32)
}
