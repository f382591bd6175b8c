//! The runtime and the search, which evbgen embeds as text in the code that it writes.
//!
//! Neither is published, so they cannot be dependencies. `cargo package` copies them through the
//! links in `embedded/`.

#[cfg_attr(has_links, path = "../../embedded/runtime/sources.rs")]
#[cfg_attr(not(has_links), path = "../../../runtime/src/sources.rs")]
pub mod runtime_sources;

#[cfg_attr(has_links, path = "../../embedded/search/sources.rs")]
#[cfg_attr(not(has_links), path = "../../../search/src/sources.rs")]
pub mod search_sources;

#[allow(dead_code, unused_imports, reason = "evbgen needs only the protocol")]
#[allow(clippy::module_inception, reason = "it is a crate too")]
#[cfg_attr(has_links, path = "../../embedded/search/lib.rs")]
#[cfg_attr(not(has_links), path = "../../../search/src/lib.rs")]
pub mod search;
