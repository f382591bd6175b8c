//! The states found so far, in the order of the search. Keys are compared whole, so none is lost.

use std::hash::{BuildHasherDefault, Hasher};
use std::ops::Range;

use super::key::{Format, Key, Shortage, same};

/// The parent of an initial state.
pub(crate) const START: u32 = u32::MAX;
const FIRST_SLOTS: usize = 1 << 10;

pub(crate) struct Store {
    pub format: Format,
    keys: Vec<u64>,
    parents: Vec<u32>,
    /// Open addressing. Zero is free; else the low bits are a state's number plus one, and the
    /// others are bits of its hash, which spare most looks at a key.
    slots: Vec<u32>,
    /// The slots are instead one bit for every possible key, as that takes no more room.
    is_dense: bool,
}

#[inline]
fn mix(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

#[inline]
pub(crate) fn hash(words: &[u64]) -> u64 {
    mix(words.iter().fold(0x243f_6a88_85a3_08d3, |hash, &word| mix(hash, word)), 0)
}

impl Store {
    /// A slot has to number them.
    pub const MAX_STATES: usize = 1 << 31;

    pub fn new(format: Format) -> Store {
        let (keys, parents, slots) = Default::default();
        let mut store = Store { format, keys, parents, slots, is_dense: false };
        store.rehash();
        store
    }

    pub fn len(&self) -> usize {
        self.parents.len()
    }

    #[inline]
    pub fn key(&self, state: usize) -> Key<'_> {
        let words = self.format.words;
        Key { words: &self.keys[state * words..][..words], format: &self.format }
    }

    pub fn keys(&self, states: Range<usize>) -> &[u64] {
        &self.keys[states.start * self.format.words..states.end * self.format.words]
    }

    pub fn parent(&self, state: usize) -> Option<usize> {
        Some(self.parents[state]).filter(|&parent| parent != START).map(|parent| parent as usize)
    }

    /// How many slots it needs for so many states, and whether they are dense.
    #[inline]
    fn slots_for(&self, states: usize) -> (usize, bool) {
        let hashed = (states + states / 2 + 1).next_power_of_two().max(FIRST_SLOTS);
        let power = self.format.bits.saturating_sub(5);
        if power <= hashed.ilog2() as usize { (1 << power, true) } else { (hashed, false) }
    }

    /// What it would take with `more` states.
    pub fn bytes_with(&self, more: usize) -> usize {
        let states = self.len() + more;
        states * (8 * self.format.words + 4) + 4 * self.slots_for(states).0
    }

    /// Brings a slot into the cache. Several of these overlap, where look-ups would wait in turn.
    #[inline]
    pub fn touch(&self, hash: u64) -> u32 {
        if self.is_dense { 0 } else { self.slots[hash as usize & (self.slots.len() - 1)] }
    }

    #[inline]
    fn tag(&self, hash: u64) -> u32 {
        (hash >> 32) as u32 & !((self.slots.len() - 1) as u32)
    }

    /// Where the key would go; `None` if it is there.
    #[inline]
    pub fn free_slot(&self, words: &[u64], hash: u64) -> Option<usize> {
        if self.is_dense {
            let at = (words[0] / 32) as usize;
            return (self.slots[at] >> (words[0] % 32) & 1 == 0).then_some(at);
        }
        let (last, tag) = (self.slots.len() - 1, self.tag(hash));
        let mut at = hash as usize & last;
        while self.slots[at] != 0 {
            let number = (self.slots[at] ^ tag) as usize;
            if number <= last && same(self.key(number - 1).words, words) {
                return None;
            }
            at = (at + 1) & last;
        }
        Some(at)
    }

    #[inline]
    pub fn insert(&mut self, slot: usize, words: &[u64], hash: u64, parent: u32) {
        append(&mut self.keys, words);
        self.parents.push(parent);
        if self.is_dense {
            self.slots[slot] |= 1 << (words[0] % 32);
            return;
        }
        self.slots[slot] = self.tag(hash) | self.len() as u32;
        if self.len() + self.len() / 2 >= self.slots.len() {
            self.rehash();
        }
    }

    #[cold]
    fn rehash(&mut self) {
        // The old table goes first, so that the two never take memory together.
        self.slots = Vec::new();
        let (slots, is_dense) = self.slots_for(self.len());
        (self.slots, self.is_dense) = (vec![0; slots], is_dense);
        if is_dense {
            return self
                .keys
                .iter()
                .for_each(|key| self.slots[(key / 32) as usize] |= 1 << (key % 32));
        }
        let last = self.slots.len() - 1;
        for state in 0..self.len() {
            let hash = hash(self.key(state).words);
            let mut at = hash as usize & last;
            while self.slots[at] != 0 {
                at = (at + 1) & last;
            }
            self.slots[at] = self.tag(hash) | (state as u32 + 1);
        }
    }

    /// Tells whether the wider keys fit in `room` bytes more.
    pub fn widen(&mut self, shortages: &[Shortage], room: usize) -> bool {
        let format = self.format.widened(shortages);
        if 8 * self.len() * (format.words - self.format.words) > room {
            return false;
        }
        self.keys.resize(self.len() * format.words, 0);
        let mut words = vec![0; format.words];
        // From the last, so that no key is overwritten before it is read.
        for state in (0..self.len()).rev() {
            words.fill(0);
            format.copy(self.key(state), &mut words);
            self.keys[state * words.len()..][..words.len()].copy_from_slice(&words);
        }
        self.format = format;
        self.rehash();
        true
    }
}

#[inline]
pub(crate) fn append(keys: &mut Vec<u64>, words: &[u64]) {
    match *words {
        [only] => keys.push(only),
        [first, second] => keys.extend([first, second]),
        _ => keys.extend_from_slice(words),
    }
}

pub(crate) type HashMap<K, V> = std::collections::HashMap<K, V, BuildHasherDefault<Mixer>>;

/// The standard hasher resists attack, and is several times slower.
#[derive(Default)]
pub(crate) struct Mixer(u64);

impl Hasher for Mixer {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let word = <[u8; 8]>::try_from(chunk).map_or_else(
                |_| chunk.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)),
                u64::from_le_bytes,
            );
            self.0 = hash(&[self.0 ^ word]);
        }
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}
