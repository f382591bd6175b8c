//! Membership of sets that are too large, or infinite, to build.

use super::{Evaluated, Fault, Interpreter, Set, Value};
use crate::model::{Arrow, Binary, Binder, Expr, ExprKind, Lambda, Unary};

/// A set whose operands have all been evaluated, so that an ill-defined one shows whichever
/// elements are asked for. Only a rule is evaluated at the elements asked for.
pub(super) enum View<'e> {
    Built(Set),
    Everything,
    Between(i64, i64),
    Union(Box<[View<'e>; 2]>),
    Intersection(Box<[View<'e>; 2]>),
    Difference(Box<[View<'e>; 2]>),
    Product(Box<[View<'e>; 2]>),
    Subsets {
        of: Box<View<'e>>,
        non_empty: bool,
    },
    Relations {
        arrow: Arrow,
        sets: [&'e Expr; 2],
        sides: Box<[View<'e>; 2]>,
    },
    /// The body of a lambda, for one argument.
    Call {
        lambda: Lambda<'e>,
        argument: Value,
        body: Box<View<'e>>,
    },
    /// The values of `pattern`; if `exact`, it is nothing but distinct bound variables.
    Rule {
        binder: &'e Binder,
        pattern: &'e Expr,
        exact: bool,
    },
}

impl Interpreter<'_> {
    pub(super) fn view<'e>(&mut self, set: &'e Expr) -> Evaluated<View<'e>> {
        let mut both = |a, b| Ok(Box::new([self.view(a)?, self.view(b)?]));
        Ok(match &*set.kind {
            ExprKind::Whole => View::Everything,
            ExprKind::From(low) => View::Between(*low, i64::MAX),
            ExprKind::Binary(Binary::Interval, a, b) => View::Between(self.int(a)?, self.int(b)?),
            ExprKind::Binary(Binary::Union, a, b) => View::Union(both(a, b)?),
            ExprKind::Binary(Binary::Intersection, a, b) => View::Intersection(both(a, b)?),
            ExprKind::Binary(Binary::Difference, a, b) => View::Difference(both(a, b)?),
            ExprKind::Binary(Binary::Product, a, b) => View::Product(both(a, b)?),
            ExprKind::Binary(Binary::Arrow(arrow), a, b) => {
                View::Relations { arrow: *arrow, sets: [a, b], sides: both(a, b)? }
            }
            ExprKind::Unary(op @ (Unary::Subsets | Unary::NonEmptySubsets), of) => {
                View::Subsets { of: Box::new(self.view(of)?), non_empty: *op != Unary::Subsets }
            }
            ExprKind::Unary(Unary::Domain, function) if let Some(lambda) = function.as_lambda() => {
                View::Rule { binder: lambda.binder, pattern: lambda.pattern, exact: true }
            }
            _ if let Some((lambda, argument)) = self.planner.unenumerable_call(set) => {
                let argument = self.value(argument)?;
                if !self.accepts(lambda.binder, lambda.pattern, &argument)? {
                    return Err(Fault::outside_domain(set.span));
                }
                View::Call { body: Box::new(self.view(lambda.body)?), lambda, argument }
            }
            _ => match set.as_rule() {
                Some((binder, pattern)) => View::Rule { binder, pattern, exact: false },
                None => View::Built(self.value(set)?.set().clone()),
            },
        })
    }

    pub(super) fn contains(&mut self, set: &View, value: &Value) -> Evaluated<bool> {
        self.spend(1)?;
        Ok(match set {
            View::Built(set) => set.contains(value),
            View::Everything => true,
            View::Between(low, high) => (*low..=*high).contains(&value.int()),
            View::Union(sets) => {
                self.contains(&sets[0], value)? || self.contains(&sets[1], value)?
            }
            View::Intersection(sets) => {
                self.contains(&sets[0], value)? && self.contains(&sets[1], value)?
            }
            View::Difference(sets) => {
                self.contains(&sets[0], value)? && !self.contains(&sets[1], value)?
            }
            View::Product(sets) => {
                self.contains(&sets[0], value.sides().0)?
                    && self.contains(&sets[1], value.sides().1)?
            }
            View::Subsets { of, non_empty } => {
                !(*non_empty && value.set().is_empty()) && self.contains_all(of, value.set())?
            }
            View::Relations { arrow, sets, sides } => {
                let pairs = value.set();
                let (domain, range) = (pairs.domain(), pairs.range());
                self.spend(pairs.len())?;
                self.contains_all(&sides[0], &domain)?
                    && self.contains_all(&sides[1], &range)?
                    && (!arrow.functional || domain.len() == pairs.len())
                    && (!arrow.injective || range.len() == pairs.len())
                    && (!arrow.total || self.is_covered(sets[0], &domain)?)
                    && (!arrow.surjective || self.is_covered(sets[1], &range)?)
            }
            View::Call { lambda, argument, body } => {
                // Another call may have bound its variables since.
                self.destructure(lambda.binder, lambda.pattern, argument);
                self.contains(body, value)?
            }
            View::Rule { binder, pattern, exact } => {
                self.accepts(binder, pattern, value)? && (*exact || self.value(pattern)? == *value)
            }
        })
    }

    pub(super) fn contains_all(&mut self, set: &View, values: &[Value]) -> Evaluated<bool> {
        let mut all = true;
        for value in values {
            all &= self.contains(set, value)?;
        }
        Ok(all)
    }

    /// Whether `set ⊆ values`.
    pub(super) fn is_covered(&mut self, set: &Expr, values: &Set) -> Evaluated<bool> {
        Ok(self.is_finite(set)? && self.set(set)?.iter().all(|item| values.contains(item)))
    }

    pub(super) fn is_finite(&mut self, set: &Expr) -> Evaluated<bool> {
        self.view(set)?;
        self.planner.finiteness(set).ok_or(Fault::infinite(set.span))
    }
}
