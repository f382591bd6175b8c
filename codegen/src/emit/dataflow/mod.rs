//! The crate of a decomposed model: a component for each block, a trait for what is abstract, and
//! a system whose `cycle` connects them.

mod bindings;
mod block;
mod domain;
#[cfg(feature = "conformance")]
pub mod driver;
mod inputs;
mod library;
mod system;

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;

pub use domain::Domain;

use super::docs::{Doc, code};
use super::{Context, Module, Sources};
use crate::diagnostic::Result;

use crate::lower::ir::Decomposed;
use crate::lower::layout::Layout;
use crate::model::{Bindings, Type};
use bindings::Binder;
use system::System;

impl Context<'_> {
    pub(super) fn dataflow_sources(&self, decomposed: &Decomposed) -> Result<Sources> {
        let system = System::new(self, decomposed);
        let mut modules = self.context_modules();
        modules.extend(system.blocks.iter().map(|code| {
            let about = format!("The block {}.", self::code(&code.block.name));
            Module::new(&code.module(), &about, code.items())
        }));
        let (fields, types): (Vec<_>, Vec<_>) =
            system.blocks.iter().map(|code| (&code.field, &code.ty)).unzip();
        let about = "One component for each block. It holds the variables that the block owns, and is given the others.";
        modules.push(Module::new(
            "blocks",
            about,
            quote!(#(mod #fields;)* #(pub use #fields::#types;)*),
        ));
        modules.push(Module::new("domain", "What the model leaves abstract.", self.domain_trait()));
        modules.push(Module::new("system", "The blocks, connected.", system.items()));
        let mut exports = vec!["domain::Domain", "runtime::{Error, ErrorKind, Fault}", "system::*"];

        let (nothing_to_bind, mut libraries) = (Bindings::default(), Default::default());
        if let Some(bindings) = self
            .instance
            .settings
            .bindings
            .as_ref()
            .or(self.domain.is_empty().then_some(&nothing_to_bind))
        {
            let mut binder = Binder::new(self, bindings);
            let (implementation, name) = (binder.implementation()?, &self.names.machine);
            let doc = Doc::new(&format!(
                "{} with the bindings of `evbgen.toml`.",
                code(&self.machine.name)
            ));
            modules.push(Module::new(
                "bindings",
                "The bindings.",
                quote!(#doc pub type #name = crate::System<Bound>; #implementation),
            ));
            exports.insert(0, "bindings::*");
            libraries = binder.libraries;
        }
        Ok(Sources {
            modules,
            exports: exports.into_iter().map(str::to_owned).collect(),
            libraries,
        })
    }

    /// The module of each block, below `src`.
    pub(super) fn block_modules(&self, decomposed: &Decomposed) -> Vec<String> {
        System::new(self, decomposed).blocks.iter().map(block::BlockCode::module).collect()
    }

    /// `cycle` again, for the struct of the feature `hook`.
    pub(super) fn observed_cycle(&self, decomposed: &Decomposed) -> TokenStream {
        System::new(self, decomposed).observed_cycle()
    }

    /// How a value of this type crosses the trait.
    pub fn public_layout(&self, ty: &Type) -> Layout {
        self.layouts.public(self.instance, ty)
    }

    /// The type of a parameter: what is opaque may be large, and goes by reference.
    pub fn passed_type(&self, layout: &Layout, lifetime: Option<TokenStream>) -> TokenStream {
        let ty = self.rust_type(layout);
        if layout.is_opaque() { quote!(&#lifetime #ty) } else { ty }
    }
}

/// `code` with `new` for each identifier `old`.
fn rename(code: TokenStream, old: &str, new: &TokenStream) -> TokenStream {
    let token = |token| match token {
        TokenTree::Ident(name) if name == old => new.clone(),
        TokenTree::Group(group) => {
            TokenTree::from(Group::new(group.delimiter(), rename(group.stream(), old, new))).into()
        }
        other => other.into(),
    };
    code.into_iter().map(token).collect()
}
