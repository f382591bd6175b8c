//! Makes of each requirement an automaton that runs out of states when a trace has refuted it.
//!
//! Every simplification here lets an automaton accept more, so a violation is always a true one.

mod normal;
mod probe;
mod tableau;
mod valuation;

use std::collections::HashMap;
use std::fmt;

pub use super::spec::{Kind, Quantity, Requirement, Spec, Variable};
pub use normal::{Node, NodeId, Nodes};
pub use probe::{Outcomes, Probe, Source};
pub use tableau::Tableau;

/// A monitor keeps the states of a requirement in one word.
const MAX_STATES: usize = 64;

/// Why a requirement has no automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Omission {
    /// As far as its automaton knows, which has neither the ranges of variables nor which are frozen.
    Irrefutable,
    TooLarge,
    Coefficient,
}

impl fmt::Display for Omission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Omission::Irrefutable => "its automaton rejects no finite trace",
            Omission::TooLarge => "its automaton is too large; split the formula",
            Omission::Coefficient => "a coefficient needs more than 128 bits",
        })
    }
}

/// What a monitor does about one requirement.
pub struct Watch<'a> {
    pub requirement: &'a Requirement,
    pub tableau: Result<Tableau, Omission>,
    /// Unlike that of any other.
    name: String,
}

impl<'a> Watch<'a> {
    pub fn all(spec: &'a Spec) -> Vec<Self> {
        let mut uses = HashMap::<String, usize>::new();
        let watch = |requirement @ Requirement { name, origin, .. }: &'a Requirement| {
            let name = name.clone().unwrap_or_else(|| format!("line {}", origin.line.unwrap_or(1)));
            let name = match *uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1)
            {
                1 => name,
                number => format!("{name} ({number})"),
            };
            Watch { requirement, tableau: Tableau::of(spec, requirement), name }
        };
        spec.requirements.iter().map(watch).collect()
    }

    pub fn name(&self) -> String {
        self.name.clone()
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
        "{}: {} monitored, {partly} partly monitored, {} not monitored",
        crate::diagnostic::text::counted(all, "requirement"),
        monitored - partly,
        all - monitored
    )
}

/// A line for each requirement that is not monitored in full.
pub fn gaps(watches: &[Watch]) -> Vec<String> {
    let gaps = watches.iter().filter_map(|watch| {
        let ((heading, reason), Requirement { name, origin, .. }) =
            (watch.gap()?, watch.requirement);
        let place = name.as_ref().map_or(origin.to_string(), |name| format!("{name} ({origin})"));
        Some(format!("{heading}: {place}: {reason}"))
    });
    gaps.collect()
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
