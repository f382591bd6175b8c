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
//! The [`Report`] also has each [`Finding`] as data:
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let model = folder.path().join("tank.eventb");
//! std::fs::write(
//!     &model,
//!     "machine tank
//!      variables level
//!      invariants @safe level ∈ 0‥2
//!      events
//!        event INITIALISATION then @empty level ≔ 0 end
//!        event fill any n where @dose n ∈ 1‥3 then @set level ≔ n end
//!      end",
//! )?;
//! let report = evbgen::Job::new(&model).engine(evbgen::Engine::Interpreter).check()?;
//! let finding = &report.machines()[0].findings()[0];
//! assert_eq!(finding.kind(), evbgen::FindingKind::Invariant);
//! assert_eq!(finding.subject(), ["tank", "safe"]);
//! let step = &finding.trace().unwrap().steps()[0];
//! assert_eq!((step.event(), step.arguments()[0].value()), ("fill", &evbgen::Value::Int(3)));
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
//!
//! With `default-features = false` such a script needs no C++ compiler. The features `sat`, `html`,
//! `hreltl` and `encodings` each bring a part back; asking for one that is off is an [`Error`].

// What only a feature uses stays where it belongs. With every feature on, nothing may be unused.
#![cfg_attr(
    not(all(feature = "cli", feature = "conformance", feature = "html", feature = "sat")),
    allow(dead_code, unused_imports)
)]

mod check;
mod child;
#[cfg(feature = "conformance")]
#[doc(hidden)]
pub mod conformance;
mod diagnostic;
mod emit;
mod eval;
mod findings;
#[cfg(feature = "hreltl")]
#[doc(hidden)]
pub mod hreltl;
mod import;
mod instance;
mod job;
mod lower;
mod model;
mod obligations;
mod report;

pub use check::engine::Engine;
pub use diagnostic::Error;
pub use findings::{Argument, Finding, MachineReport, Severity, Step, Trace};
pub use instance::NamedValue as Value;
pub use job::Job;
#[cfg(feature = "watch")]
#[doc(hidden)]
pub use job::watch;
#[doc(hidden)]
pub use job::{init, session};
pub use model::FindingKind;
pub use report::Report;
