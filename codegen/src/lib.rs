//! Checks Rodin Event-B projects, with their iUML-B state machines, and generates `no_std` Rust.
//!
//! A [`Job`] does what the command line does:
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let (model, out) = (folder.path().join("lamp.eventb"), folder.path().join("lamp"));
//! std::fs::write(
//!     &model,
//!     "machine lamp
//!      variables lit
//!      invariants @typed lit ∈ BOOL
//!      events
//!        event INITIALISATION then @off lit ≔ FALSE end
//!        event toggle then @flip lit ≔ bool(lit = FALSE) end
//!      end",
//! )?;
//! let report = evbgen::Job::new(&model).generate(&out)?;
//! assert!(report.is_success());
//! assert!(report.to_string().starts_with("lamp: 2 states, 2 transitions, search complete"));
//! assert!(out.join("src/lib.rs").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! In a `build.rs`, [`Job::compile`] writes the same code as a module:
//!
//! ```no_run
//! fn main() -> Result<(), evbgen::Error> {
//!     evbgen::Job::new("model").compile()
//! }
//! ```
//!
//! The program then has `include!(concat!(env!("OUT_DIR"), "/lamp.rs"));`, and uses `lamp::Lamp`.

mod check;
mod child;
#[doc(hidden)]
pub mod conformance;
mod diagnostic;
mod emit;
mod eval;
#[doc(hidden)]
pub mod hreltl;
mod import;
mod instance;
mod job;
mod lower;
mod model;
mod report;

pub use check::engine::Engine;
#[doc(hidden)]
pub use check::session;
pub use diagnostic::Error;
pub use job::Job;
#[doc(hidden)]
pub use job::{init, watch};
pub use report::Report;
