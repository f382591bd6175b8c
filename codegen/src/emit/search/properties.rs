//! The invariants one by one, and the variants.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use crate::emit::Context;
use crate::emit::routine::Printer;
use crate::lower::ir::Property;
use crate::model::{Event, Type, VariantDuty};

pub(super) fn variant_check_name(event: usize) -> Ident {
    format_ident!("Breaches{event}_")
}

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

    /// For each event that has duties to the variants, whether a step fails one.
    pub(super) fn variant_check(&self) -> TokenStream {
        let comparison = |duty: &VariantDuty| {
            let name = format_ident!("Property{}_", self.machine.invariants.len() + duty.variant);
            let is_lower = match self.machine.variants[duty.variant].body.ty {
                Type::Int => quote!(new < old),
                _ => quote!(new.iter().all(|item| old.iter().any(|other| other == item))),
            };
            let natural = duty.must_be_natural.then(|| {
                quote!(if old < 0 {
                    return true;
                })
            });
            quote! {
                let (Ok(old), Ok(new)) = (self.#name(), next.#name()) else { return false };
                #natural
                if old != new { return !(#is_lower); }
            }
        };
        let method = |(number, event): (usize, &Event)| {
            let (name, must_change) =
                (variant_check_name(number), event.variant_duties.last()?.must_change);
            let comparisons = event.variant_duties.iter().map(comparison);
            Some(quote!(fn #name(&self, next: &Self) -> bool { #(#comparisons)* #must_change }))
        };
        self.machine.events.iter().enumerate().filter_map(method).collect()
    }
}
