//! The typestate API of flat state machines. It follows the Event-B, not the drawing: an event
//! exists in each state where its guards can hold, and has the type that its actions lead to.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::docs::{Doc, code};
use super::events::allow_many;
use super::ident::{Case, Namespace};
use super::{Context, Module};
use crate::instance::{Effect, Position};
use crate::lower::layout::RegionLayout;
use crate::model::{EventId, RegionId};

struct Typestate<'a> {
    cx: &'a Context<'a>,
    region: RegionId,
    /// Each position with its marker type.
    markers: Vec<(Position, Ident)>,
    any: Ident,
    parameter: Ident,
}

impl Context<'_> {
    /// The state machines with no nesting, in which at most one state is ever active.
    pub(super) fn flat_regions(&self) -> Vec<RegionId> {
        let diagrams = &self.machine.diagrams;
        let is_flat = |&id: &RegionId| {
            diagrams.region_ids().all(|other| (diagrams.root(other) == id) == (other == id))
        };
        diagrams
            .region_ids()
            .filter(is_flat)
            .filter(|id| self.layouts.regions[id.0] != RegionLayout::Flags)
            .collect()
    }

    pub(super) fn typed_modules(&self) -> Vec<Module> {
        let about =
            "The typestate API, in which a transition from the wrong state does not compile.";
        let (regions, diagrams) = (self.flat_regions(), &self.machine.diagrams);
        if let [only] = regions[..] {
            return vec![Module::new("typed", about, Typestate::new(self, only).items())];
        }
        let mut namespace = Namespace::default();
        let names: Vec<_> =
            regions.iter().map(|&id| namespace.claim(&diagrams[id].name, Case::Snake)).collect();
        let submodules = regions.iter().zip(&names).map(|(&id, name)| {
            let about = format!("For the state machine {}.", code(&diagrams[id].name));
            Module::new(&format!("typed/{name}"), &about, Typestate::new(self, id).items())
        });
        submodules.chain([Module::new("typed", about, quote!(#(pub mod #names;)*))]).collect()
    }
}

impl<'a> Typestate<'a> {
    pub fn new(cx: &'a Context<'a>, region: RegionId) -> Self {
        let mut types = cx.names.types.clone();
        let mut claim = |name: &str| types.claim_or(name, &format!("{name} state"), Case::Camel);
        let (any, parameter) = (claim("Any"), claim("State"));
        let positions = cx.layouts.regions[region.0].positions(&cx.machine.diagrams[region]);
        let name = |position: Position| {
            position.map_or("Inactive", |state| &cx.machine.diagrams[state].name)
        };
        let markers =
            positions.into_iter().map(|position| (position, claim(name(position)))).collect();
        Typestate { cx, region, markers, any, parameter }
    }

    fn effect(&self, from: Position, event: Option<EventId>) -> Effect {
        self.cx.instance.effect(self.region, from, self.cx.machine.event(event))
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
            self.markers.iter().all(|(from, _)| self.effect(*from, Some(id)) == Effect::To(*from))
        };
        let (common, specific): (Vec<_>, Vec<_>) =
            cx.machine.event_ids().partition(stays_everywhere);
        let common = common.iter().map(|&id| self.staying(id));
        let states = self.markers.iter().map(|(from, marker)| self.state(*from, marker, &specific));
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

    fn state(&self, from: Position, marker: &Ident, events: &[EventId]) -> TokenStream {
        let name = &self.cx.names.machine;
        let is_initial =
            self.cx.layouts.initial.is_some() && self.effect(None, None) == Effect::To(from);
        let new = is_initial.then(|| quote!(#[doc = " `INITIALISATION`"] pub const fn new() -> Self { wrap(crate::#name::new()) }));
        let default = is_initial.then(
            || quote!(impl Default for #name<#marker> { fn default() -> Self { Self::new() } }),
        );
        let methods = events.iter().filter_map(|&id| match self.effect(from, Some(id)) {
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
