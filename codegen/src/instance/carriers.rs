//! The elements of each carrier set: given, listed by the axioms, or open to choice.

use std::collections::BTreeSet;

use super::facts::{Facts, MAX_STATED_SIZE};
use crate::eval::Value;
use crate::model::{CarrierId, Elements, Expr, Machine, Settings, Symbol, Type};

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
    /// Constants that differ. Elements are all alike, so these may as well be the first.
    first: Vec<(Symbol, String)>,
    /// What the other elements' names start with.
    stem: String,
    /// The stem is the set's name, as the model has not taken `S1`, `S2` and so on.
    is_numbered: bool,
}

impl Carriers {
    pub fn new(machine: &Machine, settings: &Settings, facts: &Facts) -> Carriers {
        let named = |constants: Vec<Symbol>| {
            constants
                .into_iter()
                .map(|constant| (constant, machine[constant].name.clone()))
                .collect()
        };
        let stems = free_stems(machine, settings);
        let extent = |id| {
            if let Some(elements) = settings.sets.get(&id) {
                return Extent::Given(elements.clone());
            }
            let (whole, (at_least, at_most)) = (Expr::whole(&Type::Carrier(id)), facts.size(id));
            let mut first = facts.singled_out(&whole);
            first.truncate(at_most);
            let stem = stems[id.0].clone();
            let is_numbered = stem == machine[id].name;
            let open = Open { at_least, at_most, first: named(first), stem, is_numbered };
            match facts.listing(&whole, &mut Vec::new()) {
                Some(constants) => Extent::Listed {
                    otherwise: (at_least < constants.len() && !facts.tell_apart(&constants))
                        .then_some(open),
                    constants: named(constants),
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

    /// The sets whose constants are only assumed to differ.
    pub fn assumed(&self) -> Vec<CarrierId> {
        let is_assumed =
            |&id: &usize| matches!(self.sets[id], Extent::Listed { otherwise: Some(_), .. });
        (0..self.sets.len()).filter(is_assumed).map(CarrierId).collect()
    }

    /// The same with the constants of these sets not assumed to differ.
    pub fn without_assumptions(&self, sets: &[CarrierId]) -> Carriers {
        let mut relaxed = self.clone();
        for set in sets {
            if let Extent::Listed { otherwise: Some(open), .. } = &self.sets[set.0] {
                relaxed.sets[set.0] = Extent::Open(open.clone());
            }
        }
        relaxed
    }

    /// The constants that give their names to elements.
    pub fn enumerators(&self) -> impl Iterator<Item = (Symbol, Value)> {
        self.sets.iter().flat_map(|extent| {
            let constants = match extent {
                Extent::Listed { constants, .. } | Extent::Open(Open { first: constants, .. }) => {
                    &constants[..]
                }
                Extent::Given(_) => &[],
            };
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

    /// The size nearest to `size` that the set can have; `None` if it is not open.
    pub fn allowed(&self, set: CarrierId, size: usize) -> Option<usize> {
        let Extent::Open(open) = &self.sets[set.0] else { return None };
        Some(open.allowed(size))
    }

    /// The elements, with each open set as near to `size` as its axioms allow. A larger `size`
    /// gives more elements beside the named ones, however many those are.
    pub fn near(&self, size: usize) -> Vec<Elements> {
        self.elements(|_, open| size + open.first.len().saturating_sub(1))
    }

    /// The elements, with each open set as near to its own size as its axioms allow.
    pub fn sized(&self, sizes: &[usize]) -> Vec<Elements> {
        self.elements(|id, _| sizes[id])
    }

    fn elements(&self, size: impl Fn(usize, &Open) -> usize) -> Vec<Elements> {
        let elements = |(id, extent): (usize, &Extent)| match extent {
            Extent::Given(elements) => elements.clone(),
            Extent::Listed { constants, .. } => {
                Elements::Named(constants.iter().map(|(_, name)| name.clone()).collect())
            }
            Extent::Open(open) => open.elements(open.allowed(size(id, open))),
        };
        self.sets.iter().enumerate().map(elements).collect()
    }
}

impl Open {
    fn allowed(&self, size: usize) -> usize {
        size.max(self.first.len()).min(self.at_most).max(self.at_least)
    }

    fn elements(&self, count: usize) -> Elements {
        if self.first.is_empty() && self.is_numbered {
            return Elements::Numbered(count);
        }
        let others = (1..).map(|number| format!("{}{number}", self.stem));
        let names = self.first.iter().map(|(_, name)| name.clone()).chain(others);
        Elements::Named(names.take(count).collect())
    }
}

/// For each set, a stem whose numbered names nothing else has, not even another set's elements.
fn free_stems(machine: &Machine, settings: &Settings) -> Vec<String> {
    let sets = || machine.carriers.iter().map(|carrier| &carrier.name);
    let given = settings.sets.values().flat_map(|elements| match elements {
        Elements::Named(names) => &names[..],
        Elements::Numbered(_) | Elements::Abstract => &[],
    });
    let names: Vec<_> =
        machine.symbols.iter().map(|symbol| &symbol.name).chain(sets()).chain(given).collect();
    let mut stems = Vec::new();
    for set in sets() {
        let is_taken = |stem: &String| {
            let numbers = |name: &&String| {
                name.strip_prefix(stem).is_some_and(|rest| rest.parse::<usize>().is_ok())
            };
            let is_another_sets =
                stem != set && (stems.contains(stem) || sets().any(|other| other == stem));
            is_another_sets || names.iter().any(numbers)
        };
        let mut longer = (0..).map(|underscores| set.clone() + &"_".repeat(underscores));
        let stem = longer.find(|stem| !is_taken(stem)).unwrap_or_default();
        stems.push(stem);
    }
    stems
}
