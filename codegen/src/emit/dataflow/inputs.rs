//! What the host gives a cycle, and what it gets back.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::system::System;
use crate::emit::docs::{Doc, code};
use crate::emit::ident::{Case, Namespace};
use crate::instance::dataflow::Stage;
use crate::model::{EventId, Symbol};

/// The host's part in one stage.
pub(super) struct Input {
    pub field: Ident,
    /// The struct or enum that holds the values; `None` if there is just one.
    pub ty: Option<Ident>,
}

impl System<'_> {
    /// Whether a type that holds these values has a lifetime and a domain.
    pub(super) fn borrows(&self, symbols: &[Symbol]) -> bool {
        symbols.iter().any(|&symbol| self.cx.layouts[symbol].is_opaque())
    }

    fn generics(&self, symbols: &[Symbol]) -> Option<TokenStream> {
        self.borrows(symbols).then(|| quote!(<'a, D: Domain>))
    }

    pub(super) fn field_names(&self, symbols: &[Symbol]) -> Vec<Ident> {
        let mut names = Namespace::locals();
        symbols
            .iter()
            .map(|&symbol| names.claim(&self.cx.machine[symbol].name, Case::Snake))
            .collect()
    }

    fn fields(&self, symbols: &[Symbol], visibility: &TokenStream) -> TokenStream {
        let field = |(&symbol, name): (&Symbol, Ident)| {
            let declaration = &self.cx.machine[symbol];
            let doc = Doc::new(&code(&declaration.name)).comment(&declaration.comment);
            let ty = self.cx.passed_type(&self.cx.layouts[symbol].public(), Some(quote!('a)));
            quote!(#doc #visibility #name: #ty,)
        };
        symbols.iter().zip(self.field_names(symbols)).map(field).collect()
    }

    fn about(&self, stage: &Stage) -> Doc {
        let machine = self.cx.machine;
        let names: Vec<_> = stage.events.iter().map(|&id| code(&machine[id].name)).collect();
        match (stage.is_source, &stage.events[..]) {
            (true, [only]) => {
                Doc::new(&format!("Fires {}.", names[0])).comment(&machine[*only].comment)
            }
            (true, _) => Doc::new(&format!("Fires one of {}.", names.join(", "))),
            (false, _) => Doc::new(&format!("For {}.", names.join(", "))),
        }
    }

    fn input_type(&self, stage: &Stage, ty: &Ident) -> TokenStream {
        let (doc, declared) = (self.about(stage), self.generics(&stage.inputs));
        let variant = |&id: &EventId| {
            let (event, name) = (&self.cx.machine[id], &self.cx.names.events[id.0].variant);
            let (doc, fields) = (
                Doc::new(&code(&event.name)).comment(&event.comment),
                self.fields(&event.inputs(), &TokenStream::new()),
            );
            if fields.is_empty() { quote!(#doc #name) } else { quote!(#doc #name { #fields }) }
        };
        let item = if stage.is_source && stage.events.len() > 1 {
            let variants = stage.events.iter().map(variant);
            quote!(pub enum #ty #declared { #(#variants),* })
        } else {
            let fields = self.fields(&stage.inputs, &quote!(pub));
            quote!(pub struct #ty #declared { #fields })
        };
        quote!(#doc #[derive(Clone, Debug, PartialEq)] #item)
    }

    /// The type of a stage's field in `Inputs`, less any `Option`.
    pub(super) fn value_type(
        &self,
        stage: &Stage,
        input: &Input,
        lifetime: Option<TokenStream>,
    ) -> TokenStream {
        let named = lifetime.clone().unwrap_or(quote!('_));
        let used = self.borrows(&stage.inputs).then(|| quote!(<#named, D>));
        match &input.ty {
            Some(ty) => quote!(#ty #used),
            None => self.cx.passed_type(&self.cx.layouts[stage.inputs[0]], lifetime),
        }
    }

    pub(super) fn all_inputs(&self) -> Vec<Symbol> {
        self.stages.iter().flat_map(|code| code.stage.inputs.clone()).collect()
    }

    /// The variables that no other stage reads.
    pub(super) fn outputs(&self) -> Vec<Symbol> {
        let stages = || self.stages.iter().map(|code| code.stage);
        let is_read = |variable: &Symbol| {
            stages()
                .any(|stage| stage.reads.contains(variable) && !stage.outputs.contains(variable))
        };
        stages()
            .flat_map(|stage| &stage.outputs)
            .copied()
            .filter(|variable| !is_read(variable))
            .collect()
    }

    pub(super) fn interface(&self) -> TokenStream {
        let with_input =
            || self.stages.iter().filter_map(|code| Some((code.stage, code.input.as_ref()?)));
        let types = with_input()
            .filter_map(|(stage, input)| Some(self.input_type(stage, input.ty.as_ref()?)));
        let fields = with_input().map(|(stage, input)| {
            let (doc, field, ty) =
                (self.about(stage), &input.field, self.value_type(stage, input, Some(quote!('a))));
            if stage.is_source {
                quote!(#doc pub #field: Option<#ty>)
            } else {
                quote!(#doc pub #field: #ty)
            }
        });
        let declared = self.generics(&self.all_inputs());
        let names = with_input().map(|(_, input)| &input.field);
        let (derive, default) = match (
            with_input().all(|(stage, _)| stage.is_source),
            declared.is_none(),
        ) {
            (false, _) => (None, None),
            (true, true) => (Some(quote!(Default,)), None),
            (true, false) => (
                None,
                Some(
                    quote!(impl<D: Domain> Default for Inputs<'_, D> { fn default() -> Self { Self { #(#names: None),* } } }),
                ),
            ),
        };
        let outputs = self.output_fields().0;
        let outputs_declared = self.generics(&self.outputs());
        quote! {
            /// What the host has for one cycle. An event whose field is `None` does not happen.
            #[derive(Clone, Debug, #derive PartialEq)]
            pub struct Inputs #declared { #(#fields),* }

            #default
            #(#types)*

            /// The state machines, and the variables that nothing else reads.
            #[derive(Clone, Debug, PartialEq)]
            #[non_exhaustive]
            pub struct Outputs #outputs_declared { #(#outputs),* }
        }
    }

    /// The declaration and the value of each field of `Outputs`.
    pub(super) fn output_fields(&self) -> (Vec<TokenStream>, Vec<TokenStream>) {
        let (cx, diagrams) = (self.cx, &self.cx.machine.diagrams);
        let regions = diagrams.region_ids().map(|id| {
            let (doc, name, ty) = (
                Doc::new(&code(&diagrams[id].name)),
                &cx.names.regions[id.0].accessor,
                cx.position_type(id),
            );
            let block = &self.owner(cx.machine.diagrams.variable(id)).field;
            let this = self.this();
            (quote!(#doc pub #name: #ty), quote!(#name: #this.#block.#name()))
        });
        let variables = self.outputs().into_iter().filter(|&variable| cx.has_getter(variable)).map(
            |variable| {
                let (declaration, name) = (&cx.machine[variable], &cx.names.fields[&variable]);
                let doc = Doc::new(&code(&declaration.name)).comment(&declaration.comment);
                let (ty, value) = (
                    cx.passed_type(&cx.layouts[variable].public(), Some(quote!('a))),
                    self.read(variable),
                );
                (quote!(#doc pub #name: #ty), quote!(#name: #value))
            },
        );
        regions.chain(variables).unzip()
    }
}
