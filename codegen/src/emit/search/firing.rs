//! A method for each event, which tells the search every way to fire it.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::packing::{Packing, spell_out};
use crate::emit::Context;
use crate::emit::routine::Printer;
use crate::lower::ir::{Exploring, Routine, Sheet, Subject, Term};
use crate::model::EventId;

/// INITIALISATION has the number after the last event.
pub(super) fn name(number: usize) -> Ident {
    format_ident!("Fire{number}_")
}

struct Firing<'a> {
    cx: &'a Context<'a>,
    id: Option<EventId>,
    number: usize,
    packing: &'a Packing<'a>,
    sheets: &'a [Sheet],
}

impl Context<'_> {
    pub(super) fn firing(
        &self,
        id: Option<EventId>,
        routine: &Routine,
        packing: &Packing,
        sheets: &[Sheet],
    ) -> TokenStream {
        let number = id.map_or(self.machine.events.len(), |id| id.0);
        let firing = Firing { cx: self, id, number, packing, sheets };
        let explorer = |printer: &Printer, it: &Exploring| firing.explore(printer, it);
        let body = Printer::for_search(self, routine, Some(&explorer)).body();
        let (name, receiver) = (name(number), id.map(|_| quote!(&self,)));
        quote!(#[inline] fn #name(#receiver out_: &mut Out_) { #body })
    }
}

impl Firing<'_> {
    fn explore(&self, printer: &Printer, exploring: &Exploring) -> TokenStream {
        match exploring {
            Exploring::Contain(body) => {
                let (body, obstruct) = (printer.statements(body), self.obstruct(&quote!(error_)));
                quote!(if let Err(error_) = (|| -> Result<(), Error> { #body Ok(()) })() { #obstruct })
            }
            Exploring::Obstruct(error) => self.obstruct(&printer.error(error)),
            Exploring::Fire { arguments, subjects } => {
                self.fire(printer, arguments, subjects.as_deref())
            }
        }
    }

    fn obstruct(&self, error: &TokenStream) -> TokenStream {
        let number = self.number;
        quote!(Obstruct_(out_, #number, #error);)
    }

    fn fire(
        &self,
        printer: &Printer,
        arguments: &[Term],
        subjects: Option<&[Subject]>,
    ) -> TokenStream {
        let Firing { cx, number, .. } = *self;
        let event = cx.machine.event(self.id);
        let [next, key, inputs] = ["next_", "key_", "inputs_"].map(|name| format_ident!("{name}"));
        let follow = subjects.map(|subjects| {
            let subjects = subjects
                .iter()
                .zip(self.sheets)
                .map(|(it, sheet)| cx.subject_of(it, sheet, printer));
            quote!(out_.follow(#number, &[#(#subjects),*], |#key| #next.Positions_(#key));)
        });
        let breaches = super::properties::variant_check_name(number);
        let variant = (!event.variant_duties.is_empty())
            .then(|| quote!(if self.#breaches(#next) { out_.break_variant(#number); }));
        let writes = self.packing.patch(&event.writes(), &next, &key);
        let spelled = arguments.iter().map(|it| spell_out(&printer.term(it), &it.layout, &inputs));
        let arrive = match writes.is_empty() && self.id.is_some() {
            true => quote!(out_.stay(#number);),
            false => {
                quote!(if let Some(#inputs) = out_.reach(#number, |#key| { #writes }) { #(#spelled)* })
            }
        };
        let (rest, obstruct) = (quote!(#variant #follow #arrive), self.obstruct(&quote!(error_)));
        // An argument is spelled out after the call.
        let arguments = arguments.iter().map(|it| {
            let (argument, copy) =
                (printer.term(it), it.layout.allocates().then(|| quote!(.clone())));
            quote!(#argument #copy)
        });
        match self.id.map(|id| &cx.names.events[id.0].method) {
            Some(method) => quote! {
                let #next = &mut self.clone();
                match #next.#method(#(#arguments),*) { Ok(()) => { #rest } Err(error_) => { #obstruct } }
            },
            None if cx.layouts.initial.is_some() => quote!(let #next = &Self::new(); #rest),
            None => {
                quote!(match Self::new(#(#arguments),*) { Ok(#next) => { #rest } Err(error_) => { #obstruct } })
            }
        }
    }
}
