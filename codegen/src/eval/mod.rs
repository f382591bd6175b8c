//! The reference interpreter, which defines what a model means to evbgen.
//!
//! It finds what is ill defined as it evaluates, and so is the test of the model's own
//! [definition](crate::model::Node::well_definedness), which the other engines follow.

mod enumerate;
mod event;
mod expr;
mod member;
pub mod plan;
mod pred;
mod relation;
#[cfg(test)]
mod tests;
mod value;

pub use event::{Events, Firing, Obstacle, Stop};
pub use value::{Set, State, Value};

use crate::eval::plan::Planner;
use crate::model::{Elements, Machine, Span, Symbol};

/// The most elements that the interpreter builds a set of.
const MAX_SET: usize = 1 << 20;

pub const TOO_WIDE: &str = "its value does not fit in 64 bits";

#[derive(Clone)]
pub struct Interpreter<'m> {
    machine: &'m Machine,
    planner: &'m Planner,
    /// Of each carrier set.
    sizes: Vec<usize>,
    values: Vec<Option<Value>>,
    /// The steps left. Work is counted, not timed, so that a result is the same on every machine.
    pub fuel: u64,
}

/// Why a formula has no value.
#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: FaultKind,
    pub span: Span,
    pub reason: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FaultKind {
    /// The model's fault.
    Undefined,
    /// The formula may well have a value, but the interpreter cannot find it.
    Undecided,
    OutOfFuel,
}

pub type Evaluated<T> = Result<T, Fault>;

impl Fault {
    fn undefined(span: Span, reason: &'static str) -> Fault {
        Fault { kind: FaultKind::Undefined, span, reason }
    }

    fn undecided(span: Span, reason: &'static str) -> Fault {
        Fault { kind: FaultKind::Undecided, span, reason }
    }

    fn outside_domain(span: Span) -> Fault {
        Fault::undefined(span, "the argument is outside the function's domain")
    }

    fn infinite(span: Span) -> Fault {
        Fault::undecided(span, "it needs every element of a set with no finite bound")
    }
}

impl<'m> Interpreter<'m> {
    pub fn new(
        machine: &'m Machine,
        planner: &'m Planner,
        elements: &[Elements],
        constants: impl IntoIterator<Item = (Symbol, Value)>,
        fuel: u64,
    ) -> Self {
        let sizes = elements.iter().map(Elements::count).collect();
        let mut values = vec![None; machine.symbols.len()];
        for (constant, value) in constants {
            values[constant.0] = Some(value);
        }
        Interpreter { machine, planner, sizes, values, fuel }
    }

    /// No binder is ever entered from within itself, so a binding needs no undoing; and after a
    /// fault the bound variables still show where it happened.
    pub fn bind(&mut self, symbol: Symbol, value: Value) {
        self.values[symbol.0] = Some(value);
    }

    pub fn bound(&self, symbol: Symbol) -> Option<&Value> {
        self.values[symbol.0].as_ref()
    }

    pub fn load(&mut self, state: &[Value]) {
        for (&variable, value) in self.machine.variables.iter().zip(state) {
            self.bind(variable, value.clone());
        }
    }

    pub fn spend(&mut self, steps: usize) -> Evaluated<()> {
        self.fuel = self.fuel.saturating_sub(steps as u64);
        if self.fuel == 0 {
            let reason = "it takes too many steps";
            return Err(Fault { kind: FaultKind::OutOfFuel, span: Span::default(), reason });
        }
        Ok(())
    }

    /// Pays for a set of `count` elements before it is built.
    fn reserve(&mut self, count: usize, span: Span) -> Evaluated<()> {
        if count > MAX_SET {
            return Err(Fault::undecided(span, "it needs a set of over a million elements"));
        }
        self.spend(count)
    }

    /// For a set whose size is not known ahead, so that it cannot fill the memory first.
    fn gather(&mut self, items: &mut Vec<Value>, item: Value, span: Span) -> Evaluated<()> {
        items.push(item);
        if items.len() > MAX_SET { self.reserve(items.len(), span) } else { Ok(()) }
    }

    fn collect(&mut self, values: Vec<Value>, span: Span) -> Evaluated<Set> {
        self.reserve(values.len(), span)?;
        Ok(values.into_iter().collect())
    }
}
