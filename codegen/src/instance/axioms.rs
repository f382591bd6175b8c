//! The axioms, with what every search for their constants can share.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::facts::Facts;
use crate::eval::plan::{Plan, Planner};
use crate::model::{Labelled, Pred, Symbol};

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
