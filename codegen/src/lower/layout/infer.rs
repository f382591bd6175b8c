//! The shape of an expression, and of a symbol that some conditions constrain.

use std::collections::BTreeMap;

use super::{Range, SetShape, Shape};
use crate::eval::plan::{Work, range_of};
use crate::instance::Instance;
use crate::model::{Arithmetic, Binary, Comparison, Expr, ExprKind, Pred, PredKind, Symbol, Unary};

/// How often the conditions are gone through; each round carries a bound one symbol further.
const ROUNDS: usize = 6;

pub struct Shapes<'a> {
    instance: &'a Instance,
    outer: &'a BTreeMap<Symbol, Shape>,
    pub known: BTreeMap<Symbol, Shape>,
    /// Integers have any size, as in a proof, and not 64 bits, as in generated code.
    is_unlimited: bool,
}

impl<'a> Shapes<'a> {
    pub fn new(instance: &'a Instance, outer: &'a BTreeMap<Symbol, Shape>) -> Self {
        Shapes { instance, outer, known: BTreeMap::new(), is_unlimited: false }
    }

    pub fn unlimited(self) -> Self {
        Shapes { is_unlimited: true, ..self }
    }

    fn arithmetic(&self, op: Arithmetic, left: Range, right: Range) -> Shape {
        Shape::Int(if self.is_unlimited {
            left.apply_unlimited(op, right)
        } else {
            left.apply(op, right).0
        })
    }

    /// Learns what `facts` say of `symbols`.
    pub fn assume(&mut self, symbols: &[Symbol], facts: &[Pred]) {
        let mentions = facts
            .iter()
            .flat_map(|fact| fact.free_symbols().into_iter().map(move |symbol| (symbol, fact)));
        let mentions: Vec<_> = mentions.filter(|(symbol, _)| symbols.contains(symbol)).collect();
        let ranges: Vec<_> = mentions
            .iter()
            .filter_map(|&(symbol, fact)| Some((symbol, range_of(symbol, fact)?)))
            .collect();
        for _ in 0..ROUNDS {
            for (symbol, range) in &ranges {
                let shape = self.set(range).element;
                self.narrow(*symbol, &shape);
            }
            facts.iter().for_each(|fact| self.assume_card(symbols, fact));
        }
    }

    fn narrow(&mut self, symbol: Symbol, shape: &Shape) {
        let narrowed = self.of(&self.instance.machine.named(symbol)).meet(shape);
        self.known.insert(symbol, narrowed);
    }

    /// `card(s) ≤ n`
    fn assume_card(&mut self, symbols: &[Symbol], fact: &Pred) {
        if let PredKind::Compare(
            op @ (Comparison::Equal | Comparison::AtMost | Comparison::Less),
            size,
            bound,
        ) = &*fact.kind
            && let ExprKind::Unary(Unary::Card, set) = &*size.kind
            && let Some(symbol) = set.symbol().filter(|symbol| symbols.contains(symbol))
        {
            let most =
                self.of(bound).range().high.saturating_sub(i64::from(*op == Comparison::Less));
            let shape = SetShape::new(self.set(set).element, most.max(0).unsigned_abs());
            self.narrow(symbol, &shape.into());
        }
    }

    pub fn set(&mut self, expr: &Expr) -> SetShape {
        self.of(expr).set().clone()
    }

