//! A fair transition system over Booleans, integers and reals.

use std::rc::Rc;

use crate::hreltl::polynomial::Rational;

/// Each term may speak of a state, the inputs that leave it, and the next state.
#[derive(Default)]
pub struct System {
    pub symbols: Vec<Declaration>,
    pub initially: Vec<Term>,
    pub always: Vec<Term>,
    pub infinitely_often: Vec<Term>,
    pub is_nonlinear: bool,
}

pub struct Declaration {
    /// Unique, and a plain name in SMT-LIB.
    pub name: String,
    pub ty: Type,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(pub usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Bool,
    Int,
    Real,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// One copy serves every step.
    Frozen,
    /// It is the same at both ends of a loop.
    State,
    /// It belongs to a transition.
    Input,
}

/// Every number is a real.
#[derive(Clone)]
pub enum Term {
    Truth(bool),
    Number(Rational),
    Now(Symbol),
    Next(Symbol),
    /// An operator of SMT-LIB.
    Apply(&'static str, Rc<[Term]>),
}

impl System {
    pub fn declare(&mut self, purpose: &str, ty: Type, role: Role) -> Symbol {
        let plain = purpose.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        self.symbols.push(Declaration {
            name: format!("{plain}.{}", self.symbols.len()),
            ty,
            role,
        });
        Symbol(self.symbols.len() - 1)
    }

    pub fn logic(&self) -> &'static str {
        match (self.is_nonlinear, self.symbols.iter().any(|it| it.ty == Type::Int)) {
            (false, false) => "QF_LRA",
            (false, true) => "QF_LIRA",
            (true, false) => "QF_NRA",
            (true, true) => "QF_NIRA",
        }
    }
}

impl Symbol {
    pub fn now(self) -> Term {
        Term::Now(self)
    }

    pub fn next(self) -> Term {
        Term::Next(self)
    }
}

impl Term {
    pub fn integer(value: i64) -> Term {
        Term::Number(Rational::from_integer(value.into()))
    }

    pub fn apply(operator: &'static str, operands: impl IntoIterator<Item = Term>) -> Term {
        Term::Apply(operator, operands.into_iter().collect())
    }

    /// SMT-LIB wants two operands at least.
    pub fn fold(
        operator: &'static str,
        unit: Term,
        operands: impl IntoIterator<Item = Term>,
    ) -> Term {
        let mut operands = Vec::from_iter(operands);
        if operands.len() < 2 {
            operands.pop().unwrap_or(unit)
        } else {
            Term::apply(operator, operands)
        }
    }

    pub fn all(operands: impl IntoIterator<Item = Term>) -> Term {
        Term::fold("and", Term::Truth(true), operands)
    }

    pub fn any(operands: impl IntoIterator<Item = Term>) -> Term {
        Term::fold("or", Term::Truth(false), operands)
    }

    pub fn implies(self, other: Term) -> Term {
        Term::apply("=>", [self, other])
    }

    pub fn equals(self, other: Term) -> Term {
        Term::apply("=", [self, other])
    }

    /// Itself, or its negation.
    pub fn being(self, truth: bool) -> Term {
        if truth { self } else { !self }
    }
}

impl std::ops::Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        Term::apply("not", [self])
    }
}
