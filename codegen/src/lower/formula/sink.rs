//! What a loop over a set produces: a condition for a quantifier, or statements.

use std::rc::Rc;

use crate::lower::ir::{Checks, Cond, Loop, Statement, Test};

pub trait Sink: Sized {
    /// For no element.
    fn nothing() -> Self;
    fn is_nothing(&self) -> bool;
    /// This, only if `cond` holds.
    fn when(self, cond: Cond) -> Self;
    /// This, and then `other` whatever the outcome.
    fn then(self, other: Self) -> Self;
    /// This, for each item.
    fn over(self, over: Loop) -> Self;
    /// This, after some statements.
    fn after(self, statements: Vec<Statement>) -> Self;
}

/// "For all."
impl Sink for Cond {
    fn nothing() -> Cond {
        Cond::Known(true)
    }

    fn is_nothing(&self) -> bool {
        self.is(true)
    }

    fn when(self, cond: Cond) -> Cond {
        cond.not().or(self)
    }

    fn then(self, other: Cond) -> Cond {
        match other.can_fail() && !self.is(true) {
            true => Test::Both(self, other).into(),
            false => self.and(other),
        }
    }

    fn over(self, over: Loop) -> Cond {
        match self.is_nothing() {
            true => self,
            false => Cond::Every { over: Rc::new(over), body: Box::new(self), negated: false },
        }
    }

    fn after(self, statements: Vec<Statement>) -> Cond {
        let needless =
            statements.is_empty() || (matches!(self, Cond::Known(_)) && !statements.can_fail());
        if needless { self } else { Cond::Block(statements, Box::new(self)) }
    }
}

/// Statements under a condition, which is kept apart so that nested conditions become one.
pub struct Guarded {
    guard: Cond,
    body: Vec<Statement>,
}

impl From<Statement> for Guarded {
    fn from(statement: Statement) -> Guarded {
        Guarded::from_iter([statement])
    }
}

impl FromIterator<Statement> for Guarded {
    fn from_iter<I: IntoIterator<Item = Statement>>(statements: I) -> Guarded {
        Guarded { guard: Cond::Known(true), body: Vec::from_iter(statements) }
    }
}

impl IntoIterator for Guarded {
    type Item = Statement;
    type IntoIter = std::vec::IntoIter<Statement>;

    fn into_iter(self) -> Self::IntoIter {
        if self.is_nothing() {
            return Vec::new().into_iter();
        }
        let (mut statements, guard) = self.guard.split();
        match guard {
            Cond::Known(true) => statements.extend(self.body),
            Cond::Known(false) => {}
            _ if !self.body.is_empty() => statements.push(Statement::If(guard, self.body)),
            _ => statements.extend(guard.can_fail().then_some(Statement::Evaluate(guard))),
        }
        statements.into_iter()
    }
}

fn never_holds(cond: &Cond) -> bool {
    match cond {
        Cond::Block(_, inner) => never_holds(inner),
        _ => cond.is(false),
    }
}

impl Sink for Guarded {
    fn nothing() -> Guarded {
        Guarded::from_iter([])
    }

    fn is_nothing(&self) -> bool {
        (self.body.is_empty() || never_holds(&self.guard)) && !self.guard.can_fail()
    }

    fn when(self, cond: Cond) -> Guarded {
        Guarded { guard: cond.and(self.guard), body: self.body }
    }

    fn then(self, other: Guarded) -> Guarded {
        match (self.is_nothing(), other.is_nothing()) {
            (true, _) => other,
            (_, true) => self,
            _ => self.into_iter().chain(other).collect(),
        }
    }

    fn over(self, over: Loop) -> Guarded {
        match self.is_nothing() {
            true => self,
            false => Statement::For(Rc::new(over), Vec::from_iter(self)).into(),
        }
    }

    fn after(self, statements: Vec<Statement>) -> Guarded {
        let needless = statements.is_empty() || (self.is_nothing() && !statements.can_fail());
        if needless { self } else { statements.into_iter().chain(self).collect() }
    }
}
