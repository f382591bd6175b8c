//! Constants that a lambda defines on an infinite set, as Rust functions.

use proc_macro2::TokenStream;
use quote::quote;

use super::Context;
use super::docs::{Doc, code};
use super::formula::{Translator, Val};
use crate::diagnostic::Result;
use crate::instance::Function;
use crate::lower::layout::{DEFAULT_CAPACITY, Layout, Room, Shape};
use crate::model::{Binary, Expr, ExprKind, Lambda, Node, Symbol, Type};

/// Whether it maps plain values to a plain value, with no set whose size its arguments decide.
/// Any other is written out where it is used, where more is known of them.
pub(super) fn is_callable(lambda: &Lambda) -> bool {
    let conditions = lambda.binder.conditions.iter().map(Node::Pred);
    !lambda.pattern.ty.holds_sets()
        && !lambda.body.ty.holds_sets()
        && conditions
            .chain([Node::Expr(lambda.body)])
            .all(|node| is_plain(node, &lambda.binder.symbols))
}

fn is_plain(node: Node, arguments: &[Symbol]) -> bool {
    match node {
        Node::Expr(expr)
            if let Some((function, argument)) = expr.operands(Binary::Apply)
                && let Some(inner) = function.as_lambda() =>
        {
            is_callable(&inner) && is_plain(Node::Expr(argument), arguments)
        }
        _ if node.binder().is_some() => false,
        Node::Expr(expr) if expr.ty.is_set() && !matches!(*expr.kind, ExprKind::Listed(_)) => {
            arguments.iter().all(|argument| !expr.free_symbols().contains(argument))
        }
        _ => node.children().into_iter().all(|child| is_plain(child, arguments)),
    }
}

impl Context<'_> {
    /// How a function takes and gives any value of a type without sets.
    pub(super) fn plain_layout(&self, ty: &Type) -> Layout {
        Layout::of(&Shape::any(ty, &self.instance.elements), &mut || Room::Slots(DEFAULT_CAPACITY))
            .public()
    }

    pub(super) fn functions(&self) -> Result<TokenStream> {
        self.instance
            .functions
            .iter()
            .filter_map(|function| self.function(function).transpose())
            .collect()
    }

    fn function(&self, function: &Function) -> Result<Option<TokenStream>> {
        let (declaration, definition) = (&self.machine[function.constant], &function.definition);
        let Some(lambda) = definition.body.as_lambda() else { return Ok(None) };
        let Some(name) = self.names.functions.get(&lambda.binder.symbols[0]) else {
            return Ok(None);
        };
        let owner = &declaration.name;
        let mut translator = Translator::new(self, quote!(#owner));
        let mut parameters = Vec::new();
        for symbol in lambda.pattern.leaves().into_iter().filter_map(Expr::symbol) {
            let layout = self.plain_layout(&self.machine[symbol].ty);
            let (name, ty) =
                (translator.local(&self.machine[symbol].name), self.rust_type(&layout));
            translator.define(symbol, Val::new(quote!(#name), layout));
            parameters.push(quote!(#name: #ty));
        }
        let layout = self.plain_layout(&lambda.body.ty);
        let value =
            translator.element(definition, |t| Ok(t.lambda_body(&lambda)?.cast(&layout)))?;
        let doc = Doc::new(&format!("The function {}.", code(owner)))
            .comment(&declaration.comment)
            .block(&super::docs::listing(std::slice::from_ref(definition)));
        let (ty, statements) = (self.rust_type(&layout), translator.take());
        let allow = super::events::allow_many(parameters.len());
        Ok(Some(
            quote!(#doc #allow pub fn #name(#(#parameters),*) -> Result<#ty, Error> { #statements Ok(#value) }),
        ))
    }
}
