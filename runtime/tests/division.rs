//! The division that 32-bit processors use, against this processor's own.

#[path = "../src/etcs/division.rs"]
mod division;

use std::num::NonZeroU32;

#[test]
fn division_in_halves_is_exact() {
    let check = |dividend: u64, divisor: u32| {
        let Some(nonzero) = NonZeroU32::new(divisor) else { return };
        let found =
            [division::in_halves, division::quotient].map(|divide| divide(dividend, nonzero));
        assert_eq!(found, [dividend / u64::from(divisor); 2], "{dividend} / {divisor}");
    };
    // A guess is furthest out where digits are at their ends.
    let digits = [0, 1, 0x7fff, 0x8000, 0x8001, 0xfffe, 0xffff];
    let halves = Vec::from_iter(digits.iter().flat_map(|a| digits.map(|b: u32| a << 16 | b)));
    for &high in &halves {
        for &low in &halves {
            halves
                .iter()
                .for_each(|&divisor| check(u64::from(high) << 32 | u64::from(low), divisor));
        }
    }
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..1_000_000 {
        let (dividend, divisor) = (rng.u64(..) >> rng.u32(..64), rng.u32(..) >> rng.u32(..32));
        let multiple = dividend - dividend.checked_rem(divisor.into()).unwrap_or(0);
        [dividend, multiple, multiple.wrapping_sub(1)]
            .into_iter()
            .for_each(|it| check(it, divisor));
    }
}
