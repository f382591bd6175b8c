//! Picks a total function on an infinite set, which no search can: it has one value everywhere.

use crate::eval::plan::Planner;
use crate::model::{
    Binary, Binder, Comparison, Declaration, ElementPath, Expr, ExprKind, Labelled, Machine, Pred,
    PredKind, Symbol, Type, Unary,
};

#[derive(Clone)]
pub struct ConstantFunction {
    pub function: Symbol,
    /// `λx·x ∈ A`, in the model's own words.
    pub head: String,
    pub value: Expr,
    /// The paths of the axioms that name the function, until its definition replaces it.
    pub named_in: Vec<ElementPath>,
}

/// Replaces each `f ∈ A → B` that needs this by a definition of `f`.
pub(super) fn define(
    machine: &mut Machine,
    axioms: &mut [Labelled<Pred>],
) -> Vec<ConstantFunction> {
    // Most contexts have no open function, and need no planner.
    let mut planner = None;
    let facts =
        axioms.iter().filter(|axiom| !axiom.theorem).flat_map(|axiom| axiom.body.conjuncts());
    let sides = facts.filter_map(|fact| match &*fact.kind {
        PredKind::Compare(Comparison::Equal, a, b) => Some([a.symbol(), b.symbol()]),
        _ => None,
    });
    let mut defined: Vec<Symbol> = sides.flatten().flatten().collect();
    let mut picks = Vec::new();
    for axiom in axioms.iter_mut().filter(|axiom| !axiom.theorem) {
        let (mut facts, known) = (axiom.body.conjuncts(), picks.len());
        for fact in &mut facts {
            let Some((function, from, to)) = total_function(fact) else { continue };
            let is_open = machine.constants.contains(&function) && !defined.contains(&function);
            if !is_open {
                continue;
            }
            let (Some(false), Some(value), Some(domain)) = (
                planner.get_or_insert_with(|| Planner::new(machine)).finiteness(&from),
                member(&to),
                axiom.text.get(from.span.range()),
            ) else {
                continue;
            };
            let bound = declare(machine, function, from.ty.element());
            let head = format!("λ{0}·{0} ∈ ({1})", machine[bound].name, words(domain));
            let argument = machine.named(bound);
            let binder = Binder {
                symbols: vec![bound],
                conditions: vec![argument.compare(Comparison::Member, &from)],
            };
            let lambda = ExprKind::Comprehension(binder, argument.binary(Binary::Pair, &value));
            let equation = machine
                .named(function)
                .compare(Comparison::Equal, &Expr::new(lambda, machine[function].ty.clone()));
            *fact =
                Pred::new(PredKind::And(vec![equation, value.compare(Comparison::Member, &to)]));
            defined.push(function);
            picks.push(ConstantFunction { function, head, value, named_in: Vec::new() });
        }
        if picks.len() > known {
            axiom.body = Pred::new(PredKind::And(facts));
        }
    }
    for pick in &mut picks {
        let naming =
            axioms.iter().filter(|axiom| axiom.body.free_symbols().contains(&pick.function));
        pick.named_in = naming.map(Labelled::path).collect();
    }
    picks
}

fn total_function(fact: &Pred) -> Option<(Symbol, Expr, Expr)> {
    let PredKind::Compare(Comparison::Member, function, set) = &*fact.kind else { return None };
    let ExprKind::Binary(Binary::Arrow(arrow), from, to) = &*set.kind else { return None };
    (arrow.total && !arrow.injective && !arrow.surjective).then_some((
        function.symbol()?,
        from.clone(),
        to.clone(),
    ))
}

/// What is likely to be an element; the axioms test that.
fn member(set: &Expr) -> Option<Expr> {
    let ty = set.ty.element();
    match (&*set.kind, ty) {
        (ExprKind::Listed(items), _) => items.first().cloned(),
        (ExprKind::Whole | ExprKind::From(_), Type::Int) => Some(Expr::int(2)),
        (ExprKind::Whole, Type::Bool) => Some(Expr::new(ExprKind::Bool(true), Type::Bool)),
        (ExprKind::Whole, Type::Carrier(_)) => Some(Expr::new(ExprKind::Element(0), ty.clone())),
        (ExprKind::Binary(Binary::Product, a, b), _) => {
            Some(member(a)?.binary(Binary::Pair, &member(b)?))
        }
        (_, Type::Int) => Some(set.unary(Unary::Max)),
        (_, Type::Set(element)) => Some(Expr::listed(element, Vec::new())),
        _ => None,
    }
}

/// A bound variable whose name hides nothing.
fn declare(machine: &mut Machine, function: Symbol, ty: &Type) -> Symbol {
    let is_taken = |name: &String| {
        let declared =
            machine.constants.iter().chain(&machine.variables).map(|&s| &machine[s].name);
        declared.chain(machine.carriers.iter().map(|set| &set.name)).any(|other| other == name)
    };
    let name = (0..).map(|tail| format!("x{}", "_".repeat(tail))).find(|name| !is_taken(name));
    let origin = machine[function].origin.clone();
    machine.symbols.push(Declaration {
        name: name.unwrap_or_default(),
        ty: ty.clone(),
        comment: String::new(),
        origin,
    });
    Symbol(machine.symbols.len() - 1)
}

/// On one line.
fn words(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
