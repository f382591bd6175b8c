//! What a decomposed model leaves to Rust: carrier sets with no elements, and constants with no value.

use std::collections::{BTreeMap, BTreeSet};

use super::definitions;
use crate::diagnostic::{Diagnostic, Result};
use crate::model::{
    Arrow, Binary, CarrierId, Comparison, Expr, ExprKind, Labelled, Machine, Node, Origin, Pred,
    PredKind, Span, Symbol, Type, Unary,
};

#[derive(Clone, Debug, Default)]
pub struct Abstraction {
    pub sets: BTreeSet<CarrierId>,
    /// Each with the first set that an axiom puts it in.
    pub constants: BTreeMap<Symbol, Option<Expr>>,
    /// The axioms and invariants of which a part is left to the Rust types and functions to keep.
    pub trusted: Vec<Origin>,
    opaque_symbols: BTreeSet<Symbol>,
}

impl Abstraction {
    /// Takes the abstract constants out of the machine, what is said of them out of the axioms, and
    /// the declarations of types out of the invariants and guards.
    pub(super) fn take_out(
        machine: &mut Machine,
        axioms: &mut [Labelled<Pred>],
        sets: BTreeSet<CarrierId>,
    ) -> Result<Abstraction> {
        let before = Abstraction::new(machine, axioms, sets.clone());
        definitions::inline(machine, axioms, &before, &mut Vec::new())?;
        let mut abstraction = Abstraction::new(machine, axioms, sets);
        let is_trusted = |it: &&Labelled<Pred>| {
            it.body
                .conjuncts()
                .iter()
                .any(|fact| abstraction.occurs_in(Node::Pred(fact)) && !abstraction.is_typing(fact))
        };
        abstraction.trusted = axioms
            .iter()
            .chain(&machine.invariants)
            .filter(is_trusted)
            .map(|it| it.origin.clone())
            .collect();
        machine.constants.retain(|constant| !abstraction.constants.contains_key(constant));
        let declared = |predicate: &mut Labelled<Pred>, symbols: &[Symbol]| {
            let declares = |fact: &Pred| {
                matches!(&*fact.kind, PredKind::Compare(Comparison::Member, item, set)
                    if item.symbol().is_some_and(|symbol| symbols.contains(&symbol)) && abstraction.describes_type(set, true))
            };
            let (_, rest): (Vec<_>, Vec<_>) =
                predicate.body.conjuncts().into_iter().partition(declares);
            if rest.len() < predicate.body.conjuncts().len() {
                predicate.body =
                    Pred { span: predicate.body.span, ..Pred::new(PredKind::And(rest)) };
            }
        };
        machine.invariants.iter_mut().for_each(|invariant| declared(invariant, &machine.variables));
        for event in &mut machine.events {
            event.guards.iter_mut().for_each(|guard| declared(guard, &event.parameters));
        }
        for axiom in axioms {
            let concrete = axiom
                .body
                .conjuncts()
                .into_iter()
                .filter(|fact| !abstraction.occurs_in(Node::Pred(fact)));
            axiom.body = Pred::new(PredKind::And(concrete.collect()));
        }
        Ok(abstraction)
    }

    /// A constant is abstract if its type is, or if it is a function that no equation defines.
    fn new(machine: &Machine, axioms: &[Labelled<Pred>], sets: BTreeSet<CarrierId>) -> Abstraction {
        let facts: Vec<Pred> = axioms.iter().flat_map(|axiom| axiom.body.conjuncts()).collect();
        let mut abstraction = Abstraction { sets, ..Abstraction::default() };
        let symbols = (0..machine.symbols.len()).map(Symbol);
        abstraction.opaque_symbols =
            symbols.filter(|&symbol| abstraction.is_opaque(&machine[symbol].ty)).collect();
        for &constant in &machine.constants {
            let related = |wanted| {
                facts.iter().find_map(|fact| match &*fact.kind {
                    PredKind::Compare(op, left, right)
                        if *op == wanted && left.symbol() == Some(constant) =>
                    {
                        Some(right.clone())
                    }
                    PredKind::Compare(Comparison::Equal, left, right)
                        if wanted == Comparison::Equal && right.symbol() == Some(constant) =>
                    {
                        Some(left.clone())
                    }
                    _ => None,
                })
            };
            let within = related(Comparison::Member);
            let is_function = within.as_ref().is_some_and(|set| matches!(*set.kind, ExprKind::Binary(Binary::Arrow(arrow), ..) if arrow.functional));
            if abstraction.is_opaque(&machine[constant].ty)
                || (is_function && related(Comparison::Equal).is_none())
            {
                abstraction.constants.insert(constant, within);
            }
        }
        abstraction
    }

    /// Whether only Rust knows what a value of this type is.
    pub fn is_opaque(&self, ty: &Type) -> bool {
        self.sets.iter().any(|&set| ty.involves(set))
    }

    pub fn is_abstract(&self, expr: &Expr) -> bool {
        self.is_opaque(&expr.ty)
            || expr.symbol().is_some_and(|symbol| self.constants.contains_key(&symbol))
    }

    pub fn occurs_in(&self, node: Node) -> bool {
        matches!(node, Node::Expr(expr) if self.is_abstract(expr))
            || node.children().into_iter().any(|child| self.occurs_in(child))
    }

