//! Values, each with its layout.

use std::rc::Rc;

use super::Cond;
use crate::eval::Value;
use crate::lower::layout::{Layout, Range};
use crate::model::{Arithmetic, Symbol};

/// An index into [`Routine::locals`](super::Routine::locals).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Local(pub usize);

/// Two terms that are equal have the same value, until a statement writes to what they read.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub kind: Rc<TermKind>,
    pub layout: Layout,
}

#[derive(Debug, PartialEq)]
pub enum TermKind {
    /// An integer that lowering still computes with.
    Number(i64),
    /// An element of a carrier set whose elements have names, by its position.
    Named(usize),
    /// Any other value that is known beforehand.
    Literal(Value),
    Constant(Symbol),
    /// A constant that the user supplies.
    Abstract(Symbol),
    Variable(Symbol),
    Local(Local),
    /// The value behind a parameter that is passed by reference.
    Referent(Local),
    Truth(Cond),
    Pair([Term; 2]),
    Side(Term, Side),
    /// A value that is on the heap or opaque, for a place that keeps it.
    Copy(Term),
    /// The same integer in another store, or the same array as a map.
    Convert(Term),
    Negate(Term),
    /// In 64 bits. The ranges show that it is well defined and does not overflow.
    Arithmetic(Arithmetic, Term, Term),
    SaturatingDifference(Term, Term),
    Extreme(Extreme, Term, Term),
    Card(Term),
    /// The value of an array or a map at a key that it has.
    At(Term, Term),
    Empty,
    /// This and the rest are bit sets, or maps that bit sets restrict.
    Full,
    Listed(Vec<Term>),
    Combine(SetOperator, Term, Term),
    Keys(Term),
    Range(Term),
    Image(Term, Term),
    Preimage(Term, Term),
    /// The pairs of `map` whose `side` is in `sieve` if `keep`, and else the others.
    Restrict {
        map: Term,
        side: Side,
        keep: bool,
        sieve: Term,
    },
}

/// Of a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extreme {
    Least,
    Greatest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetOperator {
    Union,
    Intersection,
    Difference,
}

impl Term {
    pub fn new(kind: TermKind, layout: Layout) -> Term {
        Term { kind: Rc::new(kind), layout }
    }

    pub fn local(local: Local, layout: Layout) -> Term {
        Term::new(TermKind::Local(local), layout)
    }

    pub fn range(&self) -> Range {
        self.layout.shape().range()
    }
}
