//! Makes of each requirement an automaton that runs out of states when a trace has refuted it.
//!
//! Every simplification here lets an automaton accept more, so a violation is always a true one.

mod locate;
mod normal;
mod probe;
mod tableau;
mod valuation;

use std::fmt;

pub use super::spec::{Kind, Quantity, Requirement, Spec, Variable};
pub use locate::locate;
pub use normal::{Node, NodeId, Nodes};
pub use probe::{Outcomes, Probe, Source};
pub use tableau::Tableau;

/// A monitor keeps the states of a requirement in one word.
const MAX_STATES: usize = 64;

/// Why a requirement has no automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Omission {
    Irrefutable,
    /// An automaton does not know that a frozen variable keeps its value, so `F frozen` is here.
    IrrefutableIfThawed,
    TooLarge,
    Coefficient,
}

impl fmt::Display for Omission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Omission::Irrefutable => "no finite trace can refute it",
            Omission::IrrefutableIfThawed => {
                "no finite trace can refute it, unless by a frozen variable"
            }
            Omission::TooLarge => "its automaton is too large; split the formula",
            Omission::Coefficient => "a coefficient needs more than 128 bits",
        })
    }
}

/// What a monitor does about one requirement.
pub struct Watch<'a> {
    pub requirement: &'a Requirement,
    pub tableau: Result<Tableau, Omission>,
}

impl Watch<'_> {
    pub fn all(spec: &Spec) -> Vec<Watch<'_>> {
        let watch = |requirement| Watch { requirement, tableau: Tableau::of(spec, requirement) };
        spec.requirements.iter().map(watch).collect()
    }

    pub fn name(&self) -> String {
        let Requirement { name, origin, .. } = self.requirement;
        name.clone().unwrap_or_else(|| format!("line {}", origin.line.unwrap_or(1)))
    }

    /// What a silent monitor leaves open, as a heading and a reason.
    pub fn gap(&self) -> Option<(&'static str, String)> {
        match &self.tableau {
            Ok(tableau) => tableau.has_liveness.then(|| {
                ("partly monitored", "no finite trace shows that what it awaits never comes".into())
            }),
            Err(omission) => Some(("not monitored", omission.to_string())),
        }
    }
}

/// How many requirements are monitored, and how far.
pub fn tally(watches: &[Watch]) -> String {
    let tableaux = || watches.iter().flat_map(|watch| &watch.tableau);
    let (all, monitored) = (watches.len(), tableaux().count());
    let partly = tableaux().filter(|tableau| tableau.has_liveness).count();
    format!(
        "{all} requirement{}: {} monitored, {partly} partly monitored, {} not monitored",
        if all == 1 { "" } else { "s" },
        monitored - partly,
        all - monitored
    )
}

/// What `gen` prints.
pub fn summary(name: &str, watches: &[Watch]) -> String {
    let gaps = watches.iter().filter_map(|watch| {
        let ((heading, reason), Requirement { name, origin, .. }) =
            (watch.gap()?, watch.requirement);
        let place = name.as_ref().map_or(origin.to_string(), |name| format!("{name} ({origin})"));
        Some(format!("  {heading}: {place}: {reason}\n"))
    });
    format!("{name}: {}\n{}", tally(watches), String::from_iter(gaps))
}

/// Bounds the work on one requirement, the same on every machine.
struct Fuel(usize);

impl Fuel {
    fn full() -> Fuel {
        Fuel(4_000_000)
    }

    fn burn(&mut self, amount: usize) -> Result<(), Omission> {
        self.0 = self.0.checked_sub(amount).ok_or(Omission::TooLarge)?;
        Ok(())
    }
}
