//! The SAT engine, if evbgen is built with it.

use super::Outcome;
#[cfg(feature = "sat")]
use super::sat;
use crate::findings::Finding;
use crate::instance::Instance;

#[derive(Clone, Copy)]
pub struct Solver {
    pub is_finite: fn(&Instance) -> bool,
    /// With or without Rodin's obligations, with this much fuel, until it is told to stop.
    pub decide: fn(&Instance, bool, u64, &dyn Fn() -> bool) -> Outcome,
    pub suggest_guards: fn(&Instance, &mut [Finding]),
}

#[cfg(feature = "sat")]
pub const SOLVER: Option<Solver> = Some(Solver {
    is_finite: sat::is_finite,
    decide: |instance, with_obligations, fuel, should_stop| {
        sat::decide(instance, with_obligations, &sat::Budget::new(fuel, should_stop))
    },
    suggest_guards: sat::suggest_guards,
});

#[cfg(not(feature = "sat"))]
pub const SOLVER: Option<Solver> = None;

pub const NO_PROOF: &str = "no proof by SAT was tried, as evbgen's feature `sat` is off";

pub fn suggest_guards(instance: &Instance, findings: &mut [Finding]) {
    if let Some(solver) = SOLVER {
        return (solver.suggest_guards)(instance, findings);
    }
    for overlap in findings.iter_mut().filter(|finding| finding.conflict.is_some()) {
        let note = "no guard that ends this was sought, as evbgen's feature `sat` is off";
        overlap.diagnostic.add_notes([note.to_owned()]);
    }
}
