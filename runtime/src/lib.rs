//! Fixed-size sets, maps and errors for the crates that evbgen generates.
//!
//! Without the feature `alloc`, nothing here allocates or panics. A generated crate carries the files
//! that it needs as its own `runtime` module, so they refer to each other through `super` and hold
//! no tests.

#![no_std]

mod array;
mod bit_set;
mod bounded;
mod error;
#[cfg(feature = "etcs")]
pub mod etcs;
mod finite;
#[doc(hidden)]
pub mod flow;
#[cfg(feature = "alloc")]
mod heap_set;
mod map;
#[doc(hidden)]
pub mod ops;
mod sorted_set;

pub use array::Array;
pub use bit_set::BitSet;
pub use bounded::Bounded;
pub use error::{Error, ErrorKind, Refusal};
pub use finite::{Blank, Finite};
pub use flow::Fault;
#[cfg(feature = "alloc")]
pub use heap_set::HeapSet;
pub use map::Map;
pub use sorted_set::SortedSet;
