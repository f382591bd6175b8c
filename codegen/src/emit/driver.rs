//! A test module that walks a generated crate through its public API and prints what it sees.

use proc_macro2::TokenStream;
use quote::quote;

use super::ident::Namespace;
use super::{Context, crate_name};
use crate::diagnostic::Result;
use crate::eval::Value;
use crate::instance::Instance;
use crate::lower::layout::{Layout, Store};
use crate::model::{Event, EventId};

/// The walk itself, which is the same for every machine.
const WALK: &str = include_str!("../../templates/walk.rs.txt");

/// An event with a value for each of its inputs.
pub type Call = (EventId, Vec<Value>);

/// What a driver tries, and in which states.
pub struct TestPlan {
    /// The inputs of INITIALISATION.
    pub starts: Vec<Vec<Value>>,
    /// Each is tried in every state that is expanded.
    pub calls: Vec<Call>,
    /// How many states are expanded breadth first.
    pub breadth: usize,
    /// After those, each state along these is expanded.
    pub routes: Vec<Route>,
}

/// A path through the states, as positions in the starts and the calls of a [`TestPlan`].
pub struct Route {
    pub start: usize,
    pub calls: Vec<usize>,
}

/// The crate's name and the module.
pub fn driver(instance: &Instance, test_plan: &TestPlan) -> Result<(String, String)> {
    let TestPlan { starts, calls, breadth, routes } = test_plan;
    let routes = routes.iter().map(|Route { start, calls }| quote!((#start, &[#(#calls),*])));
    let program = crate::lower::program(instance)?;
    let cx = Context::new(instance, &program);
    let (krate, ty) = (crate_name(&mut Namespace::crates(), instance), &cx.names.machine);
    let starts = starts.iter().map(|inputs| {
        let arguments = cx.arguments(&cx.machine.initialisation, inputs);
        if inputs.is_empty() { quote!(Ok(#ty::new())) } else { quote!(#ty::new(#(#arguments),*)) }
    });
    let calls = calls.iter().map(|(id, inputs)| {
        cx.event_value(*id, cx.arguments(&cx.machine[*id], inputs).into_iter())
    });
    // The field of an index newtype is private, so a function stands in for its constructor.
    let newtypes = cx
        .names
        .carriers
        .iter()
        .filter(|carrier| carrier.variants.is_empty())
        .map(|carrier| &carrier.ty);
    let observations = cx.observations();
    let module = quote! {
        use ::#krate::{*, runtime::*};
        // In lower case, which no type of a model is.
        pub type machine_type = #ty;
        pub type event_type = Event;
        pub const BREADTH: usize = #breadth;
        pub const ROUTES: &[(usize, &[usize])] = &[#(#routes),*];
        #(const fn #newtypes(index: usize) -> #newtypes { #newtypes::new(index).unwrap() })*
        pub fn starts() -> ::std::vec::Vec<Result<#ty, Error>> { vec![#(#starts),*] }
        pub fn calls() -> ::std::vec::Vec<Event> { vec![#(#calls),*] }
        pub fn observe(machine: &#ty) -> ::std::vec::Vec<::std::string::String> { vec![#(#observations),*] }
    };
    Ok((krate.to_string(), format!("use ::{krate}::Error;\nmod subject {{ {module} }}\n{WALK}")))
}

impl Context<'_> {
    fn arguments(&self, event: &Event, inputs: &[Value]) -> Vec<TokenStream> {
        event
            .inputs()
            .into_iter()
            .zip(inputs)
            .map(|(input, value)| self.literal(value, &self.layouts[input]))
            .collect()
    }

    /// Each variable, then the active state of each region, as text.
    fn observations(&self) -> Vec<TokenStream> {
        let diagrams = &self.machine.diagrams;
        let machine = quote!(machine);
        let variables =
            self.machine.variables.iter().map(|&variable| {
                show(self.read_through(&machine, variable), &self.layouts[variable])
            });
        let states = diagrams
            .regions
            .iter()
            .flat_map(|region| &region.states)
            .map(|&state| show(self.is_in(&machine, state), &Layout::Bool));
        variables.chain(states).collect()
    }
}

pub(super) fn show(value: TokenStream, layout: &Layout) -> TokenStream {
    match layout {
        Layout::Int(_, Store::Index) => quote!(#value.get().to_string()),
        Layout::Bool | Layout::Int(..) => quote!(#value.to_string()),
        Layout::Element { .. } => quote!(Finite::index(#value).to_string()),
        Layout::Pair(left, right) => {
            let (left, right) = (show(quote!(#value.0), left), show(quote!(#value.1), right));
            quote!(format!("({},{})", #left, #right))
        }
        collection => {
            let item = show(quote!(item), &collection.element());
            quote!(
                format!("[{}]", #value.iter().map(|item| #item).collect::<::std::vec::Vec<_>>().join(","))
            )
        }
    }
}
