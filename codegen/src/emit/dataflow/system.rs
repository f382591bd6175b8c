//! The struct that holds every block, and its `cycle`.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::block::BlockCode;
use super::inputs::Input;
use crate::diagnostic::text::one_line;
use crate::emit::Context;
use crate::emit::docs::{Doc, code, comment};
use crate::emit::events::allow_many;
use crate::emit::ident::{Case, Namespace};
use crate::instance::dataflow::Stage;
use crate::lower::ir::{Decomposed, Schedule, Trigger};
use crate::model::{EventId, Symbol};

pub(super) struct System<'a> {
    pub cx: &'a Context<'a>,
    pub blocks: Vec<BlockCode<'a>>,
    pub stages: Vec<StageCode<'a>>,
    /// The code is for a struct that holds the system and an observer.
    is_observed: bool,
}

pub(super) struct StageCode<'a> {
    pub stage: &'a Stage,
    schedule: &'a Schedule,
    pub input: Option<Input>,
    method: Ident,
    /// The flag that says that its inputs have changed; `None` if the host has a say in it.
    flag: Option<Ident>,
}

impl<'a> System<'a> {
    pub fn new(cx: &'a Context<'a>, Decomposed { blocks, stages }: &'a Decomposed) -> Self {
        let (machine, mut types) = (cx.machine, cx.names.types.clone());
        let mut members = Namespace::methods().and("cycle stale");
        let blocks = blocks.iter().map(|routines| {
            let block = &routines.model;
            let fallback = format!("{} block", block.name);
            BlockCode::new(
                cx,
                routines,
                types.claim_or(&block.name, &fallback, Case::Camel),
                members.claim_or(&block.name, &fallback, Case::Snake),
            )
        });
        let blocks = blocks.collect();
        let mut fields = Namespace::default();
        let stage = |(stage, schedule): &'a (Stage, Schedule)| {
            let mut charts =
                machine.diagrams.region_ids().map(|id| cx.machine.diagrams.variable(id));
            let output = charts
                .find(|variable| stage.outputs.contains(variable))
                .or(stage.outputs.first().copied());
            let output = output.map_or("", |output| cx.subject(output));
            let name = match stage.events[..] {
                [only] => &machine[only].name,
                _ => output,
            };
            let input = (schedule.trigger != Trigger::Stale).then(|| {
                let is_plain =
                    stage.inputs.len() == 1 && !(stage.is_source && stage.events.len() > 1);
                Input {
                    field: fields.claim(name, Case::Snake),
                    ty: (!is_plain).then(|| types.claim(&format!("{name} input"), Case::Camel)),
                }
            });
            let flag = input.is_none().then(|| fields.claim(output, Case::Snake));
            StageCode {
                stage,
                schedule,
                input,
                method: members.claim(&format!("update {output}"), Case::Snake),
                flag,
            }
        };
        System { cx, stages: stages.iter().map(stage).collect(), blocks, is_observed: false }
    }

    /// The system, as its methods name it.
    pub fn this(&self) -> TokenStream {
        if self.is_observed { quote!(self.system) } else { quote!(self) }
    }

    pub fn observed_cycle(mut self) -> TokenStream {
        self.is_observed = true;
        let (cycle, updates) = (self.cycle(), self.stages.iter().map(|code| self.update(code)));
        quote!(#cycle #(#updates)*)
    }

    pub fn owner(&self, variable: Symbol) -> &BlockCode<'a> {
        let owner = self.blocks.iter().find(|code| code.block.owned.contains(&variable));
        owner.unwrap_or_else(|| unreachable!("import gives each variable an owner"))
    }

    pub fn read(&self, variable: Symbol) -> TokenStream {
        let (this, block) = (self.this(), &self.owner(variable).field);
        self.cx.read_through(&quote!(#this.#block), variable)
    }

    pub fn items(&self) -> TokenStream {
        let (cx, interface) = (self.cx, self.interface());
        let (fields, types): (Vec<_>, Vec<_>) =
            self.blocks.iter().map(|code| (&code.field, &code.ty)).unzip();
        let docs = self
            .blocks
            .iter()
            .map(|block| Doc::new(&format!("The block {}.", code(&block.block.name))));
        let flags: Vec<_> = self.stages.iter().filter_map(|code| code.flag.as_ref()).collect();
        let (new, default) = self.constructor(&flags);
        let checks = self.blocks.iter().map(|code| {
            let (field, arguments) = (
                &code.field,
                code.routines.invariant_arguments.iter().map(|&variable| self.read(variable)),
            );
            quote!(self.#field.check_invariants(#(#arguments),*)?;)
        });
        let (cycle, updates) = (self.cycle(), self.stages.iter().map(|code| self.update(code)));
        let doc = Doc::new(&format!("The blocks of {}, connected.", code(&cx.machine.name)));
        let (stale, stale_field) = (!flags.is_empty()).then(|| {
            let doc = Doc::new("What has to be computed again, as something that it reads has changed.");
            (quote!(#doc #[derive(Clone, Debug, PartialEq)] pub(crate) struct Stale { #(pub(crate) #flags: bool),* }), quote!(pub(crate) stale: Stale))
        }).unzip();
        quote! {
            #doc
            #[derive(Clone, Debug, PartialEq)]
            pub struct System<D: Domain> { #(pub(crate) #fields: crate::blocks::#types<D>,)* #stale_field }

            #stale

            impl<D: Domain> System<D> {
                #new
                #cycle

                /// Evaluates the invariants of each block; the error names the first that fails.
                pub fn check_invariants(&self) -> Result<(), Fault<D::Error>> { #(#checks)* Ok(()) }

                #(#docs pub const fn #fields(&self) -> &crate::blocks::#types<D> { &self.#fields })*
                #(#updates)*
            }

            #default
            #interface
        }
    }

    fn constructor(&self, flags: &[&Ident]) -> (TokenStream, Option<TokenStream>) {
        let inputs: Vec<Symbol> =
            self.blocks.iter().flat_map(|code| code.routines.initialisation.inputs()).collect();
        let (names, types) = (
            self.field_names(&inputs),
            inputs.iter().map(|&input| self.cx.passed_type(&self.cx.layouts[input], None)),
        );
        let mut arguments = names.iter();
        let blocks = self.blocks.iter().map(|code| {
            let (field, ty, question) =
                (&code.field, &code.ty, code.can_fail_to_start().then(|| quote!(?)));
            let arguments = arguments.by_ref().take(code.routines.initialisation.inputs().len());
            quote!(#field: crate::blocks::#ty::new(#(#arguments),*) #question)
        });
        let stale = (!flags.is_empty()).then(|| quote!(stale: Stale { #(#flags: true),* }));
        let (value, fallible) = (
            quote!(Self { #(#blocks,)* #stale }),
            self.blocks.iter().any(BlockCode::can_fail_to_start),
        );
        let (result, value) = if fallible {
            (quote!(Result<Self, Fault<D::Error>>), quote!(Ok(#value)))
        } else {
            (quote!(Self), value)
        };
        let allow = allow_many(names.len());
        let default = (!fallible && names.is_empty()).then(|| {
            quote!(
                impl<D: Domain> Default for System<D> {
                    fn default() -> Self {
                        Self::new()
                    }
                }
            )
        });
        (
            quote!(#[doc = " `INITIALISATION` of each block."] #allow pub fn new(#(#names: #types),*) -> #result { #value }),
            default,
        )
    }

    fn cycle(&self) -> TokenStream {
        let machine = self.cx.machine;
        let line = |code: &StageCode| {
            let events: Vec<_> =
                code.stage.events.iter().map(|&id| machine[id].name.as_str()).collect();
            one_line(&format!(
                "{}: {}",
                self.blocks[code.stage.block].block.name,
                events.join(" | ")
            ))
        };
        let doc = Doc::new("Fires the events that the host asks for, then those whose inputs have changed, in data order.")
            .paragraph("Of the alternatives in a line, it takes the first that is enabled:")
            .block(&self.stages.iter().map(line).collect::<Vec<_>>())
            .paragraph("An error ends the cycle, with no outputs. The events before it have happened, and the next")
            .line("cycle tries the rest again, so the error stays until its cause is gone.");
        let steps = self.stages.iter().map(|code| self.step(code));
        let elide = |symbols: &[Symbol]| self.borrows(symbols).then(|| quote!(<'_, D>));
        let (inputs, outputs, values) =
            (elide(&self.all_inputs()), elide(&self.outputs()), self.output_fields().1);
        quote! {
            #doc
            pub fn cycle(&mut self, inputs: &Inputs #inputs) -> Result<Outputs #outputs, Fault<D::Error>> {
                #(#steps)*
                Ok(Outputs { #(#values),* })
            }
        }
    }

    fn step(&self, code: &StageCode) -> TokenStream {
        let (method, stage, this) = (&code.method, code.stage, self.this());
        let block = comment(&self.blocks[stage.block].block.name);
        let by_reference =
            code.input.as_ref().is_some_and(|input| input.ty.is_some()).then(|| quote!(&));
        let step = match (code.input.as_ref().map(|input| &input.field), &code.flag) {
            (Some(field), _) if code.schedule.trigger == Trigger::Asked => {
                quote!(if let Some(input) = #by_reference inputs.#field { self.#method(input)?; })
            }
            (Some(field), _) => quote!(self.#method(#by_reference inputs.#field)?;),
            (None, flag) => quote!(if #this.stale.#flag { self.#method()?; }),
        };
        quote!(#block #step)
    }

    /// Fires one event of a stage, and marks what that makes stale.
    fn update(&self, code: &StageCode) -> TokenStream {
        let (stage, method, this) = (code.stage, &code.method, self.this());
        let parameter = code.input.as_ref().map(|input| {
            let ty = self.value_type(stage, input, None);
            if input.ty.is_some() { quote!(input: &#ty) } else { quote!(input: #ty) }
        });
        let fire = match &code.input {
            Some(Input { ty: Some(ty), .. }) if stage.is_source && stage.events.len() > 1 => {
                self.chosen(stage, ty)
            }
            input => {
                let names = self.field_names(&stage.inputs);
                let value = |symbol| {
                    let name =
                        stage.inputs.iter().position(|&input| input == symbol).map(|at| &names[at]);
                    if input.as_ref().is_some_and(|input| input.ty.is_some()) {
                        quote!(input.#name)
                    } else {
                        quote!(input)
                    }
                };
                self.first_enabled(code, &value)
            }
        };
        let stales = code.schedule.stales.iter().map(|&at| &self.stages[at]);
        let (itself, others): (Vec<_>, Vec<_>) = stales.partition(|it| it.method == *method);
        let fed = others.iter().map(|other| &other.flag);
        let stays = if itself.is_empty() { quote!(false) } else { quote!(changed) };
        let own = code.flag.iter().map(|flag| quote!(#this.stale.#flag = #stays;));
        // In one function, a cycle's frame would hold the results of all stages at once.
        quote! {
            #[inline(never)]
            fn #method(&mut self, #parameter) -> Result<(), Fault<D::Error>> {
                let changed = #fire;
                #(#own)*
                #(#this.stale.#fed |= changed;)*
                Ok(())
            }
        }
    }

    fn call(
        &self,
        stage: &Stage,
        id: EventId,
        input: &dyn Fn(Symbol) -> TokenStream,
    ) -> TokenStream {
        let (block, method) = (&self.blocks[stage.block], &self.cx.names.events[id.0].method);
        let argument =
            |symbol| if stage.inputs.contains(&symbol) { input(symbol) } else { self.read(symbol) };
        let event = block.routines.events.iter().filter(|event| event.id == id);
        let (field, arguments) =
            (&block.field, event.flat_map(|it| &it.arguments).copied().map(argument));
        let this = self.this();
        let call = quote!(#this.#field.#method(#(#arguments),*));
        let (block, event) = (&block.block.name, &self.cx.machine[id].name);
        match self.is_observed {
            true => quote!(super::tell(&mut self.observer, #block, #event, #call)),
            false => call,
        }
    }

    fn chosen(&self, stage: &Stage, ty: &Ident) -> TokenStream {
        let arms = stage.events.iter().map(|&id| {
            let (inputs, variant) =
                (self.cx.machine[id].inputs(), &self.cx.names.events[id.0].variant);
            let names = self.field_names(&inputs);
            let call = self.call(stage, id, &|symbol| {
                inputs
                    .iter()
                    .zip(&names)
                    .filter(|(input, _)| **input == symbol)
                    .map(|(_, name)| quote!(#name))
                    .collect()
            });
            if names.is_empty() {
                quote!(#ty::#variant => #call?)
            } else {
                quote!(#ty::#variant { #(#names),* } => #call?)
            }
        });
        quote!(match *input { #(#arms),* })
    }

    fn first_enabled(
        &self,
        code: &StageCode,
        input: &dyn Fn(Symbol) -> TokenStream,
    ) -> TokenStream {
        let (stage, may_rest) = (code.stage, code.schedule.may_rest);
        let mut calls: Vec<_> =
            stage.events.iter().map(|&id| self.call(stage, id, input)).collect();
        let last = calls.pop().map(|call| {
            if may_rest { quote!(ops::fired(#call)?.unwrap_or(false)) } else { quote!(#call?) }
        });
        quote!(#(if let Some(outcome) = ops::fired(#calls)? { outcome } else)* { #last })
    }
}
