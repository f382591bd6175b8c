//! A `HeapSet` is stored as its elements.

use serde::{Deserializer, Serializer};

use super::wire::{self, Value};
use crate::runtime::HeapSet;

impl<T: Value + Clone + Ord> Value for HeapSet<T> {
    fn write<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        wire::write_set(to, self.iter())
    }

    fn read<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let mut set = Self::EMPTY;
        wire::read_set(from, |item: T| {
            if set.contains(item.clone()) {
                return Err(wire::REPEATED);
            }
            set.insert(item);
            Ok(())
        })?;
        Ok(set)
    }
}
