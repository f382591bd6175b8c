//! Leaves out the constants that have a definition and that no step can depend on.
//!
//! Contexts for visualisation define functions over every pixel, which ProB never expands and the
//! interpreter cannot.

use std::collections::BTreeSet;

use super::{Undecidable, UndecidedAxiom};
use crate::model::{Comparison, Event, Labelled, Machine, Pred, PredKind, Settings, Symbol, Type};

/// What was taken out of a machine.
pub struct Unused {
    pub constants: BTreeSet<Symbol>,
    /// The axioms and theorems that name one of them.
    pub axioms: Vec<Labelled<Pred>>,
}

impl Unused {
    pub(super) fn undecided(&self, machine: &Machine) -> Vec<UndecidedAxiom> {
        let describe = |axiom: &Labelled<Pred>| {
            let named = &axiom.body.free_symbols() & &self.constants;
            let constants = named.iter().map(|&c| machine[c].name.clone()).collect();
            UndecidedAxiom::new(axiom, Undecidable::Unused(constants))
        };
        self.axioms.iter().map(describe).collect()
    }
}

/// What the axiom `constant = …` reads, if there is one.
pub fn definition(machine: &Machine, constant: Symbol) -> Option<BTreeSet<Symbol>> {
    let axioms = machine.axioms.iter().filter(|axiom| !axiom.theorem);
    axioms.flat_map(|axiom| axiom.body.conjuncts()).find_map(|fact| match &*fact.kind {
        PredKind::Compare(Comparison::Equal, name, value) if name.symbol() == Some(constant) => {
            Some(value.free_symbols())
        }
        _ => None,
    })
}

/// Removes them with the axioms that name them.
pub fn remove(machine: &mut Machine, settings: &Settings) -> Unused {
    let needed = needed(machine, settings);
    let is_unused = |&constant: &Symbol| {
        // A subset of a carrier set may be how the axioms list its elements.
        matches!(&machine[constant].ty, Type::Set(of) if !matches!(**of, Type::Carrier(_)))
            && !needed.contains(&constant)
            && !settings.constants.contains_key(&constant)
            && definition(machine, constant).is_some()
    };
    let unused: BTreeSet<_> = machine.constants.iter().copied().filter(is_unused).collect();
    machine.constants.retain(|constant| !unused.contains(constant));
    let is_about_one = |axiom: &mut Labelled<Pred>| !axiom.body.free_symbols().is_disjoint(&unused);
    let axioms = machine.axioms.extract_if(.., is_about_one).collect();
    Unused { constants: unused, axioms }
}

/// What the machine reads, and what decides the value of that.
fn needed(machine: &Machine, settings: &Settings) -> BTreeSet<Symbol> {
    let events = machine.events.iter().chain([&machine.initialisation]).flat_map(Event::symbols);
    let invariants = machine.invariants.iter().flat_map(|predicate| predicate.body.free_symbols());
    let variants = machine.variants.iter().flat_map(|variant| variant.body.free_symbols());
    let instances = machine.lifted.iter().flat_map(|lifted| lifted.instances.free_symbols());
    let given = settings.constants.values().flat_map(|value| value.body.free_symbols());
    let mut open: Vec<_> =
        events.chain(invariants).chain(variants).chain(instances).chain(given).collect();
    let mut needed = BTreeSet::new();
    while let Some(symbol) = open.pop() {
        if !needed.insert(symbol) || settings.constants.contains_key(&symbol) {
            continue;
        }
        match definition(machine, symbol) {
            Some(reads) => open.extend(reads),
            // An element that the axioms list is itself, whatever else they say of it.
            None if matches!(machine[symbol].ty, Type::Carrier(_)) => {}
            None => {
                let axioms = machine.axioms.iter().map(|axiom| axiom.body.free_symbols());
                open.extend(axioms.filter(|symbols| symbols.contains(&symbol)).flatten());
            }
        }
    }
    needed
}
