//! `step`, which fires the enabled transition of highest priority.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;

use super::Context;
use super::docs::{Doc, comment};
use super::formula::{Cond, Failure, Sink, Statements, Translated, Translator};
use crate::diagnostic::text::one_line;
use crate::eval::plan::{Plan, Step, Work};
use crate::model::{Action, Event, EventId, Symbol};

impl Context<'_> {
    pub(super) fn step(&self) -> TokenStream {
        let doc = Doc::new(
            "Fires the enabled transition of highest priority, if there is one, and returns it.",
        );
        let mut translator = Translator::new(self, TokenStream::new());
        let (doc, body) = self.step_body(doc, &self.instance.step_order, &mut translator);
        quote!(#doc #[inline] pub fn step(&mut self) -> Result<Option<Event>, Error> { #body })
    }

    /// Tries the events in `order`, and says so in `doc`. A parameter that `translator` knows is given.
    pub(super) fn step_body(
        &self,
        mut doc: Doc,
        order: &[EventId],
        translator: &mut Translator,
    ) -> (Doc, TokenStream) {
        let priority = |id: EventId| self.instance.priority(id);
        let lines: Vec<_> = order
            .iter()
            .map(|&id| format!("{}: {}", priority(id), one_line(&self.machine[id].name)))
            .collect();
        doc = match order.is_empty() {
            true => doc.paragraph("This machine has no transition and no event with a priority, so nothing is ever fired."),
            false => doc.paragraph("It takes the first of these that is enabled:").block(&lines),
        };
        if order.iter().any(|&id| !unknown(self.machine[id].inputs(), translator).is_empty()) {
            doc = doc.paragraph("It invents no arguments: unless the guards leave one choice, the error is `Ambiguous`.");
        }
        let mut body = TokenStream::new();
        for (at, &id) in order.iter().enumerate() {
            if at == 0 || priority(order[at - 1]) != priority(id) {
                body.extend(comment(&priority(id).to_string()));
            }
            body.extend(self.attempt(id, translator));
        }
        (doc, quote!(#body Ok(None)))
    }

    fn attempt(&self, id: EventId, translator: &mut Translator) -> TokenStream {
        let (event, method) = (&self.machine[id], &self.names.events[id.0].method);
        if event.inputs().is_empty() {
            let value = self.event_value(id, std::iter::empty());
            let fired = match self.can_only_refuse(event) {
                true => quote!(self.#method().is_ok()),
                false => quote!(ops::fired(self.#method())?),
            };
            return quote!(if #fired { return Ok(Some(#value)); });
        }
        let name = &event.name;
        translator.owner = quote!(#name);
        let (only, chosen) = (translator.local("only"), translator.local("event"));
        let parameters = unknown(event.parameters.clone(), translator);
        let (plan, labels) =
            self.instance.planner.inputs(event, &unknown(event.inputs(), translator));
        let search = as_far_as_possible(&plan, translator, |steps, is_whole, t| {
            self.search(id, steps, &labels, is_whole.then_some(&only), t)
        });
        let infeasible = self.infeasible(id, &parameters, translator);
        let copy = self.events_allocate().then(|| quote!(.clone()));
        quote! {
            let mut #only: Option<Event> = None;
            #search
            if let Some(#chosen) = #only {
                self.fire(#chosen #copy)?;
                return Ok(Some(#chosen));
            }
            #infeasible
        }
    }

    /// Whether each way out of its method is a refusal. `step` then needs no code to pass on an error.
    fn can_only_refuse(&self, event: &Event) -> bool {
        let Ok(body) = self.event_body(event, &mut Translator::new(self, quote!(EVENT))) else {
            return false;
        };
        let words = words(body);
        let count = |word: &str| words.iter().filter(|it| *it == word).count();
        let refusals =
            words.windows(4).filter(|path| *path == ["ops", ":", ":", "refused"]).count();
        count("ops") == refusals && count("?") == refusals && count("return") == 0
    }

    /// With no solution found, the guards may still hold: an action then has nothing to choose,
    /// and a lower priority must not take its place.
    fn infeasible(
        &self,
        id: EventId,
        parameters: &[Symbol],
        translator: &mut Translator,
    ) -> Option<Statements> {
        let event = &self.machine[id];
        let choices: Vec<_> = event
            .actions
            .iter()
            .filter(|action| matches!(action.body, Action::Choose { .. }))
            .collect();
        let label = match choices[..] {
            [] => return None,
            [only] => &only.label,
            _ => "",
        };
        let guards = event.guards.iter().filter(|guard| !guard.theorem);
        let (labels, guards): (Vec<_>, Vec<_>) =
            guards.map(|it| (it.label.as_str(), it.body.clone())).unzip();
        let plan = self.instance.planner.plan(parameters, &guards);
        as_far_as_possible(&plan, translator, |steps, is_whole, t| {
            let (label, failure) =
                if is_whole { (label, Failure::Violated) } else { ("", Failure::Ambiguous) };
            t.run(steps, &labels, &mut |t| {
                t.label = label.to_owned();
                t.require(Cond::Known(false), failure);
                Ok(Statements::nothing())
            })
        })
    }

    /// Offers each solution to `only`; without it, fails if the steps have any.
    fn search(
        &self,
        id: EventId,
        steps: &[Step],
        labels: &[&str],
        only: Option<&Ident>,
        translator: &mut Translator,
    ) -> Translated<Statements> {
        translator.run(steps, labels, &mut |translator| {
            translator.label.clear();
            let Some(only) = only else {
                translator.require(Cond::Known(false), Failure::Ambiguous);
                return Ok(Statements::nothing());
            };
            let argument =
                |input| translator.convert(&self.machine.named(input), &self.layouts[input]);
            let arguments = self.machine[id]
                .inputs()
                .into_iter()
                .map(argument)
                .collect::<Translated<Vec<_>>>()?;
            let (event, error) =
                (self.event_value(id, arguments.into_iter()), translator.error(Failure::Ambiguous));
            Ok(quote!(ops::offer(&mut #only, #event, #error)?;).into())
        })
    }
}

/// Translates the longest start of a plan that can be listed, and tells `translate` if that is all of it.
/// Where it is not, the arguments are the caller's.
fn as_far_as_possible(
    plan: &Plan,
    translator: &mut Translator,
    translate: impl Fn(&[Step], bool, &mut Translator) -> Translated<Statements>,
) -> Option<Statements> {
    let is_listable = |step: &&Step| !matches!(step.work, Work::Bind { sampled: true, .. });
    (0..=plan.steps.iter().take_while(is_listable).count()).rev().find_map(|length| {
        translator.scope(|t| translate(&plan.steps[..length], length == plan.steps.len(), t)).ok()
    })
}

fn words(code: TokenStream) -> Vec<String> {
    let flatten = |token| match token {
        TokenTree::Group(group) => words(group.stream()),
        other => vec![other.to_string()],
    };
    code.into_iter().flat_map(flatten).collect()
}

fn unknown(mut symbols: Vec<Symbol>, translator: &Translator) -> Vec<Symbol> {
    symbols.retain(|&symbol| !translator.is_defined(symbol));
    symbols
}
