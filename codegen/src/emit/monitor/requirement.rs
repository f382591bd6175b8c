//! The enum `Requirement`.

use proc_macro2::TokenStream;
use quote::quote;

use super::Context;
use crate::diagnostic::text::one_line;
use crate::emit::docs::{Doc, code};

/// On one line, with no comment to swallow the rest of it.
pub(super) fn formula(text: &str) -> String {
    let lines = text.lines().map(|line| line.split("--").next().unwrap_or(line));
    one_line(&Vec::from_iter(lines).join(" "))
}

impl Context<'_> {
    pub(super) fn requirement(&self) -> TokenStream {
        let variants: Vec<_> = self.monitored.iter().map(|it| &it.variant).collect();
        let names = self.monitored.iter().map(|it| it.watch.name());
        let formulas = self.monitored.iter().map(|it| formula(&it.watch.requirement.text));
        let docs = self.monitored.iter().zip(formulas.clone()).map(|(it, formula)| {
            let doc = Doc::new(&code(&it.watch.name())).comment(&it.watch.requirement.comment);
            let gap = it.watch.gap().map(|(heading, reason)| format!("It is {heading}: {reason}."));
            doc.block(&[formula]).comment(&gap.unwrap_or_default())
        });
        quote! {
            #[doc = " A requirement that is monitored, wholly or partly."]
            #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
            #[non_exhaustive]
            pub enum Requirement { #(#docs #variants),* }

            impl Requirement {
                #[doc = " In the order of the specification."]
                pub const ALL: &[Self] = &[#(Self::#variants),*];

                #[doc = " Its name in the specification, or else its line."]
                #[must_use]
                pub const fn name(self) -> &'static str {
                    match self { #(Self::#variants => #names,)* }
                }

                #[doc = " As it is written."]
                #[must_use]
                pub const fn formula(self) -> &'static str {
                    match self { #(Self::#variants => #formulas,)* }
                }
            }
        }
    }
}
