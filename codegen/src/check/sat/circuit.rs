//! Boolean circuits of `and` gates. Equal gates are shared, and constants fold away.

use std::cell::RefCell;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::findings::Havoc;

/// A gate or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    pub const FALSE: Lit = Lit(0);
    pub const TRUE: Lit = Lit(1);

    pub fn known(truth: bool) -> Lit {
        Lit(truth.into())
    }

    pub fn gate(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    /// Its value in 64 cases at once, from those of the gates.
    pub fn in_lanes(self, gates: &[u64]) -> u64 {
        if self.is_negated() { !gates[self.gate()] } else { gates[self.gate()] }
    }
}

impl std::ops::Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

#[derive(Clone, Copy)]
pub enum Gate {
    False,
    Input,
    And(Lit, Lit),
}

pub struct Circuit {
    /// Each comes after its operands.
    gates: RefCell<Vec<Gate>>,
    shared: RefCell<FxHashMap<(Lit, Lit), Lit>>,
    havocs: RefCell<BTreeMap<usize, Havoc>>,
}

impl Circuit {
    pub fn new() -> Circuit {
        Circuit {
            gates: vec![Gate::False].into(),
            shared: Default::default(),
            havocs: Default::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.gates.borrow().len()
    }

    pub fn gates(&self) -> std::cell::Ref<'_, Vec<Gate>> {
        self.gates.borrow()
    }

    fn add(&self, gate: Gate) -> Lit {
        let mut gates = self.gates.borrow_mut();
        gates.push(gate);
        Lit(2 * (gates.len() as u32 - 1))
    }

    pub fn input(&self) -> Lit {
        self.add(Gate::Input)
    }

    /// An input in place of what cannot be encoded. A proof then holds whatever its value is, and a
    /// counterexample may be none.
    pub fn havoc(&self, reason: &Havoc) -> Lit {
        let input = self.input();
        self.havocs.borrow_mut().insert(input.gate(), reason.clone());
        input
    }

    /// The latest havoc that one of `roots` depends on.
    pub fn havoc_behind(&self, roots: &[Lit]) -> Option<Havoc> {
        let havocs = self.havocs.borrow();
        havocs.first_key_value()?;
        roots.iter().find_map(|root| {
            self.cone(&[*root]).iter().rev().find_map(|gate| havocs.get(gate).cloned())
        })
    }

    /// The gates that `roots` depend on, in order.
    pub fn cone(&self, roots: &[Lit]) -> Vec<usize> {
        let gates = self.gates();
        let mut is_needed = vec![false; gates.len()];
        roots.iter().for_each(|root| is_needed[root.gate()] = true);
        for at in (0..gates.len()).rev() {
            if let (true, Gate::And(a, b)) = (is_needed[at], gates[at]) {
                (is_needed[a.gate()], is_needed[b.gate()]) = (true, true);
            }
        }
        (0..gates.len()).filter(|&at| is_needed[at]).collect()
    }

    pub fn and(&self, a: Lit, b: Lit) -> Lit {
        let (a, b) = (a.min(b), a.max(b));
        match a {
            Lit::FALSE => a,
            Lit::TRUE => b,
            _ if a == b => a,
            _ if a == !b => Lit::FALSE,
            _ => {
                *self.shared.borrow_mut().entry((a, b)).or_insert_with(|| self.add(Gate::And(a, b)))
            }
        }
    }

    pub fn or(&self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn implies(&self, a: Lit, b: Lit) -> Lit {
        self.or(!a, b)
    }

    pub fn choose(&self, condition: Lit, yes: Lit, no: Lit) -> Lit {
        if yes == no { yes } else { self.or(self.and(condition, yes), self.and(!condition, no)) }
    }

    pub fn iff(&self, a: Lit, b: Lit) -> Lit {
        self.choose(a, b, !b)
    }

    pub fn all(&self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        lits.into_iter().fold(Lit::TRUE, |all, lit| self.and(all, lit))
    }

    pub fn any(&self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(lits.into_iter().map(|lit| !lit))
    }

    pub fn at_most_one(&self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let count = |(one, two), lit| (self.or(one, lit), self.or(two, self.and(one, lit)));
        !lits.into_iter().fold((Lit::FALSE, Lit::FALSE), count).1
    }

    /// Keeps the first of `lits` that holds, and makes the others false.
    pub fn first(&self, lits: impl IntoIterator<Item = Lit>) -> Vec<Lit> {
        let mut none = Lit::TRUE;
        let only = |lit| {
            let is_first = self.and(none, lit);
            none = self.and(none, !lit);
            is_first
        };
        lits.into_iter().map(only).collect()
    }

    /// A free choice of exactly one of `count`. With all inputs false, it is the first.
    pub fn one_of(&self, count: usize) -> Vec<Lit> {
        self.first((1..=count).map(|at| if at == count { Lit::TRUE } else { !self.input() }))
    }
}
