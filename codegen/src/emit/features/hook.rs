//! The feature `hook`: a wrapper that owns the machine, and so sees all that happens to it. The
//! machine itself has no trace of it.

use proc_macro2::TokenStream;
use quote::quote;

use super::Additions;
use crate::diagnostic::Result;
use crate::emit::Context;
use crate::emit::docs::{Doc, code};
use crate::emit::events::allow_many;
use crate::emit::print::Imports;
use crate::lower::ir::Decomposed;

const ABOUT: &str = "Tells an observer of each event that is fired or refused.";

pub(super) fn machine(cx: &Context, out: &mut Additions) -> Result<()> {
    let name = &cx.names.machine;
    let copy = cx.events_allocate().then(|| quote!(.clone()));
    // This file imports nothing, as a model may have a type `Observer`.
    let items = quote! {
        mod events;

        /// What is told. It cannot change what happens.
        pub trait Observer {
            /// `event` has happened, and led to `state`.
            fn fired(&mut self, event: &crate::Event, state: &crate::#name);

            /// `event` was asked for, and has not happened. The error's kind tells a guard from a fault.
            fn refused(&mut self, event: &crate::Event, error: &crate::Error);

            /// A step has returned `error`. The transitions that it finds disabled are not told.
            fn step_failed(&mut self, error: &crate::Error);
        }

        /// A machine that can be changed in no way that its observer does not see.
        #[derive(Clone, Debug)]
        pub struct Observed<O> {
            machine: crate::#name,
            /// The observer.
            pub observer: O,
        }

        impl<O: Observer> Observed<O> {
            /// Observes `machine` from now on.
            pub const fn new(machine: crate::#name, observer: O) -> Self { Self { machine, observer } }

            /// The machine, to read its variables.
            pub const fn machine(&self) -> &crate::#name { &self.machine }

            /// The machine, no longer observed.
            pub fn into_machine(self) -> crate::#name { self.machine }

            /// As the machine's `fire`.
            pub fn fire(&mut self, event: crate::Event) -> Result<(), crate::Error> {
                let outcome = self.machine.fire(event #copy);
                match &outcome {
                    Ok(()) => self.observer.fired(&event, &self.machine),
                    Err(error) => self.observer.refused(&event, error),
                }
                outcome
            }

            /// As the machine's `step`.
            pub fn step(&mut self) -> Result<Option<crate::Event>, crate::Error> {
                let outcome = self.machine.step();
                stepped(self, outcome)
            }
        }

        fn stepped<O: Observer>(
            observed: &mut Observed<O>,
            outcome: Result<Option<crate::Event>, crate::Error>,
        ) -> Result<Option<crate::Event>, crate::Error> {
            match &outcome {
                Ok(None) => {}
                Ok(Some(event)) => observed.observer.fired(event, &observed.machine),
                Err(error) => observed.observer.step_failed(error),
            }
            outcome
        }
    };
    out.print("hook", ABOUT, items, &Imports::new())?;
    out.print("hook/events", "The events, observed.", methods(cx), &cx.imports())
}

fn methods(cx: &Context) -> TokenStream {
    let events = cx.machine.event_ids().map(|id| {
        let (method, (names, types)) = (&cx.names.events[id.0].method, cx.signature(id));
        let doc = Doc::new(&format!("Fires {}.", code(&cx.machine[id].name)));
        let event = cx.event_pattern(id);
        let allow = allow_many(names.len() + 1);
        quote!(#doc #allow pub fn #method(&mut self, #(#names: #types),*) -> Result<(), Error> { self.fire(#event) })
    });
    let lifted = cx.machine.lifted.iter().zip(&cx.names.lifted);
    let steps = lifted.filter(|(lifted, _)| cx.has_step(lifted)).map(|(lifted, names)| {
        let (step, ty) = (&names.step, cx.rust_type(&cx.instance_layout(lifted)));
        let doc = Doc::new(&format!("As the machine's `{step}`."));
        quote! {
            #doc
            pub fn #step(&mut self, instance: #ty) -> Result<Option<Event>, Error> {
                let outcome = self.machine.#step(instance);
                super::stepped(self, outcome)
            }
        }
    });
    quote!(impl<O_: super::Observer> super::Observed<O_> { #(#events)* #(#steps)* })
}

pub(super) fn system(cx: &Context, system: &Decomposed, out: &mut Additions) -> Result<()> {
    let items = quote! {
        mod cycle;

        /// What is told, with the model's names. It cannot change what happens.
        pub trait Observer<E> {
            /// `event` has happened. It may have stored what was there already.
            fn fired(&mut self, block: &'static str, event: &'static str, changed: bool);

            /// `event` was tried, and has not happened. After a guard, the next alternative is tried.
            fn refused(&mut self, block: &'static str, event: &'static str, fault: &crate::Fault<E>);
        }

        /// A system that can be changed in no way that its observer does not see.
        #[derive(Clone, Debug)]
        pub struct Observed<D: crate::Domain, O> {
            system: crate::System<D>,
            /// The observer.
            pub observer: O,
        }

        impl<D: crate::Domain, O: Observer<D::Error>> Observed<D, O> {
            /// Observes `system` from now on.
            pub const fn new(system: crate::System<D>, observer: O) -> Self { Self { system, observer } }

            /// The system, to read its variables.
            pub const fn system(&self) -> &crate::System<D> { &self.system }

            /// The system, no longer observed.
            pub fn into_system(self) -> crate::System<D> { self.system }
        }

        #[allow(dead_code, reason = "a model need not have an event")]
        fn tell<E>(
            observer: &mut impl Observer<E>,
            block: &'static str,
            event: &'static str,
            outcome: Result<bool, crate::Fault<E>>,
        ) -> Result<bool, crate::Fault<E>> {
            match &outcome {
                Ok(changed) => observer.fired(block, event, *changed),
                Err(fault) => observer.refused(block, event, fault),
            }
            outcome
        }
    };
    out.print("hook", ABOUT, items, &Imports::new())?;
    let cycle = cx.observed_cycle(system);
    let items = quote! {
        use crate::system::*;

        impl<D: Domain, O_: super::Observer<D::Error>> super::Observed<D, O_> { #cycle }
    };
    out.print("hook/cycle", "The cycle, observed.", items, &cx.imports())
}
