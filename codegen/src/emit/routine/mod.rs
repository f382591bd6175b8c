//! Prints the IR as Rust. Every operand is put in brackets; `print.rs` takes out the needless ones.

mod condition;
mod statement;
mod term;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

pub use term::converted;

use super::Context;
use super::ident::{Case, Namespace};
use crate::lower::ir::{
    AbstractFunction, Error, Exploring, Failure, Hint, Local, Routine, Site, Statement,
};

/// What prints the statements that only a search has.
pub type Explorer<'a> = &'a dyn Fn(&Printer, &Exploring) -> TokenStream;

/// Prints the parts of one routine.
pub struct Printer<'a> {
    cx: &'a Context<'a>,
    locals: Vec<Ident>,
    /// What an error names, where the routine does not say.
    owner: TokenStream,
    explorer: Option<Explorer<'a>>,
    /// The name and the type of each.
    pub parameters: Vec<TokenStream>,
    statements: &'a [Statement],
}

impl<'a> Printer<'a> {
    /// For a function that declares `EVENT`, unless each of its errors names an owner.
    pub fn new<T>(cx: &'a Context<'a>, routine: &'a Routine<T>) -> Self {
        let mut names = Namespace::locals();
        let name = |hint: &Hint| match hint {
            Hint::Word(word) => names.claim(word, Case::Snake),
            Hint::ResultOf(function) => names.claim(&cx.method(function).to_string(), Case::Snake),
        };
        let locals: Vec<_> = routine.locals.iter().map(name).collect();
        let parameters = routine.parameters.iter().map(|(local, layout)| {
            let (name, ty) = (&locals[local.0], cx.passed_type(layout, None));
            quote!(#name: #ty)
        });
        let (parameters, owner) = (parameters.collect(), quote!(EVENT));
        Printer { cx, locals, owner, explorer: None, parameters, statements: &routine.body }
    }

    /// A search tells errors apart by their labels alone.
    pub fn for_search<T>(
        cx: &'a Context<'a>,
        routine: &'a Routine<T>,
        explorer: Option<Explorer<'a>>,
    ) -> Self {
        Printer { owner: quote!(""), explorer, ..Printer::new(cx, routine) }
    }

    pub fn body(&self) -> TokenStream {
        self.statements(self.statements)
    }

    pub fn local(&self, local: Local) -> &Ident {
        &self.locals[local.0]
    }

    fn site(&self, Site { owner, label }: &Site) -> TokenStream {
        let owner = owner.as_ref().map_or_else(|| self.owner.clone(), |name| quote!(#name));
        quote!(#owner, #label)
    }

    pub fn error(&self, error: &Error) -> TokenStream {
        let constructor = match error.failure {
            Failure::Refused => "refused",
            Failure::Violated => "violated",
            Failure::Undefined => "undefined",
            Failure::Overflow => "overflow",
            Failure::OutOfRange => "out_of_range",
            Failure::Full => "full",
            Failure::Ambiguous => "ambiguous",
        };
        let (constructor, site) = (format_ident!("{constructor}"), self.site(&error.site));
        quote!(ops::#constructor(#site))
    }
}

impl Context<'_> {
    fn method(&self, function: &AbstractFunction) -> &Ident {
        match function {
            AbstractFunction::Constant(symbol) => &self.domain.constants[symbol].0,
            AbstractFunction::Application(ty) => &self.domain.applications[ty],
        }
    }
}
