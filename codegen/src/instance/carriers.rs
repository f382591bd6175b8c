//! The elements of each carrier set: given, listed by the axioms, or open to choice.

use crate::eval::Value;
use crate::model::{
    Binary, CarrierId, Comparison, Elements, Expr, ExprKind, Labelled, Machine, Pred, PredKind,
    Settings, Symbol, Type, Unary,
};

/// The largest size that is taken from an axiom about `card`.
const MAX_STATED_SIZE: i64 = 1 << 16;

pub(super) struct Carriers {
    sets: Vec<Extent>,
    /// The constants that are the elements of enumerated sets.
    pub enumerators: Vec<(Symbol, Value)>,
}

enum Extent {
    Fixed(Elements),
    Open { at_least: usize, at_most: usize },
}

impl Carriers {
    pub fn new(machine: &Machine, settings: &Settings, axioms: &[Labelled<Pred>]) -> Carriers {
        let facts = Facts(axioms.iter().flat_map(|axiom| axiom.body.conjuncts()).collect());
        let mut enumerators = Vec::new();
        let extent = |id| {
            if let Some(elements) = settings.sets.get(&id) {
                return Extent::Fixed(elements.clone());
            }
            let Some(constants) = facts.listing(&Expr::whole(&Type::Carrier(id)), &mut Vec::new())
            else {
                return facts.size(id);
            };
            let names = constants.iter().map(|&constant| machine[constant].name.clone()).collect();
            enumerators.extend(constants.into_iter().zip((0..).map(Value::Element)));
            Extent::Fixed(Elements::Named(names))
        };
        let sets = (0..machine.carriers.len()).map(CarrierId).map(extent).collect();
        Carriers { sets, enumerators }
    }

    pub fn open(&self) -> Vec<CarrierId> {
        let is_open = |&id: &usize| matches!(self.sets[id], Extent::Open { .. });
        (0..self.sets.len()).filter(is_open).map(CarrierId).collect()
    }

    /// The elements, with each open set as near to `size` as its axioms allow.
    pub fn near(&self, size: usize) -> Vec<Elements> {
        let elements = |extent: &Extent| match extent {
            Extent::Fixed(elements) => elements.clone(),
            Extent::Open { at_least, at_most } => {
                Elements::Numbered(size.min(*at_most).max(*at_least))
            }
        };
        self.sets.iter().map(elements).collect()
    }
}

/// The conjuncts of the axioms.
struct Facts(Vec<Pred>);

impl Facts {
    /// The constants that make up `set`, if the axioms spell it out. They are taken to differ;
    /// the solver then tests that against the axioms.
    fn listing(&self, set: &Expr, visiting: &mut Vec<Option<Symbol>>) -> Option<Vec<Symbol>> {
        match &*set.kind {
            ExprKind::Listed(items) => return items.iter().map(Expr::symbol).collect(),
            ExprKind::Binary(Binary::Union, a, b) => {
                return self.joined(&[a.clone(), b.clone()], visiting);
            }
            ExprKind::Whole | ExprKind::Symbol(_) if !visiting.contains(&set.symbol()) => {}
            _ => return None,
        }
        // Never taken off again: a set that was tried once need not be tried twice.
        visiting.push(set.symbol());
        let is_it = |other: &Expr| match (&*other.kind, &*set.kind) {
            (ExprKind::Whole, ExprKind::Whole) => other.ty == set.ty,
            _ => other.symbol().is_some() && other.symbol() == set.symbol(),
        };
        self.0.iter().find_map(|fact| match &*fact.kind {
            PredKind::Partition(whole, parts) if is_it(whole) => self.joined(parts, visiting),
            PredKind::Compare(Comparison::Equal, a, b) if is_it(a) => {
                self.joined(std::slice::from_ref(b), visiting)
            }
            PredKind::Compare(Comparison::Equal, a, b) if is_it(b) => {
                self.joined(std::slice::from_ref(a), visiting)
            }
            _ => None,
        })
    }

    fn joined(&self, parts: &[Expr], visiting: &mut Vec<Option<Symbol>>) -> Option<Vec<Symbol>> {
        let mut constants = indexmap::IndexSet::new();
        for part in parts {
            constants.extend(self.listing(part, visiting)?);
        }
        (!constants.is_empty()).then(|| constants.into_iter().collect())
    }

    fn size(&self, set: CarrierId) -> Extent {
        let is_card = |expr: &Expr| {
            matches!(&*expr.kind, ExprKind::Unary(Unary::Card, of)
                if matches!(*of.kind, ExprKind::Whole) && *of.ty.element() == Type::Carrier(set))
        };
        let (mut low, mut high) = (1, MAX_STATED_SIZE);
        for fact in &self.0 {
            let PredKind::Compare(op, left, right) = &*fact.kind else { continue };
            let (gap, equal) = (i64::from(*op == Comparison::Less), *op == Comparison::Equal);
            if let Some(bound) = self.number(right).filter(|_| is_card(left)) {
                high = high.min(bound.saturating_sub(gap));
                low = if equal { low.max(bound) } else { low };
            } else if let Some(bound) = self.number(left).filter(|_| is_card(right)) {
                low = low.max(bound.saturating_add(gap));
                high = if equal { high.min(bound) } else { high };
            }
        }
        let size = |bound: i64| bound.clamp(1, MAX_STATED_SIZE) as usize;
        Extent::Open { at_least: size(low), at_most: size(high) }
    }

    /// A literal, or a constant that an axiom sets to one.
    fn number(&self, expr: &Expr) -> Option<i64> {
        let literal = |expr: &Expr| match *expr.kind {
            ExprKind::Int(value) => Some(value),
            _ => None,
        };
        let defined = |fact: &Pred| match &*fact.kind {
            PredKind::Compare(Comparison::Equal, name, value)
                if name.symbol()? == expr.symbol()? =>
            {
                literal(value)
            }
            _ => None,
        };
        literal(expr).or_else(|| self.0.iter().find_map(defined))
    }
}
