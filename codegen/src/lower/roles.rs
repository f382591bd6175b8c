//! How a decomposed model uses each constant that it leaves abstract.

use std::collections::{BTreeMap, BTreeSet};

use super::ir::Role;
use crate::diagnostic::{Diagnostic, Result};
use crate::instance::Instance;
use crate::instance::dataflow::generated;
use crate::model::{Binary, Block, Comparison, Expr, ExprKind, Node, PredKind, Symbol};

/// Only of those that generated code uses.
pub(super) fn of(instance: &Instance, blocks: &[Block]) -> Result<BTreeMap<Symbol, Role>> {
    let machine = &instance.machine;
    let events = blocks.iter().flat_map(|block| generated(machine, block)).map(|id| &machine[id]);
    let mut usage = Usage { instance, roles: BTreeMap::new() };
    (events.chain([&machine.initialisation]).flat_map(|event| event.formulas()))
        .chain(machine.invariants.iter().map(|invariant| Node::Pred(&invariant.body)))
        .filter(|&formula| instance.abstraction.unsupported(formula).is_none())
        .for_each(|formula| usage.visit(formula, Role::Value));
    let settle = |(symbol, roles): (Symbol, BTreeSet<Role>)| {
        if roles.len() > 1 && roles.contains(&Role::Subset) {
            let message = format!(
                "the abstract constant {} is tested with ∈, and also applied or stored",
                machine[symbol].name
            );
            let help = "use it in one way only, and add an abstract function for the other";
            return Err(Diagnostic::new(message).at(&machine[symbol].origin).help(help).into());
        }
        // A function that is stored as well is a value.
        Ok((symbol, roles.last().copied().unwrap_or(Role::Value)))
    };
    usage.roles.into_iter().map(settle).collect()
}

struct Usage<'a> {
    instance: &'a Instance,
    roles: BTreeMap<Symbol, BTreeSet<Role>>,
}

impl Usage<'_> {
    fn visit(&mut self, node: Node, role: Role) {
        let abstraction = &self.instance.abstraction;
        let kind = match node {
            Node::Expr(expr) => &*expr.kind,
            Node::Pred(pred) => match &*pred.kind {
                PredKind::Compare(Comparison::Member, item, set) => {
                    return self.operands([(item, Role::Value), (set, Role::Subset)]);
                }
                _ => {
                    return node
                        .children()
                        .into_iter()
                        .for_each(|child| self.visit(child, Role::Value));
                }
            },
        };
        match kind {
            ExprKind::Symbol(symbol) if abstraction.constants.contains_key(symbol) => {
                self.roles.entry(*symbol).or_default().insert(role);
            }
            ExprKind::Binary(Binary::Apply, function, argument) => {
                self.operands([(function, Role::Function), (argument, Role::Value)]);
                if let Some((from, to)) = abstraction.signature(function) {
                    [from, to].into_iter().for_each(|set| self.tested(set));
                }
            }
            ExprKind::Binary(
                Binary::Product | Binary::Union | Binary::Intersection | Binary::Difference,
                left,
                right,
            ) => self.operands([(left, role), (right, role)]),
            _ => node.children().into_iter().for_each(|child| self.visit(child, Role::Value)),
        }
    }

    /// The parts of a function's domain or range that a call can test.
    fn tested(&mut self, set: &Expr) {
        match set.operands(Binary::Product) {
            Some((left, right)) => [left, right].into_iter().for_each(|side| self.tested(side)),
            None if self.instance.abstraction.untestable(set).is_none() => {
                self.visit(Node::Expr(set), Role::Subset)
            }
            None => {}
        }
    }

    fn operands(&mut self, operands: [(&Expr, Role); 2]) {
        operands.into_iter().for_each(|(operand, role)| self.visit(Node::Expr(operand), role));
    }
}
