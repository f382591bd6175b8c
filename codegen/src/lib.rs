//! Checks Rodin Event-B projects and generates `no_std` Rust from them.

mod diagnostic;
mod import;
mod model;
