//! Values that are known at generation time, as constant Rust expressions.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::Context;
use super::types::primitive;
use crate::eval::{Set, Value};
use crate::lower::layout::{Layout, Store};

pub fn count(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

/// With the suffix of `store`, if one is given.
pub fn number(value: i64, store: Option<Store>) -> TokenStream {
    let suffix = store.map_or_else(String::new, |store| format!("_{}", primitive(store)));
    let digits = syn::LitInt::new(
        &format!("{}{suffix}", value.unsigned_abs()),
        proc_macro2::Span::call_site(),
    );
    if value < 0 { quote!(-#digits) } else { quote!(#digits) }
}

impl Context<'_> {
    /// For a place that tells the type. The layout [admits](Layout::admits) the value.
    pub fn literal(&self, value: &Value, layout: &Layout) -> TokenStream {
        match (value, layout) {
            (Value::Bool(truth), _) => quote!(#truth),
            (Value::Element(index), Layout::Element { set, .. }) => {
                let names = &self.names.carriers[set.0];
                let (ty, position) = (&names.ty, count(*index));
                names
                    .variants
                    .get(*index)
                    .map_or(quote!(#ty(#position)), |variant| quote!(#ty::#variant))
            }
            (Value::Pair(pair), Layout::Pair(left, right)) => {
                let (left, right) = (self.literal(&pair.0, left), self.literal(&pair.1, right));
                quote!((#left, #right))
            }
            (Value::Set(set), _) => self.collection(set, layout),
            (_, Layout::Int(_, Store::Index)) => {
                let value = number(value.int(), None);
                quote!(Bounded::nearest(#value))
            }
            _ => number(value.int(), None),
        }
    }

    fn collection(&self, set: &Set, layout: &Layout) -> TokenStream {
        let element = layout.element();
        match layout {
            Layout::Array(_, value) => {
                let values = set.pairs().map(|(_, to)| self.literal(to, value));
                match set.range().first().filter(|_| set.range().len() == 1) {
                    Some(only) => {
                        let (only, length) = (self.literal(only, value), count(set.len()));
                        quote!(Array::new([#only; #length]))
                    }
                    None => quote!(Array::new([#(#values),*])),
                }
            }
            Layout::Map(..) if set.is_empty() => quote!(Map::EMPTY),
            Layout::Map(key, value) => {
                let mut entries = vec![quote!(None); key.count()];
                for (from, to) in set.pairs() {
                    let to = self.literal(to, value);
                    entries[key.position(from)] = quote!(Some(#to));
                }
                quote!(Map::new([#(#entries),*]))
            }
            Layout::Bits(_) if set.is_empty() => quote!(BitSet::EMPTY),
            Layout::Bits(_) if set.len() == element.count() => quote!(BitSet::FULL),
            Layout::Bits(_) => {
                let mut bytes = vec![0_u8; element.count().div_ceil(8)];
                set.iter()
                    .map(|item| element.position(item))
                    .for_each(|bit| bytes[bit / 8] |= 1 << (bit % 8));
                let bytes = bytes.iter().map(|byte| {
                    syn::LitInt::new(&format!("{byte:#b}"), proc_macro2::Span::call_site())
                });
                quote!(BitSet::from_bytes([#(#bytes),*]))
            }
            Layout::Heap(_) if set.is_empty() => quote!(HeapSet::EMPTY),
            Layout::Heap(_) => {
                let items = set.iter().map(|item| self.literal(item, &element));
                quote!(HeapSet::from_sorted(const { &[#(#items),*] }))
            }
            _ if set.is_empty() => quote!(SortedSet::EMPTY),
            _ => {
                let items = set.iter().map(|item| self.literal(item, &element));
                quote!(SortedSet::from_sorted([#(#items),*]))
            }
        }
    }
}
