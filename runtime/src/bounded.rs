//! Integers that can index a collection.

use core::fmt;

use super::{Blank, Finite};

/// An integer from `LOW` to `HIGH`, which are at most 65,535 apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bounded<const LOW: i64, const HIGH: i64>(u16);

impl<const LOW: i64, const HIGH: i64> Bounded<LOW, HIGH> {
    /// `None` if `value` is out of bounds.
    pub const fn new(value: i64) -> Option<Self> {
        if LOW <= value && value <= HIGH { Some(Self::nearest(value)) } else { None }
    }

    /// `value`, or the bound that it is beyond.
    pub const fn nearest(value: i64) -> Self {
        const { assert!(LOW <= HIGH && HIGH - LOW <= u16::MAX as i64) };
        let within = match value {
            _ if value < LOW => LOW,
            _ if value > HIGH => HIGH,
            _ => value,
        };
        Self(within.wrapping_sub(LOW) as u16)
    }

    /// The integer.
    pub const fn get(self) -> i64 {
        LOW.wrapping_add(self.0 as i64)
    }
}

impl<const LOW: i64, const HIGH: i64> Blank for Bounded<LOW, HIGH> {
    const BLANK: Self = Self::nearest(LOW);
}

impl<const LOW: i64, const HIGH: i64> Finite for Bounded<LOW, HIGH> {
    const COUNT: usize = (HIGH - LOW) as usize + 1;

    fn index(self) -> usize {
        usize::from(self.0)
    }

    fn from_index(index: usize) -> Option<Self> {
        Self::new(LOW.checked_add(i64::try_from(index).ok()?)?)
    }
}

impl<const LOW: i64, const HIGH: i64> fmt::Debug for Bounded<LOW, HIGH> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}
