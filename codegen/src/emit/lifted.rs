//! The state and the `step` of one instance of a lifted state machine.

use proc_macro2::TokenStream;
use quote::quote;

use super::Context;
use super::docs::{Doc, code};
use super::formula::{Translator, Val, is_fallible};
use super::names::LiftedNames;
use crate::diagnostic::{Diagnostic, Result};
use crate::model::{Lifted, RegionId};

impl Context<'_> {
    pub(super) fn lifted_module(&self) -> Result<TokenStream> {
        let mut methods = Vec::new();
        for (lifted, names) in self.machine.lifted.iter().zip(&self.names.lifted) {
            for region in lifted.diagrams.region_ids() {
                methods.push(self.state_of_instance(lifted, names, region)?);
            }
            methods.extend(self.step_of_instance(lifted, names));
        }
        let name = &self.names.machine;
        Ok(if methods.is_empty() { quote!() } else { quote!(impl #name { #(#methods)* }) })
    }

    /// Declares the parameter that says which instance is meant.
    fn instance_parameter(
        &self,
        lifted: &Lifted,
        translator: &mut Translator,
    ) -> (TokenStream, Val) {
        let layout = self.plain_layout(lifted.instances.ty.element());
        let (name, ty) = (translator.local(&lifted.self_name), self.rust_type(&layout));
        (quote!(#name: #ty), Val::new(quote!(#name), layout))
    }

    fn state_of_instance(
        &self,
        lifted: &Lifted,
        names: &LiftedNames,
        id: RegionId,
    ) -> Result<TokenStream> {
        let region = &lifted.diagrams[id];
        let mut translator = Translator::new(self, TokenStream::new());
        let (parameter, this) = self.instance_parameter(lifted, &mut translator);
        let this = translator.name(this);
        let test =
            |&state| translator.scope(|t| t.holds(&lifted.is_in(self.machine, &this, state))).ok();
        let tests: Option<Vec<_>> = region.states.iter().map(test).collect();
        let tests = tests.filter(|tests| !tests.iter().any(is_fallible)).ok_or_else(|| {
            Diagnostic::new(format!("cannot tell the state of an instance of {}", region.name))
                .at(&region.origin)
                .help("lift it to a carrier set, or a subset of one")
        })?;
        let (ty, accessor) = (&names.regions[id.0].ty, &names.regions[id.0].accessor);
        let arms = region.states.iter().map(|only| {
            let (flags, variant) =
                (region.states.iter().map(|state| state == only), &names.states[only]);
            quote!([#(#flags),*] => Some(#ty::#variant))
        });
        let doc = Doc::new(&format!(
            "The active state of one instance of {}, if there is exactly one.",
            code(&region.name)
        ));
        Ok(quote! {
            #doc
            pub fn #accessor(&self, #parameter) -> Option<#ty> {
                match [#(#tests),*] { #(#arms,)* _ => None }
            }
        })
    }

    pub(super) fn has_step(&self, lifted: &Lifted) -> bool {
        self.instance.step_order.iter().any(|&id| lifted.diagrams.is_transition(id))
    }

    fn step_of_instance(&self, lifted: &Lifted, names: &LiftedNames) -> Option<TokenStream> {
        let mut order = self.instance.step_order.clone();
        order.retain(|&id| lifted.diagrams.is_transition(id));
        let selves = order.iter().map(|&id| lifted.self_parameter(self.machine, &self.machine[id]));
        let mut translator = Translator::new(self, TokenStream::new());
        let (parameter, this) = self.instance_parameter(lifted, &mut translator);
        selves.clone().flatten().for_each(|symbol| translator.define(symbol, this.clone()));
        let mut doc = Doc::new(&format!(
            "Like `step`, for the transitions of one instance of {}.",
            code(&lifted.diagrams.regions[0].name)
        ));
        if selves.clone().any(|parameter| parameter.is_none()) {
            let name = code(&lifted.self_name);
            doc = doc.paragraph(&format!(
                "An event with no parameter {name} is tried for any instance, and may move others."
            ));
        }
        let ((doc, body), step) = (self.step_body(doc, &order, &mut translator), &names.step);
        self.has_step(lifted).then(|| quote!(#doc pub fn #step(&mut self, #parameter) -> Result<Option<Event>, Error> { #body }))
    }
}
