//! Rodin's proof obligations. They are written from the machine alone, and so speak of every instance.

mod contexts;
mod script;
mod simulation;
#[cfg(test)]
mod tests;
mod variants;
mod write;

use std::collections::BTreeSet;

pub use contexts::of_axioms;
pub use script::{Demand, Goal, Line, Script, Sort};
pub use simulation::{Simulation, simulation};
pub use write::scripts;

use crate::model::{Labelled, Machine, Pred, Symbol};

/// The invariants down to one machine of the chain, and the variables in them.
pub struct Knowledge<'a> {
    pub invariants: Vec<&'a Labelled<Pred>>,
    pub variables: Vec<Symbol>,
}

impl<'a> Knowledge<'a> {
    pub fn down_to(machine: &'a Machine, level: usize) -> Self {
        let levels = machine.chain[..=level].iter();
        let variables = BTreeSet::from_iter(levels.flat_map(|level| level.variables.clone()));
        Knowledge {
            invariants: (0..=level).flat_map(|at| machine.invariants_of(at)).collect(),
            variables: variables.into_iter().collect(),
        }
    }
}

/// Each way in which the machine at `level` of the chain breaks a rule that its obligations rest on.
pub fn breaches(machine: &Machine, level: usize) -> Vec<String> {
    let own = machine.problems.iter().filter(|it| it.path.owner == machine.chain[level].name);
    let voiding = own.filter(|it| it.kind.voids_refinement());
    voiding.map(|it| format!("{}: {}", it.path, it.kind.words().0)).collect()
}
