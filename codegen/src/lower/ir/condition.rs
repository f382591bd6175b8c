//! Conditions, and the loops that quantifiers and statements share.

use std::rc::Rc;

use super::{Local, Statement, Term};
use crate::lower::layout::Layout;
use crate::model::{RegionId, StateId, Symbol};

/// It is evaluated from left to right, and only until its outcome is known.
#[derive(Clone, Debug, PartialEq)]
pub enum Cond {
    Known(bool),
    Test {
        test: Rc<Test>,
        negated: bool,
    },
    /// A conjunction if `all`, else a disjunction.
    Junction {
        all: bool,
        parts: Vec<Cond>,
    },
    /// Whether `body` holds for every item, or else (if `negated`) fails for some. A check in
    /// `body` is made for each item, whatever the outcome.
    Every {
        over: Rc<Loop>,
        body: Box<Cond>,
        negated: bool,
    },
    /// The statements run first.
    Block(Vec<Statement>, Box<Cond>),
}

#[derive(Debug, PartialEq)]
pub enum Test {
    Flag(Term),
    Equal(Term, Term),
    Less(Term, Term),
    Between {
        value: Term,
        low: Term,
        high: Term,
    },
    /// An element, and named elements.
    Among(Term, Vec<Term>),
    /// A conjunction whose second part is evaluated in any case, for its checks.
    Both(Cond, Cond),
    IsEmpty(Term),
    /// A set, and a value in the layout of its elements.
    Contains(Term, Term),
    /// A part and a whole, as bit sets of one layout.
    IsSubset(Term, Term),
    Maps {
        map: Term,
        key: Term,
        value: Term,
    },
    /// The map has no other value at the key.
    Agrees {
        map: Term,
        key: Term,
        value: Term,
    },
    IsFunction(Term),
    IsInjective(Term),
    /// The state of a packed region is this one.
    IsIn(StateId),
    /// A packed region has a state.
    IsActive(RegionId),
    /// Whether an abstract set has the member with these leaves.
    AbstractMember(Symbol, Vec<Term>),
}

#[derive(Debug, PartialEq)]
pub struct Loop {
    pub pattern: Pattern,
    pub items: Items,
}

#[derive(Debug, PartialEq)]
pub enum Pattern {
    Whole(Local),
    Sides(Local, Local),
}

#[derive(Debug, PartialEq)]
pub enum Items {
    /// The elements of a collection.
    Of(Term),
    /// Every Boolean, or every element of a carrier set.
    All(Layout),
    Listed(Vec<Term>),
    /// With both ends.
    Interval(Term, Term),
    /// Of a bit set.
    Subsets(Term),
    /// The subsets of `base` with at most one element in each `row` of bits, by backtracking. A
    /// branch holds the sets from `least` to `most`, and ends if `possible` is false. A check that
    /// fails in `possible` is no error, and lets the branch go on.
    Selections {
        base: Term,
        row: usize,
        least: Local,
        most: Local,
        possible: Cond,
    },
}

impl From<Test> for Cond {
    fn from(test: Test) -> Cond {
        Cond::Test { test: Rc::new(test), negated: false }
    }
}

impl Cond {
    pub fn is(&self, truth: bool) -> bool {
        matches!(self, Cond::Known(known) if *known == truth)
    }

    pub fn not(self) -> Cond {
        match self {
            Cond::Known(truth) => Cond::Known(!truth),
            Cond::Test { test, negated } => Cond::Test { test, negated: !negated },
            Cond::Junction { all, parts } => {
                Cond::Junction { all: !all, parts: parts.into_iter().map(Cond::not).collect() }
            }
            Cond::Every { over, body, negated } => Cond::Every { over, body, negated: !negated },
            Cond::Block(statements, inner) => Cond::Block(statements, Box::new(inner.not())),
        }
    }

    /// The statements that run first, and what is then left to evaluate.
    pub fn split(self) -> (Vec<Statement>, Cond) {
        let Cond::Block(mut statements, inner) = self else { return (Vec::new(), self) };
        let (more, inner) = inner.split();
        statements.extend(more);
        (statements, inner)
    }
}
