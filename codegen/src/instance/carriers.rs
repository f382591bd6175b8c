//! The elements of each carrier set: given, listed by the axioms, or open to choice.

use std::collections::BTreeSet;

use crate::eval::Value;
use crate::model::{
    Binary, CarrierId, Comparison, Elements, Expr, ExprKind, Labelled, Machine, Pred, PredKind,
    Settings, Symbol, Type, Unary,
};

/// The largest size that is taken from an axiom about `card`.
const MAX_STATED_SIZE: i64 = 1 << 16;

#[derive(Clone)]
pub(super) struct Carriers {
    sets: Vec<Extent>,
}

#[derive(Clone)]
enum Extent {
    Given(Elements),
    /// Its elements are these constants. Unless the axioms say that they differ, that is assumed,
    /// and `otherwise` is the choice that remains if they cannot.
    Listed {
        constants: Vec<(Symbol, String)>,
        otherwise: Option<Open>,
    },
    Open(Open),
}

#[derive(Clone)]
struct Open {
    at_least: usize,
    at_most: usize,
    /// What the elements' names start with, if the model has taken `S1`, `S2` and so on.
    stem: Option<String>,
}

impl Carriers {
    pub fn new(machine: &Machine, settings: &Settings, axioms: &[Labelled<Pred>]) -> Carriers {
        let facts = Facts(axioms.iter().flat_map(|axiom| axiom.body.conjuncts()).collect());
        let extent = |id| {
            if let Some(elements) = settings.sets.get(&id) {
                return Extent::Given(elements.clone());
            }
            let (at_least, at_most) = facts.size(id);
            let open = Open { at_least, at_most, stem: free_stem(machine, &machine[id].name) };
            match facts.listing(&Expr::whole(&Type::Carrier(id)), &mut Vec::new()) {
                Some(constants) => Extent::Listed {
                    otherwise: (at_least < constants.len() && !facts.tell_apart(&constants))
                        .then_some(open),
                    constants: constants
                        .into_iter()
                        .map(|constant| (constant, machine[constant].name.clone()))
                        .collect(),
                },
                None => Extent::Open(open),
            }
        };
        Carriers { sets: (0..machine.carriers.len()).map(CarrierId).map(extent).collect() }
    }

    /// Leaves to Rust each set of which nothing gives the elements or limits the size.
    pub fn make_abstract(&mut self) -> BTreeSet<CarrierId> {
        let unlimited = |extent: &Extent| matches!(extent, Extent::Open(open) if open.at_most == MAX_STATED_SIZE as usize);
        let ids: BTreeSet<_> =
            (0..self.sets.len()).filter(|&id| unlimited(&self.sets[id])).map(CarrierId).collect();
        ids.iter().for_each(|id| self.sets[id.0] = Extent::Given(Elements::Abstract));
        ids
    }

    /// The same with no constants assumed to differ; `None` if none are.
    pub fn without_assumptions(&self) -> Option<Carriers> {
        let mut relaxed = None;
        for (id, extent) in self.sets.iter().enumerate() {
            if let Extent::Listed { otherwise: Some(open), .. } = extent {
                relaxed.get_or_insert_with(|| self.clone()).sets[id] = Extent::Open(open.clone());
            }
        }
        relaxed
    }

    /// The constants that are the elements of listed sets.
    pub fn enumerators(&self) -> impl Iterator<Item = (Symbol, Value)> {
        self.sets.iter().flat_map(|extent| {
            let constants =
                if let Extent::Listed { constants, .. } = extent { &constants[..] } else { &[] };
            constants.iter().map(|(constant, _)| *constant).zip((0..).map(Value::Element))
        })
    }

    /// The sets that the model and its settings leave some choice in.
    pub fn picked(&self) -> Vec<CarrierId> {
        let is_picked = |&id: &usize| {
            matches!(self.sets[id], Extent::Open(_) | Extent::Listed { otherwise: Some(_), .. })
        };
        (0..self.sets.len()).filter(is_picked).map(CarrierId).collect()
    }

    /// The elements, with each open set as near to `size` as its axioms allow.
    pub fn near(&self, size: usize) -> Vec<Elements> {
        let elements = |extent: &Extent| match extent {
            Extent::Given(elements) => elements.clone(),
            Extent::Listed { constants, .. } => {
                Elements::Named(constants.iter().map(|(_, name)| name.clone()).collect())
            }
            Extent::Open(Open { at_least, at_most, stem }) => {
                let count = size.min(*at_most).max(*at_least);
                let named = |stem| {
                    Elements::Named((1..=count).map(|number| format!("{stem}{number}")).collect())
                };
                stem.as_ref().map_or(Elements::Numbered(count), named)
            }
        };
        self.sets.iter().map(elements).collect()
    }
}

fn free_stem(machine: &Machine, set: &str) -> Option<String> {
    let names = || {
        machine
            .symbols
            .iter()
            .map(|symbol| &symbol.name)
            .chain(machine.carriers.iter().map(|carrier| &carrier.name))
    };
    let is_taken = |stem: &String| {
        names()
            .any(|name| name.strip_prefix(stem).is_some_and(|rest| rest.parse::<usize>().is_ok()))
    };
    (0..)
        .map(|underscores| set.to_owned() + &"_".repeat(underscores))
        .find(|stem| !is_taken(stem))
        .filter(|stem| stem != set)
}

/// The conjuncts of the axioms.
struct Facts(Vec<Pred>);

impl Facts {
    /// The constants that make up `set`, if the axioms spell it out.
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

    /// Whether a partition, or an inequality for each pair, says that the constants differ.
    fn tell_apart(&self, constants: &[Symbol]) -> bool {
        let mut unequal = BTreeSet::new();
        for fact in &self.0 {
            let apart: BTreeSet<Symbol> = match &*fact.kind {
                PredKind::Partition(_, parts) => {
                    parts.iter().filter_map(|part| part.items()?.first()?.symbol()).collect()
                }
                PredKind::Not(inner)
                    if let PredKind::Compare(Comparison::Equal, a, b) = &*inner.kind =>
                {
                    a.symbol().into_iter().chain(b.symbol()).collect()
                }
                _ => continue,
            };
            if constants.iter().all(|constant| apart.contains(constant)) {
                return true;
            }
            unequal.extend(apart.iter().flat_map(|&a| apart.range(a..).map(move |&b| (a, b))));
        }
        constants.iter().all(|&a| constants.iter().all(|&b| a >= b || unequal.contains(&(a, b))))
    }

    /// The least and the most elements.
    fn size(&self, set: CarrierId) -> (usize, usize) {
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
        (size(low), size(high))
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
