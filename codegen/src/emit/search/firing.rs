//! Every way to fire an event: the interpreter's plans as loops, around a call of the event's method.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::charts::Charts;
use super::packing::{Packing, spell_out};
use crate::diagnostic::Result;
use crate::emit::Context;
use crate::emit::formula::{Failure, Sink, Statements, Translated, Translator, is_fallible};
use crate::eval::plan::{Step, Work};
use crate::model::{Action, Binder, Convergence, Event, EventId, Labelled};

/// INITIALISATION has the number after the last event.
pub(super) fn name(number: usize) -> Ident {
    format_ident!("Fire{number}_")
}

struct Firing<'a> {
    cx: &'a Context<'a>,
    id: Option<EventId>,
    event: &'a Event,
    number: usize,
    packing: &'a Packing<'a>,
    charts: &'a Charts<'a>,
    out: Ident,
    error: Ident,
}

impl Context<'_> {
    pub(super) fn firing(
        &self,
        id: Option<EventId>,
        packing: &Packing,
        charts: &Charts,
    ) -> Result<TokenStream> {
        let (event, number) =
            (self.machine.event(id), id.map_or(self.machine.events.len(), |id| id.0));
        let mut translator = Translator::for_search(self);
        let [out, error] = ["out", "error"].map(|name| translator.local(name));
        let firing = Firing { cx: self, id, event, number, packing, charts, out, error };
        let plan = self.instance.planner.guards(&event.parameters, &event.guards);
        let body = translator.scope(|t| firing.steps(&plan.steps, t)).map_err(|problem| {
            let guard = event.guards.iter().find(|guard| guard.label == translator.label);
            let action = event.actions.iter().find(|action| action.label == translator.label);
            match (guard, action) {
                (Some(guard), _) => problem.in_element(guard),
                (_, Some(action)) => problem.in_element(action),
                _ => problem.in_event(event),
            }
        })?;
        let (name, body, out) = (name(number), firing.contained(body), &firing.out);
        let receiver = id.map(|_| quote!(&self,));
        Ok(quote!(#[inline] fn #name(#receiver #out: &mut Out_) { #body }))
    }
}

impl Firing<'_> {
    /// An error ends this branch of the plan, and no other.
    fn contained(&self, code: Statements) -> Statements {
        if !is_fallible(&code) {
            return code;
        }
        let (error, obstruct) = (&self.error, self.obstruct(&self.error));
        quote!(if let Err(#error) = (|| -> Result<(), Error> { #code Ok(()) })() { #obstruct })
            .into()
    }

    fn obstruct(&self, error: &impl quote::ToTokens) -> TokenStream {
        let Firing { out, number, .. } = self;
        quote!(Obstruct_(#out, #number, #error);)
    }

    fn steps(&self, steps: &[Step], t: &mut Translator) -> Translated<Statements> {
        let Some((step, later)) = steps.split_first() else { return self.choices(0, t) };
        let label =
            self.event.guards.get(step.condition.unwrap_or(0)).map(|guard| guard.label.clone());
        t.label = label.unwrap_or_default();
        match &step.work {
            Work::Test(pred) if step.theorem => {
                let cond = t.holds(pred)?;
                t.require(cond, Failure::Violated);
                self.steps(later, t)
            }
            Work::Test(pred) => {
                let cond = t.holds(pred)?;
                t.when(cond, |t| self.steps(later, t))
            }
            Work::Bind { symbol, range, sampled } => {
                let more = sampled.then(|| self.obstruct(&t.error(Failure::Ambiguous)));
                let each: Statements = t.bind_each_once(*symbol, range, later, &mut |t| {
                    Ok(self.contained(t.scope(|t| self.steps(later, t))?))
                })?;
                Ok(each.then(quote!(#more).into()))
            }
        }
    }

    /// The nondeterministic actions from the one at `first` on.
    fn choices(&self, first: usize, t: &mut Translator) -> Translated<Statements> {
        let next =
            self.event.actions.iter().enumerate().skip(first).find_map(
                |(at, action)| match action {
                    Labelled { label, body: Action::Choose { primed, condition, .. }, .. } => {
                        Some((
                            at,
                            label,
                            Binder { symbols: primed.clone(), conditions: condition.conjuncts() },
                        ))
                    }
                    _ => None,
                },
            );
        let Some((at, label, binder)) = next else { return self.call(t) };
        let (plan, feasible) = (self.cx.instance.planner.binder(&binder), t.local("feasible"));
        t.label.clone_from(label);
        let [more, none] =
            [Failure::Ambiguous, Failure::Violated].map(|it| self.obstruct(&t.error(it)));
        let search: Statements = t.scope(|t| {
            t.run_each_once(&plan.steps, &mut |t| {
                let rest = self.contained(t.scope(|t| self.choices(at + 1, t))?);
                t.label.clone_from(label);
                Ok(quote!(#feasible = true; #rest).into())
            })
        })?;
        let verdict =
            if plan.unbounded().is_some() { more } else { quote!(if !#feasible { #none }) };
        Ok(quote!(let mut #feasible = false; #search #verdict).into())
    }

    fn call(&self, t: &mut Translator) -> Translated<Statements> {
        let Firing { cx, event, number, out, error, .. } = self;
        let [next, key, inputs] = ["next", "key", "inputs"].map(|name| t.local(name));
        let (mut arguments, mut spelled) = (Vec::new(), TokenStream::new());
        for input in event.inputs() {
            let chooses = |action: &&Labelled<Action>| matches!(&action.body, Action::Choose { primed, .. } if primed.contains(&input));
            t.label =
                event.actions.iter().find(chooses).map(|it| it.label.clone()).unwrap_or_default();
            let layout = &cx.layouts[input];
            let value = t.convert(&cx.machine.named(input), layout)?;
            let argument = t.hoist("argument", value, layout.clone());
            spelled.extend(spell_out(&argument.code(), layout, &inputs));
            arguments.push(argument.owned());
        }
        let follow = self.charts.subjects(self.id, t)?.map(
            |subjects| quote!(#out.follow(#number, #subjects, |#key| #next.Positions_(#key));),
        );
        let must_fall = event.convergence == Convergence::Convergent;
        let is_bound = must_fall || event.convergence == Convergence::Anticipated;
        let variant = (is_bound && self.id.is_some() && !cx.machine.variants.is_empty())
            .then(|| quote!(if self.Breaches_(#next, #must_fall) { #out.break_variant(#number); }));
        let writes = self.packing.patch(&event.writes(), &next, &key);
        let arrive = match writes.is_empty() && self.id.is_some() {
            true => quote!(#out.stay(#number);),
            false => {
                quote!(if let Some(#inputs) = #out.reach(#number, |#key| { #writes }) { #spelled })
            }
        };
        let (rest, obstruct) = (quote!(#variant #follow #arrive), self.obstruct(error));
        Ok(Statements::from(match self.id.map(|id| &cx.names.events[id.0].method) {
            Some(method) => quote! {
                let #next = &mut self.clone();
                match #next.#method(#(#arguments),*) { Ok(()) => { #rest } Err(#error) => { #obstruct } }
            },
            None if cx.layouts.initial.is_some() => quote!(let #next = &Self::new(); #rest),
            None => {
                quote!(match Self::new(#(#arguments),*) { Ok(#next) => { #rest } Err(#error) => { #obstruct } })
            }
        }))
    }
}
