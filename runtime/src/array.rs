//! Total functions on a small type.

use core::fmt;
use core::marker::PhantomData;

use super::{Blank, Finite};

/// One `V` for each of the `N` values of `K`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Array<K, V, const N: usize> {
    values: [V; N],
    key: PhantomData<K>,
}

impl<K: Finite, V: Blank, const N: usize> Array<K, V, N> {
    /// The function with these values, in the order of the keys.
    pub const fn new(values: [V; N]) -> Self {
        const { assert!(K::COUNT == N) };
        Self { values, key: PhantomData }
    }

    #[doc(hidden)]
    #[inline]
    pub const fn values(&self) -> &[V; N] {
        &self.values
    }

    /// The value at `key`.
    #[inline]
    pub fn get(&self, key: K) -> V {
        self.values.get(key.index()).copied().unwrap_or(V::BLANK)
    }

    /// Replaces the value at `key`.
    #[inline]
    pub fn insert(&mut self, key: K, value: V) {
        if let Some(slot) = self.values.get_mut(key.index()) {
            *slot = value;
        }
    }

    /// Each key with its value, in order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (K, V)> + Clone {
        K::all().zip(self.values.iter().copied())
    }
}

impl<K: Finite, V: Blank, const N: usize> Blank for Array<K, V, N> {
    const BLANK: Self = Self::new([V::BLANK; N]);
}

impl<K: Finite + fmt::Debug, V: Blank + fmt::Debug, const N: usize> fmt::Debug for Array<K, V, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
