//! Constants that a lambda defines on an infinite set, as routines.

use std::collections::BTreeMap;

use super::Context;
use super::formula::Builder;
use super::ir::Function;
use super::layout::plain_layout;
use crate::diagnostic::Result;
use crate::instance::{self, Instance};
use crate::model::{Binary, Expr, ExprKind, Lambda, Node, Symbol};

pub(super) fn callable(instance: &Instance) -> BTreeMap<Symbol, Symbol> {
    let entry = |function: &instance::Function| {
        let lambda = function.definition.body.as_lambda().filter(is_callable)?;
        Some((lambda.binder.symbols[0], function.constant))
    };
    // Of two constants with one lambda, the first is called.
    instance.functions.iter().rev().filter_map(entry).collect()
}

/// Whether it maps plain values to a plain value, with no set whose size its arguments decide.
/// Any other is written out where it is used, where more is known of them.
fn is_callable(lambda: &Lambda) -> bool {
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
    pub(super) fn functions(&self) -> Result<Vec<Function>> {
        let lower = |function: &instance::Function| {
            let lambda = function.definition.body.as_lambda()?;
            let is_routine = self.callable.contains_key(&lambda.binder.symbols[0]);
            is_routine.then(|| self.function(function, &lambda))
        };
        self.instance.functions.iter().filter_map(lower).collect()
    }

    fn function(&self, function: &instance::Function, lambda: &Lambda) -> Result<Function> {
        let instance::Function { constant, ref definition } = *function;
        let mut builder = Builder::new(self);
        builder.site.owner = Some(self.machine[constant].name.clone());
        for symbol in lambda.pattern.leaves().into_iter().filter_map(Expr::symbol) {
            let declaration = &self.machine[symbol];
            let term =
                builder.parameter(&declaration.name, plain_layout(self.instance, &declaration.ty));
            builder.define(symbol, term);
        }
        let layout = plain_layout(self.instance, &lambda.body.ty);
        let value = builder.element(definition, |b| Ok(b.lambda_body(lambda)?.cast(&layout)))?;
        Ok(Function { constant, definition: definition.with(()), routine: builder.finish(value) })
    }
}
