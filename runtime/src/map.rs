//! Partial functions on a small type.

use core::cmp::Ordering;
use core::fmt;

use super::{Array, BitSet, Blank, Finite};

/// Up to here, a look at every slot costs less than the branches that skip the empty ones.
const FEW_KEYS: usize = 24;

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
            index = index.wrapping_add(1);
        }
        Self { keys: BitSet::from_bytes(keys), values: Array::new(values) }
    }

    /// The domain.
    pub const fn keys(&self) -> BitSet<K, BYTES> {
        self.keys
    }

    /// The value at `key`.
    #[inline]
    pub fn get(&self, key: K) -> Option<V> {
        self.keys.contains(key).then(|| self.values.get(key))
    }

    /// Whether the function has no other value at `key`.
    #[inline]
    pub fn agrees(&self, key: K, value: V) -> bool
    where
        V: PartialEq,
    {
        self.get(key).is_none_or(|present| present == value)
    }

    /// Sets the value at `key`, in place of any other.
    #[inline]
    pub fn insert(&mut self, key: K, value: V) {
        self.keys.insert(key);
        self.values.insert(key, value);
    }

    /// Takes `key` out of the domain.
    #[inline]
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
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (K, V)> + Clone {
        self.keys.iter().map(|key| (key, self.values.get(key)))
    }
}

/// For generated code. `VALUES` is the bytes in a set of values.
#[doc(hidden)]
impl<K: Finite, V: Blank, const N: usize, const BYTES: usize> Map<K, V, N, BYTES> {
    #[inline]
    pub const fn parts(&self) -> (BitSet<K, BYTES>, &Array<K, V, N>) {
        (self.keys, &self.values)
    }

    /// The values are blank wherever there is no key.
    #[inline]
    pub const fn from_parts((keys, values): (BitSet<K, BYTES>, Array<K, V, N>)) -> Self {
        Self { keys, values }
    }

    /// The value at a key that is in the domain.
    #[inline]
    pub fn at(&self, key: K) -> V {
        self.values.get(key)
    }

    /// `keys ◁ self`
    #[inline]
    pub fn with_keys(&self, keys: BitSet<K, BYTES>) -> Self {
        let mut values = *self.values.values();
        for (at, value) in (0..N).zip(&mut values) {
            *value = if keys.has(at) { *value } else { V::BLANK };
        }
        Self { keys: self.keys.intersection(keys), values: Array::new(values) }
    }

    /// `keys ⩤ self`
    #[inline]
    pub fn without_keys(&self, keys: BitSet<K, BYTES>) -> Self {
        self.with_keys(self.keys.difference(keys))
    }
}

#[doc(hidden)]
impl<K: Finite, V: Finite, const N: usize, const BYTES: usize> Map<K, V, N, BYTES> {
    /// `self ▷ values`
    #[inline]
    pub fn with_values<const VALUES: usize>(&self, values: BitSet<V, VALUES>) -> Self {
        self.with_keys(self.preimage(values))
    }

    /// `self ⩥ values`
    #[inline]
    pub fn without_values<const VALUES: usize>(&self, values: BitSet<V, VALUES>) -> Self {
        self.without_keys(self.preimage(values))
    }

    /// `self[keys]`
    #[inline]
    pub fn image<const VALUES: usize>(&self, keys: BitSet<K, BYTES>) -> BitSet<V, VALUES> {
        let (keys, mut image) = (self.keys.intersection(keys), BitSet::EMPTY);
        if N <= FEW_KEYS {
            let slots = (0..N).zip(self.values.values());
            slots.for_each(|(at, value)| image.add(value.index(), keys.has(at)));
        } else {
            keys.iter().for_each(|key| image.insert(self.values.get(key)));
        }
        image
    }

    /// `ran(self)`
    #[inline]
    pub fn range<const VALUES: usize>(&self) -> BitSet<V, VALUES> {
        self.image(self.keys)
    }

    /// `self∼[values]`
    #[inline]
    pub fn preimage<const VALUES: usize>(&self, values: BitSet<V, VALUES>) -> BitSet<K, BYTES> {
        let (slots, mut keys) = ((0..N).zip(self.values.values()), BitSet::EMPTY);
        slots.for_each(|(at, &value)| keys.add(at, values.contains(value)));
        keys.intersection(self.keys)
    }
}

impl<K: Finite, V: Blank, const N: usize, const BYTES: usize> From<Array<K, V, N>>
    for Map<K, V, N, BYTES>
{
    #[inline]
    fn from(values: Array<K, V, N>) -> Self {
        Self { keys: BitSet::FULL, values }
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