    /// Whether every value of the Rust type is in this set.
    pub fn is_type(&self, set: &Expr) -> bool {
        self.describes_type(set, false)
    }

    /// With `arrows`, an abstract relation is trusted to be the function that it is declared as.
    fn describes_type(&self, set: &Expr, arrows: bool) -> bool {
        let is_type = |set| self.describes_type(set, arrows);
        match &*set.kind {
            ExprKind::Whole => true,
            ExprKind::Unary(Unary::Subsets, of) => is_type(of),
            ExprKind::Binary(Binary::Product, left, right) => is_type(left) && is_type(right),
            ExprKind::Binary(Binary::Arrow(arrow), from, to) => {
                (*arrow == Arrow::default()
                    || (arrows && self.is_opaque(&set.ty) && !arrow.injective && !arrow.surjective))
                    && is_type(from)
                    && is_type(to)
            }
            _ => false,
        }
    }

    /// Whether it says no more than the Rust type of a variable or parameter does.
    fn is_typing(&self, pred: &Pred) -> bool {
        matches!(&*pred.kind, PredKind::Compare(Comparison::Member | Comparison::Subset, item, set) if item.symbol().is_some() && self.is_type(set))
    }

    /// The first part that does more with something abstract than to store, compare, pass or apply
    /// it, or to ask whether it is in a set.
    pub fn unsupported(&self, node: Node) -> Option<Span> {
        let within = |operands: &[&Expr]| {
            operands.iter().find_map(|operand| self.unsupported(Node::Expr(operand)))
        };
        let is_plain_value = |expr: &Expr| self.is_opaque(&expr.ty) || !self.is_abstract(expr);
        match node {
            Node::Pred(pred) if self.is_typing(pred) => return None,
            Node::Pred(pred) => match &*pred.kind {
                PredKind::Compare(Comparison::Equal, a, b)
                    if is_plain_value(a) && is_plain_value(b) =>
                {
                    return within(&[a, b]);
                }
                PredKind::Compare(Comparison::Member, item, set) if is_plain_value(item) => {
                    return within(&[item]).or_else(|| self.untestable(set));
                }
                _ => {}
            },
            Node::Expr(expr) => match &*expr.kind {
                ExprKind::Symbol(_) => return (!is_plain_value(expr)).then_some(expr.span),
                ExprKind::Binary(Binary::Pair, a, b) => return within(&[a, b]),
                ExprKind::Binary(Binary::Apply, function, argument)
                    if function.symbol().is_some() =>
                {
                    return within(&[argument]);
                }
                ExprKind::Binary(Binary::Apply, function, argument) => {
                    return within(&[function, argument]);
                }
                _ if self.is_abstract(expr) => return Some(expr.span),
                _ => {}
            },
        }
        let is_abstract =
            |child: &Node| matches!(child, Node::Expr(expr) if self.is_abstract(expr));
        let binds_opaque = node.binder().is_some_and(|binder| {
            binder.symbols.iter().any(|bound| self.opaque_symbols.contains(bound))
        });
        if binds_opaque || node.children().iter().any(is_abstract) {
            return Some(node.span());
        }
        node.children().into_iter().find_map(|child| self.unsupported(child))
    }

    /// The first part of a set whose members no code can tell.
    pub fn untestable(&self, set: &Expr) -> Option<Span> {
        match &*set.kind {
            _ if self.is_type(set) => None,
            ExprKind::Symbol(symbol) if self.constants.contains_key(symbol) => None,
            _ if !self.is_abstract(set) => self.unsupported(Node::Expr(set)),
            ExprKind::Binary(
                Binary::Product | Binary::Union | Binary::Intersection | Binary::Difference,
                left,
                right,
            ) => self.untestable(left).or_else(|| self.untestable(right)),
            ExprKind::Listed(items) => {
                items.iter().find_map(|item| self.unsupported(Node::Expr(item)))
            }
            _ => Some(set.span),
        }
    }

    /// A constant that evbgen picked has not been held against the axioms that were taken out.
    pub(super) fn refuse_picks(&self, machine: &Machine, picked: &[Symbol]) -> Result<()> {
        for axiom in &machine.axioms {
            let mut facts =
                axiom.body.conjuncts().into_iter().filter(|fact| self.occurs_in(Node::Pred(fact)));
            if let Some((fact, constant)) = facts.find_map(|fact| {
                Some((fact.span, *picked.iter().find(|c| fact.free_symbols().contains(c))?))
            }) {
                let name = &machine[constant].name;
                let error = Diagnostic::new(format!(
                    "cannot pick a value for {name}, as an axiom ties it to something abstract"
                ));
                return Err(error
                    .in_formula(axiom, fact)
                    .help(format!("give {name} a value under [constants] in evbgen.toml"))
                    .into());
            }
        }
        Ok(())
    }

    /// The domain and the range that the axioms give an abstract function.
    pub fn signature(&self, function: &Expr) -> Option<(&Expr, &Expr)> {
        match &*self.constants.get(&function.symbol()?)?.as_ref()?.kind {
            ExprKind::Binary(Binary::Arrow(_), from, to) => Some((from, to)),
            _ => None,
        }
    }
}
