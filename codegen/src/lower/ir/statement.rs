//! Statements: checks, loops and writes.

use std::rc::Rc;

use super::{Cond, Extreme, Local, Loop, Term};
use crate::instance::{Position, Priority};
use crate::lower::layout::Layout;
use crate::model::{Arithmetic, EventId, RegionId, Symbol, Type};

/// A check that fails ends the routine with its error.
#[derive(Clone, Debug, PartialEq)]
pub enum Statement {
    /// Says where the statements after it come from, and does nothing.
    Source(Source),
    Let(Local, Term),
    /// A local that later statements change.
    Var(Local, Term),
    /// Makes a Boolean `Var` true.
    Raise(Local),
    Require(Cond, Error),
    /// A local with the result, if there is one.
    Checked(Local, Partial, Error),
    /// A local with the result. An error of the callee is given this site.
    Call {
        local: Local,
        callee: Callee,
        arguments: Vec<Term>,
        site: Site,
    },
    If(Cond, Vec<Statement>),
    /// Only for its checks.
    Evaluate(Cond),
    For(Rc<Loop>, Vec<Statement>),
    /// A local that holds nothing yet. [`Partial::Found`] reads it.
    Slot(Local, Layout),
    Fill(Local, Term),
    /// Fills the slot with `item`, or with the extreme of `item` and what it held `earlier`.
    Improve {
        slot: Local,
        earlier: Local,
        extreme: Extreme,
        item: Term,
    },
    /// Into a local or a variable: an element, or a key and its value. With `if_full`, there may be
    /// no room for it.
    Insert {
        target: Term,
        entry: Vec<Term>,
        if_full: Option<Error>,
    },
    /// From a variable: an element, or a key.
    Remove(Term, Term),
    /// A local with the state of a packed region, from a condition for each of its states. It is an
    /// error if the region cannot hold that combination.
    Locate {
        local: Local,
        region: RegionId,
        flags: Vec<Cond>,
        error: Error,
    },
    /// It sets `changed`, if there is one, when the field had another value.
    Write {
        update: Update,
        changed: Option<Local>,
    },
    Step(Stepping),
    Explore(Exploring),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// A guard, action or invariant. If it `is_settled`, it needs no statement.
    Element {
        label: String,
        text: String,
        is_settled: bool,
    },
    /// What the action with this label reads or checks before the first write.
    Preparation(String),
    Priority(Priority),
}

/// An operation that may have no result.
#[derive(Clone, Debug, PartialEq)]
pub enum Partial {
    /// It is well defined, but may not fit in 64 bits.
    Arithmetic(Arithmetic, Term, Term),
    /// The least element of a bit set.
    First(Term),
    /// The value of a map at a key.
    Lookup(Term, Term),
    /// A map as an array, if it has every key.
    Total(Term),
    /// What a slot holds.
    Found(Local),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Callee {
    /// One of [`Program::functions`](super::Program::functions), by its constant.
    Defined(Symbol),
    Abstract(AbstractFunction),
}

/// A function that the user supplies.
#[derive(Clone, Debug, PartialEq)]
pub enum AbstractFunction {
    Constant(Symbol),
    /// It applies its first argument, which has this type, to the others.
    Application(Type),
}

/// A field of the state, and a value for it.
#[derive(Clone, Debug, PartialEq)]
pub enum Update {
    Variable(Symbol, Term),
    Region(RegionId, Position),
    /// From a [`Statement::Locate`].
    Located(RegionId, Local),
}

/// What only a [`Step`](super::Step) does. An event that fires ends it.
#[derive(Clone, Debug, PartialEq)]
pub enum Stepping {
    /// Fires an event with no inputs, unless it is refused.
    Try { event: EventId, only_refuses: bool },
    /// Runs `search`, and fires the call that it has offered to `only`, if any, as `chosen`.
    Choose { only: Local, chosen: Local, search: Vec<Statement> },
    /// It is an error if another call has been offered.
    Offer { only: Local, event: EventId, arguments: Vec<Term>, error: Error },
}

/// What only one of [`Search::firings`](super::Search::firings) does.
#[derive(Clone, Debug, PartialEq)]
pub enum Exploring {
    /// An error in these statements is recorded, and ends only them.
    Contain(Vec<Statement>),
    /// Records an error, and goes on.
    Obstruct(Error),
    /// Fires the event on a copy of the state, and records the outcome. If the event concerns a
    /// diagram, `subjects` has an entry for each of [`Search::sheets`](super::Search::sheets).
    Fire { arguments: Vec<Term>, subjects: Option<Vec<Subject>> },
}

/// The copy of a state machine that an event is about.
#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    /// The state machine is not lifted.
    Only,
    Instance(Term),
    /// The event has no parameter that says.
    Unnamed,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    pub failure: Failure,
    pub site: Site,
}

/// The runtime's `ErrorKind`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Refused,
    Violated,
    Undefined,
    Overflow,
    OutOfRange,
    Full,
    Ambiguous,
}

/// The element of the model that an error names.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Site {
    /// An event, machine or constant. `None` is the event that the routine stands for.
    pub owner: Option<String>,
    pub label: String,
}
