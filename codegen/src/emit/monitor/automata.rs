//! A function for each automaton.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::requirement::formula;
use super::{Context, Monitored, parameter};
use crate::emit::docs::{Doc, comment};
use crate::emit::ident::{Case, Namespace};
use crate::hreltl::monitor::{Node, NodeId, Nodes, Outcomes, Probe, Source, Tableau};

/// A local would hide these, or be taken for an import.
const RESERVED: &str = "advance at from require rise sum wide";
/// How many variables go into the name of a sum.
const NAMED_VARIABLES: usize = 3;

/// The probes that its conditions look at.
pub(super) fn tested(tableau: &Tableau) -> Vec<usize> {
    let (mut probes, mut pending) = (BTreeSet::new(), Vec::from_iter(tableau.edges.values()));
    while let Some(&id) = pending.pop() {
        match &tableau.nodes[id] {
            Node::Is(probe, _) => probes.extend([*probe]),
            Node::And(parts) | Node::Or(parts) => pending.extend(parts),
            _ => {}
        }
    }
    probes.into_iter().collect()
}

impl Context<'_> {
    pub(super) fn automata(&self) -> TokenStream {
        let mut names = Namespace::locals().and(RESERVED);
        let names: Vec<_> =
            self.monitored.iter().map(|it| names.claim(&it.watch.name(), Case::Snake)).collect();
        let functions =
            self.monitored.iter().zip(&names).map(|(it, name)| self.automaton(it, name));
        let variants = self.monitored.iter().map(|it| &it.variant);
        let count = Literal::usize_unsuffixed(names.len());
        let [from, at] = ["from", "at"].map(|name| parameter(name, !names.is_empty()));
        quote! {
            pub const AUTOMATA: usize = #count;

            pub fn advance(requirement: &Requirement, #from: States, #at: &Interval) -> States {
                match *requirement { #(Requirement::#variants => #names(from, at),)* }
            }

            #(#functions)*
        }
    }

    fn automaton(&self, monitored: &Monitored, name: &Ident) -> TokenStream {
        let Tableau { nodes, edges, .. } = monitored.tableau;
        let mut names = Namespace::locals().and(RESERVED);
        let (mut locals, mut bindings) = (BTreeMap::new(), TokenStream::new());
        for &index in &monitored.tested {
            let (local, binding) = self.binding(&nodes.probes[index], &mut names);
            locals.insert(index, local);
            bindings.extend(binding);
        }
        let edges = edges.iter().map(|(&(from, to), &id)| {
            let [from, to] = [from, to].map(Literal::usize_unsuffixed);
            let condition = condition(nodes, id, &locals);
            quote!((#from, #condition, #to))
        });
        let doc = Doc::default().block(&[formula(&monitored.watch.requirement.text)]);
        let at = parameter("at", !locals.is_empty());
        quote! {
            #doc
            fn #name(from: States, #at: &Interval) -> States {
                #bindings
                from.follow(&[#(#edges),*])
            }
        }
    }

    fn binding(&self, probe: &Probe, names: &mut Namespace) -> (Ident, TokenStream) {
        let Some(index) = self.sums(probe.source()).get_index_of(probe) else {
            let local = names.claim("step", Case::Snake);
            return (local.clone(), quote!(let #local = at.step;));
        };
        let words = probe.quantities().into_iter().take(NAMED_VARIABLES).map(|it| self.written(it));
        let local = names.claim(&Vec::from_iter(words).join(" vs "), Case::Snake);
        let list = match probe.source() {
            Source::Values => quote!(values),
            Source::Jumps => quote!(jumps),
            Source::Slopes => quote!(slopes),
        };
        let meaning = match probe {
            Probe::Sign(sum) if sum.terms.len() > 1 => Some(comment(&self.written_sum(&sum.terms))),
            _ => None,
        };
        let index = Literal::usize_unsuffixed(index);
        (local.clone(), quote!(#meaning let #local = at.#list[#index];))
    }
}

fn condition(nodes: &Nodes, id: NodeId, locals: &BTreeMap<usize, Ident>) -> TokenStream {
    let all =
        |parts: &[NodeId]| Vec::from_iter(parts.iter().map(|&it| condition(nodes, it, locals)));
    match &nodes[id] {
        &Node::Is(probe, outcomes) => {
            let (local, test) = (&locals[&probe], test(&nodes.probes[probe], outcomes));
            quote!(#local.#test())
        }
        Node::And(parts) if parts.is_empty() => quote!(true),
        Node::Or(parts) if parts.is_empty() => quote!(false),
        Node::And(parts) => {
            let parts = all(parts);
            quote!(#((#parts))&&*)
        }
        Node::Or(parts) => {
            let parts = all(parts);
            quote!(#((#parts))||*)
        }
        _ => unreachable!("a condition has no temporal part"),
    }
}

/// The method of `Sign` in the template `interval.rs`.
fn test(probe: &Probe, outcomes: Outcomes) -> Ident {
    let signs = [Outcomes::NEGATIVE, Outcomes::ZERO, Outcomes::POSITIVE].map(|it| outcomes.has(it));
    let name = match (probe, signs) {
        (Probe::Step | Probe::Flag(_), [.., true]) => "holds",
        (Probe::Step | Probe::Flag(_), _) => "fails",
        (_, [true, true, _]) => "at_most_zero",
        (_, [_, true, true]) => "at_least_zero",
        (_, [true, _, true]) => "nonzero",
        (_, [true, ..]) => "negative",
        (_, [.., true]) => "positive",
        _ => "zero",
    };
    format_ident!("{name}")
}
