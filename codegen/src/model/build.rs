//! Making formulas and taking them apart.

use super::{
    Arithmetic, Binary, Binder, CarrierId, Comparison, Expr, ExprKind, Pred, PredKind, Symbol,
    Type, Unary,
};

impl Type {
    /// The type of a set's elements. Type checking has made sure that this is a set.
    pub fn element(&self) -> &Type {
        match self {
            Type::Set(element) => element,
            other => unreachable!("{other:?} is not a set"),
        }
    }

    /// The two sides of a pair. Type checking has made sure that this is one.
    pub fn sides(&self) -> (&Type, &Type) {
        match self {
            Type::Pair(left, right) => (left, right),
            other => unreachable!("{other:?} is not a pair"),
        }
    }

    pub fn is_set(&self) -> bool {
        matches!(self, Type::Set(_))
    }

    pub fn is_finite(&self) -> bool {
        match self {
            Type::Bool | Type::Carrier(_) => true,
            Type::Int => false,
            Type::Pair(left, right) => left.is_finite() && right.is_finite(),
            Type::Set(element) => element.is_finite(),
        }
    }

    pub fn involves(&self, set: CarrierId) -> bool {
        match self {
            Type::Pair(left, right) => left.involves(set) || right.involves(set),
            Type::Set(element) => element.involves(set),
            other => *other == Type::Carrier(set),
        }
    }

    pub fn holds_sets(&self) -> bool {
        match self {
            Type::Pair(left, right) => left.holds_sets() || right.holds_sets(),
            other => other.is_set(),
        }
    }
}

impl Expr {
    pub fn int(value: i64) -> Expr {
        Expr::new(ExprKind::Int(value), Type::Int)
    }

    pub fn named(symbol: Symbol, ty: &Type) -> Expr {
        Expr::new(ExprKind::Symbol(symbol), ty.clone())
    }

    pub fn whole(element: &Type) -> Expr {
        Expr::new(ExprKind::Whole, Type::set(element.clone()))
    }

    pub fn listed(element: &Type, items: Vec<Expr>) -> Expr {
        Expr::new(ExprKind::Listed(items), Type::set(element.clone()))
    }

    pub fn singleton(&self) -> Expr {
        Expr::listed(&self.ty, vec![self.clone()])
    }

    pub fn plus(&self, offset: i64) -> Expr {
        let (op, amount) =
            if offset < 0 { (Arithmetic::Subtract, -offset) } else { (Arithmetic::Add, offset) };
        match *self.kind {
            ExprKind::Int(value) if value.checked_add(offset).is_some() => {
                Expr::int(value + offset)
            }
            _ => self.binary(Binary::Arithmetic(op), &Expr::int(amount)),
        }
    }

    pub fn unary(&self, op: Unary) -> Expr {
        let sides = || self.ty.element().sides();
        let ty = match op {
            Unary::Negate | Unary::Card | Unary::Min | Unary::Max => Type::Int,
            Unary::Domain => Type::set(sides().0.clone()),
            Unary::Range => Type::set(sides().1.clone()),
            Unary::Inverse => Type::set(Type::pair(sides().1.clone(), sides().0.clone())),
            Unary::Subsets | Unary::NonEmptySubsets => Type::set(self.ty.clone()),
            Unary::UnionOfAll | Unary::IntersectionOfAll => self.ty.element().clone(),
        };
        Expr { span: self.span, ..Expr::new(ExprKind::Unary(op, self.clone()), ty) }
    }

