//! The C interface of a machine.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::{Interface, Passed, locals};
use crate::diagnostic::Result;
use crate::emit::Context;
use crate::emit::docs::code;
use crate::emit::features::Additions;
use crate::emit::features::ERROR_KINDS;
use crate::emit::ident::{Case, Namespace};
use crate::emit::literal::count;
use crate::lower::layout::{Layout, Store};
use crate::model::{Event, Symbol};

struct Writer<'a> {
    cx: &'a Context<'a>,
    interface: Interface<'a>,
}

/// The parameters of one function.
struct Parameters<'a> {
    cx: &'a Context<'a>,
    names: Namespace,
    list: Vec<(Ident, Passed)>,
    /// Which set the number in each is from.
    notes: String,
}

impl<'a> Parameters<'a> {
    fn new(cx: &'a Context<'a>) -> Self {
        Parameters { cx, names: locals(), list: Vec::new(), notes: String::new() }
    }

    fn add(&mut self, name: &str, passed: Passed) -> Ident {
        let name = self.names.claim_or(name, &format!("{name} value"), Case::Snake);
        self.list.push((name.clone(), passed));
        name
    }

    fn scalar(&mut self, name: &str, layout: &Layout, passed: Passed) -> Ident {
        let name = self.add(name, passed);
        match layout {
            Layout::Bool => self.notes += &format!(" `{name}` is 0 or 1."),
            Layout::Element { set, count } => {
                let set = code(&self.cx.machine[*set].name);
                self.notes += &format!(" `{name}` is of {set}, from 0 to {}.", count - 1);
            }
            _ => {}
        }
        name
    }

