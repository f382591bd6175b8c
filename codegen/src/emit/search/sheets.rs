//! Where each state machine is, as bits.

use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::Context;
use crate::emit::routine::Printer;
use crate::lower::ir::{Copies, Routine, Sheet, Subject};

/// Its number, its copies, and the words of each.
pub(super) fn entry(Sheet { number, copies, states }: &Sheet) -> TokenStream {
    let count = copies.as_ref().map_or(1, |copies| copies.instances.len());
    let words = states.len().div_ceil(64);
    quote!((#number, #count, #words))
}

impl Context<'_> {
    pub(super) fn positions(&self, sheets: &Routine<Vec<Sheet>>) -> TokenStream {
        let printer = Printer::for_search(self, sheets, None);
        let body = sheets.result.iter().map(|Sheet { copies, states, .. }| {
            let pushes = states.chunks(64).map(|states| {
                let (bits, tests) = (0..states.len(), states.iter().map(|it| printer.cond(it)));
                quote!(words_.push(#((((#tests) as u64) << #bits))|*);)
            });
            let Some(copies) = copies else { return pushes.collect() };
            let (this, instances) = (printer.local(copies.this), self.instances(copies));
            quote!(for #this in #instances { #(#pushes)* })
        });
        quote!(fn Positions_(&self, words_: &mut ::std::vec::Vec<u64>) { #(#body)* })
    }

    fn instances(&self, Copies { layout, instances, .. }: &Copies) -> TokenStream {
        let (ty, instances) =
            (self.rust_type(layout), instances.iter().map(|it| self.literal(it, layout)));
        quote!(<[#ty]>::iter(const { &[#(#instances),*] }).copied())
    }

    /// The position of the copy among those of its sheet.
    pub(super) fn subject_of(
        &self,
        subject: &Subject,
        sheet: &Sheet,
        printer: &Printer,
    ) -> TokenStream {
        match (subject, &sheet.copies) {
            (Subject::Instance(this), Some(copies)) => {
                let (instances, this) = (self.instances(copies), printer.term(this));
                quote!(Some(#instances.position(|other_| other_ == #this).unwrap_or(usize::MAX)))
            }
            (Subject::Unnamed, _) => quote!(None),
            (Subject::Only, _) | (_, None) => quote!(Some(0)),
        }
    }
}