    pub fn binary(&self, op: Binary, right: &Expr) -> Expr {
        let sides = |relation: &Expr| {
            let (from, to) = relation.ty.element().sides();
            (from.clone(), to.clone())
        };
        let relation = |from, to| Type::set(Type::pair(from, to));
        let product = || relation(self.ty.element().clone(), right.ty.element().clone());
        let ty = match op {
            Binary::Arithmetic(_)
            | Binary::Union
            | Binary::Intersection
            | Binary::Difference
            | Binary::Override
            | Binary::RestrictRange { .. } => self.ty.clone(),
            Binary::RestrictDomain { .. } => right.ty.clone(),
            Binary::Pair => Type::pair(self.ty.clone(), right.ty.clone()),
            Binary::Interval => Type::set(Type::Int),
            Binary::Product => product(),
            Binary::Arrow(_) => Type::set(product()),
            Binary::Apply => sides(self).1,
            Binary::Image => Type::set(sides(self).1),
            Binary::Compose => relation(sides(self).0, sides(right).1),
            Binary::DirectProduct => {
                relation(sides(self).0, Type::pair(sides(self).1, sides(right).1))
            }
            Binary::ParallelProduct => {
                let ((a, b), (c, d)) = (sides(self), sides(right));
                relation(Type::pair(a, c), Type::pair(b, d))
            }
        };
        Expr { span: self.span, ..Expr::new(ExprKind::Binary(op, self.clone(), right.clone()), ty) }
    }

    pub fn compare(&self, op: Comparison, right: &Expr) -> Pred {
        Pred::new(PredKind::Compare(op, self.clone(), right.clone()))
    }

    pub fn symbol(&self) -> Option<Symbol> {
        match *self.kind {
            ExprKind::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    /// Whether this is the set of all values of a type.
    pub fn is_whole(&self) -> bool {
        matches!(*self.kind, ExprKind::Whole)
    }

    pub fn items(&self) -> Option<&[Expr]> {
        match &*self.kind {
            ExprKind::Listed(items) => Some(items),
            _ => None,
        }
    }

    /// The operands, if this is an application of `op`.
    pub fn operands(&self, op: Binary) -> Option<(&Expr, &Expr)> {
        match &*self.kind {
            ExprKind::Binary(found, left, right) if *found == op => Some((left, right)),
            _ => None,
        }
    }

    /// The leaves of a tree of `↦`.
    pub fn leaves(&self) -> Vec<&Expr> {
        match self.operands(Binary::Pair) {
            Some((left, right)) => [left.leaves(), right.leaves()].concat(),
            None => vec![self],
        }
    }

    /// Without a list of the leaves, as the interpreter asks at each call of a lambda.
    fn count_leaves(&self, counts: &impl Fn(&Expr) -> bool) -> usize {
        match self.operands(Binary::Pair) {
            Some((left, right)) => left.count_leaves(counts) + right.count_leaves(counts),
            None => counts(self).into(),
        }
    }

    /// This as a comprehension in which an element determines every bound variable, so that
    /// membership needs no search.
    pub fn as_rule(&self) -> Option<(&Binder, &Expr)> {
        let ExprKind::Comprehension(binder, item) = &*self.kind else { return None };
        binder.is_bound_by(item).then_some((binder, item))
    }

    /// This as a lambda and the argument that it is applied to.
    pub fn as_call(&self) -> Option<(Lambda<'_>, &Expr)> {
        let (function, argument) = self.operands(Binary::Apply)?;
        Some((function.as_lambda()?, argument))
    }

    /// This as `λ pattern · conditions ∣ body`, however it was written.
    pub fn as_lambda(&self) -> Option<Lambda<'_>> {
        let (binder, item) = self.as_rule()?;
        let (pattern, body) = item.operands(Binary::Pair)?;
        let exact = pattern.count_leaves(&|_| true) == binder.symbols.len();
        (exact && binder.is_bound_by(pattern)).then_some(Lambda { binder, pattern, body })
    }
}

pub struct Lambda<'a> {
    pub binder: &'a Binder,
    /// A tree of `↦` with each bound variable as one leaf.
    pub pattern: &'a Expr,
    pub body: &'a Expr,
}

impl Binder {
    fn is_bound_by(&self, pattern: &Expr) -> bool {
        self.symbols.iter().all(|&it| pattern.count_leaves(&|leaf| leaf.symbol() == Some(it)) > 0)
    }
}
