//! Replaces each constant that should not be built, such as `T = ℕ → BOOL`, by its definition.

use super::Abstraction;
use crate::diagnostic::{Diagnostic, Result};
use crate::eval::plan::Planner;
use crate::model::{
    Binary, Comparison, Expr, ExprKind, Labelled, Machine, Node, Pred, PredKind, Relocate, Rewrite,
    Span, Symbol, Unary,
};

/// Each axiom such as `B = A ∪ A` doubles a definition, so a short model could fill the memory.
const MAX_PARTS: usize = 50_000;

/// A constant that was replaced by a lambda.
pub struct Function {
    pub constant: Symbol,
    /// The lambda, with the label and text of its axiom.
    pub definition: Labelled<Expr>,
}

/// A definition in which something abstract occurs has no value either.
pub(super) fn inline(
    machine: &mut Machine,
    axioms: &mut [Labelled<Pred>],
    abstraction: &Abstraction,
    functions: &mut Vec<Function>,
) -> Result<()> {
    while let Some((at, equation, mut definition)) = next_definition(machine, axioms, abstraction) {
        if parts(Node::Expr(&definition.value)) > MAX_PARTS {
            let name = &machine[definition.constant].name;
            let message = format!(
                "with the definitions that it uses, that of {name} has more than {MAX_PARTS} parts"
            );
            return Err(Diagnostic::new(message).in_formula(&axioms[at], Span::default()).into());
        }
        let mut rest = axioms[at].body.conjuncts();
        // What is left of the equation is true, but only if the definition is well defined.
        let value = &definition.value;
        rest[equation] = match value.ty.is_set() {
            true => Expr::listed(value.ty.element(), Vec::new()).compare(Comparison::Subset, value),
            false => Pred::new(PredKind::Literal(true)),
        };
        axioms[at].body = Pred::new(PredKind::And(rest));
        machine.constants.retain(|&constant| constant != definition.constant);

        machine.rewrite_behaviour(&mut definition);
        axioms.iter_mut().for_each(|axiom| axiom.body = definition.pred(&axiom.body));
        for Function { definition: function, .. } in functions.iter_mut() {
            function.body = definition.expr(&function.body);
        }
        if definition.value.as_lambda().is_some() {
            let Definition { constant, value } = definition;
            functions.push(Function { constant, definition: axioms[at].with(value) });
        }
    }
    Ok(())
}

fn parts(node: Node) -> usize {
    1 + node.children().into_iter().map(parts).sum::<usize>()
}

/// The axiom, the conjunct within it, and what it defines.
fn next_definition(
    machine: &Machine,
    axioms: &[Labelled<Pred>],
    abstraction: &Abstraction,
) -> Option<(usize, usize, Definition)> {
    let planner = Planner::new(machine);
    let defines = |name: &Expr, value: &Expr| {
        let constant = name.symbol().filter(|symbol| machine.constants.contains(symbol))?;
        let symbolic = abstraction.occurs_in(Node::Expr(value))
            || (value.ty.is_set() && (!planner.is_enumerable(value) || is_vast(value)));
        (symbolic && !value.free_symbols().contains(&constant))
            .then(|| Definition { constant, value: value.clone() })
    };
    axioms.iter().enumerate().filter(|(_, axiom)| !axiom.theorem).find_map(|(at, axiom)| {
        axiom.body.conjuncts().iter().enumerate().find_map(|(equation, conjunct)| {
            let PredKind::Compare(Comparison::Equal, a, b) = &*conjunct.kind else { return None };
            Some((at, equation, defines(a, b).or_else(|| defines(b, a))?))
        })
    })
}

/// Whether a short formula of this form can stand for a great many elements.
fn is_vast(set: &Expr) -> bool {
    match &*set.kind {
        ExprKind::Unary(Unary::Subsets | Unary::NonEmptySubsets, _)
        | ExprKind::Binary(Binary::Interval | Binary::Arrow(_), ..) => true,
        ExprKind::Binary(Binary::Product | Binary::Union | Binary::Difference, a, b) => {
            is_vast(a) || is_vast(b)
        }
        _ => false,
    }
}

struct Definition {
    constant: Symbol,
    value: Expr,
}

impl Rewrite for Definition {
    fn leave(&mut self, expr: Expr) -> Expr {
        // The definition's own spans are for another text.
        if expr.symbol() == Some(self.constant) {
            Relocate(expr.span).expr(&self.value)
        } else {
            expr
        }
    }
}
