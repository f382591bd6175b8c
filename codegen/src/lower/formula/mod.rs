//! Lowers formulas.
//!
//! A set is built only where its value is needed. Otherwise it is asked about one element
//! (`member.rs`) or looped over (`each.rs`), operator by operator. Whatever can fail is moved into a
//! statement that runs first (`hoist.rs`), so that no shortcut hides an ill-defined operand.

mod arithmetic;
mod collection;
mod cond;
mod each;
mod hoist;
mod integer;
mod member;
mod opaque;
mod plans;
mod pred;
mod pruning;
mod sink;
mod subsets;
mod term;
mod value;
mod words;

use std::collections::BTreeMap;

pub use sink::{Guarded, Sink};

use super::Context;
use super::ir::{Cond, Error, Failure, Hint, Local, Partial, Routine, Site, Statement, Term};
use super::layout::{Layout, Shapes};
use crate::diagnostic::{self, Diagnostic};
use crate::model::{Event, Expr, Labelled, Pred, Span, Symbol};

/// A part of a formula that has no fixed-size form.
pub struct Untranslatable {
    span: Span,
    reason: String,
    help: String,
}

pub type Lowered<T> = Result<T, Untranslatable>;

/// Builds one routine.
pub struct Builder<'a> {
    cx: &'a Context<'a>,
    shapes: Shapes<'a>,
    values: BTreeMap<Symbol, Term>,
    next_symbol: usize,
    locals: Vec<Hint>,
    parameters: Vec<(Local, Layout)>,
    /// The statements of the innermost open block.
    statements: Vec<Statement>,
    /// What an error names.
    pub site: Site,
    /// The routine is for a search, and not for a target.
    is_search: bool,
}

impl<'a> Builder<'a> {
    pub fn new(cx: &'a Context<'a>) -> Self {
        Builder {
            cx,
            shapes: Shapes::new(cx.instance, &cx.layouts.shapes),
            values: BTreeMap::new(),
            next_symbol: cx.machine.symbols.len(),
            locals: Vec::new(),
            parameters: Vec::new(),
            statements: Vec::new(),
            site: Site::default(),
            is_search: false,
        }
    }

    pub fn for_search(cx: &'a Context<'a>) -> Self {
        Builder { is_search: true, ..Builder::new(cx) }
    }

    pub fn finish<T>(self, result: T) -> Routine<T> {
        Routine { locals: self.locals, parameters: self.parameters, body: self.statements, result }
    }

    /// Lowers a guard, action or invariant, with its place in any error.
    pub fn element<T, U>(
        &mut self,
        element: &Labelled<T>,
        lower: impl FnOnce(&mut Self) -> Lowered<U>,
    ) -> diagnostic::Result<U> {
        self.site.label.clone_from(&element.label);
        lower(self).map_err(|problem| problem.in_element(element))
    }

    pub fn local(&mut self, hint: &str) -> Local {
        self.declare(Hint::Word(hint.to_owned()))
    }

    fn declare(&mut self, hint: Hint) -> Local {
        self.locals.push(hint);
        Local(self.locals.len() - 1)
    }

    /// A Boolean that is false until a statement raises it.
    pub fn flag(&mut self, hint: &str) -> Local {
        let flag = self.local(hint);
        self.push(Statement::Var(flag, Term::of_truth(Cond::Known(false))));
        flag
    }

    /// Adds a parameter. What is opaque may be large, and goes by reference.
    pub fn parameter(&mut self, hint: &str, layout: Layout) -> Term {
        let local = self.local(hint);
        self.parameters.push((local, layout.clone()));
        Term::parameter(local, layout)
    }

    /// Makes each symbol a parameter.
    pub fn take_as_parameters(&mut self, symbols: &[Symbol]) {
        for &symbol in symbols {
            let layout = self.cx.layouts[symbol].public();
            let term = self.parameter(&self.cx.machine[symbol].name, layout);
            self.define(symbol, term);
        }
    }

    pub fn define(&mut self, symbol: Symbol, term: Term) {
        self.shapes.known.insert(symbol, term.layout.shape());
        self.values.insert(symbol, term);
    }

