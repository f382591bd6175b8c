//! The invariants one by one, and the variants.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use crate::emit::Context;
use crate::emit::routine::Printer;
use crate::lower::ir::Property;
use crate::model::Type;

impl Context<'_> {
    /// A method for each, and the statements that call those which `cause` can have changed.
    pub(super) fn properties(&self, properties: &[Property]) -> (TokenStream, TokenStream) {
        let property = |Property { number, causes, routine }: &Property| {
            let (name, printer) =
                (format_ident!("Property{number}_"), Printer::for_search(self, routine, None));
            let (ty, value) = match &routine.result {
                Some(value) => (self.rust_type(&value.layout), printer.term(value)),
                None => (quote!(()), quote!(())),
            };
            let body = printer.body();
            let check = quote! {
                if matches!(cause, #(#causes)|*) {
                    if let Err(error) = state.#name() { out.break_formula(#number, FaultOf_(error)); }
                }
            };
            (quote!(#[inline] fn #name(&self) -> Result<#ty, Error> { #body Ok(#value) }), check)
        };
        properties.iter().map(property).unzip()
    }

    /// Whether a step moves the variants wrongly, by the rules of `check::variant`.
    pub(super) fn variant_check(&self) -> TokenStream {
        let variants = self.machine.variants.iter().zip(self.machine.invariants.len()..);
        let comparisons = variants.map(|(variant, at)| {
            let name = format_ident!("Property{at}_");
            let is_allowed = match variant.body.ty {
                Type::Int => quote!(new < old && (old >= 0 || !must_fall)),
                _ => quote!(new.iter().all(|item| old.iter().any(|other| other == item))),
            };
            quote! {
                let (Ok(old), Ok(new)) = (self.#name(), next.#name()) else { return false };
                if old != new { return !(#is_allowed); }
            }
        });
        quote!(fn Breaches_(&self, next: &Self, must_fall: bool) -> bool { #(#comparisons)* must_fall })
    }
}
