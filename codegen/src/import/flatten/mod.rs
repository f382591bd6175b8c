//! Joins a machine, the machines that it refines and their contexts into one typed machine.

mod contexts;
mod events;
mod extension;
mod names;

use std::collections::BTreeMap;

use super::Project;
use super::formula::{Checked, Checker, Meaning, Scope};
use super::source::{self, Formula};
use crate::diagnostic::{Diagnostic, Result};
use crate::model::{Event, Level, Machine, Pred, Span, Symbol, Type};

/// How much of the machines that a machine refines is type-checked and kept.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    /// What it inherits.
    Inherited,
    /// Their events too, as its [chain](Machine::chain).
    WholeChain,
}

pub fn flatten(project: &Project, source: &source::Machine, depth: Depth) -> Result<Machine> {
    let chain = project.refinement_chain(source)?;
    let mut machine = outline(source, &chain);
    let mut flattener = Flattener {
        project,
        checker: Checker::new(&mut machine),
        contexts: BTreeMap::new(),
        scope: Scope::new(),
        abstract_scope: Scope::new(),
        dropped: BTreeMap::new(),
        invariants: Vec::new(),
    };
    for (at, level) in chain.iter().enumerate() {
        flattener.refine(level)?;
        if depth == Depth::WholeChain {
            flattener.keep_level(&chain[..=at], at + 1 < chain.len())?;
        }
    }
    flattener.sort_invariants();
    flattener.add_variants(source)?;
    flattener.add_events(&chain)?;
    Ok(machine)
}

struct Flattener<'a> {
    project: &'a Project,
    checker: Checker<'a>,
    /// What is visible in each context that has been added.
    contexts: BTreeMap<&'a str, Scope>,
    /// The sets, constants and variables so far, dropped ones too.
    scope: Scope,
    /// The scope as it was in the machine before the latest.
    abstract_scope: Scope,
    /// Each with the machine that dropped it.
    dropped: BTreeMap<Symbol, &'a source::Name>,
    invariants: Vec<Checked<Pred>>,
}

impl<'a> Flattener<'a> {
    /// Takes one step down the refinement chain.
    fn refine(&mut self, level: &'a source::Machine) -> Result<()> {
        self.abstract_scope = self.scope.clone();
        for target in &level.sees {
            self.add_context(target)?;
        }
        self.replace_variables(level)?;
        names::distinct_labels(&level.invariants)?;
        for invariant in &level.invariants {
            self.invariants.push(self.checker.predicate(invariant, &self.scope)?);
        }
        self.checker.require_types(&self.checker.machine.variables, "an invariant")
    }

    /// Adds the last of `chain` to the machine's.
    fn keep_level(&mut self, chain: &[&source::Machine], is_abstract: bool) -> Result<()> {
        let (source, mut events) = (chain[chain.len() - 1], Vec::new());
        if is_abstract {
            self.add_events(chain)?;
            let machine = &mut *self.checker.machine;
            events.push(machine.initialisation.clone());
            events.append(&mut machine.events);
            machine.gluing.clear();
        }
        let (name, variables) = (source.name.text.clone(), self.checker.machine.variables.clone());
        let invariants =
            source.invariants.iter().map(|invariant| invariant.label.clone()).collect();
        self.checker.machine.chain.push(Level { name, variables, invariants, events });
        Ok(())
    }

    fn replace_variables(&mut self, level: &'a source::Machine) -> Result<()> {
        names::distinct("variables", level.variables.iter().map(|v| (&v.text, &v.origin)))?;
        let inherited = std::mem::take(&mut self.checker.machine.variables);
        for name in &level.variables {
            let symbol = match self.scope.get(&name.text) {
                Some(&Meaning::Symbol(symbol)) if inherited.contains(&symbol) => {
                    let declaration = &mut self.checker.machine.symbols[symbol.0];
                    declaration.origin = name.origin.clone();
                    if !name.comment.is_empty() {
                        declaration.comment = name.comment.clone();
                    }
                    symbol
                }
                Some(Meaning::Symbol(symbol)) if self.dropped.contains_key(symbol) => {
                    let by = &self.dropped[symbol].text;
                    return Err(Diagnostic::new(format!(
                        "`{}` reappears after {by} dropped it",
                        name.text
                    ))
                    .at(&name.origin)
                    .help(format!("keep it in {by}, or give this variable a new name"))
                    .into());
                }
                _ => names::declare(&mut self.checker, &mut self.scope, name)?,
            };
            self.checker.machine.variables.push(symbol);
        }
        let kept = &self.checker.machine.variables;
        let dropped = inherited.into_iter().filter(|symbol| !kept.contains(symbol));
        self.dropped.extend(dropped.map(|symbol| (symbol, &level.name)));
        Ok(())
    }

    fn sort_invariants(&mut self) {
        for invariant in self.invariants.drain(..) {
            if invariant.reads.iter().any(|(symbol, _)| self.dropped.contains_key(symbol)) {
                self.checker.machine.gluing.push(invariant.formula);
            } else {
                self.checker.machine.invariants.push(invariant.formula);
            }
        }
    }

    fn add_variants(&mut self, source: &source::Machine) -> Result<()> {
        names::distinct_labels(&source.variants)?;
        for written in &source.variants {
            let variant = self.checker.expression(written, &self.scope, None)?;
            self.refuse_dropped(written, &variant.reads)?;
            if !matches!(variant.formula.body.ty, Type::Int | Type::Set(_)) {
                let error = Diagnostic::new("a variant must be an integer or a set");
                return Err(error.in_formula(written, variant.formula.body.span).into());
            }
            self.checker.machine.variants.push(variant.formula);
        }
        Ok(())
    }

    fn refuse_dropped(&self, formula: &Formula, uses: &[(Symbol, Span)]) -> Result<()> {
        let Some((symbol, span)) = uses.iter().find(|(s, _)| self.dropped.contains_key(s)) else {
            return Ok(());
        };
        let machine = &*self.checker.machine;
        let (name, by) = (&machine[*symbol].name, &self.dropped[symbol].text);
        let error = Diagnostic::new(format!("`{name}` is no longer a variable: {by} dropped it"))
            .in_formula(formula, *span);
        Err(if formula.component == machine.name {
            error.help(format!("keep `{name}` in {by}, or use the variables that replace it"))
        } else {
            error
                .note(format!("{} inherits this formula by extension", machine.name))
                .help(format!("keep `{name}` in {by}, or refine the event without extending it"))
        }
        .into())
    }
}

/// The machine with nothing in it yet.
fn outline(source: &source::Machine, chain: &[&source::Machine]) -> Machine {
    Machine {
        comment: source.name.comment.clone(),
        ancestors: chain.iter().rev().skip(1).map(|machine| machine.name.text.clone()).collect(),
        ..Machine::empty(&source.name.text, &source.name.origin)
    }
}

fn empty_event(name: &source::Name) -> Event {
    Event {
        name: name.text.clone(),
        comment: name.comment.clone(),
        origin: name.origin.clone(),
        ..Event::default()
    }
}
