//! The Rust type of each layout, and the types that a machine declares: carrier sets and states.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::Context;
use super::docs::{Doc, code};
use super::literal::{count, number};
use crate::lower::layout::{Layout, Range, Store, plain_layout};
use crate::model::{CarrierId, Diagrams, Lifted, RegionId, StateId};

pub fn primitive(store: Store) -> Ident {
    let name = match store {
        Store::U8 => "u8",
        Store::I8 => "i8",
        Store::U16 => "u16",
        Store::I16 => "i16",
        Store::U32 => "u32",
        Store::I32 => "i32",
        Store::I64 | Store::Index => "i64",
    };
    format_ident!("{name}")
}

impl Context<'_> {
    pub fn rust_type(&self, layout: &Layout) -> TokenStream {
        self.spell_type(layout, TokenStream::new())
    }

    /// The layout in which a caller names one instance of a lifted state machine.
    pub(super) fn instance_layout(&self, lifted: &Lifted) -> Layout {
        plain_layout(self.instance, lifted.instances.ty.element())
    }

    /// The type as the start of an expression.
    pub fn type_path(&self, layout: &Layout) -> TokenStream {
        self.spell_type(layout, quote!(::))
    }

    fn spell_type(&self, layout: &Layout, turbofish: TokenStream) -> TokenStream {
        // One byte is the default.
        let bytes = |index: &Layout| {
            Some(index.count().div_ceil(8)).filter(|&n| n > 1).map(count).into_iter()
        };
        match layout {
            Layout::Bool => quote!(bool),
            Layout::Opaque(ty) => {
                let name = &self.domain.types[ty];
                quote!(D::#name)
            }
            Layout::Element { set, .. } => self.names.carriers[set.0].ty.to_token_stream(),
            Layout::Int(range, Store::Index) => {
                let (low, high) = (number(range.low, None), number(range.high, None));
                quote!(Bounded #turbofish <#low, #high>)
            }
            Layout::Int(_, store) => primitive(*store).to_token_stream(),
            Layout::Pair(left, right) => {
                let (left, right) = (self.rust_type(left), self.rust_type(right));
                quote!((#left, #right))
            }
            Layout::Bits(element) => {
                let (bytes, element) = (bytes(element), self.rust_type(element));
                quote!(BitSet #turbofish <#element #(, #bytes)*>)
            }
            Layout::Array(key, value) | Layout::Map(key, value) => {
                let (length, bytes, key, value) =
                    (count(key.count()), bytes(key), self.rust_type(key), self.rust_type(value));
                match layout {
                    Layout::Array(..) => quote!(Array #turbofish <#key, #value, #length>),
                    _ => quote!(Map #turbofish <#key, #value, #length #(, #bytes)*>),
                }
            }
            Layout::Heap(element) => {
                let element = self.rust_type(element);
                quote!(HeapSet #turbofish <#element>)
            }
            Layout::Sorted(element, capacity) => {
                let (element, capacity) = (self.rust_type(element), count(*capacity));
                quote!(SortedSet #turbofish <#element, #capacity>)
            }
        }
    }

    pub(super) fn types_module(&self) -> TokenStream {
        let diagrams = &self.machine.diagrams;
        let is_own =
            |&id: &RegionId| self.names.carriers.iter().all(|carrier| carrier.region != Some(id));
        let regions = diagrams.region_ids().filter(is_own).map(|id| {
            self.region_enum(diagrams, id, &self.names.regions[id.0].ty, |state| {
                &self.names.states[state.0]
            })
        });
        let lifted =
            self.machine.lifted.iter().zip(&self.names.lifted).flat_map(|(lifted, names)| {
                lifted.diagrams.region_ids().map(|id| {
                    self.region_enum(&lifted.diagrams, id, &names.regions[id.0].ty, |state| {
                        &names.states[&state]
                    })
                })
            });
        let carriers = (0..self.machine.carriers.len()).map(CarrierId);
        let carriers = carriers
            .filter(|id| !self.instance.abstraction.sets.contains(id))
            .map(|id| self.carrier(id));
        quote!(#(#regions)* #(#lifted)* #(#carriers)*)
    }

    fn region_enum<'n>(
        &self,
        diagrams: &Diagrams,
        id: RegionId,
        ty: &Ident,
        variant: impl Fn(StateId) -> &'n Ident,
    ) -> TokenStream {
        let doc =
            Doc::new(&format!("The states of the state machine {}.", code(&diagrams[id].name)))
                .comment(&diagrams[id].comment);
        let variants = diagrams[id].states.iter().map(|&id| {
            let state = &diagrams[id];
            let comment = if state.comment.is_empty() {
                &self.machine[state.marker].comment
            } else {
                &state.comment
            };
            (Doc::new(&code(&state.name)).comment(comment), variant(id))
        });
        enumeration(&doc, ty, variants)
    }

    fn carrier(&self, id: CarrierId) -> TokenStream {
        let (carrier, names, elements) =
            (&self.machine[id], &self.names.carriers[id.0], &self.instance.elements[id.0]);
        let (ty, variants, size) = (&names.ty, &names.variants, count(elements.count()));
        let about = match names.region {
            Some(region) => format!(
                "The states of the state machine {}",
                code(&self.machine.diagrams[region].name)
            ),
            None => format!("The carrier set {}", code(&carrier.name)),
        };
        let doc = Doc::new(&format!("{about}.")).comment(&carrier.comment);
        let (declaration, blank, index, from_index) = match variants.first() {
            Some(first) => {
                let variant_doc = |index| {
                    let name = elements.name(&carrier.name, index);
                    let constant = self
                        .machine
                        .constants
                        .iter()
                        .find(|&&constant| self.machine[constant].name == name);
                    Doc::new(&code(&name))
                        .comment(constant.map_or("", |&constant| &self.machine[constant].comment))
                };
                let declaration = enumeration(
                    &doc,
                    ty,
                    (0..).map(variant_doc).zip(variants).take(variants.len()),
                );
                (
                    declaration,
                    quote!(Self::#first),
                    quote!(self as usize),
                    quote!([#(Self::#variants),*].get(index).copied()),
                )
            }
            None => {
                let store = primitive(Store::narrowest(Range {
                    low: 0,
                    high: elements.count() as i64 - 1,
                }));
                let first = code(&elements.name(&carrier.name, 0));
                let doc = doc.paragraph(&format!(
                    "It has {size} elements. The one that evbgen calls {first} has index 0."
                ));
                let declaration = quote! {
                    #doc
                    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
                    pub struct #ty(pub(crate) #store);

                    impl #ty {
                        /// The element with this index, if there is one.
                        pub const fn new(index: usize) -> Option<Self> {
                            if index < #size { Some(Self(index as #store)) } else { None }
                        }
                    }
                };
                (
                    declaration,
                    quote!(Self(0)),
                    quote!(usize::from(self.0)),
                    quote!(Self::new(index)),
                )
            }
        };
        quote! {
            #declaration

            impl Blank for #ty {
                const BLANK: Self = #blank;
            }

            impl Finite for #ty {
                const COUNT: usize = #size;
                fn index(self) -> usize { #index }
                fn from_index(index: usize) -> Option<Self> { #from_index }
            }
        }
    }
}

fn enumeration<'a>(
    doc: &Doc,
    ty: &Ident,
    variants: impl Iterator<Item = (Doc, &'a Ident)>,
) -> TokenStream {
    let variants = variants.map(|(doc, variant)| quote!(#doc #variant));
    quote! {
        #doc
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum #ty { #(#variants),* }
    }
}
