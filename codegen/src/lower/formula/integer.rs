//! Integers in their stores, and comparisons that the ranges may settle beforehand.

use crate::lower::ir::{Cond, Term, TermKind, Test};
use crate::lower::layout::{Layout, Range, Store};

impl Term {
    pub(super) fn number(value: i64) -> Term {
        Term::wide_int(TermKind::Number(value), Range::only(value))
    }

    pub(super) fn wide_int(kind: TermKind, range: Range) -> Term {
        Term::new(kind, Layout::Int(range, Store::I64))
    }

    pub(super) fn as_number(&self) -> Option<i64> {
        match *self.kind {
            TermKind::Number(value) => Some(value),
            _ => None,
        }
    }

    /// `None` for a number, which takes the store of whatever it meets.
    fn store(&self) -> Option<Store> {
        match self.layout {
            Layout::Int(_, store) if self.as_number().is_none() => Some(store),
            _ => None,
        }
    }

    /// The integer in a primitive, which must be able to hold it.
    pub(super) fn stored_as(&self, target: Store) -> Term {
        let layout = Layout::Int(self.range(), target);
        match self.store() {
            Some(store) if store != target => Term::new(TermKind::Convert(self.clone()), layout),
            _ => Term { layout, ..self.clone() },
        }
    }

    pub(super) fn wide(&self) -> Term {
        self.stored_as(Store::I64)
    }

    /// The narrowest primitive that two integers are compared in without a needless conversion.
    fn common_store(&self, other: &Term) -> Store {
        let serves = |store: &Store| {
            *store != Store::Index
                && [self, other].iter().all(|term| {
                    term.store().map_or(term.range().is_within(store.range()), |s| s == *store)
                })
        };
        self.store().or(other.store()).filter(serves).unwrap_or(Store::I64)
    }

    pub(super) fn equals_int(&self, other: &Term) -> Cond {
        let (a, b, store) = (self.range(), other.range(), self.common_store(other));
        if a.meet(b).is_empty() || (a.single().is_some() && a == b) {
            return Cond::Known(a == b);
        }
        let (left, right) = if self.as_number().is_some() { (other, self) } else { (self, other) };
        Cond::equal(left.stored_as(store), right.stored_as(store))
    }

    pub(super) fn less(&self, other: &Term) -> Cond {
        let (a, b, store) = (self.range(), other.range(), self.common_store(other));
        let (left, right) = (self.stored_as(store), other.stored_as(store));
        if a.high < b.low || a.low >= b.high || left == right {
            return Cond::Known(a.high < b.low);
        }
        // Nothing lies beyond the end of a store.
        if a.single() == Some(store.range().low) || b.single() == Some(store.range().high) {
            return self.equals_int(other).not();
        }
        Test::Less(left, right).into()
    }

    pub(super) fn between(&self, low: &Term, high: &Term) -> Cond {
        let (above, below) = (self.less(low).not(), high.less(self).not());
        if [&above, &below].iter().any(|side| matches!(side, Cond::Known(_))) {
            return above.and(below);
        }
        match (low.range().single(), high.range().single()) {
            (Some(first), Some(last)) if first == last => return self.equals_int(low),
            (Some(first), Some(last)) if first > last => return Cond::Known(false),
            _ => {}
        }
        let store = Some(self.common_store(low))
            .filter(|&store| store == self.common_store(high))
            .unwrap_or(Store::I64);
        let [value, low, high] = [self, low, high].map(|term| term.stored_as(store));
        Test::Between { value, low, high }.into()
    }
}
