//! The breadth-first search that evbgen compiles together with a generated crate.
//!
//! It is no part of evbgen's API. It has no dependency, as it is built on the user's machine, offline.
//! It explains nothing: it tells the first state in which each [`Property`] comes up, and the way there.
//! evbgen also has it as a module, so its files refer to each other through `super`.

#![allow(missing_docs, reason = "only evbgen and the code that it writes use this crate")]

mod drawn;
mod expansion;
mod helper;
mod key;
mod pool;
mod program;
mod protocol;
mod reached;
mod search;
mod store;

pub use drawn::{Drawn, Move};
pub use expansion::{Expansion, Model};
pub use key::{Key, Patch, fold_sign, unfold_sign};
pub use pool::Pool;
pub use program::main;
pub use protocol::{Call, End, Fault, Message, Options, Property, Request, Summary};
pub use search::{Control, Search};
