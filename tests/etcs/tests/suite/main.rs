//! The generated speed monitoring, as one test program.

mod commands;
mod errors;
mod extremes;
mod figures;
mod host;
mod updates;
