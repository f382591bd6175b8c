//! Membership of sets that are too large, or infinite, to list.

use super::Encoder;
use crate::check::sat::circuit::Lit;
use crate::check::sat::integer::Int;
use crate::check::sat::term::{Members, Term};
use crate::model::{Arrow, Binary, Binder, Expr, ExprKind, Lambda, Unary};

/// As in the interpreter, all operands are evaluated first, and only a rule at the element asked for.
pub(super) enum View<'e> {
    Built(Term),
    Everything,
    Between(Term, Option<Term>),
    Combined(Combination, Box<[View<'e>; 2]>),
    Subsets { of: Box<View<'e>>, non_empty: bool },
    Relations { arrow: Arrow, sets: [&'e Expr; 2], sides: Box<[View<'e>; 2]> },
    Call { lambda: Lambda<'e>, argument: Term, body: Box<View<'e>> },
    Rule { binder: &'e Binder, pattern: &'e Expr, exact: bool },
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Combination {
    Union,
    Intersection,
    Difference,
    Product,
}

impl Encoder<'_> {
    pub(super) fn view<'e>(&mut self, set: &'e Expr) -> View<'e> {
        let mut combined = |how, a, b| View::Combined(how, Box::new([self.view(a), self.view(b)]));
        match &*set.kind {
            ExprKind::Whole => View::Everything,
            ExprKind::From(low) => View::Between(Term::Int(Int::constant(*low)), None),
            ExprKind::Binary(Binary::Interval, a, b) => {
                View::Between(self.term(a), Some(self.term(b)))
            }
            ExprKind::Binary(Binary::Union, a, b) => combined(Combination::Union, a, b),
            ExprKind::Binary(Binary::Intersection, a, b) => {
                combined(Combination::Intersection, a, b)
            }
            ExprKind::Binary(Binary::Difference, a, b) => combined(Combination::Difference, a, b),
            ExprKind::Binary(Binary::Product, a, b) => combined(Combination::Product, a, b),
            ExprKind::Binary(Binary::Arrow(arrow), a, b) => View::Relations {
                arrow: *arrow,
                sets: [a, b],
                sides: Box::new([self.view(a), self.view(b)]),
            },
            ExprKind::Unary(op @ (Unary::Subsets | Unary::NonEmptySubsets), of) => {
                View::Subsets { of: Box::new(self.view(of)), non_empty: *op != Unary::Subsets }
            }
            ExprKind::Unary(Unary::Domain, function) if let Some(lambda) = function.as_lambda() => {
                View::Rule { binder: lambda.binder, pattern: lambda.pattern, exact: true }
            }
            _ if let Some((lambda, argument)) = self.instance.planner.unenumerable_call(set) => {
                let argument = self.term(argument);
                let accepted = self.accepts(lambda.binder, lambda.pattern, &argument);
                self.require(accepted);
                View::Call { body: Box::new(self.view(lambda.body)), lambda, argument }
            }
            _ => match set.as_rule() {
                Some((binder, pattern)) => View::Rule { binder, pattern, exact: false },
                None => View::Built(self.term(set)),
            },
        }
    }

    pub(super) fn contains(&mut self, set: &View, item: &Term) -> Lit {
        let c = self.c;
        match set {
            View::Built(set) => set
                .members()
                .map_or_else(|havoc| c.havoc(&havoc), |members| c.contains(&members, item)),
            View::Everything => Lit::TRUE,
            View::Between(low, high) => c.and(
                !self.less(item, low),
                high.as_ref().map_or(Lit::TRUE, |high| !self.less(high, item)),
            ),
            View::Combined(op, sets) => {
                let [a, b] = if *op == Combination::Product {
                    item.sides()
                } else {
                    [item.clone(), item.clone()]
                };
                let first = self.contains(&sets[0], &a);
                let goes_on = if *op == Combination::Union { !first } else { first };
                let second = self.under(goes_on, |this| this.contains(&sets[1], &b));
                match op {
                    Combination::Union => c.or(first, second),
                    Combination::Difference => c.and(first, !second),
                    Combination::Intersection | Combination::Product => c.and(first, second),
                }
            }
            View::Subsets { of, non_empty } => {
                let is_empty = if *non_empty {
                    c.equal(item, &Term::Set(Default::default()))
                } else {
                    Lit::FALSE
                };
                c.and(!is_empty, self.contains_all(of, item))
            }
            View::Relations { arrow, sets, sides } => {
                let pairs = match item.members() {
                    Ok(pairs) => pairs,
                    Err(_) => return self.contains_all(set, item),
                };
                let mut holds = Lit::TRUE;
                let demands =
                    [(arrow.functional, arrow.total), (arrow.injective, arrow.surjective)];
                for (side, (is_unique, is_whole)) in demands.into_iter().enumerate() {
                    let used = Term::Set(self.side(&pairs, side).into());
                    holds = c.and(
                        holds,
                        self.under(holds, |this| this.contains_all(&sides[side], &used)),
                    );
                    let covered = if is_whole {
                        self.isolated(|this| this.is_covered(sets[side], &used))
                    } else {
                        (Lit::TRUE, Lit::TRUE)
                    };
                    holds = c.and(
                        holds,
                        if is_unique { self.is_unique(&pairs, side) } else { Lit::TRUE },
                    );
                    self.require(c.implies(holds, covered.1));
                    holds = c.and(holds, covered.0);
                }
                holds
            }
            View::Call { lambda, argument, body } => {
                self.destructure(lambda.binder, lambda.pattern, argument);
                self.contains(body, item)
            }
            View::Rule { binder, pattern, exact } => {
                let accepted = self.accepts(binder, pattern, item);
                let made = (!exact).then(|| self.under(accepted, |this| this.term(pattern)));
                c.and(accepted, made.map_or(Lit::TRUE, |made| c.equal(&made, item)))
            }
        }
    }

    pub(super) fn contains_all(&mut self, set: &View, items: &Term) -> Lit {
        let c = self.c;
        match items.members() {
            _ if matches!(set, View::Everything) => Lit::TRUE,
            Ok(members) => members.iter().fold(Lit::TRUE, |all, (value, &lit)| {
                c.and(
                    all,
                    c.implies(
                        lit,
                        self.under(lit, |this| this.contains(set, &Term::constant(value))),
                    ),
                )
            }),
            Err(havoc) => {
                if set.has_rule() {
                    self.require(c.havoc(&havoc));
                }
                c.havoc(&havoc)
            }
        }
    }

    /// Whether `set ⊆ values`.
    pub(super) fn is_covered(&mut self, set: &Expr, values: &Term) -> Lit {
        let covered = self.is_finite(set).and_then(|is_finite| match is_finite {
            true => Ok(self.c.subset(&*self.term(set).members()?, &*values.members()?)),
            false => values.members().map(|_| Lit::FALSE),
        });
        covered.unwrap_or_else(|havoc| self.c.havoc(&havoc))
    }

    /// The domain if `side` is 0, else the range.
    pub(super) fn side(&self, pairs: &Members, side: usize) -> Members {
        self.c.collect(
            pairs.iter().map(|(pair, &lit)| (<[_; 2]>::from(pair.sides())[side].clone(), lit)),
        )
    }

    /// Whether no two pairs agree on that side.
    pub(super) fn is_unique(&self, pairs: &Members, side: usize) -> Lit {
        let mut groups = std::collections::BTreeMap::<_, Vec<Lit>>::new();
        pairs.iter().for_each(|(pair, &lit)| {
            groups.entry(<[_; 2]>::from(pair.sides())[side]).or_default().push(lit)
        });
        self.c.all(groups.into_values().map(|group| self.c.at_most_one(group)))
    }

    /// Reads the bound variables off `item`, and tests the binder's conditions.
    pub(super) fn accepts(&mut self, binder: &Binder, pattern: &Expr, item: &Term) -> Lit {
        self.destructure(binder, pattern, item);
        self.all_hold(&binder.conditions)
    }

    fn destructure(&mut self, binder: &Binder, pattern: &Expr, item: &Term) {
        if let Some((left, right)) = pattern.operands(Binary::Pair) {
            let [first, second] = item.sides();
            // Right first, so that the leftmost occurrence of a variable decides.
            self.destructure(binder, right, &second);
            self.destructure(binder, left, &first);
        } else if let Some(symbol) =
            pattern.symbol().filter(|symbol| binder.symbols.contains(symbol))
        {
            self.bind(symbol, item.clone());
        }
    }
}

impl View<'_> {
    /// Whether asking it about an element may be ill defined.
    fn has_rule(&self) -> bool {
        match self {
            View::Built(_) | View::Everything | View::Between(..) => false,
            View::Combined(_, sides) | View::Relations { sides, .. } => {
                sides.iter().any(View::has_rule)
            }
            View::Subsets { of, .. } => of.has_rule(),
            View::Call { .. } | View::Rule { .. } => true,
        }
    }
}
