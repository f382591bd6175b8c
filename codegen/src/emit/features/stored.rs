//! The feature `serde`. The format is in `templates/features/stored/wire.rs`.
//!
//! The generic parameters here end in `_`, as a model may have a type `S` or `D`.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::{Additions, Enumeration};
use crate::diagnostic::Result;
use crate::emit::Context;
use crate::emit::ident::{Case, Namespace};
use crate::emit::literal::number;
use crate::emit::print::Imports;
use crate::lower::layout::{Layout, Store};
use crate::model::{EventId, Symbol};

const ABOUT: &str = "Values as serde stores them, by the names that the model has.";
const WIRE: &str = include_str!("../../../templates/features/stored/wire.rs");

macro_rules! collections {
    ($($module:literal)*) => {
        [$(($module, include_str!(concat!("../../../templates/features/stored/", $module, ".rs")))),*]
    };
}

/// By the module of the runtime that each is for.
const COLLECTIONS: [(&str, &str); 6] =
    collections!("array" "bit_set" "bounded" "heap_set" "map" "sorted_set");

/// A value in a record.
struct Field<'a> {
    name: &'a str,
    local: Ident,
    ty: TokenStream,
}

pub(super) fn machine(
    cx: &Context,
    carries: &dyn Fn(&str) -> bool,
    out: &mut Additions,
) -> Result<()> {
    let mut modules = TokenStream::new();
    for (module, text) in COLLECTIONS.into_iter().filter(|it| carries(it.0)) {
        out.copy(&format!("stored/{module}"), text);
        let module = format_ident!("{module}");
        modules.extend(quote!(mod #module;));
    }
    write(cx, &modules, [state(cx), events(cx)].into_iter().collect(), out)
}

/// The state of a decomposed model holds types of the user's, whose format nothing here can keep.
pub(super) fn system(cx: &Context, out: &mut Additions) -> Result<()> {
    write(cx, &TokenStream::new(), TokenStream::new(), out)
}

fn write(
    cx: &Context,
    modules: &TokenStream,
    records: TokenStream,
    out: &mut Additions,
) -> Result<()> {
    out.copy("stored/wire", WIRE);
    let mut items = quote!(#modules mod wire; #records);
    items.extend(cx.enumerations().iter().map(enumeration));
    out.print("stored", ABOUT, items, &cx.imports())
}

#[cfg(feature = "hreltl")]
pub(super) fn monitor(cx: &crate::emit::monitor::Context, out: &mut Additions) -> Result<()> {
    use crate::hreltl::monitor::Kind;

    let variables = || cx.spec.variables.iter().zip(&cx.fields);
    let fields = fields(variables().map(|(variable, _)| {
        let ty = match variable.kind {
            Kind::Continuous | Kind::Real => quote!(crate::Real),
            Kind::Integer | Kind::Range(..) => quote!(i64),
            Kind::Boolean => quote!(bool),
        };
        (variable.name.as_str(), ty)
    }));
    let sample = plain_record(&quote!(crate::Sample), &fields, &cx.fields);
    let parts = [("requirement", quote!(Requirement)), ("time", quote!(crate::Real))];
    let members = parts.each_ref().map(|part| format_ident!("{}", part.0));
    let violation =
        plain_record(&quote!(crate::Violation), &self::fields(parts.into_iter()), &members);
    let names: Vec<_> = cx.monitored.iter().map(|it| it.watch.name()).collect();
    let variants = names.iter().map(String::as_str).zip(cx.monitored.iter().map(|it| &it.variant));
    let ty = &format_ident!("Requirement");
    let find = find(&variants.collect::<Vec<_>>());
    let requirement = serde_traits(
        &quote!(#ty),
        &quote!(to.serialize_str(self.name())),
        &quote!(wire::name(from, "a monitored requirement", #find)),
    );
    let real = serde_traits(
        &quote!(crate::Real),
        &quote!(to.serialize_i64(self.millionths())),
        &quote!(wire::integer(from, |millionths| Some(Self::from_millionths(millionths)))),
    );
    let items = quote! {
        mod wire;
        #sample #violation
        #requirement impl wire::Plain for #ty {}
        #real impl wire::Plain for crate::Real {}
    };
    out.copy("stored/wire", WIRE);
    out.print("stored", ABOUT, items, &Imports::from([(ty.to_string(), "requirement")]))
}

fn serde_traits(ty: &TokenStream, write: &TokenStream, read: &TokenStream) -> TokenStream {
    quote! {
        impl serde::Serialize for #ty {
            fn serialize<S_: serde::Serializer>(&self, to: S_) -> Result<S_::Ok, S_::Error> { #write }
        }

        impl<'de> serde::Deserialize<'de> for #ty {
            fn deserialize<D_: serde::Deserializer<'de>>(from: D_) -> Result<Self, D_::Error> { #read }
        }
    }
}

fn find(variants: &[(&str, &Ident)]) -> TokenStream {
    let arms = variants.iter().map(|(name, variant)| quote!(#name => Some(Self::#variant),));
    if variants.is_empty() {
        quote!(|_| None)
    } else {
        quote!(|name| match name { #(#arms)* _ => None })
    }
}

fn enumeration(Enumeration { ty, name, variants, is_carrier }: &Enumeration) -> TokenStream {
    let expected = format!("{} of {name}", if *is_carrier { "an element" } else { "a state" });
    let (write, find) = if variants.is_empty() {
        (
            quote!(wire::write_numbered(to, #name, self.0.into())),
            quote!(|name| Self::new(wire::numbered(name, #name)?)),
        )
    } else {
        let arms = variants.iter().map(|(name, variant)| quote!(Self::#variant => #name));
        (quote!(to.serialize_str(match self { #(#arms),* })), find(variants))
    };
    let traits = serde_traits(&quote!(#ty), &write, &quote!(wire::name(from, #expected, #find)));
    quote!(#traits impl wire::Plain for #ty {})
}

fn fields<'a>(all: impl Iterator<Item = (&'a str, TokenStream)>) -> Vec<Field<'a>> {
    let mut locals = Namespace::locals().and("from item key to wire");
    all.map(|(name, ty)| Field { name, local: locals.claim(name, Case::Snake), ty }).collect()
}

fn symbol_fields<'a>(cx: &'a Context, symbols: &[Symbol]) -> Vec<Field<'a>> {
    fields(symbols.iter().map(|&it| (cx.machine[it].name.as_str(), cx.rust_type(&cx.layouts[it]))))
}

fn kind(name: &str, fields: &[Field]) -> TokenStream {
    let names = fields.iter().map(|field| field.name);
    quote!((#name, &[#(#names),*]))
}

/// `values` are references.
fn write_fields(fields: &[Field], values: impl Iterator<Item = TokenStream>) -> TokenStream {
    let names = fields.iter().map(|field| field.name);
    quote!(#(to.serialize_entry(#names, &wire::Out(#values))?;)*)
}

/// Leaves each value in its local.
fn read_fields(fields: &[Field]) -> TokenStream {
    if fields.is_empty() {
        return quote!(from.end()?;);
    }
    let slots =
        fields.iter().map(|Field { local, ty, .. }| quote!(let mut #local: Option<#ty> = None;));
    let arms =
        fields.iter().map(|Field { name, local, .. }| quote!(#name => from.value(&mut #local)?,));
    let given = fields
        .iter()
        .map(|Field { name, local, .. }| quote!(let #local = from.given(#name, #local)?;));
    quote! {
        #(#slots)*
        while let Some(key) = from.key()? {
            match key { #(#arms)* _ => return Err(from.unknown()) }
        }
        #(#given)*
    }
}

/// `shape` is the word in the functions of `wire` that store it.
fn record(
    ty: &TokenStream,
    shape: &str,
    kinds: &[TokenStream],
    bodies: [TokenStream; 3],
) -> TokenStream {
    let [write_shape, read_shape] = ["write", "read"].map(|verb| format_ident!("{verb}_{shape}"));
    let traits =
        serde_traits(ty, &quote!(wire::#write_shape(self, to)), &quote!(wire::#read_shape(from)));
    let [kind, write, read] = bodies;
    quote! {
        #traits

        impl wire::Record for #ty {
            const KINDS: &[wire::Kind] = &[#(#kinds),*];

            fn kind(&self) -> &'static str { #kind }
            fn write<M_: serde::ser::SerializeMap>(&self, to: &mut M_) -> Result<(), M_::Error> { #write }
            fn read<'de, A_: serde::de::MapAccess<'de>>(from: &mut wire::Reader<A_>) -> Result<Self, A_::Error> { #read }
        }
    }
}

/// A struct with these `members`.
fn plain_record(ty: &TokenStream, fields: &[Field], members: &[Ident]) -> TokenStream {
    let write = write_fields(fields, members.iter().map(|member| quote!(&self.#member)));
    let (read, locals) = (read_fields(fields), fields.iter().map(|field| &field.local));
    let bodies =
        [quote!(""), quote!(#write Ok(())), quote!(#read Ok(Self { #(#members: #locals),* }))];
    record(ty, "fields", &[kind("", fields)], bodies)
}

/// The test that `place` is within the ranges that its layout relies on and its type does not keep.
fn within(place: TokenStream, layout: &Layout) -> Option<TokenStream> {
    match layout {
        Layout::Int(range, store) if *store != Store::Index && *range != store.range() => {
            let (low, high) = (number(range.low, None), number(range.high, None));
            Some(quote!((#low..=#high).contains(&#place)))
        }
        Layout::Bool | Layout::Element { .. } | Layout::Int(..) | Layout::Opaque(_) => None,
        Layout::Pair(left, right) => {
            let sides = [within(quote!(#place.0), left), within(quote!(#place.1), right)];
            sides.into_iter().flatten().reduce(|left, right| quote!(#left && #right))
        }
        set => {
            within(quote!(item), &set.element()).map(|test| quote!(#place.iter().all(|item| #test)))
        }
    }
}

/// Each of the model's variables, even the flags that are held as one enum.
fn state(cx: &Context) -> TokenStream {
    let (variables, diagrams) = (&cx.machine.variables, &cx.machine.diagrams);
    let fields = symbol_fields(cx, variables);
    let values = variables.iter().map(|variable| match cx.layouts.packed_flags.get(variable) {
        Some(&state) => cx.is_in(&quote!(self), state),
        None => cx.names.fields.get(variable).iter().map(|field| quote!(self.#field)).collect(),
    });
    let write = write_fields(&fields, values.map(|value| quote!(&#value)));

    let all = || variables.iter().copied().zip(&fields);
    let checks = all().filter_map(|(variable, Field { name, local, .. })| {
        within(quote!(#local), &cx.layouts[variable])
            .map(|test| quote!(from.require(#name, #test)?;))
    });
    let packed = cx.packed_regions(variables).map(|id| {
        let flags = diagrams[id].states.iter().filter_map(|&state| {
            let (_, Field { local, .. }) = all().find(|it| it.0 == diagrams[state].marker)?;
            let variant = cx.variant(state);
            Some(quote!((#local, #variant)))
        });
        let is_always_active = cx.layouts.regions[id.0].is_always_active();
        let pick = if is_always_active { quote!(one) } else { quote!(at_most_one) };
        let (field, name) = (&cx.names.regions[id.0].accessor, &diagrams[id].name);
        quote!(#field: from.#pick(#name, &[#(#flags),*])?)
    });
    let plain = all().filter_map(|(variable, Field { local, .. })| {
        cx.names.fields.get(&variable).map(|field| quote!(#field: #local))
    });
    let (ty, name, read) = (&cx.names.machine, &cx.machine.name, read_fields(&fields));
    let read = quote!(#read #(#checks)* Ok(Self { #(#packed,)* #(#plain,)* }));
    record(
        &quote!(#ty),
        "state",
        &[kind(name, &fields)],
        [quote!(#name), quote!(#write Ok(())), read],
    )
}

/// An event's method checks its arguments, so reading need not.
fn events(cx: &Context) -> TokenStream {
    let (mut kinds, mut names, mut writes, mut reads) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for id in cx.machine.event_ids() {
        let (name, fields) = (&cx.machine[id].name, symbol_fields(cx, &cx.machine[id].inputs()));
        let locals = || fields.iter().map(|Field { local, .. }| quote!(#local));
        let value = cx.event_of_locals(id, fields.iter().map(|field| &field.local));
        let read = read_fields(&fields);
        kinds.push(kind(name, &fields));
        names.push(name_arm(cx, id, name));
        let write = write_fields(&fields, locals());
        writes.push(quote!(#value => { #write Ok(()) }));
        reads.push(quote!(#name => { #read Ok(#value) }));
    }
    // A reference to an empty enum is not empty.
    let this = if kinds.is_empty() { quote!(*self) } else { quote!(self) };
    let read = match reads.is_empty() {
        true => quote!(Err(from.unknown())),
        false => quote!(match from.kind.0 { #(#reads)* _ => Err(from.unknown()) }),
    };
    let bodies = [quote!(match #this { #(#names),* }), quote!(match #this { #(#writes)* }), read];
    record(&quote!(Event), "event", &kinds, bodies)
}

fn name_arm(cx: &Context, id: EventId, name: &str) -> TokenStream {
    let variant = &cx.names.events[id.0].variant;
    let rest = (!cx.machine[id].inputs().is_empty()).then(|| quote!({ .. }));
    quote!(Event::#variant #rest => #name)
}
