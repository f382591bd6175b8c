//! The constants of the contexts, with the values of this instance.

use proc_macro2::TokenStream;
use quote::quote;

use super::Context;
use super::docs::{Doc, code, listing};
use super::events::allow_many;
use super::routine::Printer;
use crate::lower::ir::Function;

impl Context<'_> {
    pub(super) fn constants_module(&self) -> TokenStream {
        let constant = |(&symbol, name): (_, _)| {
            let (value, layout) = (&self.instance.constants[&symbol], &self.layouts[symbol]);
            let doc = Doc::new(&code(&self.instance.notation().equation(symbol, value)))
                .comment(&self.machine[symbol].comment);
            let (ty, value) = (self.rust_type(layout), self.literal(value, layout));
            quote!(#doc pub const #name: #ty = #value;)
        };
        let functions = self.program.functions.iter().map(|function| self.function(function));
        self.names.constants.iter().map(constant).chain(functions).collect()
    }

    fn function(&self, Function { constant, definition, routine }: &Function) -> TokenStream {
        let (declaration, printer) = (&self.machine[*constant], Printer::new(self, routine));
        let doc = Doc::new(&format!("The function {}.", code(&declaration.name)))
            .comment(&declaration.comment)
            .block(&listing([definition]));
        let (name, parameters) = (&self.names.functions[constant], &printer.parameters);
        let (allow, ty) = (allow_many(parameters.len()), self.rust_type(&routine.result.layout));
        let (body, value) = (printer.body(), printer.term(&routine.result));
        quote!(#doc #allow pub fn #name(#(#parameters),*) -> Result<#ty, Error> { #body Ok(#value) })
    }
}
