//! The invariants one by one, and the variants.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use crate::diagnostic::Result;
use crate::emit::Context;
use crate::emit::formula::{Failure, Translator};
use crate::lower::layout::{Layout, Store};
use crate::model::{Node, Type};

impl Context<'_> {
    /// A method for each invariant and variant, and the statements that call those which `cause`
    /// can have changed.
    pub(super) fn claims(&self) -> Result<(TokenStream, TokenStream)> {
        let (mut methods, mut checks) = (TokenStream::new(), TokenStream::new());
        let writes: Vec<_> = self.machine.events.iter().map(|event| event.writes()).collect();
        let mut add = |at: usize, formula: Node, ty: TokenStream, body: TokenStream| {
            let (name, reads) = (format_ident!("Claim{at}_"), formula.free_symbols());
            let causes = (0..writes.len()).filter(|&event| !writes[event].is_disjoint(&reads));
            let causes = causes.chain([writes.len()]);
            methods.extend(quote!(#[inline] fn #name(&self) -> Result<#ty, Error> { #body }));
            checks.extend(quote! {
                if matches!(cause, #(#causes)|*) {
                    if let Err(error) = state.#name() { out.break_claim(#at, FaultOf_(error)); }
                }
            });
        };
        for (at, invariant) in self.machine.invariants.iter().enumerate() {
            let mut translator = Translator::new(self, quote!(""));
            let cond = translator.element(invariant, |t| t.holds(&invariant.body))?;
            translator.require(cond, Failure::Violated);
            let test = translator.take();
            if !test.is_empty() {
                add(at, Node::Pred(&invariant.body), quote!(()), quote!(#test Ok(())));
            }
        }
        for (variant, at) in self.machine.variants.iter().zip(self.machine.invariants.len()..) {
            let mut translator = Translator::new(self, quote!(""));
            let val = translator.element(variant, |t| t.value(&variant.body))?;
            let layout = match val.layout() {
                Layout::Int(range, _) => Layout::Int(range, Store::I64),
                set => set,
            };
            let (value, statements) = (val.cast(&layout), translator.take());
            let body = quote!(#statements Ok(#value));
            add(at, Node::Expr(&variant.body), self.rust_type(&layout), body);
        }
        Ok((methods, checks))
    }

    /// Whether a step moves the variants wrongly, by the rules of `check::variant`.
    pub(super) fn variant_check(&self) -> TokenStream {
        let variants = self.machine.variants.iter().zip(self.machine.invariants.len()..);
        let comparisons = variants.map(|(variant, at)| {
            let name = format_ident!("Claim{at}_");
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
