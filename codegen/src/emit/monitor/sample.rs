//! `Sample`, and the checks of its values.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

use super::{Context, parameter};
use crate::emit::docs::{Doc, code};
use crate::hreltl::monitor::{Kind, Variable};

impl Context<'_> {
    pub(super) fn sample(&self) -> TokenStream {
        let variables = || self.spec.variables.iter().zip(&self.fields);
        let fields = variables().map(|(variable, field)| declaration(variable, field));
        let ranges: Vec<_> = variables()
            .filter_map(|(Variable { name, kind, .. }, field)| {
                let Kind::Range(low, high) = *kind else { return None };
                let [low, high] = [low, high].map(Literal::i64_unsuffixed);
                Some(quote!(require((#low..=#high).contains(&sample.#field), Error::OutOfRange(#name))?;))
            })
            .collect();
        let sample = parameter("sample", !ranges.is_empty());
        let unchanged = |function, error, is_kept: fn(&Variable) -> bool| {
            let kept = variables().filter(|it| is_kept(it.0));
            let checks: Vec<_> = kept
                .map(|(Variable { name, .. }, field)| quote!(require(now.#field == next.#field, Error::#error(#name))?;))
                .collect();
            let [now, next] = ["now", "next"].map(|name| parameter(name, !checks.is_empty()));
            quote!(pub fn #function(#now: &Sample, #next: &Sample) -> Result<(), Error> { #(#checks)* Ok(()) })
        };
        let frozen = unchanged(quote!(check_frozen), quote!(FrozenChanged), |it| it.is_frozen);
        let discrete = unchanged(quote!(check_discrete), quote!(ChangedInFlow), |it| {
            !it.is_frozen && it.kind != Kind::Continuous
        });
        quote! {
            #[doc = " The value of every variable at one moment."]
            #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
            pub struct Sample { #(#fields),* }

            pub fn check_ranges(#sample: &Sample) -> Result<(), Error> { #(#ranges)* Ok(()) }
            #frozen
            #discrete
        }
    }
}

fn declaration(variable: &Variable, field: &Ident) -> TokenStream {
    let (ty, kind) = match variable.kind {
        Kind::Continuous => (quote!(Real), "continuous".to_owned()),
        Kind::Real => (quote!(Real), "real".to_owned()),
        Kind::Integer => (quote!(i64), "integer".to_owned()),
        Kind::Range(low, high) => (quote!(i64), format!("{low}..{high}")),
        Kind::Boolean => (quote!(bool), "boolean".to_owned()),
    };
    let frozen = if variable.is_frozen { ", frozen" } else { "" };
    let declared = code(&format!("{}: {kind}", variable.name));
    let doc = Doc::new(&format!("{declared}{frozen}")).comment(&variable.comment);
    quote!(#doc pub #field: #ty)
}
