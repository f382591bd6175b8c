//! An `Array` is stored as its pairs.

use serde::{Deserializer, Serializer};

use super::wire::{self, Value};
use crate::runtime::{Array, Blank, Finite};

impl<K: Value + Finite, V: Value + Blank, const N: usize> Value for Array<K, V, N> {
    fn write<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        wire::write_set(to, self.iter())
    }

    fn read<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let (mut array, mut given) = (Self::BLANK, Array::<K, bool, N>::BLANK);
        wire::read_set(from, |(key, value): (K, V)| {
            if given.get(key) {
                return Err(wire::NO_FUNCTION);
            }
            given.insert(key, true);
            array.insert(key, value);
            Ok(())
        })?;
        let is_total = given.values().iter().all(|&given| given);
        is_total
            .then_some(array)
            .ok_or_else(|| serde::de::Error::custom("a total function lacks a key"))
    }
}
