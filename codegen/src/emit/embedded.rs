//! The runtime and the search, which evbgen embeds as text in the code that it writes.
//!
//! The runtime is not published, so it cannot be a dependency. `cargo package` copies it through
//! the link in `embedded/`.

#[cfg_attr(has_links, path = "../../embedded/runtime/sources.rs")]
#[cfg_attr(not(has_links), path = "../../../runtime/src/sources.rs")]
pub mod runtime_sources;

#[path = "../../search/sources.rs"]
pub mod search_sources;

#[allow(dead_code, unused_imports, reason = "evbgen needs only the protocol")]
#[allow(clippy::module_inception, reason = "it is a crate too")]
#[path = "../../search/lib.rs"]
pub mod search;

#[cfg(test)]
#[path = "../../search/tests.rs"]
mod search_tests;
