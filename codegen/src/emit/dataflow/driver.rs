//! A test module that runs the cycles of a generated system, and holds each to what is expected.

use proc_macro2::TokenStream;
use quote::quote;

use super::system::{StageCode, System};
use crate::diagnostic::{Diagnostic, Result};
use crate::emit::driver::show;
use crate::emit::ident::Namespace;
use crate::emit::{Context, crate_name};
use crate::eval::Value;
use crate::instance::Instance;
use crate::lower::ir::Behaviour;
use crate::model::{EventId, Symbol};

/// What the host gives a stage: the event, if it has a say in that, and the values.
#[derive(Clone)]
pub struct Request {
    pub event: Option<EventId>,
    pub values: Vec<(Symbol, Value)>,
}

pub struct Cycle {
    /// For each stage.
    pub requests: Vec<Option<Request>>,
    /// `ok`, `refused` or `fault`, and then each variable.
    pub expected: String,
}

/// The crate's name, and a module with `pub fn run()`.
pub fn cycle_driver(instance: &Instance, cycles: &[Cycle]) -> Result<(String, String)> {
    let program = crate::lower::program(instance)?;
    let cx = Context::new(instance, &program);
    let Behaviour::Decomposed(decomposed) = &program.behaviour else {
        return Err(Diagnostic::new("only a decomposed model has a cycle").into());
    };
    let system = System::new(&cx, decomposed);
    let (krate, ty) = (crate_name(&mut Namespace::crates(), instance), &cx.names.machine);
    let rows = cycles.iter().map(|Cycle { requests, expected }| {
        let fields = system.stages.iter().zip(requests).map(|(code, it)| system.field(code, it));
        quote!((Inputs { #(#fields)* }, #expected))
    });
    let read = |variable: Symbol| {
        let block = &system.owner(variable).field;
        cx.read_through(&quote!(system.#block()), variable)
    };
    let variables = cx.machine.variables.iter().map(|&it| show(read(it), &cx.layouts[it]));
    let outputs = system.outputs().into_iter().filter(|&it| cx.has_getter(it)).map(|variable| {
        let (field, value) = (&cx.names.fields[&variable], read(variable));
        quote!(assert_eq!(outputs.#field, #value);)
    });
    let start = system.blocks.iter().any(|it| it.can_fail_to_start()).then(|| quote!(.unwrap()));
    let module = quote! {
        use ::#krate::{*, runtime::*};
        pub fn run() {
            let mut system = #ty::new() #start;
            for (number, (inputs, expected)) in [#(#rows),*].into_iter().enumerate() {
                let outcome = match system.cycle(&inputs) {
                    Ok(outputs) => { #(#outputs)* "ok" }
                    Err(fault) if fault.error.kind() == ErrorKind::Refused => "refused",
                    Err(_) => "fault",
                };
                let found = [outcome.to_owned(), #(#variables),*].join(" ");
                assert_eq!(found, expected, "cycle {number}: {inputs:?}");
            }
        }
    };
    Ok((krate.to_string(), module.to_string()))
}

impl System<'_> {
    /// The stage's field of `Inputs`, if it has one.
    fn field(&self, code: &StageCode, request: &Option<Request>) -> Option<TokenStream> {
        let (cx, input) = (self.cx, code.input.as_ref()?);
        let field = &input.field;
        let Some(Request { event, values }) = request else { return Some(quote!(#field: None,)) };
        let symbols = Vec::from_iter(values.iter().map(|(symbol, _)| *symbol));
        let names = self.field_names(&symbols);
        let values = values.iter().map(|(it, value)| cx.literal(value, &cx.layouts[*it].public()));
        let variant = event.filter(|_| code.stage.events.len() > 1).map(|id| {
            let variant = &cx.names.events[id.0].variant;
            quote!(::#variant)
        });
        let value = match &input.ty {
            Some(ty) => quote!(#ty #variant { #(#names: #values),* }),
            None => values.collect(),
        };
        Some(if event.is_some() { quote!(#field: Some(#value),) } else { quote!(#field: #value,) })
    }
}
