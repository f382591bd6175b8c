//! HRELTL, the logic of Cimatti, Roveri and Tonetta for requirements on hybrid systems.

mod automaton;
pub(crate) mod monitor;
mod polynomial;
mod spec;
mod syntax;
