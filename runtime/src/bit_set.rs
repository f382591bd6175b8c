//! Subsets of a small type.

use core::cmp::Ordering;
use core::fmt;
use core::marker::PhantomData;

use super::{Blank, Finite};

/// A set with one bit for each value of `T`. A set of pairs is a relation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct BitSet<T, const BYTES: usize = 1> {
    // Bytes rather than words, so that a set adds no padding to the state around it.
    bytes: [u8; BYTES],
    element: PhantomData<T>,
}

impl<T: Finite, const BYTES: usize> BitSet<T, BYTES> {
    /// The set with no element.
    pub const EMPTY: Self = Self::from_bytes([0; BYTES]);

    /// The set of every value of `T`.
    pub const FULL: Self = Self::from_bytes([u8::MAX; BYTES]);

    /// The values whose [`index`](Finite::index) is a set bit, counting from the lowest bit of
    /// the first byte. Other bits are ignored.
    pub const fn from_bytes(mut bytes: [u8; BYTES]) -> Self {
        const { assert!(T::COUNT.div_ceil(8) == BYTES) };
        bytes[BYTES - 1] &= u8::MAX >> (BYTES * 8 - T::COUNT);
        Self { bytes, element: PhantomData }
    }

    /// The set of these values.
    pub fn of<const N: usize>(items: [T; N]) -> Self {
        items.into_iter().collect()
    }

    /// Whether `item` is in the set.
    pub fn contains(&self, item: T) -> bool {
        let index = item.index();
        self.bytes.get(index / 8).is_some_and(|byte| byte & (1 << (index % 8)) != 0)
    }

    /// Adds `item`.
    pub fn insert(&mut self, item: T) {
        let index = item.index();
        if let Some(byte) = self.bytes.get_mut(index / 8) {
            *byte |= 1 << (index % 8);
        }
    }

    /// Takes `item` out.
    pub fn remove(&mut self, item: T) {
        let index = item.index();
        if let Some(byte) = self.bytes.get_mut(index / 8) {
            *byte &= !(1 << (index % 8));
        }
    }

    /// How many elements there are.
    pub fn len(&self) -> usize {
        self.bytes.iter().map(|byte| byte.count_ones() as usize).sum()
    }

    /// Whether there is no element.
    pub fn is_empty(&self) -> bool {
        self.bytes == [0; BYTES]
    }

    /// `self ⊆ other`
    pub fn is_subset(&self, other: Self) -> bool {
        self.difference(other).is_empty()
    }

    /// `self ∪ other`
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        self.combine(other, |a, b| a | b)
    }

    /// `self ∩ other`
    #[must_use]
    pub fn intersection(self, other: Self) -> Self {
        self.combine(other, |a, b| a & b)
    }

    /// `self ∖ other`
    #[must_use]
    pub fn difference(self, other: Self) -> Self {
        self.combine(other, |a, b| a & !b)
    }

    fn combine(mut self, other: Self, op: impl Fn(u8, u8) -> u8) -> Self {
        for (mine, theirs) in self.bytes.iter_mut().zip(other.bytes) {
            *mine = op(*mine, theirs);
        }
        self
    }

    /// The elements, in order.
    pub fn iter(&self) -> impl Iterator<Item = T> + Clone {
        let (mut unread, mut byte) = (self.bytes.iter().enumerate(), (0, 0_u8));
        core::iter::from_fn(move || {
            while byte.1 == 0 {
                byte = unread.next().map(|(at, bits)| (at, *bits))?;
            }
            let index = byte.0 * 8 + byte.1.trailing_zeros() as usize;
            byte.1 &= byte.1 - 1;
            T::from_index(index)
        })
    }

    /// Every subset, the empty one first.
    pub fn subsets(self) -> impl Iterator<Item = Self> + Clone {
        core::iter::successors(Some(Self::EMPTY), move |subset| {
            // Counts in binary, with the elements of `self` as digits.
            let carried = self.iter().find(|&item| !subset.contains(item))?;
            Some(subset.iter().filter(|&item| item > carried).chain([carried]).collect())
        })
    }
}

impl<T: Finite, const BYTES: usize> FromIterator<T> for BitSet<T, BYTES> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut set = Self::EMPTY;
        items.into_iter().for_each(|item| set.insert(item));
        set
    }
}

impl<T: Finite, const BYTES: usize> Blank for BitSet<T, BYTES> {
    const BLANK: Self = Self::EMPTY;
}

/// By the sequence of elements, as for every collection here.
impl<T: Finite, const BYTES: usize> Ord for BitSet<T, BYTES> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.iter().cmp(other.iter())
    }
}

impl<T: Finite, const BYTES: usize> PartialOrd for BitSet<T, BYTES> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: Finite + fmt::Debug, const BYTES: usize> fmt::Debug for BitSet<T, BYTES> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
