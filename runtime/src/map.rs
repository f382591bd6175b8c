//! Partial functions on a small type.

use core::cmp::Ordering;
use core::fmt;

use super::{Array, BitSet, Blank, Finite};

/// At most one `V` for each of the `N` values of `K`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Map<K, V, const N: usize, const BYTES: usize = 1> {
    keys: BitSet<K, BYTES>,
    // Blank wherever there is no key, so that equal functions have equal bytes.
    values: Array<K, V, N>,
}

impl<K: Finite, V: Blank, const N: usize, const BYTES: usize> Map<K, V, N, BYTES> {
    /// The function with no key.
    pub const EMPTY: Self = Self { keys: BitSet::EMPTY, values: Array::BLANK };

    /// The function with these values, in the order of the keys.
    pub const fn new(entries: [Option<V>; N]) -> Self {
        let (mut keys, mut values, mut index) = ([0; BYTES], [V::BLANK; N], 0);
        while index < N {
            if let Some(value) = entries[index] {
                keys[index / 8] |= 1 << (index % 8);
                values[index] = value;
            }
            index += 1;
        }
        Self { keys: BitSet::from_bytes(keys), values: Array::new(values) }
    }

    /// The domain.
    pub const fn keys(&self) -> BitSet<K, BYTES> {
        self.keys
    }

    /// The value at `key`.
    pub fn get(&self, key: K) -> Option<V> {
        self.keys.contains(key).then(|| self.values.get(key))
    }

    /// Whether the function has no other value at `key`.
    pub fn agrees(&self, key: K, value: V) -> bool
    where
        V: PartialEq,
    {
        self.get(key).is_none_or(|present| present == value)
    }

    /// Sets the value at `key`, in place of any other.
    pub fn insert(&mut self, key: K, value: V) {
        self.keys.insert(key);
        self.values.insert(key, value);
    }

    /// Takes `key` out of the domain.
    pub fn remove(&mut self, key: K) {
        self.keys.remove(key);
        self.values.insert(key, V::BLANK);
    }

    /// The same function as an array, if it has every key.
    pub fn total(&self) -> Option<Array<K, V, N>> {
        (self.keys == BitSet::FULL).then_some(self.values)
    }

    /// How many keys there are.
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// Whether there is no key.
    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    /// Each key with its value, in order.
    pub fn iter(&self) -> impl Iterator<Item = (K, V)> + Clone {
        self.keys.iter().map(|key| (key, self.values.get(key)))
    }
}

impl<K: Finite, V: Blank, const N: usize, const BYTES: usize> Blank for Map<K, V, N, BYTES> {
    const BLANK: Self = Self::EMPTY;
}

impl<K: Finite, V: Blank + Ord, const N: usize, const BYTES: usize> Ord for Map<K, V, N, BYTES> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.iter().cmp(other.iter())
    }
}

impl<K: Finite, V: Blank + Ord, const N: usize, const BYTES: usize> PartialOrd
    for Map<K, V, N, BYTES>
{
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<K, V, const N: usize, const BYTES: usize> fmt::Debug for Map<K, V, N, BYTES>
where
    K: Finite + fmt::Debug,
    V: Blank + fmt::Debug,
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