    pub fn of(&mut self, expr: &Expr) -> Shape {
        let elements = &self.instance.elements;
        match &*expr.kind {
            ExprKind::Int(value) => Shape::Int(Range::only(*value)),
            ExprKind::Symbol(symbol)
                if let Some(shape) = self.known.get(symbol).or(self.outer.get(symbol)) =>
            {
                shape.clone()
            }
            ExprKind::From(low) => {
                SetShape::new(Shape::Int(Range { low: *low, high: i64::MAX }), u64::MAX).into()
            }
            ExprKind::Listed(items) => {
                let element =
                    items.iter().map(|item| self.of(item)).reduce(|all, item| all.join(&item));
                let element = element.unwrap_or_else(|| Shape::none(expr.ty.element(), elements));
                SetShape::new(element, items.len() as u64).into()
            }
            ExprKind::Binary(Binary::Apply, function, _)
                if self.instance.abstraction.is_abstract(function) =>
            {
                Shape::any(&expr.ty, elements)
            }
            ExprKind::Unary(op, operand) => self.unary(*op, operand),
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right),
            ExprKind::Comprehension(binder, item) => {
                let outside = self.known.clone();
                let mut max_len = 1_u64;
                for step in &self.instance.planner.binder(binder).steps {
                    if let Work::Bind { symbol, range, sampled } = &step.work {
                        let range = if *sampled {
                            self.set(&Expr::whole(range.ty.element()))
                        } else {
                            self.set(range)
                        };
                        max_len = max_len.saturating_mul(range.max_len);
                        self.known.insert(*symbol, range.element);
                    }
                }
                let shape =
                    SetShape::new(self.of(item), max_len).functional_if(expr.as_lambda().is_some());
                self.known = outside;
                shape.into()
            }
            ExprKind::Bool(_)
            | ExprKind::Element(_)
            | ExprKind::Symbol(_)
            | ExprKind::Whole
            | ExprKind::Truth(_) => Shape::any(&expr.ty, elements),
        }
    }

    fn unary(&mut self, op: Unary, operand: &Expr) -> Shape {
        if op == Unary::Negate {
            let range = self.of(operand).range();
            return self.arithmetic(Arithmetic::Subtract, Range::only(0), range);
        }
        if let (Unary::Min | Unary::Max, Some(items)) = (op, operand.items()) {
            let ranges = items.iter().map(|item| self.of(item).range());
            return Shape::Int(
                ranges.reduce(|a, b| a.extreme(b, op == Unary::Min)).unwrap_or(Range::EMPTY),
            );
        }
        let set = self.set(operand);
        Shape::from(match op {
            Unary::Card => {
                // A count so large comes from an element that has no bound.
                let is_bound = |&count: &i64| !self.is_unlimited || count < 1 << 62;
                let high = i64::try_from(set.max_len).ok().filter(is_bound).unwrap_or(i64::MAX);
                return Shape::Int(Range { low: 0, high });
            }
            Unary::Negate | Unary::Min | Unary::Max => return set.element,
            Unary::Domain => SetShape::new(set.key().clone(), set.max_len),
            Unary::Range => SetShape::new(set.value().clone(), set.max_len),
            Unary::Inverse => SetShape::new(Shape::pair(set.value(), set.key()), set.max_len),
            Unary::Subsets | Unary::NonEmptySubsets => {
                SetShape::new(set.part().into(), 2_u64.saturating_pow(set.max_len.min(64) as u32))
            }
            Unary::UnionOfAll => {
                let inner = set.element.set();
                SetShape::new(inner.element.clone(), inner.max_len.saturating_mul(set.max_len))
            }
            Unary::IntersectionOfAll => set.element.set().part(),
        })
    }

    fn binary(&mut self, op: Binary, left_expr: &Expr, right_expr: &Expr) -> Shape {
        let (left, right) = (self.of(left_expr), self.of(right_expr));
        match op {
            Binary::Arithmetic(op) => self.arithmetic(op, left.range(), right.range()),
            Binary::Pair => Shape::pair(&left, &right),
            Binary::Apply => left.set().value().clone(),
            Binary::Interval => {
                let range = Range { low: left.range().low, high: right.range().high };
                SetShape::new(Shape::Int(range), u64::MAX).into()
            }
            _ => self.of_sets(op, left_expr, &left, &right),
        }
    }

    fn of_sets(&mut self, op: Binary, left_expr: &Expr, left: &Shape, right: &Shape) -> Shape {
        let (a, b) = (left.set(), right.set());
        let (sum, product) =
            (a.max_len.saturating_add(b.max_len), a.max_len.saturating_mul(b.max_len));
        let relation =
            |key: &Shape, value: &Shape, max_len| SetShape::new(Shape::pair(key, value), max_len);
        let both_functional = a.functional && b.functional;
        let chained = if b.functional { a.max_len } else { product };
        Shape::from(match op {
            Binary::Union => SetShape::new(a.element.join(&b.element), sum),
            Binary::Override => {
                SetShape::new(a.element.join(&b.element), sum).functional_if(both_functional)
            }
            Binary::Intersection => left.meet(right).set().part(),
            Binary::RestrictDomain { keep: true } => {
                relation(&b.key().meet(&a.element), b.value(), b.max_len)
                    .functional_if(b.functional)
            }
            Binary::RestrictDomain { keep: false } => b.part(),
            Binary::Product => {
                relation(&a.element, &b.element, product).functional_if(b.max_len <= 1)
            }
            Binary::Image => SetShape::new(
                a.value().clone(),
                if a.functional { a.max_len.min(b.max_len) } else { a.max_len },
            ),
            Binary::Compose => relation(a.key(), b.value(), chained).functional_if(both_functional),
            Binary::DirectProduct => relation(a.key(), &Shape::pair(a.value(), b.value()), chained)
                .functional_if(both_functional),
            Binary::ParallelProduct => {
                let (key, value) =
                    (Shape::pair(a.key(), b.key()), Shape::pair(a.value(), b.value()));
                relation(&key, &value, product).functional_if(both_functional)
            }
            Binary::Arrow(arrow) => {
                let max_len = match (arrow.functional, arrow.injective) {
                    (true, true) => a.max_len.min(b.max_len),
                    (true, false) => a.max_len,
                    (false, _) => product,
                };
                let each =
                    relation(&a.element, &b.element, max_len).functional_if(arrow.functional);
                SetShape::new(
                    SetShape { total: arrow.total && self.is_full(left_expr), ..each }.into(),
                    u64::MAX,
                )
            }
            Binary::Difference | Binary::RestrictRange { .. } => a.part(),
            Binary::Arithmetic(_) | Binary::Pair | Binary::Apply | Binary::Interval => {
                unreachable!("{op:?} has an operand that is no set")
            }
        })
    }

    /// Whether a set surely holds every value of its elements' shape.
    pub fn is_full(&mut self, set: &Expr) -> bool {
        match &*set.kind {
            ExprKind::Whole => set.ty.is_finite(),
            ExprKind::Binary(Binary::Product, a, b) => self.is_full(a) && self.is_full(b),
            ExprKind::Binary(Binary::Interval, a, b) => {
                [a, b].iter().all(|end| self.of(end).range().single().is_some())
            }
            ExprKind::Symbol(symbol) if let Some(value) = self.instance.constants.get(symbol) => {
                value.set().len() as u64 == self.set(set).element.count()
            }
            _ => false,
        }
    }
}
