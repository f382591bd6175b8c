//! The stored format, version 1, which does not depend on how a value is held.
//!
//! An integer is an `i64`, an element its name, a pair a tuple, and every set, relation or function
//! a sequence of its elements. Reading refuses whatever it could not give back unchanged.

#![allow(dead_code, reason = "a model need not have every kind of value")]

use core::fmt;
use core::marker::PhantomData;

use serde::de::{self, DeserializeSeed, Error as _, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::ser::{SerializeMap, SerializeSeq};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

const FORMAT: i64 = 1;

pub trait Value: Sized {
    fn write<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error>;
    fn read<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error>;
}

/// A value that is stored as serde has it.
pub trait Plain: Serialize + for<'de> Deserialize<'de> {}

impl Plain for bool {}
impl Plain for i64 {}

impl<T: Plain> Value for T {
    fn write<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.serialize(to)
    }

    fn read<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Self::deserialize(from)
    }
}

pub struct Out<'a, T>(pub &'a T);

impl<T: Value> Serialize for Out<'_, T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.0.write(to)
    }
}

struct In<T>(T);

impl<'de, T: Value> Deserialize<'de> for In<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        T::read(from).map(In)
    }
}

pub fn integer<'de, D: Deserializer<'de>, T>(
    from: D,
    fit: impl FnOnce(i64) -> Option<T>,
) -> Result<T, D::Error> {
    let value = i64::deserialize(from)?;
    fit(value).ok_or_else(|| D::Error::custom(format_args!("{value} is out of range")))
}

macro_rules! narrow {
    ($($ty:ty)*) => {$(
        impl Value for $ty {
            fn write<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.serialize_i64((*self).into())
            }

            fn read<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                integer(from, |value| value.try_into().ok())
            }
        }
    )*};
}

narrow!(u8 i8 u16 i16 u32 i32);

impl<A: Value, B: Value> Value for (A, B) {
    fn write<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        (Out(&self.0), Out(&self.1)).serialize(to)
    }

    fn read<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        <(In<A>, In<B>)>::deserialize(from).map(|(left, right)| (left.0, right.0))
    }
}

/// Reads a name, and looks it up. The text says what it should be.
pub struct Name<F>(pub &'static str, pub F);

impl<'de, T, F: FnOnce(&str) -> Option<T>> DeserializeSeed<'de> for Name<F> {
    type Value = T;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<T, D::Error> {
        from.deserialize_str(self)
    }
}

impl<T, F: FnOnce(&str) -> Option<T>> Visitor<'_> for Name<F> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<T, E> {
        self.1(name).ok_or_else(|| E::custom(format_args!("`{name}` is not {}", self.0)))
    }
}

pub fn name<'de, D: Deserializer<'de>, T>(
    from: D,
    expected: &'static str,
    find: impl FnOnce(&str) -> Option<T>,
) -> Result<T, D::Error> {
    Name(expected, find).deserialize(from)
}

/// The elements of a set `S` that has only a size are `S1`, `S2` and so on.
pub fn write_numbered<S: Serializer>(to: S, set: &str, index: usize) -> Result<S::Ok, S::Error> {
    to.collect_str(&format_args!("{set}{}", index.saturating_add(1)))
}

pub fn numbered(name: &str, set: &str) -> Option<usize> {
    let digits = name.strip_prefix(set).filter(|digits| !digits.starts_with(['0', '+']))?;
    digits.parse::<usize>().ok()?.checked_sub(1)
}

pub fn write_set<S: Serializer, T: Value>(
    to: S,
    mut items: impl Iterator<Item = T> + Clone,
) -> Result<S::Ok, S::Error> {
    let mut sequence = to.serialize_seq(Some(items.clone().count()))?;
    items.try_for_each(|item| sequence.serialize_element(&Out(&item)))?;
    sequence.end()
}

pub const REPEATED: &str = "an element comes twice";
pub const NO_FUNCTION: &str = "a function has a key twice";

/// `add` takes each element, or says why it cannot.
pub fn read_set<'de, D: Deserializer<'de>, T: Value>(
    from: D,
    add: impl FnMut(T) -> Result<(), &'static str>,
) -> Result<(), D::Error> {
    from.deserialize_seq(Elements(add, PhantomData))
}

struct Elements<F, T>(F, PhantomData<T>);

impl<'de, T: Value, F: FnMut(T) -> Result<(), &'static str>> Visitor<'de> for Elements<F, T> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the elements of a set")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<(), A::Error> {
        while let Some(In(item)) = items.next_element()? {
            self.0(item).map_err(A::Error::custom)?;
        }
        Ok(())
    }
}

