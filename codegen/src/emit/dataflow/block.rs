//! One block: a struct with the variables that it owns, in a module of its own, so that no other
//! code can write them.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::emit::Context;
use crate::emit::docs::{Doc, code, listing};
use crate::emit::events::allow_many;
use crate::emit::routine::Printer;
use crate::lower::ir::{self, BlockEvent, Checks};
use crate::model::Block;

pub(super) struct BlockCode<'a> {
    cx: &'a Context<'a>,
    pub block: &'a Block,
    pub routines: &'a ir::Block,
    pub ty: Ident,
    /// Its field and accessor in the system, and its module.
    pub field: Ident,
}

impl<'a> BlockCode<'a> {
    pub fn new(cx: &'a Context<'a>, routines: &'a ir::Block, ty: Ident, field: Ident) -> Self {
        BlockCode { cx, block: &routines.model, routines, ty, field }
    }

    pub fn module(&self) -> String {
        format!("blocks/{}", self.field)
    }

    pub fn can_fail_to_start(&self) -> bool {
        self.routines.start.body.can_fail()
    }

    pub fn items(&self) -> TokenStream {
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
        let (new, invariants) = (self.constructor(), self.check_invariants());
        let events = self.routines.events.iter().map(|event| self.event(event));
        let default = (!self.can_fail_to_start() && self.routines.start.parameters.is_empty()).then(
            || quote!(impl<D: Domain> Default for #ty<D> { fn default() -> Self { Self::new() } }),
        );
        quote! {
            #doc
            #[derive(Clone, Debug, PartialEq)]
            pub struct #ty<D: Domain> { #(#fields,)* domain: core::marker::PhantomData<D> }

            impl<D: Domain> #ty<D> { #new #getters #(#events)* #invariants }

            #default
        }
    }

    fn constructor(&self) -> TokenStream {
        let ir::Block { initialisation: event, start, .. } = self.routines;
        let printer = Printer::new(self.cx, start);
        let (parameters, body, fields) =
            (&printer.parameters, printer.body(), printer.fields(&start.result));
        let value = quote!(Self { #(#fields,)* domain: core::marker::PhantomData });
        let (result, value) = match self.can_fail_to_start() {
            true => (quote!(Result<Self, Fault<D::Error>>), quote!(Ok(#value))),
            false => (quote!(Self), value),
        };
        let doc = Doc::new("`INITIALISATION`").block(&listing(&event.actions));
        let (allow, name) = (allow_many(parameters.len()), &event.name);
        quote!(#doc #allow pub fn new(#(#parameters),*) -> #result { const EVENT: &str = #name; #body #value })
    }

    fn event(&self, BlockEvent { id, routine, .. }: &BlockEvent) -> TokenStream {
        let (cx, event, printer) = (self.cx, &self.cx.machine[*id], Printer::new(self.cx, routine));
        let (parameters, body, changed) =
            (&printer.parameters, printer.body(), printer.local(routine.result));
        let doc = cx.event_doc(event).paragraph("It tells whether a variable has changed.");
        let (allow, method, name) =
            (allow_many(parameters.len() + 1), &cx.names.events[id.0].method, &event.name);
        quote! {
            #doc
            #allow
            pub fn #method(&mut self, #(#parameters),*) -> Result<bool, Fault<D::Error>> {
                const EVENT: &str = #name;
                #body
                Ok(#changed)
            }
        }
    }

    fn check_invariants(&self) -> TokenStream {
        let (ir::Block { invariants, evaluated, .. }, machine) = (self.routines, self.cx.machine);
        let skipped = self.block.invariants.clone().filter(|at| !evaluated.contains(at));
        let skipped: Vec<_> = skipped
            .map(|at| &machine.invariants[at])
            .chain(&machine.gluing[self.block.gluing.clone()])
            .collect();
        let mut doc =
            Doc::new("Evaluates the invariants in order; the error names the first that fails.")
                .block(&listing(evaluated.iter().map(|&at| &machine.invariants[at])));
        if !skipped.is_empty() {
            doc = doc.paragraph("These range over abstract values or name dropped variables, and are **not** evaluated:").block(&listing(skipped));
        }
        let printer = Printer::new(self.cx, invariants);
        let (parameters, body) = (&printer.parameters, printer.body());
        let allow = allow_many(parameters.len() + 1);
        quote!(#doc #allow pub fn check_invariants(&self, #(#parameters),*) -> Result<(), Fault<D::Error>> { #body Ok(()) })
    }
}
