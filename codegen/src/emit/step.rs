//! `step`, which fires the enabled transition of highest priority.

use proc_macro2::TokenStream;
use quote::quote;

use super::Context;
use super::docs::Doc;
use super::routine::Printer;
use crate::diagnostic::text::one_line;
use crate::lower::ir::{Routine, Step};
use crate::model::EventId;

impl Context<'_> {
    pub(super) fn step(&self, routine: &Routine<Step>) -> TokenStream {
        let doc = Doc::new(
            "Fires the enabled transition of highest priority, if there is one, and returns it.",
        );
        let (doc, body) = (self.step_doc(doc, &routine.result), Printer::new(self, routine).body());
        quote!(#doc #[inline] pub fn step(&mut self) -> Result<Option<Event>, Error> { #body Ok(None) })
    }

    /// Adds the order in which it tries the events.
    pub(super) fn step_doc(&self, doc: Doc, Step { order, seeks_arguments }: &Step) -> Doc {
        let line = |&id: &EventId| {
            format!("{}: {}", self.instance.priority(id), one_line(&self.machine[id].name))
        };
        let doc = match order.is_empty() {
            true => doc.paragraph("This machine has no transition and no event with a priority, so nothing is ever fired."),
            false => doc.paragraph("It takes the first of these that is enabled:").block(&Vec::from_iter(order.iter().map(line))),
        };
        match seeks_arguments {
            true => doc.paragraph("It invents no arguments: unless the guards leave one choice, the error is `Ambiguous`."),
            false => doc,
        }
    }
}