/// A name, and the names of the values that go with it.
pub type Kind = (&'static str, &'static [&'static str]);

/// Values by name: a machine's variables, or an event's arguments.
pub trait Record: Sized {
    const KINDS: &'static [Kind];

    fn kind(&self) -> &'static str;
    fn write<M: SerializeMap>(&self, to: &mut M) -> Result<(), M::Error>;
    fn read<'de, A: MapAccess<'de>>(from: &mut Reader<A>) -> Result<Self, A::Error>;
}

pub struct Reader<A> {
    map: A,
    pub kind: Kind,
    key: &'static str,
}

impl<'de, A: MapAccess<'de>> Reader<A> {
    pub fn key(&mut self) -> Result<Option<&'static str>, A::Error> {
        let find = |name: &str| self.kind.1.iter().copied().find(|key| *key == name);
        let key = self.map.next_key_seed(Name("a name that belongs here", find))?;
        self.key = key.unwrap_or_default();
        Ok(key)
    }

    pub fn value<T: Value>(&mut self, slot: &mut Option<T>) -> Result<(), A::Error> {
        match slot.replace(self.map.next_value::<In<T>>()?.0) {
            Some(_) => Err(A::Error::duplicate_field(self.key)),
            None => Ok(()),
        }
    }

    /// For a record with no values.
    pub fn end(&mut self) -> Result<(), A::Error> {
        self.key()?.map_or(Ok(()), |_| Err(self.unknown()))
    }

    pub fn unknown(&self) -> A::Error {
        A::Error::unknown_field(self.key, self.kind.1)
    }

    pub fn given<T>(&self, name: &'static str, slot: Option<T>) -> Result<T, A::Error> {
        slot.ok_or_else(|| A::Error::missing_field(name))
    }

    /// Generated code relies on some invariants, and no state may break those.
    pub fn require(&self, name: &str, holds: bool) -> Result<(), A::Error> {
        let error = || A::Error::custom(format_args!("`{name}` breaks its invariant"));
        holds.then_some(()).ok_or_else(error)
    }

    /// The state whose flag is set, if any.
    pub fn at_most_one<T: Copy>(
        &self,
        name: &str,
        flags: &[(bool, T)],
    ) -> Result<Option<T>, A::Error> {
        let mut set = flags.iter().filter(|flag| flag.0).map(|flag| flag.1);
        match (set.next(), set.next()) {
            (only, None) => Ok(only),
            _ => Err(A::Error::custom(format_args!("`{name}` is in two states"))),
        }
    }

    pub fn one<T: Copy>(&self, name: &str, flags: &[(bool, T)]) -> Result<T, A::Error> {
        let error = || A::Error::custom(format_args!("`{name}` is in no state"));
        self.at_most_one(name, flags)?.ok_or_else(error)
    }
}

fn find_kind<T: Record>(name: &str) -> Option<Kind> {
    T::KINDS.iter().copied().find(|kind| kind.0 == name)
}

fn first_kind<T: Record>() -> Kind {
    T::KINDS.first().copied().unwrap_or_default()
}

struct Fields<'a, T>(&'a T);

impl<T: Record> Serialize for Fields<'_, T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut map = to.serialize_map(find_kind::<T>(self.0.kind()).map(|kind| kind.1.len()))?;
        self.0.write(&mut map)?;
        map.end()
    }
}

/// The three maps that hold a record.
enum Map<T> {
    Fields(Kind, PhantomData<T>),
    Event,
    State,
}

impl<'de, T: Record> DeserializeSeed<'de> for Map<T> {
    type Value = T;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<T, D::Error> {
        from.deserialize_map(self)
    }
}

impl<'de, T: Record> Visitor<'de> for Map<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Map::Fields(..) => "values by name",
            Map::Event => "one event, with its arguments",
            Map::State => "a stored state",
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<T, A::Error> {
        match self {
            Map::Fields(kind, _) => T::read(&mut Reader { map, kind, key: "" }),
            Map::State => visit_state(map),
            Map::Event => {
                let kind = map.next_key_seed(Name("an event of this machine", find_kind::<T>))?;
                let kind = kind.ok_or_else(|| A::Error::invalid_length(0, &self))?;
                let event = map.next_value_seed(Map::Fields(kind, PhantomData))?;
                match map.next_key::<IgnoredAny>()? {
                    Some(_) => Err(A::Error::invalid_length(2, &self)),
                    None => Ok(event),
                }
            }
        }
    }
}

fn visit_state<'de, T: Record, A: MapAccess<'de>>(map: A) -> Result<T, A::Error> {
    let mut from = Reader { map, kind: ("", &["format", "machine", "variables"]), key: "" };
    let (mut format, mut machine, mut state) = (None, None, None);
    while let Some(key) = from.key()? {
        let is_repeated = match key {
            "format" => match from.map.next_value()? {
                FORMAT => format.replace(()).is_some(),
                other => {
                    return Err(A::Error::custom(format_args!("format {other} is not known")));
                }
            },
            "machine" => {
                let name = Name("the name of this machine", find_kind::<T>);
                machine.replace(from.map.next_value_seed(name)?).is_some()
            }
            _ => {
                let fields = Map::Fields(first_kind::<T>(), PhantomData);
                state.replace(from.map.next_value_seed(fields)?).is_some()
            }
        };
        if is_repeated {
            return Err(A::Error::duplicate_field(key));
        }
    }
    from.given("format", format)?;
    from.given("machine", machine)?;
    from.given("variables", state)
}

pub fn write_state<S: Serializer, T: Record>(state: &T, to: S) -> Result<S::Ok, S::Error> {
    let mut map = to.serialize_map(Some(3))?;
    map.serialize_entry("format", &FORMAT)?;
    map.serialize_entry("machine", state.kind())?;
    map.serialize_entry("variables", &Fields(state))?;
    map.end()
}

pub fn read_state<'de, D: Deserializer<'de>, T: Record>(from: D) -> Result<T, D::Error> {
    Map::State.deserialize(from)
}

pub fn write_event<S: Serializer, T: Record>(event: &T, to: S) -> Result<S::Ok, S::Error> {
    let mut map = to.serialize_map(Some(1))?;
    map.serialize_entry(event.kind(), &Fields(event))?;
    map.end()
}

pub fn read_event<'de, D: Deserializer<'de>, T: Record>(from: D) -> Result<T, D::Error> {
    Map::Event.deserialize(from)
}

pub fn write_fields<S: Serializer, T: Record>(record: &T, to: S) -> Result<S::Ok, S::Error> {
    Fields(record).serialize(to)
}

pub fn read_fields<'de, D: Deserializer<'de>, T: Record>(from: D) -> Result<T, D::Error> {
    Map::Fields(first_kind::<T>(), PhantomData).deserialize(from)
}
