//! A `Map` is stored as its pairs.

use serde::{Deserializer, Serializer};

use super::wire::{self, Value};
use crate::runtime::{Blank, Finite, Map};

impl<K: Value + Finite, V: Value + Blank, const N: usize, const BYTES: usize> Value
    for Map<K, V, N, BYTES>
{
    fn write<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        wire::write_set(to, self.iter())
    }

    fn read<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let mut map = Self::EMPTY;
        wire::read_set(from, |(key, value): (K, V)| {
            if map.keys().contains(key) {
                return Err(wire::NO_FUNCTION);
            }
            map.insert(key, value);
            Ok(())
        })?;
        Ok(map)
    }
}
