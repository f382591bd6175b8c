//! Translates formulas into Rust.
//!
//! A set is built only where its value is needed. Otherwise it is asked about one element
//! (`member.rs`) or looped over (`each.rs`), operator by operator. Whatever can fail is moved into a
//! statement that runs first (`pin.rs`), so that no shortcut hides an ill-defined operand.

mod arithmetic;
mod collection;
mod cond;
mod each;
mod member;
mod opaque;
mod partial;
mod pin;
mod plans;
mod pred;
mod sink;
mod subsets;
mod val;
mod value;
mod words;

use std::collections::BTreeMap;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

pub use cond::{Cond, is_fallible};
pub use sink::{Sink, Statements};
pub use val::Val;

use super::Context;
use super::ident::{Case, Namespace};
use crate::diagnostic::{Diagnostic, Error, Result};
use crate::lower::layout::{Layout, Shapes};
use crate::model::{Event, Expr, Labelled, Span, Symbol};

/// A part of a formula that has no fixed-size form.
pub struct Untranslatable {
    span: Span,
    reason: String,
    help: String,
}

pub type Translated<T> = Result<T, Untranslatable>;

/// The runtime's `ErrorKind`.
#[derive(Clone, Copy)]
pub enum Failure {
    Refused,
    Violated,
    Undefined,
    Overflow,
    OutOfRange,
    Full,
    Ambiguous,
}

/// Writes the body of one Rust function.
pub struct Translator<'a> {
    cx: &'a Context<'a>,
    shapes: Shapes<'a>,
    values: BTreeMap<Symbol, Val>,
    next_symbol: usize,
    locals: Namespace,
    /// The statements of the innermost open block.
    statements: TokenStream,
    /// The event or machine, and the label, that an error names.
    pub owner: TokenStream,
    pub label: String,
    /// In a block: the variable that records whether a write changed anything.
    pub changed: Option<Ident>,
    /// The code is for the compiled engine, and not for a target.
    is_search: bool,
}

impl<'a> Translator<'a> {
    pub fn new(cx: &'a Context<'a>, owner: TokenStream) -> Self {
        Translator {
            cx,
            shapes: Shapes::new(cx.instance, &cx.layouts.shapes),
            values: BTreeMap::new(),
            next_symbol: cx.machine.symbols.len(),
            locals: Namespace::locals(),
            statements: TokenStream::new(),
            owner,
            label: String::new(),
            changed: None,
            is_search: false,
        }
    }

    pub fn for_search(cx: &'a Context<'a>) -> Self {
        Translator { is_search: true, ..Translator::new(cx, quote!("")) }
    }

    /// Translates a guard, action or invariant, with its place in any error.
    pub fn element<T, U>(
        &mut self,
        element: &Labelled<T>,
        translate: impl FnOnce(&mut Self) -> Translated<U>,
    ) -> Result<U> {
        self.label.clone_from(&element.label);
        translate(self).map_err(|problem| problem.in_element(element))
    }

    pub fn local(&mut self, hint: &str) -> Ident {
        self.locals.claim(hint, Case::Snake)
    }

    pub fn define(&mut self, symbol: Symbol, val: Val) {
        self.shapes.known.insert(symbol, val.layout().shape());
        self.values.insert(symbol, val);
    }

    /// Defines bound variables for the time of `translate`. A constant's definition may be used
    /// inside a loop over itself, so the outer values have to come back.
    fn with_defined<T>(
        &mut self,
        bindings: Vec<(Symbol, Val)>,
        translate: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer: Vec<_> = bindings
            .iter()
            .filter_map(|(symbol, _)| Some((*symbol, self.values.remove(symbol)?)))
            .collect();
        bindings.into_iter().for_each(|(symbol, val)| self.define(symbol, val));
        let result = translate(self);
        outer.into_iter().for_each(|(symbol, val)| self.define(symbol, val));
        result
    }

