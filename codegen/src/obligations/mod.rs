//! Rodin's proof obligations. They are written from the machine alone, and so speak of every instance.

mod form;
mod script;
mod simulation;
mod write;

use std::collections::BTreeSet;

pub use form::breaches;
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

#[cfg(test)]
mod tests {
    use crate::import::machine_of;

    /// No instance could be picked for these axioms, and in any finite one `card` has a value.
    #[test]
    fn obligations_need_no_instance() {
        let machine = machine_of(
            "context c sets S axioms @infinite ¬finite(S) end
             machine m sees c variables taken invariants @type taken ⊆ S @few card(taken) ≤ 3
             events event INITIALISATION then @none taken ≔ ∅ end end",
        );
        let scripts = super::scripts(&machine, 0);
        let ids = scripts.iter().flat_map(|it| it.goals()).map(|goal| goal.id().to_string());
        assert_eq!(
            Vec::from_iter(ids),
            ["few/WD", "INITIALISATION/type/INV", "INITIALISATION/few/INV"]
                .map(|name| format!("obligation:{name}"))
        );
    }
}