    /// The value that C gives; `None` if there is a set in it.
    fn input(&mut self, name: &str, layout: &Layout) -> Option<TokenStream> {
        if let Layout::Pair(left, right) = layout {
            let left = self.input(&format!("{name} left"), left)?;
            let right = self.input(&format!("{name} right"), right)?;
            return Some(quote!((#left, #right)));
        }
        let number = self.scalar(name, layout, Passed::Number);
        let text = number.to_string();
        match layout {
            Layout::Bool => Some(quote!(abi::boolean(#number, #text)?)),
            Layout::Element { .. } => {
                Some(quote!(abi::element(#number, #text, Finite::from_index)?))
            }
            Layout::Int(..) => Some(quote!(#number)),
            _ => None,
        }
    }

    /// The statements that give `value` to C; `None` if there is a set in it.
    fn output(&mut self, name: &str, value: TokenStream, layout: &Layout) -> Option<TokenStream> {
        let number = match layout {
            Layout::Pair(left, right) => {
                let left = self.output(&format!("{name} left"), quote!(#value.0), left)?;
                let right = self.output(&format!("{name} right"), quote!(#value.1), right)?;
                return Some(quote!(#left #right));
            }
            Layout::Element { .. } => quote!(Finite::index(#value) as i64),
            Layout::Int(_, Store::Index) => quote!(#value.get()),
            Layout::Int(_, Store::I64) => value,
            Layout::Int(..) | Layout::Bool => quote!(i64::from(#value)),
            _ => return None,
        };
        let out = self.scalar(name, layout, Passed::Out);
        Some(quote!(#out.write(#number);))
    }
}

/// The number of a variant, or of none.
fn variant_number(value: TokenStream, is_optional: bool) -> TokenStream {
    if is_optional {
        quote!(#value.map_or(abi::NONE, |item| item as i64))
    } else {
        quote!(#value as i64)
    }
}

impl Writer<'_> {
    fn add(
        &mut self,
        name: &str,
        about: &str,
        slot: Passed,
        parameters: Parameters,
        body: TokenStream,
    ) {
        let about = format!("{about}{}", parameters.notes);
        self.interface.function(name, &about, slot, parameters.list, body);
    }

    fn leave_out(&mut self, what: &str, name: &str, reason: &str) {
        self.interface.left_out.push(format!("{what} {}: {reason}.", code(name)));
    }

    /// `None`, and a line in the header, if one of them cannot cross.
    fn arguments(
        &mut self,
        event: &Event,
        parameters: &mut Parameters,
    ) -> Option<Vec<TokenStream>> {
        let cx = self.cx;
        let argument =
            |input: Symbol| parameters.input(&cx.machine[input].name, &cx.layouts[input]);
        let arguments: Option<_> = event.inputs().into_iter().map(argument).collect();
        if arguments.is_none() {
            self.leave_out("the event", &event.name, "it takes a set");
        }
        arguments
    }

    fn events(&mut self) {
        let (cx, ty) = (self.cx, &self.cx.names.machine);
        let mut parameters = Parameters::new(cx);
        if let Some(arguments) = self.arguments(&cx.machine.initialisation, &mut parameters) {
            let question = cx.layouts.initial.is_none().then(|| quote!(?));
            let body =
                quote!(abi::initialise(machine, crate::#ty::new(#(#arguments),*) #question););
            self.add("new", "`INITIALISATION`.", Passed::New, parameters, body);
        }
        let body = quote!(abi::read(machine)?.check_invariants()?;);
        let about = "Names the first invariant that fails.";
        self.add("check_invariants", about, Passed::Read, Parameters::new(cx), body);
        for id in cx.machine.event_ids() {
            let (event, method) = (&cx.machine[id], &cx.names.events[id.0].method);
            let mut parameters = Parameters::new(cx);
            if let Some(arguments) = self.arguments(event, &mut parameters) {
                let body = quote!(abi::write(machine)?.#method(#(#arguments),*)?;);
                let about = format!("Fires {}.", code(&event.name));
                self.add(&format!("fire {method}"), &about, Passed::Write, parameters, body);
            }
        }
        self.step(&format_ident!("step"), "", Parameters::new(cx), None);
    }

    fn step(
        &mut self,
        method: &Ident,
        of: &str,
        mut parameters: Parameters,
        instance: Option<TokenStream>,
    ) {
        let fired = parameters.add("fired", Passed::Out);
        let body = quote!(#fired.write(abi::write(machine)?.#method(#instance)?.as_ref().map_or(abi::NONE, number_of)););
        let about = format!(
            "Fires the enabled transition of highest priority{of}, and gives its event, or none."
        );
        self.add(&method.to_string(), &about, Passed::Write, parameters, body);
    }

    fn states(&mut self) {
        let (cx, diagrams) = (self.cx, &self.cx.machine.diagrams);
        for id in diagrams.region_ids() {
            let (mut parameters, accessor) =
                (Parameters::new(cx), &cx.names.regions[id.0].accessor);
            let is_optional = !cx.layouts.regions[id.0].is_always_active();
            let number = variant_number(quote!(abi::read(machine)?.#accessor()), is_optional);
            let out = parameters.add("state", Passed::Out);
            let none = if is_optional { ", or none" } else { "" };
            let about = format!("The active state of {}{none}.", code(&diagrams[id].name));
            self.add(
                &format!("get {accessor}"),
                &about,
                Passed::Read,
                parameters,
                quote!(#out.write(#number);),
            );
        }
        for (lifted, names) in cx.machine.lifted.iter().zip(&cx.names.lifted) {
            let (layout, root) = (cx.instance_layout(lifted), &lifted.diagrams.regions[0]);
            let start = || {
                let mut parameters = Parameters::new(cx);
                parameters.input(&lifted.self_name, &layout).map(|instance| (parameters, instance))
            };
            let Some((parameters, instance)) = start() else {
                self.leave_out("the state machine", &root.name, "an instance is a set");
                continue;
            };
            if cx.has_step(lifted) {
                let of = format!(" of one instance of {}", code(&root.name));
                self.step(&names.step, &of, parameters, Some(instance));
            }
            let regions = lifted.diagrams.regions.iter().zip(&names.regions);
            for ((region, names), (mut parameters, instance)) in
                regions.zip(std::iter::from_fn(start))
            {
                let (accessor, out) = (&names.accessor, parameters.add("state", Passed::Out));
                let number = variant_number(quote!(abi::read(machine)?.#accessor(#instance)), true);
                let about =
                    format!("The active state of one instance of {}, or none.", code(&region.name));
                self.add(
                    &format!("get {accessor}"),
                    &about,
                    Passed::Read,
                    parameters,
                    quote!(#out.write(#number);),
                );
            }
        }
    }

    fn variable(&mut self, variable: Symbol) {
        let cx = self.cx;
        let (name, field, layout) =
            (&cx.machine[variable].name, &cx.names.fields[&variable], &cx.layouts[variable]);
        let (place, shown) = (quote!(abi::read(machine)?.#field), code(name));
        let mut parameters = Parameters::new(cx);
        if let Some(body) = parameters.output("value", quote!(machine.#field), layout) {
            let body = quote!(let machine = abi::read(machine)?; #body);
            return self.add(
                &format!("get {field}"),
                &format!("{shown}."),
                Passed::Read,
                parameters,
                body,
            );
        }
        let mut parameters = Parameters::new(cx);
        let index = parameters.add("index", Passed::Number);
        let element = (!matches!(layout, Layout::Pair(..))).then(|| layout.element());
        let Some(body) = element.and_then(|it| parameters.output("element", quote!(item), &it))
        else {
            return self.leave_out("the variable", name, "it has a set within a set or a pair");
        };
        let body = quote! {
            let machine = abi::read(machine)?;
            let item = abi::element(#index, "index", |index| machine.#field.iter().nth(index))?;
            #body
        };
        let about = format!("The element of {shown} at `index`, counting from 0 in rising order.");
        self.add(&format!("item {field}"), &about, Passed::Read, parameters, body);
        let mut parameters = Parameters::new(cx);
        let out = parameters.add("count", Passed::Out);
        let body = quote!(#out.write(#place.iter().count() as i64););
        let about = format!("How many elements {shown} has.");
        self.add(&format!("count {field}"), &about, Passed::Read, parameters, body);
    }

    fn constants(&mut self) {
        let events = self.cx.machine.events.iter().map(|event| format!("event {}", event.name));
        self.interface.group("The events, as a step gives them.".to_owned(), events.enumerate());
        for enumeration in self.cx.enumerations() {
            let names =
                enumeration.variants.iter().map(|(name, _)| format!("{} {name}", enumeration.ty));
            let kind = if enumeration.is_carrier { "elements" } else { "states" };
            self.interface
                .group(format!("The {kind} of {}.", code(enumeration.name)), names.enumerate());
        }
    }
}

pub(in crate::emit::features) fn write(
    cx: &Context,
    krate: &str,
    out: &mut Additions,
) -> Result<()> {
    let (machine, variables) = (cx.machine, &cx.machine.variables);
    let size = cx.layouts.state_size(machine);
    let mut interface = Interface::new(krate, &cx.names.machine, "machine", size, &ERROR_KINDS);
    interface.owns_memory = cx.state_allocates();

    let mut writer = Writer { cx, interface };
    writer.constants();
    writer.events();
    writer.states();
    variables.iter().filter(|&&it| cx.has_getter(it)).for_each(|&it| writer.variable(it));

    let (kinds, statuses) = (ERROR_KINDS.map(|kind| format_ident!("{kind}")), (1..).map(count));
    let numbers = machine.event_ids().map(|id| {
        let (variant, number) = (&cx.names.events[id.0].variant, count(id.0));
        let rest = (!machine[id].inputs().is_empty()).then(|| quote!({ .. }));
        quote!(Event::#variant #rest => #number)
    });
    let items = quote! {
        impl From<Error> for abi::Failure {
            fn from(error: Error) -> Self {
                let status = match error.kind() { #(ErrorKind::#kinds => #statuses),* };
                Self { status, owner: error.owner(), label: error.label() }
            }
        }

        fn number_of(event: &Event) -> i64 {
            match *event { #(#numbers),* }
        }
    };
    writer.interface.write(items, &cx.imports(), out)
}
