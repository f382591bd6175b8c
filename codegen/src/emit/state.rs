//! The machine's struct: its fields, `new` and the getters.

use proc_macro2::TokenStream;
use quote::quote;

use super::Context;
use super::docs::{Doc, code, listing};
use super::routine::Printer;
use crate::eval::Value;
use crate::instance::Position;
use crate::lower::ir::{Plain, Routine, Update};
use crate::lower::layout::{Layout, RegionLayout, Store};
use crate::model::{RegionId, StateId, Symbol};

impl Context<'_> {
    pub(super) fn state_module(&self, plain: &Plain) -> TokenStream {
        let name = &self.names.machine;
        let doc = Doc::new(&format!("The state of the machine {}.", code(&self.machine.name)))
            .comment(&self.machine.comment);
        let variables = &self.machine.variables;
        let (fields, getters) =
            (self.field_declarations(variables, &quote!(pub(crate))), self.getters(variables));
        let new = self.constructor(plain);
        let default = self
            .layouts
            .initial
            .is_some()
            .then(|| quote!(impl Default for #name { fn default() -> Self { Self::new() } }));
        let copy = (!self.state_allocates()).then(|| quote!(Copy,));
        quote! {
            #doc
            #[derive(Clone, #copy Debug, PartialEq, Eq, Hash)]
            pub struct #name { #(#fields,)* }

            impl #name { #new #getters }

            #default
        }
    }

    pub(super) fn packed_regions(&self, variables: &[Symbol]) -> impl Iterator<Item = RegionId> {
        self.layouts.packed_regions(&self.machine.diagrams, variables)
    }

    fn fields(&self, variables: &[Symbol]) -> impl Iterator<Item = Symbol> {
        variables.iter().copied().filter(|variable| self.names.fields.contains_key(variable))
    }

    pub(super) fn field_declarations(
        &self,
        variables: &[Symbol],
        visibility: &TokenStream,
    ) -> Vec<TokenStream> {
        let packed = self
            .packed_regions(variables)
            .map(|id| (&self.names.regions[id.0].accessor, self.position_type(id)));
        let plain = self.fields(variables).map(|variable| {
            (&self.names.fields[&variable], self.rust_type(&self.layouts[variable]))
        });
        packed.chain(plain).map(|(field, ty)| quote!(#visibility #field: #ty)).collect()
    }

    /// Whether it has a getter other than the accessor of a state machine.
    pub(super) fn has_getter(&self, variable: Symbol) -> bool {
        self.names
            .fields
            .get(&variable)
            .is_some_and(|field| self.names.regions.iter().all(|names| names.accessor != *field))
    }

    pub(super) fn getters(&self, variables: &[Symbol]) -> TokenStream {
        let getters = variables
            .iter()
            .filter(|&&variable| self.has_getter(variable))
            .map(|&variable| self.getter(variable));
        self.machine
            .diagrams
            .regions_in(variables)
            .map(|id| self.accessor(id))
            .chain(getters)
            .collect()
    }

    /// A variable by way of the getters of `holder`.
    pub(super) fn read_through(&self, holder: &TokenStream, variable: Symbol) -> TokenStream {
        match self.layouts.packed_flags.get(&variable) {
            Some(&state) => self.is_in(holder, state),
            None => self
                .names
                .fields
                .get(&variable)
                .iter()
                .map(|getter| quote!(#holder.#getter()))
                .collect(),
        }
    }

    pub(super) fn is_in(&self, holder: &TokenStream, state: StateId) -> TokenStream {
        let region = self.machine.diagrams[state].region;
        let (accessor, position) =
            (&self.names.regions[region.0].accessor, self.position(region, Some(state)));
        quote!((#holder.#accessor() == #position))
    }

    /// The name of the variable, or of the state machine that it is a flag of.
    pub(super) fn subject(&self, variable: Symbol) -> &str {
        let diagrams = &self.machine.diagrams;
        self.layouts
            .packed_flags
            .get(&variable)
            .map_or(&self.machine[variable].name, |&state| &diagrams[diagrams[state].region].name)
    }

    pub(super) fn position_type(&self, id: RegionId) -> TokenStream {
        let ty = &self.names.regions[id.0].ty;
        if self.layouts.regions[id.0].is_always_active() {
            quote!(#ty)
        } else {
            quote!(Option<#ty>)
        }
    }

    pub(super) fn variant(&self, state: StateId) -> TokenStream {
        let (ty, variant) = (
            &self.names.regions[self.machine.diagrams[state].region.0].ty,
            &self.names.states[state.0],
        );
        quote!(#ty::#variant)
    }

    /// What the region's accessor returns at this position.
    pub(super) fn position(&self, id: RegionId, position: Position) -> TokenStream {
        match position.map(|state| self.variant(state)) {
            Some(variant) if self.layouts.regions[id.0].is_always_active() => variant,
            Some(variant) => quote!(Some(#variant)),
            None => quote!(None),
        }
    }

    fn constructor(&self, plain: &Plain) -> TokenStream {
        let event = &self.machine.initialisation;
        let doc =
            Doc::new("`INITIALISATION`").comment(&event.comment).block(&listing(&event.actions));
        if let Some(start) = &plain.start {
            return self.choosing_constructor(doc, start);
        }
        let initial = self.layouts.initial.as_deref().unwrap_or_default();
        let value = |variable| {
            self.machine
                .variables
                .iter()
                .zip(initial)
                .find(|(v, _)| **v == variable)
                .map(|(_, value)| value)
        };
        let diagrams = &self.machine.diagrams;
        let packed = self.packed_regions(&self.machine.variables).map(|id| {
            let active = diagrams[id]
                .states
                .iter()
                .find(|&&state| value(diagrams[state].marker) == Some(&Value::Bool(true)));
            let (field, position) =
                (&self.names.regions[id.0].accessor, self.position(id, active.copied()));
            quote!(#field: #position)
        });
        let fields = self.fields(&self.machine.variables).filter_map(|variable| {
            let (field, value) = (
                &self.names.fields[&variable],
                self.literal(value(variable)?, &self.layouts[variable]),
            );
            Some(quote!(#field: #value))
        });
        quote!(#doc pub const fn new() -> Self { Self { #(#packed,)* #(#fields,)* } })
    }

    fn choosing_constructor(&self, doc: Doc, start: &Routine<Vec<Update>>) -> TokenStream {
        let printer = Printer::new(self, start);
        let (parameters, body, fields) =
            (&printer.parameters, printer.body(), printer.fields(&start.result));
        let doc = doc.paragraph("The arguments are the values that it leaves open; it refuses any that it does not allow.");
        let (name, allow) =
            (&self.machine.initialisation.name, super::events::allow_many(parameters.len()));
        quote! {
            #doc
            #allow
            pub fn new(#(#parameters),*) -> Result<Self, Error> {
                const EVENT: &str = #name;
                #body
                Ok(Self { #(#fields),* })
            }
        }
    }

    fn accessor(&self, id: RegionId) -> TokenStream {
        let diagrams = &self.machine.diagrams;
        let (region, layout) = (&diagrams[id], self.layouts.regions[id.0]);
        let (name, ty) = (&self.names.regions[id.0].accessor, self.position_type(id));
        let positions = region.states.iter().map(|&state| self.position(id, Some(state)));
        let (proviso, body) = match layout {
            RegionLayout::Enumeration { variable, always_active }
                if self.names.fields[&variable] != *name =>
            {
                let mut seen = Vec::new();
                let arms = region.states.iter().zip(positions).filter_map(|(&state, position)| {
                    let value = &self.instance.constants[&diagrams[state].marker];
                    let pattern = self.literal(value, &self.layouts[variable]);
                    let repeated = seen.contains(&value);
                    seen.push(value);
                    (!repeated).then(|| quote!(#pattern => #position))
                });
                let mut arms: Vec<_> = arms.collect();
                // An index newtype has more bit patterns than elements, so its match needs a default.
                let is_enum = matches!(self.layouts[variable], Layout::Element { set, .. } if !self.names.carriers[set.0].variants.is_empty());
                if !(always_active && is_enum) {
                    let otherwise = self.position(id, always_active.then(|| region.states[0]));
                    arms.push(quote!(_ => #otherwise));
                }
                let field = &self.names.fields[&variable];
                (
                    if always_active { "" } else { ", if any" },
                    quote!(match self.#field { #(#arms),* }),
                )
            }
            RegionLayout::Flags => {
                let flags =
                    region.states.iter().map(|&state| &self.names.fields[&diagrams[state].marker]);
                let patterns = region.states.iter().map(|only| {
                    let flags = region.states.iter().map(|state| state == only);
                    quote!([#(#flags),*])
                });
                (
                    ", if there is exactly one",
                    quote!(match [#(self.#flags),*] { #(#patterns => #positions,)* _ => None }),
                )
            }
            _ => (if layout.is_always_active() { "" } else { ", if any" }, quote!(self.#name)),
        };
        let doc = Doc::new(&format!("The active state of {}{proviso}.", code(&region.name)));
        quote!(#doc pub const fn #name(&self) -> #ty { #body })
    }

    fn getter(&self, variable: Symbol) -> TokenStream {
        let (declaration, name, layout) =
            (&self.machine[variable], &self.names.fields[&variable], &self.layouts[variable]);
        let doc = Doc::new(&code(&declaration.name)).comment(&declaration.comment);
        if layout.allocates() {
            let (ty, value) =
                (self.rust_type(&layout.public()), widened(quote!(self.#name), layout));
            return match layout {
                Layout::Heap(_) => quote!(#doc pub const fn #name(&self) -> &#ty { &self.#name }),
                _ => quote!(#doc pub fn #name(&self) -> #ty { #value }),
            };
        }
        let (ty, value) = (
            self.passed_type(&layout.public(), None),
            if layout.is_opaque() {
                quote!(&self.#name)
            } else {
                widened(quote!(self.#name), layout)
            },
        );
        quote!(#doc pub const fn #name(&self) -> #ty { #value })
    }
}

/// A field in its public type, with `as` since `From` is not `const`.
fn widened(place: TokenStream, layout: &Layout) -> TokenStream {
    match layout {
        Layout::Int(_, store) if *store != Store::I64 => quote!(#place as i64),
        Layout::Pair(left, right) => {
            let (left, right) = (widened(quote!(#place.0), left), widened(quote!(#place.1), right));
            quote!((#left, #right))
        }
        Layout::Heap(_) => quote!(#place.clone()),
        _ => place,
    }
}
