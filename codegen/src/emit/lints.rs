//! The clippy lints that object to a formula as the model has it.
//!
//! Rewriting such a formula would hide its correspondence with the model, so a file allows the
//! lint instead, and only if it has code of that form.

use std::collections::BTreeSet;

use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, ExprBinary};

pub fn needed(file: &syn::File) -> BTreeSet<&'static str> {
    let mut lints = Lints::default();
    lints.visit_file(file);
    lints.0
}

#[derive(Default)]
struct Lints(BTreeSet<&'static str>);

fn is_junction(op: BinOp) -> bool {
    matches!(op, BinOp::And(_) | BinOp::Or(_) | BinOp::BitAnd(_))
}

fn is_ordering(op: BinOp) -> bool {
    matches!(op, BinOp::Lt(_) | BinOp::Le(_) | BinOp::Gt(_) | BinOp::Ge(_))
}

fn is_comparison(op: BinOp) -> bool {
    is_ordering(op) || matches!(op, BinOp::Eq(_) | BinOp::Ne(_))
}

/// What `&&`, `||` and `!` are applied to.
fn terms(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::Binary(binary) if is_junction(binary.op) => {
            [terms(&binary.left), terms(&binary.right)].concat()
        }
        Expr::Unary(unary) => terms(&unary.expr),
        term => vec![term],
    }
}

fn text(expr: &Expr) -> String {
    expr.to_token_stream().to_string()
}

fn comparison(term: &Expr) -> Option<&ExprBinary> {
    match term {
        Expr::Binary(binary) if is_comparison(binary.op) => Some(binary),
        _ => None,
    }
}

impl Lints {
    fn junction(&mut self, terms: &[&Expr]) {
        let operands = |term: &Expr| match comparison(term) {
            Some(binary) => BTreeSet::from([text(&binary.left), text(&binary.right)]),
            None => BTreeSet::from([text(term)]),
        };
        let distinct: BTreeSet<_> = terms.iter().map(|term| operands(term)).collect();
        if distinct.len() < terms.len() || terms.iter().any(|term| matches!(term, Expr::Lit(_))) {
            self.0.extend([
                "double_comparisons",
                "eq_op",
                "nonminimal_bool",
                "overly_complex_bool_expr",
            ]);
        }
        let orderings =
            terms.iter().filter(|term| comparison(term).is_some_and(|c| is_ordering(c.op)));
        let ordered: Vec<String> = orderings.flat_map(|term| operands(term)).collect();
        if BTreeSet::from_iter(&ordered).len() < ordered.len() {
            self.0.extend([
                "impossible_comparisons",
                "manual_range_contains",
                "redundant_comparisons",
            ]);
        }
    }
}

impl Visit<'_> for Lints {
    fn visit_expr(&mut self, expr: &Expr) {
        if let Expr::Binary(binary) = expr {
            let is_off_by_one = |side: &Expr| match side {
                Expr::Binary(sum) => [&sum.left, &sum.right]
                    .iter()
                    .any(|term| text(term).trim_start_matches("- ") == "1"),
                _ => false,
            };
            if is_junction(binary.op) {
                let terms = terms(expr);
                self.junction(&terms);
                return terms.into_iter().for_each(|term| self.visit_expr(term));
            }
            if matches!(binary.op, BinOp::Le(_) | BinOp::Ge(_))
                && (is_off_by_one(&binary.left) || is_off_by_one(&binary.right))
            {
                self.0.insert("int_plus_one");
            }
        }
        visit::visit_expr(self, expr);
    }

    fn visit_expr_assign(&mut self, assignment: &syn::ExprAssign) {
        // As in `x ≔ x ÷ 2`.
        if let Expr::Binary(ExprBinary { left, op, right, .. }) = &*assignment.right
            && !is_comparison(*op)
            && !matches!(op, BinOp::And(_) | BinOp::Or(_))
            && [left, right].iter().any(|operand| text(operand) == text(&assignment.left))
        {
            self.0.insert("assign_op_pattern");
        }
        visit::visit_expr_assign(self, assignment);
    }

    fn visit_local(&mut self, local: &syn::Local) {
        // A variable that is saved before it is overwritten may be half of `a, b ≔ b, a`.
        if local.init.as_ref().is_some_and(|init| matches!(*init.expr, Expr::Field(_))) {
            self.0.insert("manual_swap");
        }
        visit::visit_local(self, local);
    }

    fn visit_type(&mut self, ty: &syn::Type) {
        // Clippy's own measure starts to object at about this many nested types.
        if ty.to_token_stream().to_string().matches(['<', '(']).count() > 3 {
            self.0.insert("type_complexity");
        }
    }
}
