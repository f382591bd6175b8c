//! The solver looks for a way through a script that ends in a false goal, and the interpreter then
//! takes that way.

use std::collections::BTreeSet;

use crate::check::sat::circuit::Lit;
use crate::check::sat::encode::Encoder;
use crate::check::sat::frame::values;
use crate::check::sat::solver::Model;
use crate::check::sat::term::Term;
use crate::check::with_values;
use crate::diagnostic::Diagnostic;
use crate::eval::{FaultKind, Interpreter};
use crate::findings::{Finding, Severity};
use crate::instance::Instance;
use crate::model::{Pred, Span, Symbol};
use crate::obligations::{Demand, Line, Script};

/// Interpreter steps for confirming one counterexample.
pub const FUEL: u64 = 50_000_000;

/// A script as a circuit.
pub struct Run {
    /// Of each goal.
    pub failures: Vec<Lit>,
    /// Of each `Choose`.
    chosen: Vec<Vec<Term>>,
}

impl Script {
    /// From the state that the encoder has, which it changes.
    pub fn encode(&self, encoder: &mut Encoder) -> Run {
        let (c, mut path) = (encoder.c, Lit::TRUE);
        let mut run = Run { failures: Vec::new(), chosen: Vec::new() };
        for line in &self.lines {
            match line {
                Line::Choose(symbols, conditions) => {
                    path = c.and(
                        path,
                        encoder
                            .choose(&encoder.instance.planner.plan(symbols, conditions).steps)
                            .holds,
                    );
                    run.chosen.push(symbols.iter().map(|&symbol| encoder.bound(symbol)).collect());
                }
                Line::Set(updates) => {
                    let (terms, defined) = encoder.isolated(|it| {
                        Vec::from_iter(updates.iter().map(|update| it.term(&update.1)))
                    });
                    updates
                        .iter()
                        .zip(terms)
                        .for_each(|(update, term)| encoder.bind(update.0, term));
                    path = c.and(path, defined);
                }
                Line::Prove(goal) => run.failures.push(c.and(
                    path,
                    match &goal.demand {
                        Demand::Holds(pred) => {
                            let (holds, defined) = encoder.isolated(|it| it.holds(pred));
                            c.and(defined, !holds)
                        }
                        Demand::Defined { formula: pred, .. } => encoder.may_be_ill_defined(pred),
                    },
                )),
            }
        }
        run
    }

    /// The finding, if the goal fails in the interpreter too. That has the values of `variables`.
    pub fn confirm(
        &self,
        goal: usize,
        run: &Run,
        model: &Model,
        instance: &Instance,
        interpreter: &mut Interpreter,
        variables: &[Symbol],
    ) -> Option<Finding> {
        let mut before = interpreter.clone();
        let (mut chosen, mut goals, mut read, mut picked) =
            (run.chosen.iter(), 0.., BTreeSet::new(), Vec::new());
        for line in &self.lines {
            match line {
                Line::Choose(symbols, conditions) => {
                    for (&symbol, value) in symbols.iter().zip(values(chosen.next()?, model).ok()?)
                    {
                        before.bind(symbol, value.clone());
                        interpreter.bind(symbol, value);
                    }
                    conditions
                        .iter()
                        .all(|it| matches!(interpreter.holds(it), Ok(true)))
                        .then_some(())?;
                    read.extend(conditions.iter().flat_map(Pred::free_symbols));
                    picked.extend(symbols);
                }
                Line::Set(updates) => {
                    let new: Vec<_> = updates
                        .iter()
                        .map(|update| (update.0, interpreter.value(&update.1)))
                        .collect();
                    read.extend(updates.iter().flat_map(|update| update.1.free_symbols()));
                    for (symbol, value) in new {
                        match value {
                            Ok(value) => interpreter.bind(symbol, value),
                            // It reads a dropped variable, which a trace gives no value.
                            Err(fault)
                                if fault.kind == FaultKind::Undecided
                                    && interpreter.bound(symbol).is_none() => {}
                            Err(_) => return None,
                        }
                    }
                }
                Line::Prove(it) if goals.next() == Some(goal) => {
                    let span = match &it.demand {
                        Demand::Holds(pred) => {
                            (!interpreter.holds(pred).ok()?).then(Span::default)?
                        }
                        Demand::Defined { formula: pred, .. } => {
                            interpreter
                                .holds(pred)
                                .err()
                                .filter(|it| it.kind == FaultKind::Undefined)?
                                .span
                        }
                    };
                    read.extend(it.demand.formula().free_symbols());
                    let (problem, help) = it.sort.words();
                    let diagnostic =
                        Diagnostic::new(problem).in_formula(&it.source, span).help(help);
                    let shown = variables
                        .iter()
                        .copied()
                        .filter(|variable| read.contains(variable))
                        .chain(picked);
                    let diagnostic = with_values(instance, diagnostic, &before, shown);
                    return Some(Finding::new(Severity::Warning, it.id(), diagnostic));
                }
                Line::Prove(_) => {}
            }
        }
        None
    }
}
