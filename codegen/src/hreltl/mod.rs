//! HRELTL, the logic of Cimatti, Roveri and Tonetta for requirements on hybrid systems.
//!
//! This serves the `evbgen` command and the tests, and is no stable interface.
#![allow(missing_docs)]

mod automaton;
mod encode;
mod lasso;
pub(crate) mod monitor;
mod polynomial;
pub mod semantics;
mod show;
mod solver;
mod spec;
mod syntax;
pub mod trace;
mod validate;

pub use polynomial::Rational;
pub use solver::guard;
pub use spec::{Spec, VariableId};
pub use validate::{Answer, Question, Validation, Verdict};
