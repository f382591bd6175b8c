//! The axioms, with what every search for their constants can share.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::facts::Facts;
use crate::eval::plan::{Plan, Planner};
use crate::model::{ElementPath, Labelled, Origin, Pred, Symbol};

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
pub struct UndecidedAxiom {
    pub path: ElementPath,
    pub origin: Origin,
    pub cause: Undecidable,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Undecidable {
    /// The interpreter could not find its value.
    Unevaluated(&'static str),
    /// It names these constants, which were left out.
    Unused(Vec<String>),
}

impl UndecidedAxiom {
    pub(super) fn new(axiom: &Labelled<Pred>, cause: Undecidable) -> UndecidedAxiom {
        UndecidedAxiom { path: axiom.path(), origin: axiom.origin.clone(), cause }
    }
}

impl std::fmt::Display for Undecidable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Undecidable::Unevaluated(reason) => f.write_str(reason),
            Undecidable::Unused(constants) => {
                write!(
                    f,
                    "it names what is unused and was given no value ({})",
                    constants.join(", ")
                )
            }
        }
    }
}
