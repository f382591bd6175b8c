//! `check_invariants`.

use proc_macro2::TokenStream;
use quote::quote;

use super::Context;
use super::docs::{Doc, listing};
use super::routine::Printer;
use crate::diagnostic::text::one_line;
use crate::lower::ir::Plain;
use crate::model::{Labelled, Pred};

impl Context<'_> {
    pub(super) fn invariants_module(&self, plain: &Plain) -> TokenStream {
        let mut doc =
            Doc::new("Evaluates the invariants in order; the error names the first that fails.")
                .block(&by_machine(&self.machine.invariants));
        if !self.machine.gluing.is_empty() {
            doc = doc
                .paragraph(
                    "These name variables that a refinement dropped, and are **not** evaluated:",
                )
                .block(&by_machine(&self.machine.gluing));
        }
        let (name, body) = (&self.names.machine, Printer::new(self, &plain.invariants).body());
        quote! {
            impl #name {
                #doc
                pub fn check_invariants(&self) -> Result<(), Error> { #body Ok(()) }
            }
        }
    }
}

fn by_machine(invariants: &[Labelled<Pred>]) -> Vec<String> {
    let machines = invariants.chunk_by(|a, b| a.component == b.component);
    machines.flat_map(|own| [vec![one_line(&own[0].component)], listing(own)].concat()).collect()
}
