//! What is known of a value before it is computed: its type, narrowed.

use std::rc::Rc;

use super::Range;
use crate::eval::Value;
use crate::model::{CarrierId, Elements, Type};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    Bool,
    Element {
        set: CarrierId,
        count: usize,
    },
    Int(Range),
    Pair(Rc<Shape>, Rc<Shape>),
    Set(Rc<SetShape>),
    /// An element of an abstract set, or a set of anything that holds one.
    Opaque(Type),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SetShape {
    pub element: Shape,
    /// It is a set of pairs, no two with the same left side.
    pub functional: bool,
    /// It is a set of pairs, and every value of the left side's shape occurs.
    pub total: bool,
    /// `u64::MAX` if there is no bound.
    pub max_len: u64,
}

impl SetShape {
    pub fn new(element: Shape, max_len: u64) -> SetShape {
        SetShape { max_len: max_len.min(element.count()), element, functional: false, total: false }
            .functional_if(false)
    }

    pub fn functional_if(mut self, functional: bool) -> SetShape {
        if let Shape::Pair(key, value) = &self.element
            && (functional || self.max_len <= 1 || value.count() <= 1)
        {
            (self.functional, self.max_len) = (true, self.max_len.min(key.count()));
        }
        self
    }

    /// The shape of any subset.
    pub fn part(&self) -> SetShape {
        SetShape { total: false, ..self.clone() }
    }

    pub fn key(&self) -> &Shape {
        self.element.sides().0
    }

    pub fn value(&self) -> &Shape {
        self.element.sides().1
    }
}

impl From<SetShape> for Shape {
    fn from(set: SetShape) -> Shape {
        Shape::Set(Rc::new(set))
    }
}

impl Shape {
    pub fn pair(left: &Shape, right: &Shape) -> Shape {
        Shape::Pair(Rc::new(left.clone()), Rc::new(right.clone()))
    }

    pub fn any(ty: &Type, elements: &[Elements]) -> Shape {
        Shape::extreme(ty, elements, true)
    }

    /// What the elements of `∅` are known to be.
    pub fn none(ty: &Type, elements: &[Elements]) -> Shape {
        Shape::extreme(ty, elements, false)
    }

    fn extreme(ty: &Type, elements: &[Elements], any: bool) -> Shape {
        let inner = |ty| Shape::extreme(ty, elements, any);
        match ty {
            Type::Bool => Shape::Bool,
            Type::Carrier(_) | Type::Set(_)
                if (0..elements.len())
                    .any(|id| elements[id] == Elements::Abstract && ty.involves(CarrierId(id))) =>
            {
                Shape::Opaque(ty.clone())
            }
            Type::Carrier(set) => Shape::Element { set: *set, count: elements[set.0].count() },
            Type::Int => Shape::Int(if any { Range::ALL } else { Range::EMPTY }),
            Type::Pair(left, right) => Shape::pair(&inner(left), &inner(right)),
            Type::Set(element) => {
                SetShape::new(inner(element), if any { u64::MAX } else { 0 }).into()
            }
        }
    }

    pub fn of_value(value: &Value, ty: &Type, elements: &[Elements]) -> Shape {
        let inner = |value: &Value, ty| Shape::of_value(value, ty, elements);
        match value {
            Value::Int(number) => Shape::Int(Range::only(*number)),
            Value::Pair(pair) => {
                Shape::pair(&inner(&pair.0, ty.sides().0), &inner(&pair.1, ty.sides().1))
            }
            Value::Set(set) => {
                let element = set
                    .iter()
                    .map(|item| inner(item, ty.element()))
                    .reduce(|all, item| all.join(&item));
                let element = element.unwrap_or_else(|| Shape::none(ty.element(), elements));
                let functional =
                    matches!(element, Shape::Pair(..)) && set.ambiguous_key().is_none();
                let shape = SetShape::new(element, set.len() as u64).functional_if(functional);
                SetShape {
                    total: functional && !set.is_empty() && shape.key().count() == set.len() as u64,
                    ..shape
                }
                .into()
            }
            Value::Bool(_) | Value::Element(_) => Shape::any(ty, elements),
        }
    }

    /// At least as many as there are values of this shape, saturating.
    pub fn count(&self) -> u64 {
        match self {
            Shape::Bool => 2,
            Shape::Opaque(_) => u64::MAX,
            Shape::Element { count, .. } => *count as u64,
            Shape::Int(range) => range.count(),
            Shape::Pair(left, right) => left.count().saturating_mul(right.count()),
            Shape::Set(set) => 2_u64.saturating_pow(set.element.count().min(64) as u32),
        }
    }

    /// The shape of a value that has one shape or the other.
    pub fn join(&self, other: &Shape) -> Shape {
        match (self, other) {
            (Shape::Int(a), Shape::Int(b)) => Shape::Int(a.join(*b)),
            (Shape::Pair(a, b), Shape::Pair(c, d)) => Shape::pair(&a.join(c), &b.join(d)),
            (Shape::Set(a), Shape::Set(b)) => Shape::from(SetShape {
                element: a.element.join(&b.element),
                functional: a.functional && b.functional,
                total: a.total && b.total && a.key() == b.key(),
                max_len: a.max_len.max(b.max_len),
            }),
            _ => self.clone(),
        }
    }

    /// The shape of a value that has both shapes.
    pub fn meet(&self, other: &Shape) -> Shape {
        match (self, other) {
            (Shape::Int(a), Shape::Int(b)) => Shape::Int(a.meet(*b)),
            (Shape::Pair(a, b), Shape::Pair(c, d)) => Shape::pair(&a.meet(c), &b.meet(d)),
            (Shape::Set(a), Shape::Set(b)) => {
                let both = SetShape::new(a.element.meet(&b.element), a.max_len.min(b.max_len));
                let total = [a, b].iter().any(|side| side.total && side.key() == both.key());
                SetShape { total, ..both.functional_if(a.functional || b.functional) }.into()
            }
            _ => self.clone(),
        }
    }

    // Formulas are type-checked on import, so a shape of the wrong sort is a bug in evbgen.

    pub fn range(&self) -> Range {
        match self {
            Shape::Int(range) => *range,
            other => unreachable!("{other:?} is not an integer"),
        }
    }

    pub fn sides(&self) -> (&Shape, &Shape) {
        match self {
            Shape::Pair(left, right) => (left, right),
            other => unreachable!("{other:?} is not a pair"),
        }
    }

    pub fn set(&self) -> &SetShape {
        match self {
            Shape::Set(set) => set,
            other => unreachable!("{other:?} is not a set"),
        }
    }
}
