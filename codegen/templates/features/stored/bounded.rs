//! A `Bounded` is stored as its integer.

use serde::{Deserializer, Serializer};

use super::wire::{self, Value};
use crate::runtime::Bounded;

impl<const LOW: i64, const HIGH: i64> Value for Bounded<LOW, HIGH> {
    fn write<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_i64(self.get())
    }

    fn read<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        wire::integer(from, Self::new)
    }
}
