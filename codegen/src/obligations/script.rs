//! Obligations as a list of things to choose, to set and to prove.

use crate::model::{Expr, FindingId, Labelled, Pred, Symbol};

#[derive(Clone)]
pub struct Script {
    /// How many invariants are assumed; `None` before INITIALISATION, when there is no state.
    pub hypotheses: Option<usize>,
    pub lines: Vec<Line>,
}

#[derive(Clone)]
pub enum Line {
    Choose(Vec<Symbol>, Vec<Pred>),
    /// All at once.
    Set(Vec<(Symbol, Expr)>),
    Prove(Box<Goal>),
}

#[derive(Clone)]
pub struct Goal {
    /// Without the suffix: `EVENT/LABEL`, `EVENT` or `LABEL`.
    pub subject: String,
    pub sort: Sort,
    pub source: Labelled<()>,
    pub demand: Demand,
}

#[derive(Clone)]
pub enum Demand {
    Holds(Pred),
    /// The formula has a value, which is when the condition holds.
    Defined {
        formula: Pred,
        condition: Pred,
    },
}

/// By Rodin's suffixes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Inv,
    Wd,
    Thm,
    Fis,
    Grd,
    Mrg,
    Sim,
    Eql,
    Wwd,
    Wfis,
    Vwd,
    Fin,
    Nat,
    Var,
}

impl Sort {
    /// Whether no other finding tells that it fails in a reachable state.
    pub fn is_of_refinement(self) -> bool {
        matches!(self, Sort::Grd | Sort::Mrg | Sort::Sim | Sort::Eql | Sort::Wwd | Sort::Wfis)
    }

    fn suffix(self) -> &'static str {
        match self {
            Sort::Inv => "INV",
            Sort::Wd => "WD",
            Sort::Thm => "THM",
            Sort::Fis => "FIS",
            Sort::Grd => "GRD",
            Sort::Mrg => "MRG",
            Sort::Sim => "SIM",
            Sort::Eql => "EQL",
            Sort::Wwd => "WWD",
            Sort::Wfis => "WFIS",
            Sort::Vwd => "VWD",
            Sort::Fin => "FIN",
            Sort::Nat => "NAT",
            Sort::Var => "VAR",
        }
    }

    /// What is wrong, and what to do.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Sort::Inv => (
                "the event does not keep the invariant",
                "strengthen a guard, or add an invariant that rules these values out",
            ),
            Sort::Wd | Sort::Wwd | Sort::Vwd => (
                "the formula is ill defined",
                "rule these values out in an invariant or guard before it",
            ),
            Sort::Thm => (
                "the theorem does not follow from what stands before it",
                "strengthen that, or make it no theorem",
            ),
            Sort::Fis => {
                ("the action has no value to choose", "add a guard that makes sure there is one")
            }
            Sort::Grd => (
                "the event is enabled where this abstract guard is false",
                "strengthen its guards, or the gluing invariants",
            ),
            Sort::Mrg => (
                "the event is enabled where none of the events that it merges is",
                "strengthen its guards, or the gluing invariants",
            ),
            Sort::Sim => (
                "the event does what this abstract action cannot",
                "correct the action, or the witness",
            ),
            Sort::Eql => (
                "the event changes a variable that its abstraction leaves alone",
                "change it in the abstract event too",
            ),
            Sort::Wfis => ("no value satisfies the witness", "correct the witness"),
            Sort::Fin => ("the variant is an infinite set", "bound it by an invariant"),
            Sort::Nat => (
                "the variant is negative where the event is enabled",
                "correct the variant, or add a guard",
            ),
            Sort::Var => (
                "the event does not move the variant as it must",
                "correct the event or the variant",
            ),
        }
    }
}

impl Demand {
    pub fn formula(&self) -> &Pred {
        let (Demand::Holds(formula) | Demand::Defined { formula, .. }) = self;
        formula
    }
}

impl Goal {
    pub fn id(&self) -> FindingId {
        let slash = if self.subject.is_empty() { "" } else { "/" };
        let suffix = self.sort.suffix();
        FindingId::Obligation(format!("{}{slash}{suffix}", self.subject))
    }
}

impl Script {
    pub fn goals(&self) -> impl Iterator<Item = &Goal> {
        self.lines
            .iter()
            .filter_map(|line| if let Line::Prove(goal) = line { Some(&**goal) } else { None })
    }
}
