//! The program of the compiled engine: a crate's modules as `gen` writes them, and one more that
//! tells `evbgen-search` how to pack a state and how to find the arguments of each event.

mod firing;
mod packing;
mod properties;
mod sheets;

use proc_macro2::TokenStream;
use quote::quote;

use super::{Context, Files, Module, package, source};
use crate::diagnostic::Result;
use crate::instance::Instance;
use crate::lower;
use crate::lower::ir::Search;
use packing::Packing;

/// The files of a package, but for its manifest.
pub fn search_program(instance: &Instance) -> Result<Files> {
    let program = lower::program(instance)?;
    let cx = Context::new(instance, &program);
    let (mut sources, search) = (cx.sources()?, lower::search(instance, &program)?);
    sources.modules.retain(|module| !module.path.starts_with("typed"));
    sources.modules.push(Module::new("search", "The search.", cx.search_module(&search)));
    let (mut files, modules) = cx.print_modules(&sources)?;
    let main = "fn main() -> std::io::Result<()> {\n    evbgen_search::main(&search::Model_)\n}\n";
    let root = format!("#![allow(warnings)]\n{}{main}", package::root(&modules, &sources.exports));
    files.insert(source("main"), root);
    Ok(files)
}

// The names that this module declares end in `_`, as only a keyword from a model does.
impl Context<'_> {
    fn search_module(&self, search: &Search) -> TokenStream {
        let (name, packing) = (&self.names.machine, Packing::new(self));
        let (properties, check_properties) = self.properties(&search.properties);
        let events = self.machine.event_ids().map(Some).chain([None]);
        let firings = events
            .zip(&search.firings)
            .map(|(id, it)| self.firing(id, it, &packing, &search.sheets.result));
        let fire = self.machine.event_ids().map(|id| firing::name(id.0));
        let (count, variants) = (self.machine.events.len(), self.variant_check());
        let (start, pools, unpack) = (firing::name(count), packing.pools(), packing.unpack());
        let (fixed_bits, cells) = (packing.size.bits, packing.size.cells);
        let (sheets, positions) =
            (search.sheets.result.iter().map(sheets::entry), self.positions(&search.sheets));
        let locate =
            (!search.sheets.result.is_empty()).then(|| quote!(state.Positions_(out.positions());));
        let labels =
            self.machine.events.iter().chain([&self.machine.initialisation]).map(|event| {
                let guards = event.guards.iter().map(|guard| &guard.label);
                let labels = guards.chain(event.actions.iter().map(|action| &action.label));
                quote!(&[#(#labels),*])
            });
        quote! {
            use evbgen_search::{Expansion as Out_, Fault as Fault_};

            pub static Model_: evbgen_search::Model = evbgen_search::Model {
                fixed_bits: #fixed_bits,
                cells: #cells,
                events: #count,
                sheets: &[#(#sheets),*],
                start: #name::#start,
                expand: #name::Expand_,
            };
            static Labels_: &[&[&str]] = &[#(#labels),*];
            #pools

            fn FaultOf_(error: Error) -> Fault_ {
                match error.kind() {
                    ErrorKind::Violated => Fault_::Violated,
                    ErrorKind::Undefined => Fault_::Undefined,
                    ErrorKind::Ambiguous => Fault_::Sampled,
                    ErrorKind::Overflow => Fault_::Overflow,
                    ErrorKind::OutOfRange => Fault_::OutOfRange,
                    ErrorKind::Full => Fault_::Full,
                    _ => Fault_::Refused,
                }
            }

            #[cold]
            fn Obstruct_(out: &mut Out_, event: usize, error: Error) {
                let element = Labels_[event].iter().position(|label| *label == error.label());
                out.obstruct(event, element.unwrap_or(usize::MAX), FaultOf_(error));
            }

            impl #name {
                fn Expand_(key: evbgen_search::Key, cause: usize, out: &mut Out_) {
                    let state = #unpack;
                    #check_properties
                    #locate
                    #(state.#fire(out);)*
                }
                #properties
                #variants
                #positions
                #(#firings)*
            }
        }
    }
}
