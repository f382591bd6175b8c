//! Checks Rodin Event-B projects and generates `no_std` Rust from them.

mod check;
mod diagnostic;
mod eval;
mod import;
mod instance;
mod layout;
mod model;
mod plan;
