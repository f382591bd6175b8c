//! Prints the structure of formulas, so that tests can state it in one line.

use crate::model::*;

pub trait Shape {
    fn shape(&self, m: &Machine) -> String;
}

impl<T: Shape> Shape for Vec<T> {
    fn shape(&self, m: &Machine) -> String {
        self.iter().map(|item| item.shape(m)).collect::<Vec<_>>().join(" ")
    }
}

impl Shape for Symbol {
    fn shape(&self, m: &Machine) -> String {
        m[*self].name.clone()
    }
}

impl Shape for Type {
    fn shape(&self, m: &Machine) -> String {
        match self {
            Type::Bool => "BOOL".into(),
            Type::Int => "ℤ".into(),
            Type::Carrier(carrier) => m[*carrier].name.clone(),
            Type::Pair(left, right) => format!("({}×{})", left.shape(m), right.shape(m)),
            Type::Set(element) => format!("ℙ{}", element.shape(m)),
        }
    }
}

impl Shape for Binder {
    fn shape(&self, m: &Machine) -> String {
        format!("{} [{}]", self.symbols.shape(m), self.conditions.shape(m))
    }
}

impl Shape for Expr {
    fn shape(&self, m: &Machine) -> String {
        match &*self.kind {
            ExprKind::Bool(value) => value.to_string(),
            ExprKind::Int(value) => value.to_string(),
            ExprKind::Element(index) => format!("{}#{index}", self.ty.shape(m)),
            ExprKind::Symbol(symbol) => symbol.shape(m),
            ExprKind::Whole => format!("all:{}", self.ty.shape(m)),
            ExprKind::From(least) => format!("{least}.."),
            ExprKind::Listed(members) => format!("{{{}}}", members.shape(m)),
            ExprKind::Truth(pred) => format!("(Truth {})", pred.shape(m)),
            ExprKind::Unary(op, operand) => format!("({op:?} {})", operand.shape(m)),
            ExprKind::Binary(Binary::Arithmetic(op), a, b) => {
                format!("({op:?} {} {})", a.shape(m), b.shape(m))
            }
            ExprKind::Binary(op, a, b) => format!("({op:?} {} {})", a.shape(m), b.shape(m)),
            ExprKind::Comprehension(binder, e) => format!("{{{} {}}}", binder.shape(m), e.shape(m)),
        }
    }
}

impl Shape for Pred {
    fn shape(&self, m: &Machine) -> String {
        match &*self.kind {
            PredKind::Literal(value) => value.to_string(),
            PredKind::Not(operand) => format!("(Not {})", operand.shape(m)),
            PredKind::And(parts) => format!("(And {})", parts.shape(m)),
            PredKind::Or(parts) => format!("(Or {})", parts.shape(m)),
            PredKind::Implies(a, b) => format!("(Implies {} {})", a.shape(m), b.shape(m)),
            PredKind::Equivalent(a, b) => format!("(Equivalent {} {})", a.shape(m), b.shape(m)),
            PredKind::Compare(op, a, b) => format!("({op:?} {} {})", a.shape(m), b.shape(m)),
            PredKind::Finite(set) => format!("(Finite {})", set.shape(m)),
            PredKind::Partition(whole, parts) => {
                format!("(Partition {} {})", whole.shape(m), parts.shape(m))
            }
            PredKind::ForAll(binder, body) => {
                format!("(ForAll {} {})", binder.shape(m), body.shape(m))
            }
            PredKind::Exists(binder) => format!("(Exists {})", binder.shape(m)),
        }
    }
}

impl Shape for Action {
    fn shape(&self, m: &Machine) -> String {
        match self {
            Action::Assign(pairs) => {
                let (variables, values): (Vec<Symbol>, Vec<Expr>) = pairs.iter().cloned().unzip();
                format!("{} ≔ {}", variables.shape(m), values.shape(m))
            }
            Action::Choose { variables, primed, condition } => {
                format!("{} as {} :∣ {}", variables.shape(m), primed.shape(m), condition.shape(m))
            }
        }
    }
}
