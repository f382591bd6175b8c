//! Each feature, as a Rust program uses it.

mod hook;
mod logging;
mod stored;
