//! How the state of each iUML-B state machine is held.

use std::collections::BTreeSet;

use crate::eval::Value;
use crate::instance::{Effect, Instance, Position};
use crate::model::{
    Binary, Comparison, Encoding, Event, Expr, ExprKind, Pred, PredKind, Region, RegionId, Symbol,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegionLayout {
    /// One enum field stands for all the flags, since at most one is ever set.
    Packed { always_active: bool },
    /// Nothing keeps two flags from being set at once, so each is a field.
    Flags,
    /// The model's variable is the field.
    Enumeration { variable: Symbol, always_active: bool },
}

impl RegionLayout {
    pub fn of(instance: &Instance, id: RegionId, initial: Option<&[Value]>) -> RegionLayout {
        let machine = &instance.machine;
        let region = &machine.diagrams[id];
        if let Encoding::Enumeration(variable) = region.encoding {
            let values: BTreeSet<_> =
                markers(instance, region).iter().map(|m| instance.constants.get(m)).collect();
            let count = super::Shape::any(&machine[variable].ty, &instance.elements).count();
            return RegionLayout::Enumeration {
                variable,
                always_active: values.len() as u64 == count,
            };
        }
        let flags = markers(instance, region);
        let set_at_first = initial.map(|state| {
            let is_set = |(variable, value): &(&Symbol, &Value)| {
                flags.contains(variable) && **value == Value::Bool(true)
            };
            machine.variables.iter().zip(state).filter(is_set).count()
        });
        let candidates = [true, false]
            .into_iter()
            .filter(|&always| set_at_first.is_none_or(|n| n == 1 || (n == 0 && !always)));
        let holds = |layout: &RegionLayout| {
            is_stated(instance, &flags, layout.is_always_active())
                || layout.is_inductive(instance, id)
        };
        candidates
            .map(|always_active| RegionLayout::Packed { always_active })
            .find(holds)
            .unwrap_or(RegionLayout::Flags)
    }

    pub fn is_always_active(self) -> bool {
        matches!(
            self,
            RegionLayout::Packed { always_active: true }
                | RegionLayout::Enumeration { always_active: true, .. }
        )
    }

    pub fn positions(self, region: &Region) -> Vec<Position> {
        let states = region.states.iter().copied().map(Some);
        states.chain((!self.is_always_active()).then_some(None)).collect()
    }

    fn is_inductive(self, instance: &Instance, id: RegionId) -> bool {
        let machine = &instance.machine;
        let positions = self.positions(&machine.diagrams[id]);
        let is_kept = |event: &Event, from| match instance.effect(id, from, event) {
            Effect::Never => true,
            Effect::To(position) => positions.contains(&position),
            Effect::Unknown => false,
        };
        is_kept(&machine.initialisation, None)
            && machine.events.iter().all(|event| positions.iter().all(|&from| is_kept(event, from)))
    }
}

fn markers(instance: &Instance, region: &Region) -> BTreeSet<Symbol> {
    region.states.iter().map(|&state| instance.machine.diagrams[state].marker).collect()
}

/// Whether the invariants say, in one of the ways that iUML-B writes it, that at most one flag is
/// set; or, if `always`, exactly one.
fn is_stated(instance: &Instance, flags: &BTreeSet<Symbol>, always: bool) -> bool {
    let facts: Vec<Pred> = instance
        .machine
        .invariants
        .iter()
        .flat_map(|invariant| invariant.body.conjuncts())
        .collect();
    let excludes = |pred: &Pred| exactly_one_of(pred).as_ref() == Some(flags);
    let implies = |flag: Symbol, parent: Symbol| {
        facts.iter().any(|fact| {
            matches!(&*fact.kind, PredKind::Implies(a, b) if set_flag(a) == Some(flag) && set_flag(b) == Some(parent))
        })
    };
    let follows_from_any_flag = |premise: &Pred| match &*premise.kind {
        PredKind::Compare(Comparison::Member, item, set) if is_true(item) => {
            set.items().is_some_and(|items| {
                flags.iter().all(|&flag| items.iter().any(|i| i.symbol() == Some(flag)))
            })
        }
        _ => {
            set_flag(premise).is_some_and(|parent| flags.iter().all(|&flag| implies(flag, parent)))
        }
    };
    (flags.len() == 1 && !always)
        || facts.iter().any(|fact| match &*fact.kind {
            PredKind::Implies(premise, claim) => {
                !always && excludes(claim) && follows_from_any_flag(premise)
            }
            _ => excludes(fact),
        })
}

fn is_true(expr: &Expr) -> bool {
    matches!(*expr.kind, ExprKind::Bool(true))
}

/// The `S` of `S = TRUE`.
fn set_flag(pred: &Pred) -> Option<Symbol> {
    match &*pred.kind {
        PredKind::Compare(Comparison::Equal, flag, value) if is_true(value) => flag.symbol(),
        _ => None,
    }
}

/// The flags of `partition({TRUE}, {A} ∩ {TRUE}, {B} ∩ {TRUE})`.
pub fn exactly_one_of(pred: &Pred) -> Option<BTreeSet<Symbol>> {
    let only_true = |set: &Expr| matches!(set.items(), Some([item]) if is_true(item));
    let flag = |part: &Expr| match part.operands(Binary::Intersection)? {
        (flag, sieve) if only_true(sieve) && flag.items()?.len() == 1 => flag.items()?[0].symbol(),
        _ => None,
    };
    let PredKind::Partition(whole, parts) = &*pred.kind else { return None };
    let flags: BTreeSet<Symbol> = parts.iter().map(flag).collect::<Option<_>>()?;
    (only_true(whole) && flags.len() == parts.len()).then_some(flags)
}
