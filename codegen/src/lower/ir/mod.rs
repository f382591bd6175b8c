//! The intermediate representation: an instance as routines of loops, tests, checks and writes.
//!
//! A back end does what it says, in the order in which it says it, and needs to know no Event-B.
//! Each [`Term`] has a layout, and has a value whenever it is reached: what can fail is a
//! [`Statement`] that names its [`Error`].

mod checks;
mod condition;
mod program;
mod statement;
mod term;

pub use checks::Checks;
pub use condition::*;
pub use program::*;
pub use statement::*;
pub use term::*;
