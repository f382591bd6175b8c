//! The trait that stands for what the model leaves abstract.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::emit::Context;
use crate::emit::docs::{Doc, code, listing};
use crate::emit::ident::{Case, Namespace};
use crate::emit::names::Names;
use crate::instance::Instance;
use crate::lower::ir::{Behaviour, Program, Role};
use crate::model::{Machine, Symbol, Type};

/// Only what generated code uses; empty unless the model is decomposed.
#[derive(Default)]
pub struct Domain {
    pub types: IndexMap<Type, Ident>,
    pub constants: BTreeMap<Symbol, (Ident, Role)>,
    /// The method that applies a value of each type of function.
    pub applications: IndexMap<Type, Ident>,
}

/// A method of the trait.
pub(super) struct Method<'a> {
    pub name: &'a Ident,
    pub subject: Subject<'a>,
    pub parameters: Vec<Type>,
    pub result: Type,
}

#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    Constant(Symbol, Role),
    Application(&'a Type),
}

/// The type in Event-B's notation, with a relation shown as the function that it usually is.
pub(super) fn spell(machine: &Machine, ty: &Type) -> String {
    let inner = |ty: &Type| {
        if matches!(ty, Type::Set(_)) {
            format!("({})", spell(machine, ty))
        } else {
            spell(machine, ty)
        }
    };
    match ty {
        Type::Bool => "BOOL".to_owned(),
        Type::Int => "ℤ".to_owned(),
        Type::Carrier(set) => machine[*set].name.clone(),
        Type::Pair(left, right) if matches!(**right, Type::Pair(..)) => {
            format!("{} × ({})", inner(left), inner(right))
        }
        Type::Pair(left, right) => format!("{} × {}", inner(left), inner(right)),
        Type::Set(element) => match &**element {
            Type::Pair(from, to) => format!("{} → {}", inner(from), inner(to)),
            element => format!("ℙ({})", spell(machine, element)),
        },
    }
}

fn leaves(ty: &Type) -> Vec<Type> {
    match ty {
        Type::Pair(left, right) => [leaves(left), leaves(right)].concat(),
        leaf => vec![leaf.clone()],
    }
}

impl Domain {
    pub fn new(instance: &Instance, program: &Program, names: &Names) -> Domain {
        let (machine, abstraction) = (&instance.machine, &instance.abstraction);
        let mut domain = Domain::default();
        let Behaviour::Decomposed(system) = &program.behaviour else { return domain };
        let events =
            system.blocks.iter().flat_map(|block| &block.events).map(|event| &machine[event.id]);
        let events = events.chain([&machine.initialisation]);
        let (mut methods, mut types) =
            (Namespace::reserving("clone clone_from eq fmt ne"), names.types.clone());
        let mut open: Vec<Type> = machine
            .variables
            .iter()
            .copied()
            .chain(events.flat_map(|e| e.inputs()))
            .map(|s| machine[s].ty.clone())
            .collect();
        for (&symbol, &role) in &program.roles {
            let ty = &machine[symbol].ty;
            open.push(if role == Role::Value { ty.clone() } else { ty.element().clone() });
            domain
                .constants
                .insert(symbol, (methods.claim(&machine[symbol].name, Case::Snake), role));
        }
        open.reverse();
        while let Some(ty) = open.pop() {
            let name = match &ty {
                _ if !abstraction.is_opaque(&ty) || domain.types.contains_key(&ty) => continue,
                Type::Carrier(set) => names.carriers[set.0].ty.clone(),
                Type::Set(element) => {
                    let words = spell(machine, &ty)
                        .replace('→', "to")
                        .replace('ℙ', "set of")
                        .replace('ℤ', "int")
                        .replace('×', "");
                    if let Type::Pair(..) = **element {
                        domain.applications.insert(
                            ty.clone(),
                            methods.claim(&format!("apply {words}"), Case::Snake),
                        );
                        open.push((**element).clone());
                    }
                    types.claim(&words, Case::Camel)
                }
                _ => {
                    open.extend(leaves(&ty).into_iter().rev());
                    continue;
                }
            };
            domain.types.insert(ty, name);
        }
        domain
    }

