//! One block: a struct with the variables that it owns, in a module of its own, so that no other
//! code can write them.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::diagnostic::{Diagnostic, Result};
use crate::emit::Context;
use crate::emit::docs::{Doc, code, listing};
use crate::emit::events::allow_many;
use crate::emit::formula::{Failure, Translator, is_fallible};
use crate::instance::dataflow::generated;
use crate::model::{Block, Event, EventId, Labelled, Node, Pred, Symbol};

pub(super) struct BlockCode<'a> {
    cx: &'a Context<'a>,
    pub block: &'a Block,
    pub ty: Ident,
    /// Its field and accessor in the system, and its module.
    pub field: Ident,
    /// INITIALISATION, less what other blocks own.
    pub start: Event,
}

impl<'a> BlockCode<'a> {
    pub fn new(cx: &'a Context<'a>, block: &'a Block, ty: Ident, field: Ident) -> Self {
        let mut start = cx.machine[block.initialisation].clone();
        start.actions.retain(|action| {
            action.body.variables().iter().any(|variable| block.owned.contains(variable))
        });
        BlockCode { cx, block, ty, field, start }
    }

    pub fn module(&self) -> String {
        format!("blocks/{}", self.field)
    }

    fn foreign(&self, symbols: &BTreeSet<Symbol>) -> Vec<Symbol> {
        self.block
            .variables
            .iter()
            .copied()
            .filter(|variable| symbols.contains(variable) && !self.block.owned.contains(variable))
            .collect()
    }

    /// What the method of an event takes: the variables of other blocks, then its inputs.
    pub fn event_arguments(&self, event: &Event) -> Vec<Symbol> {
        [self.foreign(&event.symbols()), event.inputs()].concat()
    }

    fn invariants(&self) -> (Vec<&'a Labelled<Pred>>, Vec<&'a Labelled<Pred>>) {
        let invariants = self.cx.machine.invariants[self.block.invariants.clone()].iter();
        invariants.partition(|invariant| {
            self.cx.instance.abstraction.unsupported(Node::Pred(&invariant.body)).is_none()
        })
    }

    /// The variables of other blocks of which its invariants say more than their type.
    pub fn invariant_arguments(&self) -> Vec<Symbol> {
        self.foreign(
            &self
                .invariants()
                .0
                .into_iter()
                .flat_map(|invariant| invariant.body.free_symbols())
                .collect(),
        )
    }

