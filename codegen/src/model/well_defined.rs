//! Well-definedness, as Rodin defines it: what each operator demands of its operands, and from
//! that the condition under which a whole formula has a value.

use super::{
    Arithmetic, Arrow, Binary, Binder, Comparison, Expr, ExprKind, Node, Pred, PredKind, Type,
    Unary,
};

impl Expr {
    /// What the outermost operator demands, once its operands have values.
    pub fn preconditions(&self) -> Vec<Pred> {
        match &*self.kind {
            ExprKind::Unary(op, operand) => op.preconditions(operand),
            ExprKind::Binary(op, left, right) => op.preconditions(left, right),
            ExprKind::Bool(_)
            | ExprKind::Int(_)
            | ExprKind::Element(_)
            | ExprKind::Symbol(_)
            | ExprKind::Whole
            | ExprKind::From(_)
            | ExprKind::Listed(_)
            | ExprKind::Truth(_)
            | ExprKind::Comprehension(..) => Vec::new(),
        }
    }
}

fn differs(left: &Expr, right: &Expr) -> Pred {
    Pred::new(PredKind::Not(left.compare(Comparison::Equal, right)))
}

impl Unary {
    pub fn preconditions(self, operand: &Expr) -> Vec<Pred> {
        let finite = |set: &Expr| Pred::new(PredKind::Finite(set.clone()));
        let inhabited = || differs(operand, &Expr::listed(operand.ty.element(), Vec::new()));
        // A set of integers has a bound if finitely many of them are on that side of zero.
        let bounded =
            |op| finite(&operand.binary(op, &Expr::new(ExprKind::From(0), Type::set(Type::Int))));
        match self {
            Unary::Card => vec![finite(operand)],
            Unary::Min => vec![inhabited(), bounded(Binary::Difference)],
            Unary::Max => vec![inhabited(), bounded(Binary::Intersection)],
            Unary::IntersectionOfAll => vec![inhabited()],
            Unary::Negate
            | Unary::Domain
            | Unary::Range
            | Unary::Inverse
            | Unary::Subsets
            | Unary::NonEmptySubsets
            | Unary::UnionOfAll => Vec::new(),
        }
    }
}

impl Binary {
    pub fn preconditions(self, left: &Expr, right: &Expr) -> Vec<Pred> {
        let zero_is = |op, operand| Expr::int(0).compare(op, operand);
        match self {
            Binary::Arithmetic(Arithmetic::Divide) => vec![differs(right, &Expr::int(0))],
            Binary::Arithmetic(Arithmetic::Modulo) => {
                vec![zero_is(Comparison::AtMost, left), zero_is(Comparison::Less, right)]
            }
            Binary::Arithmetic(Arithmetic::Power) => {
                vec![zero_is(Comparison::AtMost, left), zero_is(Comparison::AtMost, right)]
            }
            Binary::Apply => {
                let (from, to) = left.ty.element().sides();
                let arrow = Binary::Arrow(Arrow { functional: true, ..Arrow::default() });
                vec![
                    left.compare(
                        Comparison::Member,
                        &Expr::whole(from).binary(arrow, &Expr::whole(to)),
                    ),
                    right.compare(Comparison::Member, &left.unary(Unary::Domain)),
                ]
            }
            Binary::Arithmetic(Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply)
            | Binary::Pair
            | Binary::Interval
            | Binary::Union
            | Binary::Intersection
            | Binary::Difference
            | Binary::Product
            | Binary::DirectProduct
            | Binary::ParallelProduct
            | Binary::Compose
            | Binary::Override
            | Binary::RestrictDomain { .. }
            | Binary::RestrictRange { .. }
            | Binary::Image
            | Binary::Arrow(_) => Vec::new(),
        }
    }
}

impl<'a> Node<'a> {
    /// The condition under which the formula has a value, as conjuncts. Each is well defined if those
    /// before it hold. `∧`, `∨` and `⇒` go from left to right, every other operator needs all its
    /// operands, and a binder needs its body at every value that satisfies its conditions.
    pub fn well_definedness(self) -> Vec<Pred> {
        let implies =
            |premises: &[Pred], need| Pred::new(PredKind::Implies(all(premises.to_vec()), need));
        let kind = match self {
            Node::Pred(pred) => Some(&*pred.kind),
            Node::Expr(_) => None,
        };
        let children = self.children();
        match (self.binder(), kind) {
            (Some(Binder { symbols, conditions }), _) => in_turn(children, |at, need| {
                let binder =
                    Binder { symbols: symbols.clone(), conditions: conditions[..at].to_vec() };
                Pred::new(PredKind::ForAll(binder, need))
            }),
            (_, Some(PredKind::And(parts))) => {
                in_turn(children, |at, need| implies(&parts[..at], need))
            }
            (_, Some(PredKind::Implies(premise, _))) => {
                in_turn(children, |at, need| implies(&std::slice::from_ref(premise)[..at], need))
            }
            (_, Some(PredKind::Or(parts))) => in_turn(children, |at, need| {
                implies(
                    &Vec::from_iter(
                        parts[..at].iter().map(|it| Pred::new(PredKind::Not(it.clone()))),
                    ),
                    need,
                )
            }),
            // A quantifier has a binder. The rest need each of their operands.
            (
                None,
                None
                | Some(
                    PredKind::Literal(_)
                    | PredKind::Not(_)
                    | PredKind::Equivalent(..)
                    | PredKind::Compare(..)
                    | PredKind::Finite(_)
                    | PredKind::Partition(..)
                    | PredKind::ForAll(..)
                    | PredKind::Exists(_),
                ),
            ) => {
                let own =
                    if let Node::Expr(expr) = self { expr.preconditions() } else { Vec::new() };
                children.into_iter().flat_map(Node::well_definedness).chain(own).collect()
            }
        }
    }

    /// The terms in the formula, innermost first, that have a precondition which is not `evident`.
    pub fn partial_terms(self, evident: &impl Fn(&Pred) -> bool) -> Vec<&'a Expr> {
        let inner = self.children().into_iter().flat_map(|child| child.partial_terms(evident));
        match self {
            Node::Expr(expr) if !expr.preconditions().iter().all(evident) => {
                inner.chain([expr]).collect()
            }
            _ => inner.collect(),
        }
    }
}

fn all(conjuncts: Vec<Pred>) -> Pred {
    Pred::new(PredKind::And(conjuncts))
}

/// What each part needs, but only where it is `reached`, which is given the part's position.
fn in_turn(parts: Vec<Node>, reached: impl Fn(usize, Pred) -> Pred) -> Vec<Pred> {
    let needs = parts.into_iter().map(Node::well_definedness).enumerate();
    needs.filter(|(_, need)| !need.is_empty()).map(|(at, need)| reached(at, all(need))).collect()
}
