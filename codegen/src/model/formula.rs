//! Typed formulas of the Event-B mathematical language.

use std::rc::Rc;

use super::Span;

/// An index into [`Machine::carriers`](super::Machine::carriers).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CarrierId(pub usize);

/// An index into [`Machine::symbols`](super::Machine::symbols). Every declaration has its own,
/// bound variables too, so no formula captures a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    Int,
    Carrier(CarrierId),
    Pair(Rc<Type>, Rc<Type>),
    Set(Rc<Type>),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: Rc<ExprKind>,
    pub ty: Type,
    pub span: Span,
}

/// `id`, `prj1`, `prj2`, `succ` and `pred` are read as the lambdas that define them.
#[derive(Debug, PartialEq, Eq, Hash)]
pub enum ExprKind {
    Bool(bool),
    Int(i64),
    /// An element of a carrier set by its position; only `evbgen.toml` can name one.
    Element(usize),
    Symbol(Symbol),
    /// Every value of a type: `ℤ`, `BOOL` or a carrier set.
    Whole,
    /// The integers from this one up: `ℕ` or `ℕ1`.
    From(i64),
    /// `{a, b}`, or `∅`.
    Listed(Vec<Expr>),
    /// `bool(P)`
    Truth(Pred),
    Unary(Unary, Expr),
    Binary(Binary, Expr, Expr),
    /// `{x · P ∣ E}`. A lambda has `pattern ↦ body` as `E`; `⋃x · P ∣ E` is `union({x · P ∣ E})`,
    /// and `⋂` likewise.
    Comprehension(Binder, Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    Card,
    Min,
    Max,
    Domain,
    Range,
    Inverse,
    /// `ℙ`
    Subsets,
    /// `ℙ1`
    NonEmptySubsets,
    /// `union`
    UnionOfAll,
    /// `inter`
    IntersectionOfAll,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Arithmetic(Arithmetic),
    /// `↦`
    Pair,
    /// `‥`
    Interval,
    Union,
    Intersection,
    Difference,
    /// `×`
    Product,
    /// `⊗`
    DirectProduct,
    /// `∥`
    ParallelProduct,
    /// `;`. Backward composition is read as this with its operands swapped.
    Compose,
    Override,
    /// `◁` if `keep`, else `⩤`; the set is on the left.
    RestrictDomain {
        keep: bool,
    },
    /// `▷` if `keep`, else `⩥`; the set is on the right.
    RestrictRange {
        keep: bool,
    },
    /// `f(x)`
    Apply,
    /// `r[s]`
    Image,
    Arrow(Arrow),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
}

/// One of the eleven relation and function arrows, by what it demands. `↔` demands nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Arrow {
    pub functional: bool,
    pub injective: bool,
    pub total: bool,
    pub surjective: bool,
}

/// Bound variables, at least one, and the conjuncts that give them their range, in written order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Binder {
    pub symbols: Vec<Symbol>,
    pub conditions: Vec<Pred>,
}

#[derive(Clone, Debug)]
pub struct Pred {
    pub kind: Rc<PredKind>,
    pub span: Span,
}

/// `≠`, `∉`, `⊄` and `⊈` are read as negations, `>` and `≥` with their operands swapped.
#[derive(Debug, PartialEq, Eq, Hash)]
pub enum PredKind {
    Literal(bool),
    Not(Pred),
    And(Vec<Pred>),
    Or(Vec<Pred>),
    Implies(Pred, Pred),
    Equivalent(Pred, Pred),
    Compare(Comparison, Expr, Expr),
    Finite(Expr),
    /// The whole, then its parts.
    Partition(Expr, Vec<Expr>),
    /// `∀x · conditions ⇒ P`
    ForAll(Binder, Pred),
    /// `∃x · conditions`
    Exists(Binder),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    Less,
    AtMost,
    Member,
    Subset,
    StrictSubset,
}

impl Type {
    pub fn set(element: Type) -> Type {
        Type::Set(Rc::new(element))
    }

    pub fn pair(left: Type, right: Type) -> Type {
        Type::Pair(Rc::new(left), Rc::new(right))
    }
}

impl Expr {
    /// An expression that stands nowhere in the model's text.
    pub fn new(kind: ExprKind, ty: Type) -> Expr {
        Expr { kind: Rc::new(kind), ty, span: Span::default() }
    }
}

impl Pred {
    /// Whether it puts a name in a set that has every value of its type, and so is always true.
    pub fn only_gives_a_type(&self) -> bool {
        fn is_type(set: &Expr) -> bool {
            matches!(*set.kind, ExprKind::Whole)
                || matches!(&*set.kind, ExprKind::Unary(Unary::Subsets, of) if is_type(of))
                || set.operands(Binary::Product).is_some_and(|(a, b)| is_type(a) && is_type(b))
        }
        matches!(&*self.kind, PredKind::Compare(Comparison::Member | Comparison::Subset, item, set)
            if item.symbol().is_some() && is_type(set))
    }

    /// A predicate that stands nowhere in the model's text.
    pub fn new(kind: PredKind) -> Pred {
        Pred { kind: Rc::new(kind), span: Span::default() }
    }

    /// The operands of `∧`, however they are bracketed.
    pub fn conjuncts(&self) -> Vec<Pred> {
        match &*self.kind {
            PredKind::And(parts) => parts.iter().flat_map(Pred::conjuncts).collect(),
            PredKind::Literal(true) => Vec::new(),
            _ => vec![self.clone()],
        }
    }
}
