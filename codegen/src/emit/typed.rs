//! The typestate API of flat state machines. It follows the Event-B, not the drawing: an event
//! exists in each state where its guards can hold, and has the type that its actions lead to.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::docs::{Doc, code};
use super::events::allow_many;
use super::ident::{Case, Namespace};
use super::{Context, Module};
use crate::instance::{Effect, Position};
use crate::lower::ir;
use crate::model::{EventId, RegionId};

struct Typestate<'a> {
    cx: &'a Context<'a>,
    table: &'a ir::Typestate,
    region: RegionId,

    /// Each position with its marker type.
    markers: Vec<(Position, Ident)>,
    any: Ident,
    parameter: Ident,
}

impl Context<'_> {
    pub(super) fn typed_modules(&self, typestates: &[ir::Typestate]) -> Vec<Module> {
        let about =
            "The typestate API, in which a transition from the wrong state does not compile.";
        let diagrams = &self.machine.diagrams;
        if let [only] = typestates {
            return vec![Module::new("typed", about, Typestate::new(self, only).items())];
        }
        let mut namespace = Namespace::default();
        let names: Vec<_> = typestates
            .iter()
            .map(|it| namespace.claim(&diagrams[it.region].name, Case::Snake))
            .collect();
        let submodules = typestates.iter().zip(&names).map(|(it, name)| {
            let about = format!("For the state machine {}.", code(&diagrams[it.region].name));
            Module::new(&format!("typed/{name}"), &about, Typestate::new(self, it).items())
        });
        submodules.chain([Module::new("typed", about, quote!(#(pub mod #names;)*))]).collect()
    }
}

impl<'a> Typestate<'a> {
    pub fn new(cx: &'a Context<'a>, table: &'a ir::Typestate) -> Self {
        let region = table.region;
        let mut types = cx.names.types.clone();
        let mut claim = |name: &str| types.claim_or(name, &format!("{name} state"), Case::Camel);
        let (any, parameter) = (claim("Any"), claim("State"));

        let name = |position: Position| {
            position.map_or("Inactive", |state| &cx.machine.diagrams[state].name)
        };
        let markers = table
            .positions
            .iter()
            .map(|&(position, _)| (position, claim(name(position))))
            .collect();
        Typestate { cx, table, region, markers, any, parameter }
    }

    fn marker(&self, position: Position) -> Option<&Ident> {
        self.markers.iter().find(|(candidate, _)| *candidate == position).map(|(_, marker)| marker)
    }

    pub fn items(&self) -> TokenStream {
        let Typestate { cx, any, parameter, .. } = self;
        let (name, accessor) = (&cx.names.machine, &cx.names.regions[self.region.0].accessor);
        let diagrams = &cx.machine.diagrams;
        let markers: Vec<_> = self.markers.iter().map(|(_, marker)| marker).collect();
        let docs: Vec<_> = self
            .markers
            .iter()
            .map(|(position, _)| match position {
                Some(state) => Doc::new(&format!("The state {}.", code(&diagrams[*state].name))),
                None => Doc::new("No state is active."),
            })
            .collect();
        let patterns = self.markers.iter().map(|(position, _)| cx.position(self.region, *position));
        let stays_everywhere = |&id: &EventId| {
            self.table.positions.iter().all(|(from, effects)| effects[id.0] == Effect::To(*from))
        };
        let (common, specific): (Vec<_>, Vec<_>) =
            cx.machine.event_ids().partition(stays_everywhere);
        let common = common.iter().map(|&id| self.staying(id));
        let states = self
            .table
            .positions
            .iter()
            .zip(&markers)
            .map(|(row, marker)| self.state(row, marker, &specific));
        let doc = Doc::new(&format!(
            "The machine, with the state of {} in its type.",
            code(&diagrams[self.region].name)
        ));
        // A destructor cannot run at compile time.
        let constant = (!cx.state_allocates()).then(|| quote!(const));
        quote! {
            #![allow(clippy::result_large_err, reason = "a refusal hands the machine back")]

            #(#docs #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)] pub enum #markers {})*

            #doc
            #[derive(Clone, Debug, PartialEq, Eq, Hash)]
            #[must_use]
            pub struct #name<#parameter> { machine: crate::#name, state: core::marker::PhantomData<#parameter> }

            /// The machine in whichever state it is.
            #[derive(Clone, Debug, PartialEq, Eq, Hash)]
            #[must_use]
            pub enum #any { #(#docs #markers(#name<#markers>)),* }

            impl From<crate::#name> for #any {
                fn from(machine: crate::#name) -> Self {
                    match machine.#accessor() { #(#patterns => Self::#markers(wrap(machine))),* }
                }
            }

            const fn wrap<#parameter>(machine: crate::#name) -> #name<#parameter> {
                #name { machine, state: core::marker::PhantomData }
            }

            impl<#parameter> #name<#parameter> {
                /// The machine, to read its variables.
                pub const fn machine(&self) -> &crate::#name { &self.machine }

                /// The machine, with the event API.
                pub #constant fn into_machine(self) -> crate::#name { self.machine }

                #(#common)*
            }

            #(#states)*
        }
    }

    fn state(
        &self,
        row: &(Position, Vec<Effect>),
        marker: &Ident,
        events: &[EventId],
    ) -> TokenStream {
        let &(from, ref effects) = row;
        let name = &self.cx.names.machine;
        let is_initial = self.table.start == Some(Effect::To(from));
        let new = is_initial.then(|| quote!(#[doc = " `INITIALISATION`"] pub const fn new() -> Self { wrap(crate::#name::new()) }));
        let default = is_initial.then(
            || quote!(impl Default for #name<#marker> { fn default() -> Self { Self::new() } }),
        );
        let methods = events.iter().filter_map(|&id| match effects[id.0] {
            Effect::Never => None,
            Effect::To(target) if target == from => Some(self.staying(id)),
            Effect::To(target) => Some(self.leaving(id, self.marker(target))),
            Effect::Unknown => Some(self.leaving(id, None)),
        });
        let methods: TokenStream = new.into_iter().chain(methods).collect();
        if methods.is_empty() { methods } else { quote!(impl #name<#marker> { #methods } #default) }
    }

    /// The docs and the name of an event's method, and the names and types of its arguments.
    fn heading(&self, id: EventId) -> (TokenStream, &Ident, Vec<Ident>, Vec<TokenStream>) {
        let (names, types) = self.cx.signature(id);
        let (doc, allow) = (self.cx.event_doc(&self.cx.machine[id]), allow_many(names.len() + 1));
        (quote!(#doc #allow), &self.cx.names.events[id.0].method, names, types)
    }

    fn staying(&self, id: EventId) -> TokenStream {
        let (attributes, method, names, types) = self.heading(id);
        quote! {
            #attributes
            pub fn #method(&mut self, #(#names: #types),*) -> Result<(), Error> { self.machine.#method(#(#names),*) }
        }
    }

    fn leaving(&self, id: EventId, target: Option<&Ident>) -> TokenStream {
        let (attributes, method, names, types) = self.heading(id);
        let (name, any) = (&self.cx.names.machine, &self.any);
        let (result, value) = match target {
            Some(marker) => (quote!(#name<#marker>), quote!(wrap(self.machine))),
            None => (quote!(#any), quote!(self.machine.into())),
        };
        quote! {
            #attributes
            pub fn #method(mut self, #(#names: #types),*) -> Result<#result, Refusal<Self>> {
                match self.machine.#method(#(#names),*) {
                    Ok(()) => Ok(#value),
                    Err(error) => Err(Refusal::new(self, error)),
                }
            }
        }
    }
}
