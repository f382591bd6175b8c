//! The state and the `step` of one instance of a lifted state machine.

use proc_macro2::TokenStream;
use quote::quote;

use super::Context;
use super::docs::{Doc, code};
use super::names::LiftedNames;
use super::routine::Printer;
use crate::lower::ir::{Cond, Plain, Routine, Step};
use crate::model::{Lifted, RegionId};

impl Context<'_> {
    pub(super) fn lifted_module(&self, plain: &Plain) -> TokenStream {
        let mut methods = Vec::new();
        for ((lifted, names), routines) in
            self.machine.lifted.iter().zip(&self.names.lifted).zip(&plain.lifted)
        {
            for (region, states) in lifted.diagrams.region_ids().zip(&routines.regions) {
                methods.push(self.state_of_instance(lifted, names, region, states));
            }
            methods.extend(routines.step.iter().map(|it| self.step_of_instance(lifted, names, it)));
        }
        let name = &self.names.machine;
        if methods.is_empty() { quote!() } else { quote!(impl #name { #(#methods)* }) }
    }

    fn state_of_instance(
        &self,
        lifted: &Lifted,
        names: &LiftedNames,
        id: RegionId,
        routine: &Routine<Vec<Cond>>,
    ) -> TokenStream {
        let (region, printer) = (&lifted.diagrams[id], Printer::new(self, routine));
        let (parameters, tests) =
            (&printer.parameters, routine.result.iter().map(|it| printer.cond(it)));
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
        quote! {
            #doc
            pub fn #accessor(&self, #(#parameters),*) -> Option<#ty> {
                match [#(#tests),*] { #(#arms,)* _ => None }
            }
        }
    }

    pub(super) fn has_step(&self, lifted: &Lifted) -> bool {
        self.instance.step_order.iter().any(|&id| lifted.diagrams.is_transition(id))
    }

    fn step_of_instance(
        &self,
        lifted: &Lifted,
        names: &LiftedNames,
        routine: &Routine<Step>,
    ) -> TokenStream {
        let mut doc = Doc::new(&format!(
            "Like `step`, for the transitions of one instance of {}.",
            code(&lifted.diagrams.regions[0].name)
        ));
        let mut events = routine.result.order.iter().map(|&id| &self.machine[id]);
        if events.any(|event| lifted.self_parameter(self.machine, event).is_none()) {
            let name = code(&lifted.self_name);
            doc = doc.paragraph(&format!(
                "An event with no parameter {name} is tried for any instance, and may move others."
            ));
        }
        let (doc, printer) = (self.step_doc(doc, &routine.result), Printer::new(self, routine));
        let (step, parameters, body) = (&names.step, &printer.parameters, printer.body());
        quote!(#doc pub fn #step(&mut self, #(#parameters),*) -> Result<Option<Event>, Error> { #body Ok(None) })
    }
}