    /// Defines bound variables for the time of `lower`. A constant's definition may be used inside a
    /// loop over itself, so the outer values have to come back.
    fn with_defined<T>(
        &mut self,
        bindings: Vec<(Symbol, Term)>,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer: Vec<_> = bindings
            .iter()
            .filter_map(|(symbol, _)| Some((*symbol, self.values.remove(symbol)?)))
            .collect();
        bindings.into_iter().for_each(|(symbol, term)| self.define(symbol, term));
        let result = lower(self);
        outer.into_iter().for_each(|(symbol, term)| self.define(symbol, term));
        result
    }

    pub fn is_defined(&self, symbol: Symbol) -> bool {
        self.values.contains_key(&symbol)
    }

    /// An expression that stands for a value that is already lowered.
    pub fn name(&mut self, term: Term) -> Expr {
        let symbol = Symbol(self.next_symbol);
        self.next_symbol += 1;
        let expr = Expr::named(symbol, &term.layout.ty());
        self.define(symbol, term);
        expr
    }

    pub fn push(&mut self, statement: Statement) {
        self.statements.push(statement);
    }

    pub fn extend(&mut self, statements: impl IntoIterator<Item = Statement>) {
        self.statements.extend(statements);
    }

    /// The result of `lower`, and the statements that it needs.
    pub fn apart<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (T, Vec<Statement>) {
        let outer = std::mem::take(&mut self.statements);
        let result = lower(self);
        (result, std::mem::replace(&mut self.statements, outer))
    }

    /// Lowers something that is evaluated only sometimes, with its statements kept to itself.
    pub fn scope<S: Sink>(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<S>) -> Lowered<S> {
        let (result, statements) = self.apart(lower);
        Ok(result?.after(statements))
    }

    pub fn when<S: Sink>(
        &mut self,
        cond: Cond,
        lower: impl FnOnce(&mut Self) -> Lowered<S>,
    ) -> Lowered<S> {
        if cond.is(false) { Ok(S::nothing()) } else { Ok(self.scope(lower)?.when(cond)) }
    }

    /// Evaluates the term now, into a local.
    pub fn keep(&mut self, hint: &str, term: Term) -> Term {
        let local = self.local(hint);
        let kept = Term::local(local, term.layout.clone());
        self.push(Statement::Let(local, term));
        kept
    }

    /// The value in a form that costs nothing to repeat.
    fn share(&mut self, hint: &str, term: Term) -> Term {
        if term.is_pair() {
            Term::pair(term.sides().map(|side| self.share(hint, side)))
        } else if term.is_simple() || term.layout.is_opaque() {
            term
        } else {
            self.keep(hint, term.owned())
        }
    }

    /// The value as it is now, whatever is written to the state later.
    pub fn snapshot(&mut self, hint: &str, term: Term) -> Term {
        if term.is_simple() && !term.is_in_state() { term } else { self.keep(hint, term) }
    }

    pub fn error(&self, failure: Failure) -> Error {
        Error { failure, site: self.site.clone() }
    }

    pub fn require(&mut self, cond: Cond, failure: Failure) {
        let (statements, cond) = cond.split();
        self.extend(statements);
        if !cond.is(true) {
            self.push(Statement::Require(cond, self.error(failure)));
        }
    }

    /// Fails with `failure` unless the predicate holds.
    pub fn demand(&mut self, pred: &Pred, failure: Failure) -> Lowered<()> {
        let cond = self.holds(pred)?;
        self.require(cond, failure);
        Ok(())
    }

    /// Evaluates the operation now, and fails if it has no result.
    fn checked(&mut self, hint: &str, partial: Partial, layout: Layout, failure: Failure) -> Term {
        let local = self.local(hint);
        self.push(Statement::Checked(local, partial, self.error(failure)));
        Term::local(local, layout)
    }
}

impl Untranslatable {
    pub fn in_element<T>(self, element: &Labelled<T>) -> diagnostic::Error {
        let message = format!("cannot translate {}: {}", element.label, self.reason);
        Diagnostic::new(message).in_formula(element, self.span).help(self.help).into()
    }

    pub fn in_event(self, event: &Event) -> diagnostic::Error {
        let message = format!("cannot list the arguments of {}: {}", event.name, self.reason);
        Diagnostic::new(message).at(&event.origin).help(self.help).into()
    }

    fn infinite(set: &Expr) -> Untranslatable {
        Untranslatable {
            span: set.span,
            reason: "it needs every element of a set with no finite bound".to_owned(),
            help: "use an interval or another finite set here".to_owned(),
        }
    }
}
