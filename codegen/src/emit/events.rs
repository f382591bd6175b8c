//! The `Event` enum, one method an event, and `fire`.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Context;
use super::docs::{Doc, code, listing};
use super::ident::{Case, Namespace};
use super::routine::Printer;
use crate::diagnostic::text::one_line;
use crate::lower::ir::{Plain, Routine};
use crate::model::{Event, EventId};

/// The most arguments, `self` among them, that clippy takes without a word.
const MAX_ARGUMENTS: usize = 7;

pub(super) fn allow_many(arguments: usize) -> Option<TokenStream> {
    (arguments > MAX_ARGUMENTS)
        .then(|| quote!(#[allow(clippy::too_many_arguments, reason = "one for each parameter")]))
}

impl Context<'_> {
    pub(super) fn events_module(&self, plain: &Plain) -> TokenStream {
        let name = &self.names.machine;
        let variants = self.machine.event_ids().map(|id| self.event_variant(id));
        let methods = self.machine.event_ids().map(|id| self.event_method(id, &plain.events[id.0]));
        let arms = self.machine.event_ids().map(|id| {
            let (method, arguments) = (&self.names.events[id.0].method, self.signature(id).0);
            let pattern = self.event_pattern(id);
            quote!(#pattern => self.#method(#(#arguments),*))
        });
        let carries_sets = self
            .machine
            .events
            .iter()
            .flat_map(Event::inputs)
            .any(|input| self.machine[input].ty.holds_sets());
        let allow = carries_sets.then(|| quote!(#[allow(clippy::large_enum_variant, reason = "there is no heap to box into")]));
        let (step, copy) =
            (self.step(&plain.step), (!self.events_allocate()).then(|| quote!(Copy,)));
        quote! {
            /// An event with its arguments.
            #[derive(Clone, #copy Debug, PartialEq, Eq, Hash)]
            #allow
            pub enum Event { #(#variants),* }

            impl #name {
                #(#methods)*

                /// Calls the method of `event`.
                #[inline]
                pub fn fire(&mut self, event: Event) -> Result<(), Error> {
                    match event { #(#arms),* }
                }

                #step
            }
        }
    }

    /// The names and the types of an event's arguments.
    pub(super) fn signature(&self, id: EventId) -> (Vec<Ident>, Vec<TokenStream>) {
        let mut names = Namespace::locals();
        let argument = |input| {
            let layout = self.layouts[input].public();
            (names.claim(&self.machine[input].name, Case::Snake), self.passed_type(&layout, None))
        };
        self.machine[id].inputs().into_iter().map(argument).unzip()
    }

    pub(super) fn event_value(
        &self,
        id: EventId,
        arguments: impl Iterator<Item = TokenStream>,
    ) -> TokenStream {
        let fields = self.signature(id).0.into_iter().zip(arguments);
        self.with_fields(id, fields.map(|(name, value)| quote!(#name: #value)).collect())
    }

    /// The event, with a local of its own name for each argument.
    pub(super) fn event_pattern(&self, id: EventId) -> TokenStream {
        self.event_of_locals(id, self.signature(id).0.iter())
    }

    /// A pattern too.
    pub(super) fn event_of_locals<'l>(
        &self,
        id: EventId,
        locals: impl Iterator<Item = &'l Ident>,
    ) -> TokenStream {
        let field = |(name, local): (Ident, &Ident)| {
            if name == *local { quote!(#name) } else { quote!(#name: #local) }
        };
        self.with_fields(id, self.signature(id).0.into_iter().zip(locals).map(field).collect())
    }

    fn with_fields(&self, id: EventId, fields: Vec<TokenStream>) -> TokenStream {
        let variant = &self.names.events[id.0].variant;
        match fields.is_empty() {
            true => quote!(Event::#variant),
            false => quote!(Event::#variant { #(#fields),* }),
        }
    }

    fn event_variant(&self, id: EventId) -> TokenStream {
        let (event, variant) = (&self.machine[id], &self.names.events[id.0].variant);
        let doc = Doc::new(&code(&event.name)).comment(&event.comment);
        let (names, types) = self.signature(id);
        let docs = event.inputs().into_iter().map(|input| {
            Doc::new(&code(&self.machine[input].name)).comment(&self.machine[input].comment)
        });
        if names.is_empty() {
            quote!(#doc #variant)
        } else {
            quote!(#doc #variant { #(#docs #names: #types),* })
        }
    }

    pub(super) fn event_doc(&self, event: &Event) -> Doc {
        let parameters: Vec<_> = event
            .parameters
            .iter()
            .map(|&parameter| one_line(&self.machine[parameter].name))
            .collect();
        let mut lines = Vec::from_iter(
            (!parameters.is_empty()).then(|| format!("any {}", parameters.join(", "))),
        );
        for (keyword, section) in [
            ("where", listing(&event.guards)),
            ("with", listing(&event.witnesses)),
            ("then", listing(&event.actions)),
        ] {
            lines.extend(
                (!section.is_empty()).then(|| keyword.to_owned()).into_iter().chain(section),
            );
        }
        let doc = Doc::new(&code(&event.name)).comment(&event.comment).block(&lines);
        match event.inputs().len() > event.parameters.len() {
            true => doc.paragraph(
                "The caller gives each value that an action leaves open, after any parameters.",
            ),
            false => doc,
        }
    }

    fn event_method(&self, id: EventId, routine: &Routine) -> TokenStream {
        let (event, printer) = (&self.machine[id], Printer::new(self, routine));
        let (parameters, body) = (&printer.parameters, printer.body());
        let (doc, allow) = (self.event_doc(event), allow_many(parameters.len() + 1));
        let (method, name) = (&self.names.events[id.0].method, &event.name);
        quote! {
            #doc
            #allow
            #[inline]
            pub fn #method(&mut self, #(#parameters),*) -> Result<(), Error> {
                const EVENT: &str = #name;
                #body
                Ok(())
            }
        }
    }
}
