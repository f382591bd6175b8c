//! The `Event` enum, one method an event, and `fire`.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Context;
use super::docs::{Doc, code, comment, labelled, listing};
use super::formula::{Failure, Translator, Val};
use crate::diagnostic::Result;
use crate::diagnostic::text::one_line;
use crate::model::{Event, EventId, Labelled, Pred, Symbol};

/// The most arguments, `self` among them, that clippy takes without a word.
const MAX_ARGUMENTS: usize = 7;

pub(super) fn allow_many(arguments: usize) -> Option<TokenStream> {
    (arguments > MAX_ARGUMENTS)
        .then(|| quote!(#[allow(clippy::too_many_arguments, reason = "one for each parameter")]))
}

impl Context<'_> {
    pub(super) fn events_module(&self) -> Result<TokenStream> {
        let name = &self.names.machine;
        let variants = self.machine.event_ids().map(|id| self.event_variant(id));
        let methods =
            self.machine.event_ids().map(|id| self.event_method(id)).collect::<Result<Vec<_>>>()?;
        let arms = self.machine.event_ids().map(|id| {
            let (method, arguments) = (&self.names.events[id.0].method, self.signature(id).0);
            let pattern = self.event_value(id, arguments.iter().map(|name| quote!(#name)));
            quote!(#pattern => self.#method(#(#arguments),*))
        });
        let carries_sets = self
            .machine
            .events
            .iter()
            .flat_map(Event::inputs)
            .any(|input| self.machine[input].ty.holds_sets());
        let allow = carries_sets.then(|| quote!(#[allow(clippy::large_enum_variant, reason = "there is no heap to box into")]));
        let (step, copy) = (self.step(), (!self.events_allocate()).then(|| quote!(Copy,)));
        Ok(quote! {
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
        })
    }

    /// Names and types each symbol as a parameter, and makes it known to the translator.
    pub(super) fn parameters(
        &self,
        symbols: &[Symbol],
        translator: &mut Translator,
    ) -> Vec<(Ident, TokenStream)> {
        let parameter = |&symbol: &Symbol| {
            let (name, layout) =
                (translator.local(&self.machine[symbol].name), self.layouts[symbol].public());
            let (place, ty) = (
                if layout.is_opaque() { quote!(*#name) } else { quote!(#name) },
                self.passed_type(&layout, None),
            );
            translator.define(symbol, Val::new(place, layout));
            (name, ty)
        };
        symbols.iter().map(parameter).collect()
    }

    /// The names and the types of an event's arguments.
    pub(super) fn signature(&self, id: EventId) -> (Vec<Ident>, Vec<TokenStream>) {
        self.parameters(&self.machine[id].inputs(), &mut Translator::new(self, TokenStream::new()))
            .into_iter()
            .unzip()
    }

    pub(super) fn event_value(
        &self,
        id: EventId,
        arguments: impl Iterator<Item = TokenStream>,
    ) -> TokenStream {
        let (variant, names) = (&self.names.events[id.0].variant, self.signature(id).0);
        let field = |(name, value): (&Ident, TokenStream)| {
            if *name == value.to_string() { value } else { quote!(#name: #value) }
        };
        let fields = names.iter().zip(arguments).map(field);
        if names.is_empty() {
            quote!(Event::#variant)
        } else {
            quote!(Event::#variant { #(#fields),* })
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

    /// Fails with `failure` unless `pred`, which is part of `element`, holds.
    pub(super) fn check<T>(
        &self,
        element: &Labelled<T>,
        pred: &Pred,
        failure: Failure,
        translator: &mut Translator,
    ) -> Result<()> {
        let mut statements = translator.take();
        let cond = translator.element(element, |t| t.holds(pred))?;
        translator.require(cond, failure);
        let test = translator.take();
        let remark = if test.is_empty() { " (nothing to test)" } else { "" };
        let comment = comment(&format!("{}{remark}", labelled(element)));
        statements.extend(quote!(#comment #test));
        translator.restore(statements);
        Ok(())
    }

    pub(super) fn event_body(
        &self,
        event: &Event,
        translator: &mut Translator,
    ) -> Result<TokenStream> {
        for guard in &event.guards {
            let failure = if guard.theorem { Failure::Violated } else { Failure::Refused };
            self.check(guard, &guard.body, failure, translator)?;
        }
        self.check_choices(event, translator)?;
        self.actions(event, translator)
    }

    fn event_method(&self, id: EventId) -> Result<TokenStream> {
        let event = &self.machine[id];
        let mut translator = Translator::new(self, quote!(EVENT));
        let (names, types): (Vec<_>, Vec<_>) =
            self.parameters(&event.inputs(), &mut translator).into_iter().unzip();
        let body = self.event_body(event, &mut translator)?;
        let (doc, allow, method, name) = (
            self.event_doc(event),
            allow_many(names.len() + 1),
            &self.names.events[id.0].method,
            &event.name,
        );
        Ok(quote! {
            #doc
            #allow
            #[inline]
            pub fn #method(&mut self, #(#names: #types),*) -> Result<(), Error> {
                const EVENT: &str = #name;
                #body
                Ok(())
            }
        })
    }
}
