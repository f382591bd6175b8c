//! Sets whose elements are too many to give each a bit.

use core::cmp::Ordering;
use core::{fmt, mem};

use super::Blank;

/// A set of at most `CAPACITY` elements.
// Not a `heapless::Vec`: a state has to be `Copy`, and a generated crate has no dependency.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SortedSet<T, const CAPACITY: usize> {
    len: usize,
    // Ascending, then blank, so that equal sets have equal bytes.
    items: [T; CAPACITY],
}

impl<T: Blank + Ord, const CAPACITY: usize> SortedSet<T, CAPACITY> {
    /// The set with no element.
    pub const EMPTY: Self = Self { len: 0, items: [T::BLANK; CAPACITY] };

    /// For generated constants: `sorted` is strictly ascending.
    #[doc(hidden)]
    pub const fn from_sorted<const N: usize>(sorted: [T; N]) -> Self {
        const { assert!(N <= CAPACITY) };
        let mut set = Self::EMPTY;
        while set.len < N {
            set.items[set.len] = sorted[set.len];
            set.len = set.len.wrapping_add(1);
        }
        set
    }

    fn as_slice(&self) -> &[T] {
        self.items.get(..self.len).unwrap_or_default()
    }

    /// Whether `item` is in the set.
    pub fn contains(&self, item: T) -> bool {
        self.as_slice().binary_search(&item).is_ok()
    }

    /// Adds `item`; or, if there is no room for it, changes nothing and returns `false`.
    #[must_use]
    pub fn try_insert(&mut self, mut item: T) -> bool {
        let Err(position) = self.as_slice().binary_search(&item) else { return true };
        let Some(later) = self.items.get_mut(position..=self.len) else { return false };
        later.iter_mut().for_each(|slot| mem::swap(slot, &mut item));
        self.len = self.len.wrapping_add(1);
        true
    }

    /// How many elements there are.
    pub const fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no element.
    pub const fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The elements, in order.
    pub fn iter(&self) -> impl Iterator<Item = T> + Clone {
        self.as_slice().iter().copied()
    }
}

impl<T: Blank + Ord, const CAPACITY: usize> Blank for SortedSet<T, CAPACITY> {
    const BLANK: Self = Self::EMPTY;
}

impl<T: Blank + Ord, const CAPACITY: usize> Ord for SortedSet<T, CAPACITY> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_slice().cmp(other.as_slice())
    }
}

impl<T: Blank + Ord, const CAPACITY: usize> PartialOrd for SortedSet<T, CAPACITY> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: Blank + Ord + fmt::Debug, const CAPACITY: usize> fmt::Debug for SortedSet<T, CAPACITY> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