    pub fn is_defined(&self, symbol: Symbol) -> bool {
        self.values.contains_key(&symbol)
    }

    /// An expression that stands for a value that is already translated.
    pub fn name(&mut self, val: Val) -> Expr {
        let symbol = Symbol(self.next_symbol);
        self.next_symbol += 1;
        let expr = Expr::named(symbol, &val.layout().ty());
        self.define(symbol, val);
        expr
    }

    pub fn push(&mut self, statements: impl quote::ToTokens) {
        statements.to_tokens(&mut self.statements);
    }

    /// The statements so far.
    pub fn take(&mut self) -> TokenStream {
        std::mem::take(&mut self.statements)
    }

    /// Undoes `take`, at no cost however many statements there are.
    pub fn restore(&mut self, statements: TokenStream) {
        self.statements = statements;
    }

    /// Translates something that is evaluated only sometimes, with its statements kept to itself.
    pub fn scope<S: Sink>(
        &mut self,
        translate: impl FnOnce(&mut Self) -> Translated<S>,
    ) -> Translated<S> {
        let outer = self.take();
        let result = translate(self);
        let inner = std::mem::replace(&mut self.statements, outer);
        Ok(result?.after(inner))
    }

    pub fn when<S: Sink>(
        &mut self,
        cond: Cond,
        translate: impl FnOnce(&mut Self) -> Translated<S>,
    ) -> Translated<S> {
        if cond.is(false) { Ok(S::nothing()) } else { Ok(self.scope(translate)?.when(cond)) }
    }

    /// Evaluates `code` now.
    pub fn hoist(&mut self, hint: &str, code: TokenStream, layout: Layout) -> Val {
        let name = self.local(hint);
        self.push(quote!(let #name = #code;));
        Val::new(quote!(#name), layout)
    }

    /// The value in a form that costs nothing to repeat.
    fn share(&mut self, hint: &str, val: Val) -> Val {
        match val {
            Val::Pair(sides) => Val::Pair(Box::new(sides.map(|side| self.share(hint, side)))),
            _ if val.is_simple() || val.layout().is_opaque() => val,
            _ => self.hoist(hint, val.owned(), val.layout()),
        }
    }

    /// The value as it is now, whatever is written to `self` later.
    pub fn snapshot(&mut self, hint: &str, val: Val) -> Val {
        let code = val.code();
        let is_local = val.is_simple() && !code.to_string().starts_with("self ");
        if is_local { val } else { self.hoist(hint, code, val.layout()) }
    }

    pub fn error(&self, failure: Failure) -> TokenStream {
        let constructor = match failure {
            Failure::Refused => "refused",
            Failure::Violated => "violated",
            Failure::Undefined => "undefined",
            Failure::Overflow => "overflow",
            Failure::OutOfRange => "out_of_range",
            Failure::Full => "full",
            Failure::Ambiguous => "ambiguous",
        };
        let (constructor, owner, label) =
            (format_ident!("{constructor}"), &self.owner, &self.label);
        quote!(ops::#constructor(#owner, #label))
    }

    pub fn require(&mut self, cond: Cond, failure: Failure) {
        let (statements, cond) = cond.split();
        self.push(statements);
        if !cond.is(true) {
            let error = self.error(failure);
            self.push(quote!(require(#cond, #error)?;));
        }
    }

    /// Unwraps an `Option` now.
    pub fn unwrap(
        &mut self,
        hint: &str,
        option: TokenStream,
        layout: Layout,
        failure: Failure,
    ) -> Val {
        let error = self.error(failure);
        self.hoist(hint, quote!((#option).ok_or(#error)?), layout)
    }
}

impl Untranslatable {
    pub fn in_element<T>(self, element: &Labelled<T>) -> Error {
        let message = format!("cannot translate {}: {}", element.label, self.reason);
        Diagnostic::new(message).in_formula(element, self.span).help(self.help).into()
    }

    pub fn in_event(self, event: &Event) -> Error {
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
