//! The model's operator for each of rossi's.

use rossi::formula::tag::{AssocExprOp, BinaryExprOp, RelationalOp, UnaryExprOp};

use crate::model::{Arithmetic, Arrow, Binary, Comparison, Unary};

pub fn unary(op: UnaryExprOp) -> Unary {
    match op {
        UnaryExprOp::KCard => Unary::Card,
        UnaryExprOp::Pow => Unary::Subsets,
        UnaryExprOp::Pow1 => Unary::NonEmptySubsets,
        UnaryExprOp::KUnion => Unary::UnionOfAll,
        UnaryExprOp::KInter => Unary::IntersectionOfAll,
        UnaryExprOp::KDom => Unary::Domain,
        UnaryExprOp::KRan => Unary::Range,
        UnaryExprOp::KMin => Unary::Min,
        UnaryExprOp::KMax => Unary::Max,
        UnaryExprOp::Converse => Unary::Inverse,
        UnaryExprOp::UnMinus => Unary::Negate,
    }
}

pub fn binary(op: BinaryExprOp) -> Binary {
    let relation = Arrow::default();
    let function = Arrow { functional: true, ..relation };
    let injection = Arrow { injective: true, ..function };
    match op {
        BinaryExprOp::Mapsto => Binary::Pair,
        BinaryExprOp::Rel => Binary::Arrow(relation),
        BinaryExprOp::TRel => Binary::Arrow(Arrow { total: true, ..relation }),
        BinaryExprOp::SRel => Binary::Arrow(Arrow { surjective: true, ..relation }),
        BinaryExprOp::STRel => Binary::Arrow(Arrow { total: true, surjective: true, ..relation }),
        BinaryExprOp::PFun => Binary::Arrow(function),
        BinaryExprOp::TFun => Binary::Arrow(Arrow { total: true, ..function }),
        BinaryExprOp::PInj => Binary::Arrow(injection),
        BinaryExprOp::TInj => Binary::Arrow(Arrow { total: true, ..injection }),
        BinaryExprOp::PSur => Binary::Arrow(Arrow { surjective: true, ..function }),
        BinaryExprOp::TSur => Binary::Arrow(Arrow { total: true, surjective: true, ..function }),
        BinaryExprOp::TBij => Binary::Arrow(Arrow { total: true, surjective: true, ..injection }),
        BinaryExprOp::SetMinus => Binary::Difference,
        BinaryExprOp::CProd => Binary::Product,
        BinaryExprOp::DProd => Binary::DirectProduct,
        BinaryExprOp::PProd => Binary::ParallelProduct,
        BinaryExprOp::DomRes => Binary::RestrictDomain { keep: true },
        BinaryExprOp::DomSub => Binary::RestrictDomain { keep: false },
        BinaryExprOp::RanRes => Binary::RestrictRange { keep: true },
        BinaryExprOp::RanSub => Binary::RestrictRange { keep: false },
        BinaryExprOp::UpTo => Binary::Interval,
        BinaryExprOp::Minus => Binary::Arithmetic(Arithmetic::Subtract),
        BinaryExprOp::Div => Binary::Arithmetic(Arithmetic::Divide),
        BinaryExprOp::Mod => Binary::Arithmetic(Arithmetic::Modulo),
        BinaryExprOp::Expn => Binary::Arithmetic(Arithmetic::Power),
        BinaryExprOp::FunImage => Binary::Apply,
        BinaryExprOp::RelImage => Binary::Image,
    }
}

pub fn associative(op: AssocExprOp) -> Binary {
    match op {
        AssocExprOp::BUnion => Binary::Union,
        AssocExprOp::BInter => Binary::Intersection,
        AssocExprOp::BComp | AssocExprOp::FComp => Binary::Compose,
        AssocExprOp::Ovr => Binary::Override,
        AssocExprOp::Plus => Binary::Arithmetic(Arithmetic::Add),
        AssocExprOp::Mul => Binary::Arithmetic(Arithmetic::Multiply),
    }
}

/// How a relational operator differs from the comparison that stands for it.
pub enum Reading {
    Plain,
    Negated,
    Swapped,
}

pub fn comparison(op: RelationalOp) -> (Comparison, Reading) {
    match op {
        RelationalOp::Equal => (Comparison::Equal, Reading::Plain),
        RelationalOp::NotEqual => (Comparison::Equal, Reading::Negated),
        RelationalOp::Lt => (Comparison::Less, Reading::Plain),
        RelationalOp::Le => (Comparison::AtMost, Reading::Plain),
        RelationalOp::Gt => (Comparison::Less, Reading::Swapped),
        RelationalOp::Ge => (Comparison::AtMost, Reading::Swapped),
        RelationalOp::In => (Comparison::Member, Reading::Plain),
        RelationalOp::NotIn => (Comparison::Member, Reading::Negated),
        RelationalOp::Subset => (Comparison::StrictSubset, Reading::Plain),
        RelationalOp::NotSubset => (Comparison::StrictSubset, Reading::Negated),
        RelationalOp::SubsetEq => (Comparison::Subset, Reading::Plain),
        RelationalOp::NotSubsetEq => (Comparison::Subset, Reading::Negated),
    }
}
