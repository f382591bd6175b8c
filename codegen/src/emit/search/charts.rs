//! Where each state machine is, as bits.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::quote;

use crate::diagnostic::{Diagnostic, Result};
use crate::emit::Context;
use crate::emit::formula::{Cond, Translated, Translator, Val, is_fallible};
use crate::eval::Value;
use crate::lower::layout::Layout;
use crate::model::{
    Comparison, Diagrams, Encoding, EventId, Expr, ExprKind, Lifted, StateId, Symbol, Type,
};

/// Interpreter steps for listing the instances of a lifted state machine.
const FUEL: u64 = 200_000;

pub(super) struct Charts<'a> {
    cx: &'a Context<'a>,
    sheets: Vec<Sheet<'a>>,
}

struct Sheet<'a> {
    /// Its position in `Machine::all_diagrams`.
    number: usize,
    diagrams: &'a Diagrams,
    copies: Option<Copies<'a>>,
}

struct Copies<'a> {
    lifted: &'a Lifted,
    layout: Layout,
    instances: Vec<TokenStream>,
}

fn unfollowable(diagrams: &Diagrams) -> Diagnostic {
    let root = &diagrams.regions[0];
    Diagnostic::new(format!("the compiled engine cannot follow the state machine {}", root.name))
        .at(&root.origin)
        .help("use `--engine interpreter`")
}

impl<'a> Charts<'a> {
    pub fn new(cx: &'a Context<'a>) -> Result<Self> {
        let diagrams = &cx.machine.diagrams;
        let plain =
            (!diagrams.regions.is_empty()).then_some(Sheet { number: 0, diagrams, copies: None });
        let mut sheets = Vec::from_iter(plain);
        for (lifted, number) in cx.machine.lifted.iter().zip(1..) {
            let (diagrams, layout) =
                (&lifted.diagrams, cx.plain_layout(lifted.instances.ty.element()));
            let instances = cx.instance.interpreter(FUEL).value(&lifted.instances);
            let instances = instances.map_err(|_| unfollowable(diagrams))?;
            let literal = |value: &Value| cx.literal(value, &layout);
            let instances = instances.set().iter().map(literal).collect();
            sheets.push(Sheet {
                number,
                diagrams,
                copies: Some(Copies { lifted, layout, instances }),
            });
        }
        Ok(Charts { cx, sheets })
    }

    pub fn sheets(&self) -> Vec<TokenStream> {
        let entry = |Sheet { number, diagrams, copies }: &Sheet| {
            let count = copies.as_ref().map_or(1, |copies| copies.instances.len());
            let words = diagrams.states.len().div_ceil(64);
            quote!((#number, #count, #words))
        };
        self.sheets.iter().map(entry).collect()
    }

    pub fn locate(&self) -> Option<TokenStream> {
        (!self.sheets.is_empty()).then(|| quote!(state.Positions_(out.positions());))
    }

    fn is_active(&self, state: StateId, translator: &mut Translator) -> Translated<Cond> {
        let machine = self.cx.machine;
        let state = &machine.diagrams[state];
        let other = match machine.diagrams[state.region].encoding {
            Encoding::Flags => Expr::new(ExprKind::Bool(true), Type::Bool),
            Encoding::Enumeration(variable) => machine.named(variable),
        };
        translator.holds(&machine.named(state.marker).compare(Comparison::Equal, &other))
    }

    pub fn method(&self) -> Result<TokenStream> {
        let mut translator = Translator::new(self.cx, quote!(""));
        let [words, this] = ["words", "this"].map(|name| translator.local(name));
        let mut body = TokenStream::new();
        for Sheet { diagrams, copies, .. } in &self.sheets {
            let test = |state| {
                translator.scope(|t| match copies {
                    Some(Copies { lifted, layout, .. }) => {
                        let this = t.name(Val::new(quote!(#this), layout.clone()));
                        t.holds(&lifted.is_in(self.cx.machine, &this, StateId(state)))
                    }
                    None => self.is_active(StateId(state), t),
                })
            };
            let tests = (0..diagrams.states.len()).map(test).collect::<Translated<Vec<_>>>().ok();
            let tests = tests.filter(|tests| !tests.iter().any(is_fallible));
            let tests = tests.ok_or_else(|| unfollowable(diagrams))?;
            let pushes = tests.chunks(64).map(|tests| {
                let bits = 0..tests.len();
                quote!(#words.push(#((((#tests) as u64) << #bits))|*);)
            });
            body.extend(match copies {
                Some(copies) => {
                    let instances = self.instances(copies);
                    quote!(for #this in #instances { #(#pushes)* })
                }
                None => pushes.collect(),
            });
        }
        Ok(quote!(fn Positions_(&self, #words: &mut ::std::vec::Vec<u64>) { #body }))
    }

    fn instances(&self, Copies { layout, instances, .. }: &Copies) -> TokenStream {
        let ty = self.cx.rust_type(layout);
        quote!(<[#ty]>::iter(const { &[#(#instances),*] }).copied())
    }

    /// For an event that is drawn or changes a chart: the chart of each sheet that it names. Its
    /// parameters are known to the translator.
    pub fn subjects(
        &self,
        id: Option<EventId>,
        translator: &mut Translator,
    ) -> Translated<Option<TokenStream>> {
        let (machine, event) = (self.cx.machine, self.cx.machine.event(id));
        let writes: BTreeSet<Symbol> = event.writes();
        let concerns = |Sheet { diagrams, .. }: &Sheet| {
            diagrams.edges_of(id).next().is_some()
                || diagrams.states.iter().any(|state| match diagrams[state.region].encoding {
                    Encoding::Flags => writes.contains(&state.marker),
                    Encoding::Enumeration(variable) => writes.contains(&variable),
                })
        };
        if !self.sheets.iter().any(concerns) {
            return Ok(None);
        }
        let mut subjects = Vec::new();
        for Sheet { copies, .. } in &self.sheets {
            subjects.push(match copies.as_ref().map(|it| (it, it.lifted.self_parameter(machine, event))) {
                None => quote!(Some(0)),
                Some((_, None)) => quote!(None),
                Some((copies, Some(parameter))) => {
                    let this = translator.convert(&machine.named(parameter), &copies.layout)?;
                    let (instances, other) = (self.instances(copies), translator.local("other"));
                    quote!(Some(#instances.position(|#other| #other == #this).unwrap_or(usize::MAX)))
                }
            });
        }
        Ok(Some(quote!(&[#(#subjects),*])))
    }
}
