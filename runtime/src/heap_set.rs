//! Sets with no bound, for targets with an allocator.

extern crate alloc;

use alloc::borrow::Cow;
use core::fmt;

/// A set of any size. It allocates when it is first changed.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct HeapSet<T: Clone + 'static>(Cow<'static, [T]>);

impl<T: Clone + Ord> HeapSet<T> {
    /// The set with no element.
    pub const EMPTY: Self = Self::from_sorted(&[]);

    /// For generated constants: `sorted` is strictly ascending.
    #[doc(hidden)]
    pub const fn from_sorted(sorted: &'static [T]) -> Self {
        Self(Cow::Borrowed(sorted))
    }

    /// Whether `item` is in the set.
    pub fn contains(&self, item: T) -> bool {
        self.0.binary_search(&item).is_ok()
    }

    /// Adds `item`.
    pub fn insert(&mut self, item: T) {
        if let Err(position) = self.0.binary_search(&item) {
            self.0.to_mut().insert(position, item);
        }
    }

    /// Takes `item` out.
    pub fn remove(&mut self, item: T) {
        if let Ok(position) = self.0.binary_search(&item) {
            self.0.to_mut().remove(position);
        }
    }

    /// How many elements there are.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there is no element.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The elements, in order.
    pub fn iter(&self) -> impl Iterator<Item = T> + Clone {
        self.0.iter().cloned()
    }
}

impl<T: Clone + Ord> FromIterator<T> for HeapSet<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut items = alloc::vec::Vec::from_iter(items);
        items.sort_unstable();
        items.dedup();
        Self(Cow::Owned(items))
    }
}

impl<T: Clone + Ord + fmt::Debug> fmt::Debug for HeapSet<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
