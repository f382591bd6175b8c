//! Joins a machine, the machines that it refines and their contexts into one typed machine.

mod contexts;
mod events;
mod extension;
mod names;
mod review;

use std::collections::{BTreeMap, BTreeSet};

use super::Project;
use super::formula::{Checked, Checker, Meaning, Scope};
use super::source::{self, Formula};
use super::static_check::Statuses;
use crate::diagnostic::{Diagnostic, Error, Result};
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
    // Whatever is kept, it takes the whole chain to find the problems.
    let (whole, unreadable) = join(project, source, &chain, Depth::WholeChain)?;
    match depth {
        Depth::WholeChain => unreadable.map_or(Ok(whole), Err),
        Depth::Inherited if chain.len() == 1 => Ok(Machine { chain: Vec::new(), ..whole }),
        Depth::Inherited => {
            Ok(Machine { problems: whole.problems, ..join(project, source, &chain, depth)?.0 })
        }
    }
}

/// With the first error in an event or a variant of an abstract machine, which is then left out.
fn join(
    project: &Project,
    source: &source::Machine,
    chain: &[&source::Machine],
    depth: Depth,
) -> Result<(Machine, Option<Error>)> {
    let mut machine = outline(source, chain);
    let mut flattener = Flattener {
        project,
        checker: Checker::new(&mut machine),
        contexts: BTreeMap::new(),
        seen: BTreeSet::new(),
        scope: Scope::new(),
        abstract_scope: Scope::new(),
        dropped: BTreeMap::new(),
        invariants: Vec::new(),
        statuses: Statuses::default(),
        unreadable: Vec::new(),
    };
    for (at, level) in chain.iter().enumerate() {
        let (chain, is_abstract) = (&chain[..=at], at + 1 < chain.len());
        flattener.refine(level)?;
        flattener.review_source(level, at.checked_sub(1).map(|above| chain[above]));
        if is_abstract && depth == Depth::Inherited {
            continue;
        }
        let mut errors = flattener.add_variants(level);
        errors.extend(flattener.add_events(level, &chain[..at]));
        if let Some((_, error)) = errors.first().filter(|_| !is_abstract) {
            return Err(error.clone());
        }
        if depth == Depth::WholeChain {
            flattener.review(level, errors);
            flattener.keep_level(level, is_abstract);
        }
    }
    flattener.sort_invariants();
    let unreadable = flattener.unreadable.into_iter().next().map(|(_, error)| error);
    Ok((machine, unreadable))
}

/// Each with the label of the element that it is in.
type Errors = Vec<(String, Error)>;

struct Flattener<'a> {
    project: &'a Project,
    checker: Checker<'a>,
    /// What is visible in each context that has been added.
    contexts: BTreeMap<&'a str, Scope>,
    /// The contexts for which the latest machine has a clause in Rodin.
    seen: BTreeSet<String>,
    /// The sets, constants and variables so far, dropped ones too.
    scope: Scope,
    /// The scope as it was in the machine before the latest.
    abstract_scope: Scope,
    /// Each with the machine that dropped it.
    dropped: BTreeMap<Symbol, &'a source::Name>,
    invariants: Vec<Checked<Pred>>,
    /// Of the latest machine.
    statuses: Statuses,
    /// The first error of each abstract machine that has one, with its place in the chain.
    unreadable: Vec<(usize, Error)>,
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
            let invariant = self.checker.predicate(invariant, &self.scope)?;
            self.record(None, &invariant);
            self.invariants.push(invariant);
        }
        self.checker.require_types(&self.checker.machine.variables, "an invariant")
    }

    /// Adds the latest machine to the chain, and makes room for the next.
    fn keep_level(&mut self, source: &source::Machine, is_abstract: bool) {
        let machine = &mut *self.checker.machine;
        let mut level = Level {
            name: source.name.text.clone(),
            variables: machine.variables.clone(),
            invariants: source.invariants.iter().map(|it| it.label.clone()).collect(),
            events: Vec::new(),
            variants: Vec::new(),
        };
        if is_abstract {
            level.events.push(machine.initialisation.clone());
            level.events.append(&mut machine.events);
            level.variants.append(&mut machine.variants);
            machine.gluing.clear();
            machine.uninitialised.clear();
        }
        machine.chain.push(level);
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
        let machine = &mut *self.checker.machine;
        let mut theorems = std::mem::take(&mut machine.gluing);
        for invariant in self.invariants.drain(..) {
            if invariant.reads.iter().any(|(symbol, _)| self.dropped.contains_key(symbol)) {
                machine.gluing.push(invariant.formula);
            } else {
                machine.invariants.push(invariant.formula);
            }
        }
        machine.gluing.append(&mut theorems);
    }

    fn add_variants(&mut self, source: &source::Machine) -> Errors {
        let add = |(at, written): (usize, &Formula)| {
            let added = names::distinct_labels(&source.variants[..=at])
                .and_then(|()| self.add_variant(written));
            added.err().map(|error| (written.label.clone(), error))
        };
        source.variants.iter().enumerate().filter_map(add).collect()
    }

    fn add_variant(&mut self, written: &Formula) -> Result<()> {
        let variant = self.checker.expression(written, &self.scope, None)?;
        self.refuse_dropped(written, &variant.reads)?;
        if !matches!(variant.formula.body.ty, Type::Int | Type::Set(_)) {
            let error = Diagnostic::new("a variant must be an integer or a set");
            return Err(error.in_formula(written, variant.formula.body.span).into());
        }
        self.record(None, &variant);
        self.checker.machine.variants.push(variant.formula);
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
