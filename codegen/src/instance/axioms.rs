//! The axioms, with what every search for their constants can share.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::facts::Facts;
use crate::eval::plan::{Plan, Planner};
use crate::model::{ElementPath, Labelled, Pred, Symbol};

pub(super) struct Axioms<'a> {
    pub all: &'a [Labelled<Pred>],
    pub facts: Facts,
    /// By the constants that are to be found, which depend on what is assumed of the sets.
    plans: RefCell<BTreeMap<Vec<Symbol>, Rc<Plan>>>,
}

impl<'a> Axioms<'a> {
    pub fn new(all: &'a [Labelled<Pred>]) -> Self {
        Axioms { all, facts: Facts::new(all), plans: RefCell::default() }
    }

    pub fn plan(&self, planner: &Planner, unknown: Vec<Symbol>) -> Rc<Plan> {
        let plan = |unknown: &Vec<Symbol>| Rc::new(planner.axioms(unknown, self.all));
        self.plans.borrow_mut().entry(unknown).or_insert_with_key(plan).clone()
    }
}

/// An axiom or theorem that the instance may break.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum UndecidedAxiom {
    /// The interpreter could not find its value.
    Unevaluated { path: ElementPath, reason: &'static str },
    /// It names constants that were left out.
    OfUnused { path: ElementPath, is_theorem: bool, constants: Vec<String> },
}

impl std::fmt::Display for UndecidedAxiom {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            UndecidedAxiom::Unevaluated { path, reason } => write!(f, "axiom {path}: {reason}"),
            UndecidedAxiom::OfUnused { path, is_theorem, constants } => write!(
                f,
                "{} {path}: it names what is unread and was given no value ({})",
                if *is_theorem { "theorem" } else { "axiom" },
                constants.join(", ")
            ),
        }
    }
}
