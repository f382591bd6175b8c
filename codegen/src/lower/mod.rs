//! Turns an instance into the [IR](ir).
//!
//! All that generated code means is decided here, once: layouts, plans, pruning, the checks of
//! well-definedness and of ranges, and the order of reads and writes.

mod actions;
mod blocks;
mod events;
mod formula;
mod functions;
pub mod ir;
pub mod layout;
mod lifted;
mod roles;
mod search;
mod step;
mod typestate;

use std::cell::Cell;
use std::collections::BTreeMap;

use crate::diagnostic::Result;
use crate::eval::Value;
use crate::instance::Instance;
use crate::model::{Elements, Machine, Structure, Symbol};
use ir::{Behaviour, Plain, Program, Role, Search, Term, TermKind, Test};
use layout::{Layout, Layouts, is_oversized};

pub fn program(instance: &Instance) -> Result<Program> {
    let layouts = Layouts::new(instance)?;
    let mut cx = Context::new(instance, &layouts)?;
    let functions = cx.functions()?;
    let behaviour = match &instance.machine.structure {
        Structure::Single => Behaviour::Plain(Box::new(cx.plain()?)),
        Structure::Decomposed(blocks) => Behaviour::Decomposed(cx.decomposed(blocks)?),
    };
    let (roles, limits_temporaries) = (std::mem::take(&mut cx.roles), cx.limits_temporaries.get());
    Ok(Program { layouts, roles, functions, behaviour, limits_temporaries })
}

/// For a machine that is not decomposed.
pub fn search(instance: &Instance, program: &Program) -> Result<Search> {
    Context::new(instance, &program.layouts)?.search()
}

/// What all the routines of one instance go by.
struct Context<'a> {
    instance: &'a Instance,
    machine: &'a Machine,
    layouts: &'a Layouts,
    roles: BTreeMap<Symbol, Role>,
    /// The constant of each lambda that is a routine, by the first bound variable, which each use
    /// of the lambda shares.
    callable: BTreeMap<Symbol, Symbol>,
    /// Whether a [selection](ir::Items::Selections) may test a condition that has a check.
    prunes_with_checks: bool,
    limits_temporaries: Cell<bool>,
}

impl<'a> Context<'a> {
    fn new(instance: &'a Instance, layouts: &'a Layouts) -> Result<Self> {
        let machine = &instance.machine;
        // A block fails with a `Fault`, which neither a function nor a closure can be given.
        let (roles, callable, prunes_with_checks) = match &machine.structure {
            Structure::Single => (BTreeMap::new(), functions::callable(instance), true),
            Structure::Decomposed(blocks) => (roles::of(instance, blocks)?, BTreeMap::new(), false),
        };
        let limits_temporaries = Cell::default();
        Ok(Context {
            instance,
            machine,
            layouts,
            roles,
            callable,
            prunes_with_checks,
            limits_temporaries,
        })
    }

    fn plain(&self) -> Result<Plain> {
        let machine = self.machine;
        let events = machine.events.iter().map(|it| self.event(it)).collect::<Result<Vec<_>>>()?;
        let invariants = self.invariants(&machine.invariants, &[])?;
        let lifted = machine.lifted.iter().map(|lifted| self.lifted(lifted, &events));
        let lifted = lifted.collect::<Result<_>>()?;
        let start = self.layouts.initial.is_none();
        let start = start.then(|| self.start(&machine.initialisation, &machine.variables));
        let step =
            self.step(formula::Builder::new(self), self.instance.step_order.clone(), &events);
        Ok(Plain {
            start: start.transpose()?,
            events,
            invariants,
            step,
            lifted,
            typestates: self.typestates(),
        })
    }

    /// A constant, or a variable of the state.
    fn symbol(&self, symbol: Symbol) -> Term {
        if let Some(&state) = self.layouts.packed_flags.get(&symbol) {
            return Term::of_truth(Test::IsIn(state).into());
        }
        let layout = self.layouts[symbol].clone();
        match self.instance.constants.get(&symbol) {
            None => Term::new(TermKind::Variable(symbol), layout),
            Some(value) if self.instance.is_named_element(symbol) || is_oversized(value) => {
                self.literal(value, layout)
            }
            Some(_) => Term::new(TermKind::Constant(symbol), layout),
        }
    }

    fn literal(&self, value: &Value, layout: Layout) -> Term {
        match (value, &layout) {
            (Value::Element(index), Layout::Element { set, .. })
                if matches!(self.instance.elements[set.0], Elements::Named(_)) =>
            {
                Term::new(TermKind::Named(*index), layout)
            }
            _ => Term::new(TermKind::Literal(value.clone()), layout),
        }
    }
}