    pub fn is_empty(&self) -> bool {
        self.types.is_empty() && self.constants.is_empty()
    }

    pub(super) fn methods<'a>(&'a self, machine: &Machine) -> Vec<Method<'a>> {
        let constants = self.constants.iter().map(|(&symbol, (name, role))| {
            let ty = &machine[symbol].ty;
            let (parameters, result) = match role {
                Role::Function => (leaves(ty.element().sides().0), ty.element().sides().1.clone()),
                Role::Subset => (leaves(ty.element()), Type::Bool),
                Role::Value => (Vec::new(), ty.clone()),
            };
            Method { name, subject: Subject::Constant(symbol, *role), parameters, result }
        });
        let applications = self.applications.iter().map(|(ty, name)| {
            let (from, to) = ty.element().sides();
            Method {
                name,
                subject: Subject::Application(ty),
                parameters: [vec![ty.clone()], leaves(from)].concat(),
                result: to.clone(),
            }
        });
        constants.chain(applications).collect()
    }
}

impl Method<'_> {
    pub fn can_fail(&self) -> bool {
        !matches!(self.subject, Subject::Constant(_, Role::Subset | Role::Value))
    }
}

impl Context<'_> {
    /// The signature, and the names of the parameters.
    pub(super) fn method_signature(&self, method: &Method) -> (TokenStream, Vec<Ident>) {
        let mut locals = Namespace::locals();
        let hint = |ty: &Type| match ty {
            Type::Carrier(set) => &self.machine[*set].name,
            Type::Set(_) => "function",
            _ => "value",
        };
        let names: Vec<_> =
            method.parameters.iter().map(|ty| locals.claim(hint(ty), Case::Snake)).collect();
        let types =
            method.parameters.iter().map(|ty| self.passed_type(&self.public_layout(ty), None));
        let (name, result) = (method.name, self.rust_type(&self.public_layout(&method.result)));
        let result = if method.can_fail() { quote!(Result<#result, D::Error>) } else { result };
        (super::rename(quote!(fn #name(#(#names: #types),*) -> #result), "D", &quote!(Self)), names)
    }

    pub(super) fn domain_trait(&self) -> TokenStream {
        let machine = self.machine;
        let types = self.domain.types.iter().map(|(ty, name)| {
            let comment = if let Type::Carrier(set) = ty { &machine[*set].comment } else { "" };
            let doc = Doc::new(&code(&spell(machine, ty))).comment(comment);
            quote!(#doc type #name: Clone + PartialEq + core::fmt::Debug;)
        });
        let methods = self.domain.methods(machine).into_iter().map(|method| {
            let doc = match method.subject {
                Subject::Constant(symbol, role) => {
                    let about = if role == Role::Subset { "Whether a value is in " } else { "" };
                    let axioms = machine
                        .axioms
                        .iter()
                        .filter(|axiom| axiom.body.free_symbols().contains(&symbol));
                    Doc::new(&format!("{about}{}", code(&machine[symbol].name)))
                        .comment(&machine[symbol].comment)
                        .block(&listing(axioms))
                }
                Subject::Application(ty) => {
                    Doc::new(&format!("Applies a value of {}.", code(&spell(machine, ty))))
                }
            };
            let (signature, allow) = (
                self.method_signature(&method).0,
                crate::emit::events::allow_many(method.parameters.len()),
            );
            quote!(#doc #allow #signature;)
        });
        quote! {
            /// What the model leaves abstract. An implementation has to satisfy the axioms, and each
            /// method has to give equal results for equal arguments: `cycle` reuses them.
            pub trait Domain: Clone + PartialEq + core::fmt::Debug {
                /// Why a function has no result.
                type Error: Clone + core::fmt::Debug;
                #(#types)*
                #(#methods)*
            }
        }
    }
}
