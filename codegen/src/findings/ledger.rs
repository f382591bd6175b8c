//! Every claim of the input, with what became of it.
//!
//! A claim starts as not checked, and only a check's result changes that. So what a stage forgets
//! shows as not checked, never as passed.

use std::collections::HashMap;
use std::fmt;

use indexmap::IndexMap;

use super::{Unchecked, listed};
use crate::model::{Claim, ClaimKind, FindingId, Origin};

/// The most claims of one kind that a line of a report names.
const MAX_NAMED: usize = 3;

#[derive(Clone, Debug, Default)]
pub struct Ledger {
    entries: Vec<Entry>,
    /// Of two claims that cannot be told apart, no result reaches the second.
    positions: HashMap<(ClaimKind, Origin), usize>,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub claim: Claim,
    pub status: Status,
    /// A case that its check leaves out. That still counts if it is violated, as a finding can be accepted.
    exception: Option<Unchecked>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    /// No check has covered it.
    Open(Unchecked),
    Holds(Evidence),
    /// A check has covered it but for some cases.
    Excepted(Unchecked),
    Violated(FindingId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Evidence {
    pub method: Method,
    pub scope: Scope,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Interpreter,
    Compiled,
    Sat,
    /// A comparison of the formulas.
    Syntax,
}

/// Where a claim is known to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Instance,
    ReachableStates,
    /// Those of a block, with its external events in place of the others.
    BlockStates,
    /// Those of an abstract machine that the steps of the checked one stand for.
    SimulatedSteps,
    /// Rodin's obligations are proved.
    InvariantStates,
    EveryInstance,
}

impl Ledger {
    pub fn new(claims: impl IntoIterator<Item = Claim>) -> Ledger {
        let open = |claim| Entry {
            status: Status::Open(Unchecked::at_first(&claim)),
            claim,
            exception: None,
        };
        claims.into_iter().map(open).collect()
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Of two results for one claim, a violation counts before an exception, that before evidence,
    /// and that before a reason why some check did not get to it.
    pub fn record(&mut self, kind: ClaimKind, origin: &Origin, status: Status) {
        let Some(&at) = self.positions.get(&(kind, origin.clone())) else { return };
        let Entry { status: known, exception, .. } = &mut self.entries[at];
        if let Status::Excepted(reason) = &status {
            exception.get_or_insert(reason.clone());
        }
        if status.weight() > known.weight() {
            *known = status;
        }
    }

    pub fn holds(&self, kind: ClaimKind, origin: &Origin) -> bool {
        let position = self.positions.get(&(kind, origin.clone()));
        position.is_some_and(|&at| matches!(self.entries[at].status, Status::Holds(_)))
    }

    /// Gives a better reason for each claim that still has none.
    pub fn explain(&mut self, reason: impl Fn(&Claim) -> Option<Unchecked>) {
        for entry in self.entries.iter_mut().filter(|entry| entry.status.weight() == 0) {
            if let Some(reason) = reason(&entry.claim) {
                entry.status = Status::Open(reason);
            }
        }
    }

    pub fn count_unchecked(&self) -> usize {
        self.entries.iter().filter_map(Entry::unchecked).count()
    }

    /// A line for each reason, with its claims. An incomplete check has its cuts to say why.
    pub fn unchecked(&self) -> impl Iterator<Item = String> {
        let mut groups = IndexMap::<_, IndexMap<_, Vec<_>>>::new();
        for entry @ Entry { claim, .. } in &self.entries {
            if let Some(reason) = entry.unchecked().filter(|it| **it != Unchecked::Incomplete) {
                groups.entry(reason).or_default().entry(claim.kind).or_default().push(claim.name());
            }
        }
        let some = |(kind, names): (ClaimKind, Vec<String>)| match names
            .split_at(names.len().min(MAX_NAMED))
        {
            (named, []) => format!("{} {}", kind.noun(), listed(named)),
            (named, more) => format!("{} {} and {} more", kind.noun(), listed(named), more.len()),
        };
        groups.into_iter().map(move |(reason, kinds)| {
            format!("{}: {reason}", Vec::from_iter(kinds.into_iter().map(some)).join("; "))
        })
    }

    /// Such as "5 hold, 1 violated, 2 not checked".
    pub fn tally(&self) -> String {
        let count =
            |is_so: fn(&Status) -> bool| self.entries.iter().filter(|it| is_so(&it.status)).count();
        let holding = count(|it| matches!(it, Status::Holds(_)));
        let violated = count(|it| matches!(it, Status::Violated(_)));
        let open = self.entries.len() - holding - violated;
        format!("{holding} hold, {violated} violated, {open} not checked")
    }
}

impl FromIterator<Entry> for Ledger {
    fn from_iter<I: IntoIterator<Item = Entry>>(entries: I) -> Ledger {
        let entries = Vec::from_iter(entries);
        let keys = entries.iter().map(|it| (it.claim.kind, it.claim.origin.clone()));
        let positions = keys.enumerate().rev().map(|(at, key)| (key, at)).collect();
        Ledger { entries, positions }
    }
}

impl Entry {
    pub fn unchecked(&self) -> Option<&Unchecked> {
        match &self.status {
            Status::Open(reason) | Status::Excepted(reason) => Some(reason),
            Status::Holds(_) | Status::Violated(_) => self.exception.as_ref(),
        }
    }
}

impl Status {
    pub fn holds(method: Method, scope: Scope) -> Status {
        Status::Holds(Evidence { method, scope })
    }

    pub fn word(&self) -> &'static str {
        match self {
            Status::Open(_) | Status::Excepted(_) => "not checked",
            Status::Holds(_) => "holds",
            Status::Violated(_) => "violated",
        }
    }

    fn weight(&self) -> u8 {
        match self {
            Status::Open(Unchecked::NoCheck | Unchecked::Abstraction(_) | Unchecked::Unseen) => 0,
            Status::Open(_) => 1,
            Status::Holds(_) => 2,
            Status::Excepted(_) => 3,
            Status::Violated(_) => 4,
        }
    }
}

/// What stands behind its [word](Status::word).
impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Status::Open(reason) | Status::Excepted(reason) => reason.fmt(f),
            Status::Holds(Evidence { method, scope }) => write!(f, "{scope} ({method})"),
            Status::Violated(id) => id.fmt(f),
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Method::Interpreter => "interpreter",
            Method::Compiled => "compiled",
            Method::Sat => "sat",
            Method::Syntax => "syntax",
        })
    }
}

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Scope::Instance => "this instance",
            Scope::ReachableStates => "each reachable state of this instance",
            Scope::BlockStates => "each state that the block reaches with its external events",
            Scope::SimulatedSteps => "each step that the checked machine takes in this instance",
            Scope::InvariantStates => "each state of this instance that the invariants allow",
            Scope::EveryInstance => "every instance",
        })
    }
}