    /// The items, and whether `new` can fail.
    pub fn items(&self) -> Result<(TokenStream, bool)> {
        let (cx, ty, owned) = (self.cx, &self.ty, &self.block.owned);
        let doc = Doc::new(&format!(
            "The block {}, as {} refines it.",
            code(&self.block.name),
            code(&self.block.machine)
        ));
        let doc = if self.block.name == self.block.machine {
            Doc::new(&format!("The block {}.", code(&self.block.name)))
        } else {
            doc
        };
        let doc = doc.comment(&self.block.comment);
        let (fields, getters) =
            (cx.field_declarations(owned, &TokenStream::new()), cx.getters(owned));
        let (new, fallible) = self.constructor()?;
        let events = generated(cx.machine, self.block)
            .map(|id| self.event(id))
            .collect::<Result<Vec<_>>>()?;
        let invariants = self.check_invariants()?;
        let default = (!fallible && self.start.inputs().is_empty()).then(
            || quote!(impl<D: Domain> Default for #ty<D> { fn default() -> Self { Self::new() } }),
        );
        let items = quote! {
            #doc
            #[derive(Clone, Debug, PartialEq)]
            pub struct #ty<D: Domain> { #(#fields,)* domain: core::marker::PhantomData<D> }

            impl<D: Domain> #ty<D> { #new #getters #(#events)* #invariants }

            #default
        };
        Ok((items, fallible))
    }

    fn refuse_unsupported(&self, event: &Event) -> Result<()> {
        let guards =
            event.guards.iter().map(|guard| (guard.with(()), vec![Node::Pred(&guard.body)]));
        for (element, formulas) in guards
            .chain(event.actions.iter().map(|action| (action.with(()), action.body.formulas())))
        {
            if let Some(span) = formulas
                .into_iter()
                .find_map(|formula| self.cx.instance.abstraction.unsupported(formula))
            {
                let message = format!(
                    "cannot translate {}: an abstract value can only be stored, compared, passed or applied",
                    element.label
                );
                let help = "make this an abstract function, or give the set its elements under [sets] in evbgen.toml";
                return Err(Diagnostic::new(message).in_formula(&element, span).help(help).into());
            }
        }
        Ok(())
    }

    fn constructor(&self) -> Result<(TokenStream, bool)> {
        let (cx, event) = (self.cx, &self.start);
        self.refuse_unsupported(event)?;
        let mut translator = Translator::new(cx, quote!(EVENT));
        let (names, types): (Vec<_>, Vec<_>) =
            cx.parameters(&event.inputs(), &mut translator).into_iter().unzip();
        let fields = cx.initial_fields(event, &self.block.owned, &mut translator)?;
        let (statements, value) =
            (translator.take(), quote!(Self { #(#fields,)* domain: core::marker::PhantomData }));
        let fallible = is_fallible(&statements);
        let (result, value) = if fallible {
            (quote!(Result<Self, Fault<D::Error>>), quote!(Ok(#value)))
        } else {
            (quote!(Self), value)
        };
        let (doc, allow, name) = (
            Doc::new("`INITIALISATION`").block(&listing(&event.actions)),
            allow_many(names.len()),
            &event.name,
        );
        Ok((
            quote!(#doc #allow pub fn new(#(#names: #types),*) -> #result { const EVENT: &str = #name; #statements #value }),
            fallible,
        ))
    }

    fn event(&self, id: EventId) -> Result<TokenStream> {
        let (cx, event) = (self.cx, &self.cx.machine[id]);
        self.refuse_unsupported(event)?;
        let mut translator = Translator::new(cx, quote!(EVENT));
        let (names, types): (Vec<_>, Vec<_>) =
            cx.parameters(&self.event_arguments(event), &mut translator).into_iter().unzip();
        let changed = translator.local("changed");
        translator.changed = Some(changed.clone());
        let body = cx.event_body(event, &mut translator)?;
        let doc = cx.event_doc(event).paragraph("It tells whether a variable has changed.");
        let (allow, method, name) =
            (allow_many(names.len() + 1), &cx.names.events[id.0].method, &event.name);
        Ok(quote! {
            #doc
            #allow
            pub fn #method(&mut self, #(#names: #types),*) -> Result<bool, Fault<D::Error>> {
                const EVENT: &str = #name;
                let mut #changed = false;
                #body
                Ok(#changed)
            }
        })
    }

    fn check_invariants(&self) -> Result<TokenStream> {
        let (cx, (evaluated, mut skipped)) = (self.cx, self.invariants());
        let mut translator = Translator::new(cx, TokenStream::new());
        let (names, types): (Vec<_>, Vec<_>) =
            cx.parameters(&self.invariant_arguments(), &mut translator).into_iter().unzip();
        for invariant in &evaluated {
            let component = &invariant.component;
            translator.owner = quote!(#component);
            cx.check(invariant, &invariant.body, Failure::Violated, &mut translator)?;
        }
        skipped.extend(&cx.machine.gluing[self.block.gluing.clone()]);
        let mut doc =
            Doc::new("Evaluates the invariants in order; the error names the first that fails.")
                .block(&listing(evaluated));
        if !skipped.is_empty() {
            doc = doc.paragraph("These range over abstract values or name dropped variables, and are **not** evaluated:").block(&listing(skipped));
        }
        let (allow, body) = (allow_many(names.len() + 1), translator.take());
        Ok(
            quote!(#doc #allow pub fn check_invariants(&self, #(#names: #types),*) -> Result<(), Fault<D::Error>> { #body Ok(()) }),
        )
    }
}
