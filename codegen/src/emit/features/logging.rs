//! The feature `defmt`: each value as `Debug` shows it, with the names left on the host.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::{Additions, Enumeration};
use super::{ERROR_KINDS, MONITOR_ERRORS};
use crate::diagnostic::Result;
use crate::emit::Context;
use crate::emit::print::Imports;
use crate::lower::ir::Behaviour;

const ABOUT: &str = "Values as defmt logs them.";

fn format(generics: TokenStream, ty: TokenStream, body: TokenStream) -> TokenStream {
    quote!(impl #generics defmt::Format for #ty { fn format(&self, f: defmt::Formatter<'_>) { #body } })
}

/// `Name { a: 1, b: 2 }`, or `Name` alone.
fn write(name: &Ident, members: &[&Ident], values: &[TokenStream]) -> TokenStream {
    let members: Vec<_> = members.iter().map(|member| format!("{member}: {{}}")).collect();
    let text = match members.is_empty() {
        true => name.to_string(),
        false => format!("{name} {{{{ {} }}}}", members.join(", ")),
    };
    quote!(defmt::write!(f, #text #(, #values)*))
}

fn structure(name: &Ident, members: &[&Ident]) -> TokenStream {
    let values: Vec<_> = members.iter().map(|member| quote!(self.#member)).collect();
    format(quote!(), quote!(crate::#name), write(name, members, &values))
}

fn variants<'a>(ty: &Ident, variants: impl Iterator<Item = &'a Ident>) -> TokenStream {
    let writes = variants.map(|variant| (variant, write(variant, &[], &[])));
    let arms = writes.map(|(variant, write)| quote!(Self::#variant => #write));
    format(quote!(), quote!(crate::#ty), quote!(match *self { #(#arms),* }))
}

fn enumeration(enumeration: &Enumeration) -> TokenStream {
    let ty = enumeration.ty;
    if enumeration.variants.is_empty() {
        let text = format!("{ty}({{}})");
        return format(quote!(), quote!(crate::#ty), quote!(defmt::write!(f, #text, self.0)));
    }
    variants(ty, enumeration.variants.iter().map(|variant| variant.1))
}

fn events(cx: &Context) -> TokenStream {
    let arms = cx.machine.event_ids().map(|id| {
        let (variant, members) = (&cx.names.events[id.0].variant, cx.signature(id).0);
        // Not the parameters' names, which could hide the formatter.
        let values: Vec<_> = (0..members.len()).map(|at| format_ident!("value_{at}")).collect();
        let fields = (!members.is_empty()).then(|| quote!({ #(#members: #values),* }));
        let values: Vec<_> = values.iter().map(|value| quote!(#value)).collect();
        let write = write(variant, &Vec::from_iter(&members), &values);
        quote!(Self::#variant #fields => #write)
    });
    let this = if cx.machine.events.is_empty() { quote!(*self) } else { quote!(self) };
    format(quote!(), quote!(crate::Event), quote!(match #this { #(#arms),* }))
}

fn collections(carries: &dyn Fn(&str) -> bool) -> TokenStream {
    let listing = |item: TokenStream, write: TokenStream| {
        quote! {
            defmt::write!(f, "{{");
            for (at, #item) in (0..usize::MAX).zip(self.iter()) {
                if at > 0 { defmt::write!(f, ", "); }
                #write;
            }
            defmt::write!(f, "}}");
        }
    };
    let set = || listing(quote!(item), quote!(defmt::write!(f, "{}", item)));
    let map = || listing(quote!((key, value)), quote!(defmt::write!(f, "{}: {}", key, value)));
    let (shown, runtime) = (quote!(defmt::Format), quote!(crate::runtime));
    let pairs = quote!(K: #shown + #runtime::Finite, V: #shown + #runtime::Blank, const N: usize);
    let all = [
        ("array", quote!(<#pairs>), quote!(Array<K, V, N>), map()),
        (
            "bit_set",
            quote!(<T: #shown + #runtime::Finite, const BYTES: usize>),
            quote!(BitSet<T, BYTES>),
            set(),
        ),
        (
            "bounded",
            quote!(<const LOW: i64, const HIGH: i64>),
            quote!(Bounded<LOW, HIGH>),
            quote!(defmt::write!(f, "{}", self.get())),
        ),
        ("heap_set", quote!(<T: #shown + Clone + Ord>), quote!(HeapSet<T>), set()),
        ("map", quote!(<#pairs, const BYTES: usize>), quote!(Map<K, V, N, BYTES>), map()),
        (
            "sorted_set",
            quote!(<T: #shown + #runtime::Blank + Ord, const N: usize>),
            quote!(SortedSet<T, N>),
            set(),
        ),
    ];
    let embedded = all.into_iter().filter(|collection| carries(collection.0));
    embedded.map(|(_, generics, ty, body)| format(generics, quote!(#runtime::#ty), body)).collect()
}

/// Nothing is imported, so that no name of the model hides one that is used here.
pub(super) fn model(
    cx: &Context,
    carries: &dyn Fn(&str) -> bool,
    out: &mut Additions,
) -> Result<()> {
    let mut items = match cx.program.behaviour {
        Behaviour::Decomposed(_) => {
            let body = quote!(defmt::write!(
                f,
                "Fault {{ error: {}, cause: {} }}",
                self.error,
                defmt::Debug2Format(&self.cause)
            ));
            format(quote!(<E: core::fmt::Debug>), quote!(crate::Fault<E>), body)
        }
        Behaviour::Plain(_) => {
            let variables = &cx.machine.variables;
            let packed = cx.packed_regions(variables).map(|id| &cx.names.regions[id.0].accessor);
            let plain = variables.iter().filter_map(|variable| cx.names.fields.get(variable));
            let state = structure(&cx.names.machine, &Vec::from_iter(packed.chain(plain)));
            state.into_iter().chain(events(cx)).collect()
        }
    };
    items.extend(cx.enumerations().iter().map(enumeration));
    let error = quote!(defmt::write!(
        f,
        "Error {{ kind: {}, owner: {}, label: {} }}",
        self.kind(),
        self.owner(),
        self.label()
    ));
    let kinds = ERROR_KINDS.map(|kind| format_ident!("{kind}"));
    items.extend([
        format(quote!(), quote!(crate::Error), error),
        variants(&format_ident!("ErrorKind"), kinds.iter()),
        collections(carries),
    ]);
    out.print("logging", ABOUT, items, &Imports::new())
}

#[cfg(feature = "hreltl")]
pub(super) fn monitor(cx: &crate::emit::monitor::Context, out: &mut Additions) -> Result<()> {
    let name = |name: &str| format_ident!("{name}");
    let errors = MONITOR_ERRORS.iter().enumerate().map(|(at, error)| {
        let (variant, text) = (name(error), format!("{error}({{}})"));
        match at {
            0 => quote!(Self::#variant => defmt::write!(f, #error)),
            _ => quote!(Self::#variant(name) => defmt::write!(f, #text, name)),
        }
    });
    let real = quote! {
        let (sign, size) = (if self.millionths() < 0 { "-" } else { "" }, self.millionths().unsigned_abs());
        defmt::write!(f, "{=str}{=u64}.{=u64:06}", sign, size / 1_000_000, size % 1_000_000)
    };
    let items = [
        structure(&name("Sample"), &Vec::from_iter(&cx.fields)),
        structure(&name("Violation"), &[&name("requirement"), &name("time")]),
        variants(&name("Requirement"), cx.monitored.iter().map(|it| &it.variant)),
        format(quote!(), quote!(crate::Real), real),
        format(quote!(), quote!(crate::Error), quote!(match self { #(#errors),* })),
    ];
    out.print("logging", ABOUT, items.into_iter().collect(), &Imports::new())
}
