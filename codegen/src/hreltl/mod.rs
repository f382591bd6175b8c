//! HRELTL, the logic of Cimatti, Roveri and Tonetta for requirements on hybrid systems.

mod automaton;
mod polynomial;
mod spec;
mod syntax;
