//! Subsets of a small type.
//!
//! No index here can overflow. The arithmetic wraps, and there is no `sum`, `skip` or `enumerate`, so
//! that a build which checks for overflow gains no panic path.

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
    #[inline]
    pub const fn from_bytes(mut bytes: [u8; BYTES]) -> Self {
        const { assert!(T::COUNT.div_ceil(8) == BYTES) };
        bytes[BYTES - 1] &= const { u8::MAX >> (BYTES * 8 - T::COUNT) };
        Self { bytes, element: PhantomData }
    }

    /// The set of these values.
    #[inline]
    pub fn of<const N: usize>(items: [T; N]) -> Self {
        items.into_iter().collect()
    }

    /// The bits from `64 * at` on.
    #[doc(hidden)]
    #[inline]
    pub fn word(&self, at: usize) -> u64 {
        // The commonest case needs no loop, which a build for size would not unroll.
        if let [only] = self.bytes[..] {
            return if at == 0 { only.into() } else { 0 };
        }
        let mut last = [0; 8];
        let tail = self.bytes.get(const { BYTES / 8 * 8 }..).unwrap_or_default();
        last.iter_mut().zip(tail).for_each(|(to, from)| *to = *from);
        match self.bytes.get(at.wrapping_mul(8)..).and_then(<[u8]>::first_chunk) {
            Some(whole) => u64::from_le_bytes(*whole),
            None if at == BYTES / 8 => u64::from_le_bytes(last),
            None => 0,
        }
    }

    /// The set with each [`word`](Self::word) as given. Bits beyond the last value are ignored.
    #[doc(hidden)]
    #[inline]
    pub fn from_words(mut word: impl FnMut(usize) -> u64) -> Self {
        if BYTES == 1 {
            return Self::from_bytes([word(0) as u8; BYTES]);
        }
        let (mut bytes, mut at) = ([0; BYTES], 0);
        for chunk in bytes.chunks_mut(8) {
            chunk.iter_mut().zip(word(at).to_le_bytes()).for_each(|(to, from)| *to = from);
            at = at.wrapping_add(1);
        }
        Self::from_bytes(bytes)
    }

    /// Whether the value with this number is in the set.
    #[inline]
    pub(super) fn has(&self, index: usize) -> bool {
        // A small set stays in a register, which indexing its bytes would prevent.
        match BYTES {
            1 => self.bytes.first().is_some_and(|byte| byte >> (index % 8) & 1 == 1),
            ..=8 => self.word(0) >> (index % 64) & 1 == 1,
            _ => self.bytes.get(index / 8).is_some_and(|byte| byte & (1 << (index % 8)) != 0),
        }
    }

    /// Adds the value with this number if `wanted`, without a branch.
    #[inline]
    pub(super) fn add(&mut self, index: usize, wanted: bool) {
        if BYTES <= 8 {
            *self = Self::from_words(|_| self.word(0) | u64::from(wanted) << (index % 64));
        } else if let Some(byte) = self.bytes.get_mut(index / 8) {
            *byte |= u8::from(wanted) << (index % 8);
        }
    }

    /// Whether `item` is in the set.
    #[inline]
    pub fn contains(&self, item: T) -> bool {
        self.has(item.index())
    }

    /// Adds `item`.
    #[inline]
    pub fn insert(&mut self, item: T) {
        self.add(item.index(), true);
    }

    /// Takes `item` out.
    #[inline]
    pub fn remove(&mut self, item: T) {
        let index = item.index();
        if BYTES <= 8 {
            *self = self.difference(Self::of([item]));
        } else if let Some(byte) = self.bytes.get_mut(index / 8) {
            *byte &= !(1 << (index % 8));
        }
    }

    /// How many elements there are.
    #[inline]
    pub fn len(&self) -> usize {
        let counts = (0..BYTES.div_ceil(8)).map(|at| self.word(at).count_ones() as usize);
        counts.fold(0, usize::wrapping_add)
    }

    /// Whether there is no element.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.bytes == [0; BYTES]
    }

    /// `self ⊆ other`
    #[inline]
    pub fn is_subset(&self, other: Self) -> bool {
        self.difference(other).is_empty()
    }

    /// `self ∪ other`
    #[must_use]
    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self::from_words(|at| self.word(at) | other.word(at))
    }

    /// `self ∩ other`
    #[must_use]
    #[inline]
    pub fn intersection(self, other: Self) -> Self {
        Self::from_words(|at| self.word(at) & other.word(at))
    }

    /// `self ∖ other`
    #[must_use]
    #[inline]
    pub fn difference(self, other: Self) -> Self {
        Self::from_words(|at| self.word(at) & !other.word(at))
    }

    /// The numbers of the elements, in order.
    #[inline]
    pub(super) fn indices(&self) -> impl Iterator<Item = usize> + Clone {
        let (mut at, mut unread) = (0_usize, self.word(0));
        core::iter::from_fn(move || {
            while unread == 0 {
                at = Some(at.wrapping_add(1)).filter(|&next| next < BYTES.div_ceil(8))?;
                unread = self.word(at);
            }
            let index = at.wrapping_mul(64) | unread.trailing_zeros() as usize;
            unread &= unread.wrapping_sub(1);
            Some(index)
        })
    }

    /// The elements, in order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = T> + Clone {
        self.indices().map_while(T::from_index)
    }

    /// Every subset, the empty one first.
    pub fn subsets(self) -> impl Iterator<Item = Self> + Clone {
        core::iter::successors(Some(Self::EMPTY), move |subset| {
            // Counts in binary, with the elements of `self` as digits.
            let carried = self.difference(*subset).indices().next()?;
            let mut next = subset.onward(carried);
            next.add(carried, true);
            Some(next)
        })
    }

    /// The elements whose number is at least `first`.
    #[inline]
    fn onward(self, first: usize) -> Self {
        Self::from_words(|at| {
            let below = first.saturating_sub(at.wrapping_mul(64)).min(64) as u32;
            self.word(at) & u64::MAX.checked_shl(below).unwrap_or(0)
        })
    }

    /// The subsets with at most one element from each `row` values in turn. They are chosen element by
    /// element, and `is_possible` is asked each time about those between a least and a most.
    #[doc(hidden)]
    pub fn selections(
        self,
        row: usize,
        mut is_possible: impl FnMut(Self, Self) -> bool,
    ) -> impl Iterator<Item = Self> {
        let (mut chosen, mut open, mut is_spent) = (Self::EMPTY, self, false);
        core::iter::from_fn(move || {
            loop {
                if is_spent {
                    let last = chosen.indices().last()?;
                    (chosen, open) =
                        (chosen.difference(chosen.onward(last)), self.onward(last.wrapping_add(1)));
                }
                is_spent = !is_possible(chosen, chosen.union(open));
                let first = open.indices().next();
                match first {
                    _ if is_spent => {}
                    Some(next) => {
                        chosen.add(next, true);
                        open = self
                            .onward(next.wrapping_sub(next.checked_rem(row)?).wrapping_add(row));
                    }
                    None => {
                        is_spent = true;
                        return Some(chosen);
                    }
                }
            }
        })
    }
}

