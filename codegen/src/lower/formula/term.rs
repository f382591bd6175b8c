//! Making terms, taking them apart, and moving them from one layout to another.

use crate::lower::ir::{Cond, Local, Side, Term, TermKind, Test};
use crate::lower::layout::{Layout, Store};

impl Term {
    pub(super) fn parameter(local: Local, layout: Layout) -> Term {
        match layout.is_opaque() {
            true => Term::new(TermKind::Referent(local), layout),
            false => Term::local(local, layout),
        }
    }

    pub(in crate::lower) fn of_truth(cond: Cond) -> Term {
        match &cond {
            Cond::Test { test, negated: false } if let Test::Flag(flag) = &**test => flag.clone(),
            _ => Term::new(TermKind::Truth(cond), Layout::Bool),
        }
    }

    pub(in crate::lower) fn truth(self) -> Cond {
        match &*self.kind {
            TermKind::Truth(cond) => cond.clone(),
            _ => Test::Flag(self).into(),
        }
    }

    pub(super) fn pair(sides: [Term; 2]) -> Term {
        Term::pair_of_owned(sides.map(Term::owned))
    }

    pub(super) fn pair_of_owned(sides: [Term; 2]) -> Term {
        let layout = Layout::pair(sides[0].layout.clone(), sides[1].layout.clone());
        Term::new(TermKind::Pair(sides), layout)
    }

    /// Whether it is a pair that is put together from its sides.
    pub(in crate::lower) fn is_pair(&self) -> bool {
        matches!(*self.kind, TermKind::Pair(_))
    }

    pub(super) fn sides(&self) -> [Term; 2] {
        let original = |side: &Term| match &*side.kind {
            TermKind::Copy(original) => original.clone(),
            _ => side.clone(),
        };
        match (&*self.kind, &self.layout) {
            (TermKind::Pair(sides), _) => sides.each_ref().map(original),
            (_, Layout::Pair(left, right)) => {
                [(Side::Left, left), (Side::Right, right)].map(|(side, layout)| {
                    Term::new(TermKind::Side(self.clone(), side), (**layout).clone())
                })
            }
            _ => unreachable!("a value that is not a pair has no sides"),
        }
    }

    /// The value for a place that takes it away.
    pub(in crate::lower) fn owned(self) -> Term {
        if self.layout.allocates() && !self.is_pair() { self.copy() } else { self }
    }

    pub(super) fn copy(self) -> Term {
        let layout = self.layout.clone();
        Term::new(TermKind::Copy(self), layout)
    }

    /// Whether it is a scalar literal, a name or a field, which costs nothing to repeat.
    pub(super) fn is_simple(&self) -> bool {
        use TermKind::*;
        match &*self.kind {
            Number(_) | Named(_) | Constant(_) | Variable(_) | Local(_) | Referent(_) => true,
            Truth(cond) => matches!(cond, Cond::Known(_)),
            Side(pair, _) => pair.is_simple(),
            _ => false,
        }
    }

    /// Whether it is a variable of the state, or a side of one.
    pub(in crate::lower) fn is_in_state(&self) -> bool {
        match &*self.kind {
            TermKind::Side(pair, _) => pair.is_in_state(),
            kind => matches!(kind, TermKind::Variable(_)),
        }
    }

    /// Whether a value that holds no set can be held in `layout`.
    pub(in crate::lower) fn fits(&self, layout: &Layout) -> Cond {
        match layout {
            Layout::Int(range, _) => {
                self.between(&Term::number(range.low), &Term::number(range.high))
            }
            Layout::Pair(left, right) => {
                let [first, second] = self.sides();
                first.fits(left).and(second.fits(right))
            }
            _ => Cond::Known(true),
        }
    }

    /// A value that [fits](Term::fits), in `layout`.
    pub(in crate::lower) fn cast(&self, layout: &Layout) -> Term {
        let cast = match (&*self.kind, layout) {
            _ if self.layout == *layout && !self.is_pair() => self.clone().owned(),
            (_, Layout::Int(_, Store::Index)) => {
                Term::new(TermKind::Convert(self.wide()), layout.clone())
            }
            // Only code that is never reached has a number out of range, but it must compile.
            (TermKind::Number(value), Layout::Int(range, _)) => {
                Term::number(*value.max(&range.low).min(&range.high))
            }
            (_, Layout::Int(_, store)) => self.stored_as(*store),
            (_, Layout::Pair(left, right)) => {
                let [first, second] = self.sides();
                Term::pair_of_owned([first.cast(left), second.cast(right)])
            }
            _ => self.clone().owned(),
        };
        Term { layout: layout.clone(), ..cast }
    }

    pub(super) fn is_empty(&self) -> Cond {
        match self.layout {
            Layout::Array(..) => Cond::Known(false),
            _ => Test::IsEmpty(self.clone()).into(),
        }
    }
}
