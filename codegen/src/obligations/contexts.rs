//! The obligations of the contexts: each axiom is well defined, and each theorem follows, for any
//! constants that the axioms before it allow.

use super::Knowledge;
use super::script::Script;
use super::write::soundness;
use crate::model::{Labelled, Machine, Pred, Symbol};

/// A script for each axiom that has any, with the constants as its variables. Those that are
/// `is_fixed` keep their values, and only the hypotheses that bear on the others are kept.
pub fn of_axioms<'a>(
    machine: &'a Machine,
    is_fixed: impl Fn(Symbol) -> bool,
) -> Vec<(Knowledge<'a>, Script)> {
    let open = |axiom: &Labelled<Pred>| {
        let mut constants = axiom.body.free_symbols();
        constants.retain(|&it| !is_fixed(it));
        constants
    };
    let named = Vec::from_iter(machine.axioms.iter().map(open));
    let of_axiom = |(at, axiom): (usize, &'a Labelled<Pred>)| {
        let lines = Some(soundness(&axiom.label, axiom)).filter(|it| !it.is_empty())?;
        let mut visible = machine.contexts_above(&axiom.component);
        visible.insert(&axiom.component);
        let is_visible = |&earlier: &usize| visible.contains(&*machine.axioms[earlier].component);
        let mut others = Vec::from_iter((0..at).filter(is_visible));
        let (mut constants, mut kept) = (named[at].clone(), Vec::new());
        while let Some(next) = others.iter().position(|&it| !named[it].is_disjoint(&constants)) {
            constants.extend(&named[others[next]]);
            kept.push(others.remove(next));
        }
        kept.sort_unstable();
        let invariants = kept.iter().map(|&it| &machine.axioms[it]).collect();
        let known = Knowledge { invariants, variables: constants.into_iter().collect() };
        Some((known, Script { hypotheses: Some(kept.len()), lines }))
    };
    machine.axioms.iter().enumerate().filter_map(of_axiom).collect()
}
