//! The constants of the contexts, with the values of this instance.

use proc_macro2::TokenStream;
use quote::quote;

use super::Context;
use super::docs::{Doc, code};
use crate::diagnostic::Result;

impl Context<'_> {
    pub(super) fn constants_module(&self) -> Result<TokenStream> {
        let constant = |(&symbol, name): (_, _)| {
            let (value, layout) = (&self.instance.constants[&symbol], &self.layouts[symbol]);
            let doc = Doc::new(&code(&self.instance.notation().equation(symbol, value)))
                .comment(&self.machine[symbol].comment);
            let (ty, value) = (self.rust_type(layout), self.literal(value, layout));
            quote!(#doc pub const #name: #ty = #value;)
        };
        Ok(self.names.constants.iter().map(constant).chain([self.functions()?]).collect())
    }
}