/// A relation. `KEYS` and `VALUES` are the bytes in a set of each side.
#[doc(hidden)]
impl<K: Finite, V: Finite, const BYTES: usize> BitSet<(K, V), BYTES> {
    #[inline]
    fn row<const VALUES: usize>(&self, key: usize) -> BitSet<V, VALUES> {
        let start = key.wrapping_mul(V::COUNT);
        let shift = (start % 64) as u32;
        BitSet::from_words(|at| {
            let at = at.wrapping_add(start / 64);
            let above = (self.word(at.wrapping_add(1)) << 1).wrapping_shl(63 ^ shift);
            self.word(at).wrapping_shr(shift) | above
        })
    }

    /// `self[keys]`
    #[inline]
    pub fn image<const KEYS: usize, const VALUES: usize>(
        &self,
        keys: BitSet<K, KEYS>,
    ) -> BitSet<V, VALUES> {
        keys.indices().fold(BitSet::EMPTY, |all, key| all.union(self.row(key)))
    }

    /// `ran(self)`
    #[inline]
    pub fn range<const KEYS: usize, const VALUES: usize>(&self) -> BitSet<V, VALUES> {
        (0..K::COUNT).fold(BitSet::EMPTY, |all, key| all.union(self.row(key)))
    }

    /// `self∼[values]`
    #[inline]
    pub fn preimage<const KEYS: usize, const VALUES: usize>(
        &self,
        values: BitSet<V, VALUES>,
    ) -> BitSet<K, KEYS> {
        let mut keys = BitSet::EMPTY;
        (0..K::COUNT).for_each(|key| keys.add(key, !self.row(key).intersection(values).is_empty()));
        keys
    }
}

impl<T: Finite, const BYTES: usize> FromIterator<T> for BitSet<T, BYTES> {
    #[inline]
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
