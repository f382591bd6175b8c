//! A `SortedSet` is stored as its elements.

use serde::{Deserializer, Serializer};

use super::wire::{self, Value};
use crate::runtime::{Blank, SortedSet};

impl<T: Value + Blank + Ord, const CAPACITY: usize> Value for SortedSet<T, CAPACITY> {
    fn write<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        wire::write_set(to, self.iter())
    }

    fn read<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let mut set = Self::EMPTY;
        wire::read_set(from, |item: T| {
            if set.contains(item) {
                return Err(wire::REPEATED);
            }
            set.try_insert(item).then_some(()).ok_or("a set has more elements than it has room for")
        })?;
        Ok(set)
    }
}
