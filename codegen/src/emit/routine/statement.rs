//! Statements as Rust.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};

use super::{Printer, term};
use crate::emit::docs::{comment, quotation};
use crate::lower::ir::{Callee, Local, Partial, Source, Statement, Stepping, Update};
use crate::model::Arithmetic;

impl Printer<'_> {
    pub fn statements(&self, statements: &[Statement]) -> TokenStream {
        statements.iter().map(|statement| self.statement(statement)).collect()
    }

    fn statement(&self, statement: &Statement) -> TokenStream {
        let cx = self.cx;
        let bind = |local: &Local, value: TokenStream| {
            let name = self.local(*local);
            quote!(let #name = #value;)
        };
        let assign = |local: &Local, value: TokenStream| {
            let name = self.local(*local);
            quote!(#name = #value;)
        };
        match statement {
            Statement::Source(source) => comment(&match source {
                Source::Element { label, text, is_settled } => quotation(label, text, *is_settled),
                Source::Preparation(label) => format!("for {label}"),
                Source::Priority(priority) => priority.to_string(),
            }),
            Statement::Let(local, value) => bind(local, self.term(value)),
            Statement::Var(local, value) => {
                let (name, value) = (self.local(*local), self.term(value));
                quote!(let mut #name = #value;)
            }
            Statement::Raise(flag) => assign(flag, quote!(true)),
            Statement::Require(cond, error) => {
                let (cond, error) = (self.cond(cond), self.error(error));
                quote!(require(#cond, #error)?;)
            }
            Statement::Checked(local, partial, error) => {
                let (option, error) = (self.option(partial), self.error(error));
                bind(local, quote!((#option).ok_or(#error)?))
            }
            Statement::Call { local, callee, arguments, site } => {
                let (arguments, site) = (self.arguments(arguments), self.site(site));
                bind(
                    local,
                    match callee {
                        Callee::Defined(constant) => {
                            let name = &cx.names.functions[constant];
                            quote!(ops::within(crate::constants::#name(#arguments), #site)?)
                        }
                        Callee::Abstract(function) => {
                            let method = cx.method(function);
                            quote!(ops::call(D::#method(#arguments), #site)?)
                        }
                    },
                )
            }
            Statement::If(cond, body) => {
                let (cond, body) = (self.cond(cond), self.statements(body));
                quote!(if (#cond) { #body })
            }
            Statement::Evaluate(cond) => {
                let cond = self.cond(cond);
                quote!(let _ = #cond;)
            }
            Statement::For(over, body) => {
                let ((pattern, items), body) = (self.looping(over), self.statements(body));
                quote!(for #pattern in (#items) { #body })
            }
            Statement::Slot(slot, layout) => {
                let (name, ty) = (self.local(*slot), cx.rust_type(layout));
                quote!(let mut #name: Option<#ty> = None;)
            }
            Statement::Fill(slot, value) => {
                let value = self.term(value);
                assign(slot, quote!(Some(#value)))
            }
            Statement::Improve { slot, earlier, extreme, item } => {
                let (best, earlier) = (self.local(*slot), self.local(*earlier));
                let (method, item) = (term::extreme(*extreme), self.operand(item));
                assign(slot, quote!(Some(#best.map_or(#item, |#earlier| #earlier.#method(#item)))))
            }
            Statement::Insert { target, entry, if_full } => {
                let (target, entry) = (self.term(target), self.terms(entry));
                match if_full.as_ref().map(|error| self.error(error)) {
                    Some(error) => quote!(require(#target.try_insert(#entry), #error)?;),
                    None => quote!(#target.insert(#entry);),
                }
            }
            Statement::Remove(target, item) => {
                let removal = self.call(target, quote!(remove), &[item]);
                quote!(#removal;)
            }
            Statement::Locate { local, region, flags, error } => {
                let (flags, error) = (flags.iter().map(|flag| self.cond(flag)), self.error(error));
                let states = cx.machine.diagrams[*region].states.iter().map(|&it| cx.variant(it));
                let unwrap = cx.layouts.regions[region.0]
                    .is_always_active()
                    .then(|| quote!(.ok_or(#error)?));
                bind(local, quote!(ops::active([#((#flags, #states)),*], #error)? #unwrap))
            }
            Statement::Write { update, changed } => {
                self.write(update, changed.map(|it| self.local(it)))
            }
            Statement::Step(stepping) => self.stepping(stepping),
            Statement::Explore(exploring) => {
                self.explorer.expect("only the firings of a search explore")(self, exploring)
            }
        }
    }

    fn option(&self, partial: &Partial) -> TokenStream {
        match partial {
            Partial::Arithmetic(op, left, right) => {
                let method = match op {
                    Arithmetic::Add => quote!(checked_add),
                    Arithmetic::Subtract => quote!(checked_sub),
                    Arithmetic::Multiply => quote!(checked_mul),
                    Arithmetic::Divide => quote!(checked_div),
                    Arithmetic::Modulo => quote!(checked_rem),
                    Arithmetic::Power => {
                        let (base, exponent) = (self.operand(left), self.operand(right));
                        return quote!(ops::power(#base, #exponent));
                    }
                };
                self.on_integers(left, method, right)
            }
            Partial::First(set) => self.call(set, quote!(iter().next), &[]),
            Partial::Lookup(map, key) => self.call(map, quote!(get), &[key]),
            Partial::Total(map) => self.call(map, quote!(total), &[]),
            Partial::Found(slot) => self.local(*slot).to_token_stream(),
        }
    }

    /// Of a struct literal.
    pub fn fields(&self, updates: &[Update]) -> Vec<TokenStream> {
        updates.iter().map(|it| self.field(it)).map(|(name, value)| quote!(#name: #value)).collect()
    }

    /// The name of the field, and its value.
    fn field(&self, update: &Update) -> (&Ident, TokenStream) {
        let names = &self.cx.names;
        match *update {
            Update::Variable(variable, ref value) => (&names.fields[&variable], self.term(value)),
            Update::Region(id, position) => {
                (&names.regions[id.0].accessor, self.cx.position(id, position))
            }
            Update::Located(id, local) => {
                (&names.regions[id.0].accessor, self.local(local).to_token_stream())
            }
        }
    }

    fn write(&self, update: &Update, changed: Option<&Ident>) -> TokenStream {
        let (field, value) = self.field(update);
        match (update, changed) {
            (_, None) => quote!(self.#field = #value;),
            (Update::Variable(_, place), Some(changed)) if place.layout.is_opaque() => {
                let value = self.borrowed(place);
                quote!(#changed |= ops::set_from(#value, &mut self.#field);)
            }
            (_, Some(changed)) => quote!(#changed |= ops::set(#value, &mut self.#field);),
        }
    }

    fn stepping(&self, stepping: &Stepping) -> TokenStream {
        let cx = self.cx;
        match stepping {
            Stepping::Try { event, only_refuses } => {
                let (method, value) = (&cx.names.events[event.0].method, cx.event_pattern(*event));
                let fired = match only_refuses {
                    true => quote!(self.#method().is_ok()),
                    false => quote!(ops::fired(self.#method())?),
                };
                quote!(if #fired { return Ok(Some(#value)); })
            }
            Stepping::Choose { only, chosen, search } => {
                let (only, chosen) = (self.local(*only), self.local(*chosen));
                let (search, copy) =
                    (self.statements(search), cx.events_allocate().then(|| quote!(.clone())));
                quote! {
                    let mut #only: Option<Event> = None;
                    #search
                    if let Some(#chosen) = #only {
                        self.fire(#chosen #copy)?;
                        return Ok(Some(#chosen));
                    }
                }
            }
            Stepping::Offer { only, event, arguments, error } => {
                let event = cx.event_value(*event, arguments.iter().map(|it| self.term(it)));
                let (only, error) = (self.local(*only), self.error(error));
                quote!(ops::offer(&mut #only, #event, #error)?;)
            }
        }
    }
}
