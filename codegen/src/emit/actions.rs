//! The actions of an event. All of them read the state before any of them writes, and everything
//! that can fail comes before the first write.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Context;
use super::docs::{comment, labelled};
use super::formula::{Cond, Failure, Sink, Statements, Translated, Translator, Val};
use super::literal::number;
use crate::diagnostic::Result;
use crate::eval::Value;
use crate::instance::Effect;
use crate::lower::layout::Layout;
use crate::model::{Action, Binary, Event, Expr, ExprKind, Labelled, RegionId, Symbol};

/// A change of a few elements, which needs no copy of the collection.
enum Edit<'e> {
    Add(&'e [Expr]),
    Replace(&'e [Expr]),
    /// Elements of a set, or keys of a map.
    Remove(&'e [Expr]),
}

impl<'e> Edit<'e> {
    fn of(variable: Symbol, layout: &Layout, value: &'e Expr) -> Option<Edit<'e>> {
        let after =
            |op| value.operands(op).filter(|(old, _)| old.symbol() == Some(variable))?.1.items();
        let before =
            |op| value.operands(op).filter(|(_, old)| old.symbol() == Some(variable))?.0.items();
        // Two new pairs could disagree with each other.
        let one = |items: &&[Expr]| items.len() == 1;
        match layout {
            Layout::Heap(element) if element.ty().holds_sets() => None,
            Layout::Bits(_) | Layout::Heap(_) => after(Binary::Union)
                .or(before(Binary::Union))
                .map(Edit::Add)
                .or(after(Binary::Difference).map(Edit::Remove)),
            Layout::Array(..) => after(Binary::Override).filter(one).map(Edit::Replace),
            Layout::Map(..) => (after(Binary::Override).filter(one).map(Edit::Replace))
                .or(after(Binary::Union).filter(one).map(Edit::Add))
                .or(before(Binary::RestrictDomain { keep: false }).map(Edit::Remove)),
            _ => None,
        }
    }
}

fn store(field: &Ident, value: &TokenStream, translator: &Translator) -> TokenStream {
    match &translator.changed {
        Some(changed) => quote!(#changed |= ops::set(#value, &mut self.#field);),
        None => quote!(self.#field = #value;),
    }
}

impl Context<'_> {
    pub(super) fn check_choices(&self, event: &Event, translator: &mut Translator) -> Result<()> {
        for action in &event.actions {
            if let Action::Choose { condition, .. } = &action.body {
                // In a cycle, a refusal would hand over to the next alternative.
                let failure = if translator.changed.is_some() {
                    Failure::OutOfRange
                } else {
                    Failure::Refused
                };
                self.check(action, condition, failure, translator)?;
            }
        }
        Ok(())
    }

    pub(super) fn actions(
        &self,
        event: &Event,
        translator: &mut Translator,
    ) -> Result<TokenStream> {
        let mut body = translator.take();
        let mut writes = TokenStream::new();
        let mut written = BTreeSet::new();
        for action in &event.actions {
            let updates = action.body.updates(self.machine);
            let updates: Vec<_> = updates
                .iter()
                .filter(|(variable, _)| self.names.fields.contains_key(variable))
                .collect();
            if updates.is_empty() {
                continue;
            }
            writes.extend(comment(&labelled(action)));
            for (variable, value) in updates {
                writes.extend(
                    translator.element(action, |t| self.write(*variable, value, &written, t))?,
                );
                written.insert(*variable);
            }
            let preparation = translator.take();
            if !preparation.is_empty() {
                body.extend([comment(&format!("for {}", action.label)), preparation]);
            }
        }
        for id in self.packed_regions(&self.machine.variables) {
            writes.extend(self.change_state(id, event, translator)?);
        }
        Ok([body, translator.take(), writes].into_iter().collect())
    }

    fn write(
        &self,
        variable: Symbol,
        value: &Expr,
        written: &BTreeSet<Symbol>,
        translator: &mut Translator,
    ) -> Translated<TokenStream> {
        let (field, layout) = (&self.names.fields[&variable], &self.layouts[variable]);
        if layout.is_opaque() {
            return self.write_opaque(variable, value, written, translator);
        }
        if let Some(edit) =
            Edit::of(variable, layout, value).filter(|_| translator.changed.is_none())
        {
            return self.edit(variable, &edit, written, translator);
        }
        let mut code = match *value.kind {
            ExprKind::Int(literal) if layout.admits(&Value::Int(literal)) => number(literal, None),
            _ => translator.convert(value, layout)?,
        };
        if code.to_string() == self.symbol(variable).owned().to_string() {
            return Ok(TokenStream::new());
        }
        if !value.free_symbols().is_disjoint(written) {
            code = translator
                .snapshot(&self.machine[variable].name, Val::new(code, layout.clone()))
                .code();
        }
        Ok(store(field, &code, translator))
    }

    fn write_opaque(
        &self,
        variable: Symbol,
        value: &Expr,
        written: &BTreeSet<Symbol>,
        translator: &mut Translator,
    ) -> Translated<TokenStream> {
        let (field, layout) = (&self.names.fields[&variable], &self.layouts[variable]);
        if value.symbol() == Some(variable) {
            return Ok(TokenStream::new());
        }
        let value = translator.repeatable(value)?;
        let mut val = translator.value(&value)?;
        let is_field = val.code().to_string().starts_with("self ");
        if matches!(val, Val::Pair(_))
            || val.layout() != *layout
            || (is_field && !written.is_empty())
        {
            let copy = translator.convert(&value, layout)?;
            val = translator.hoist(&self.machine[variable].name, copy, layout.clone());
        }
        let (changed, value) = (&translator.changed, val.borrowed());
        Ok(quote!(#changed |= ops::set_from(#value, &mut self.#field);))
    }

    fn edit(
        &self,
        variable: Symbol,
        edit: &Edit,
        written: &BTreeSet<Symbol>,
        translator: &mut Translator,
    ) -> Translated<TokenStream> {
        let (Edit::Add(items) | Edit::Replace(items) | Edit::Remove(items)) = edit;
        let target = self.symbol(variable);
        let (place, mut writes) = (target.code(), Statements::nothing());
        for (at, item) in items.iter().enumerate() {
            let reads = item.free_symbols();
            let mut item = translator.repeatable(item)?;
            if !reads.is_disjoint(written) || (at > 0 && reads.contains(&variable)) {
                let val = translator.value(&item)?;
                let val = translator.snapshot("item", val);
                item = translator.name(val);
            }
            writes = writes.then(match (edit, target.layout()) {
                (
                    Edit::Remove(_),
                    Layout::Bits(index) | Layout::Heap(index) | Layout::Map(index, _),
                ) => {
                    let item = translator.value(&item)?;
                    let cast = item.cast(&index);
                    Statements::from(quote!(#place.remove(#cast);)).when(item.fits(&index))
                }
                _ => {
                    let arguments =
                        translator.insertion(&target, &item, matches!(edit, Edit::Replace(_)))?;
                    quote!(#place.insert(#(#arguments),*);).into()
                }
            });
        }
        Ok(quote!(#writes))
    }

    fn flag_actions<'e>(&self, id: RegionId, event: &'e Event) -> Vec<&'e Labelled<Action>> {
        let in_region = |(variable, _): &(Symbol, Expr)| {
            self.layouts
                .packed_flags
                .get(variable)
                .is_some_and(|&state| self.machine.diagrams[state].region == id)
        };
        event
            .actions
            .iter()
            .filter(|action| action.body.updates(self.machine).iter().any(in_region))
            .collect()
    }

    fn change_state(
        &self,
        id: RegionId,
        event: &Event,
        translator: &mut Translator,
    ) -> Result<TokenStream> {
        let actions = self.flag_actions(id, event);
        if actions.is_empty() {
            return Ok(TokenStream::new());
        }
        let layout = self.layouts.regions[id.0];
        let positions = layout.positions(&self.machine.diagrams[id]);
        let effects = positions.iter().map(|&from| self.instance.effect(id, from, event));
        let mut effects: Vec<_> = effects.filter(|effect| *effect != Effect::Never).collect();
        effects.dedup();
        let position = match effects[..] {
            [Effect::To(target)] if positions.contains(&target) => self.position(id, target),
            _ => self.computed_position(id, event, translator)?,
        };
        let (field, comments) = (
            &self.names.regions[id.0].accessor,
            actions.iter().map(|action| comment(&labelled(action))),
        );
        let store = store(field, &position, translator);
        Ok(quote!(#(#comments)* #store))
    }

    /// Works out every flag of a packed region, and from them its new state.
    pub(super) fn computed_position(
        &self,
        id: RegionId,
        event: &Event,
        translator: &mut Translator,
    ) -> Result<TokenStream> {
        let (diagrams, actions) = (&self.machine.diagrams, self.flag_actions(id, event));
        let mut flags = Vec::new();
        for &state in &diagrams[id].states {
            let marker = diagrams[state].marker;
            let update = actions.iter().find_map(|action| {
                action
                    .body
                    .updates(self.machine)
                    .into_iter()
                    .find(|(flag, _)| *flag == marker)
                    .map(|(_, value)| (action, value))
            });
            let flag: Cond = match update {
                Some((action, value)) => translator.element(action, |t| t.value(&value))?.truth(),
                None => self.symbol(marker).truth(),
            };
            let variant = self.variant(state);
            flags.push(quote!((#flag, #variant)));
        }
        let (name, error) =
            (translator.local(&diagrams[id].name), translator.error(Failure::OutOfRange));
        let unwrap = self.layouts.regions[id.0].is_always_active().then(|| quote!(.ok_or(#error)?));
        translator.push(quote!(let #name = ops::active([#(#flags),*], #error)? #unwrap;));
        Ok(quote!(#name))
    }
}
