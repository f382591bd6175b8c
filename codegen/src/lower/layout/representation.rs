//! How a value is held in Rust.

use std::rc::Rc;

use super::{Range, SetShape, Shape};
use crate::eval::Value;
use crate::model::{CarrierId, Type};

/// The most bits in a bit set: 8 KiB.
const MAX_BITS: u64 = 1 << 16;
/// The most slots in an array or map, and in a sorted set that is sized by the model's own bound.
const MAX_SLOTS: u64 = 1 << 12;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Layout {
    Bool,
    Element {
        set: CarrierId,
        count: usize,
    },
    /// Generated code lets no value outside the range in, and relies on that.
    Int(Range, Store),
    Pair(Rc<Layout>, Rc<Layout>),
    Bits(Rc<Layout>),
    /// A total function.
    Array(Rc<Layout>, Rc<Layout>),
    /// A partial function.
    Map(Rc<Layout>, Rc<Layout>),
    Sorted(Rc<Layout>, usize),
    /// A set with no bound, or one that holds such a set.
    Heap(Rc<Layout>),
    /// An associated type of the generated trait.
    Opaque(Type),
}

/// Where a set goes that has no bound worth reserving.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Room {
    Slots(usize),
    Heap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Store {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    I64,
    /// The runtime's `Bounded`, for an integer that indexes a collection.
    Index,
}

impl Store {
    pub fn narrowest(range: Range) -> Store {
        let stores = [Store::U8, Store::I8, Store::U16, Store::I16, Store::U32, Store::I32];
        stores.into_iter().find(|store| range.is_within(store.range())).unwrap_or(Store::I64)
    }

    pub fn range(self) -> Range {
        let (low, high) = match self {
            Store::U8 => (0, u8::MAX.into()),
            Store::I8 => (i8::MIN.into(), i8::MAX.into()),
            Store::U16 => (0, u16::MAX.into()),
            Store::I16 => (i16::MIN.into(), i16::MAX.into()),
            Store::U32 => (0, u32::MAX.into()),
            Store::I32 => (i32::MIN.into(), i32::MAX.into()),
            Store::I64 | Store::Index => (i64::MIN, i64::MAX),
        };
        Range { low, high }
    }
}

impl Layout {
    pub fn of(shape: &Shape, room: &mut dyn FnMut() -> Room) -> Layout {
        match shape {
            Shape::Bool => Layout::Bool,
            Shape::Opaque(ty) => Layout::Opaque(ty.clone()),
            Shape::Element { set, count } => Layout::Element { set: *set, count: *count },
            Shape::Int(range) => {
                Layout::Int(inhabited(*range), Store::narrowest(inhabited(*range)))
            }
            Shape::Pair(left, right) => {
                Layout::pair(Layout::of(left, room), Layout::of(right, room))
            }
            Shape::Set(set) => Layout::of_set(set, room),
        }
    }

    /// A collection of fixed size copies its elements, so it holds nothing that is on the heap.
    fn of_set(set: &SetShape, room: &mut dyn FnMut() -> Room) -> Layout {
        if let Some(key) = set.functional.then(|| Layout::index(set.key(), MAX_SLOTS)).flatten() {
            let (key, value) = (Rc::new(key), Rc::new(Layout::of(set.value(), room)));
            return match set.total && set.key().count() > 0 {
                _ if value.allocates() => Layout::Heap(Rc::new(Layout::Pair(key, value))),
                true => Layout::Array(key, value),
                false => Layout::Map(key, value),
            };
        }
        Layout::bits(&set.element).unwrap_or_else(|| {
            let own =
                if set.max_len <= MAX_SLOTS { Room::Slots(set.max_len as usize) } else { room() };
            let element = Rc::new(Layout::of(&set.element, room));
            match own {
                Room::Slots(slots) if !element.allocates() => Layout::Sorted(element, slots),
                _ => Layout::Heap(element),
            }
        })
    }

    pub fn bits(element: &Shape) -> Option<Layout> {
        Layout::index(element, MAX_BITS).map(|element| Layout::Bits(Rc::new(element)))
    }

    /// The layout of a value that can number the slots of a collection of at most `limit`.
    pub fn index(shape: &Shape, limit: u64) -> Option<Layout> {
        let layout = match shape {
            Shape::Int(range) => Layout::Int(inhabited(*range), Store::Index),
            Shape::Pair(left, right) => {
                Layout::pair(Layout::index(left, limit)?, Layout::index(right, limit)?)
            }
            Shape::Set(_) => return None,
            scalar => Layout::of(scalar, &mut || Room::Slots(0)),
        };
        (layout.shape().count() <= limit).then_some(layout)
    }

    pub fn pair(left: Layout, right: Layout) -> Layout {
        Layout::Pair(Rc::new(left), Rc::new(right))
    }

    /// The layout in which a caller passes or gets the value. An integer is an `i64`, so that its
    /// type does not hang on an invariant; inside a collection it is whatever its Rust type holds.
    pub fn public(&self) -> Layout {
        match self {
            Layout::Int(..) => Layout::Int(Range::ALL, Store::I64),
            Layout::Pair(left, right) => Layout::pair(left.public(), right.public()),
            other => other.unenforced(),
        }
    }

    fn unenforced(&self) -> Layout {
        let inner = |layout: &Layout| Rc::new(layout.unenforced());
        match self {
            Layout::Int(_, store) if *store != Store::Index => Layout::Int(store.range(), *store),
            Layout::Pair(left, right) => Layout::Pair(inner(left), inner(right)),
            Layout::Array(key, value) => Layout::Array(key.clone(), inner(value)),
            Layout::Map(key, value) => Layout::Map(key.clone(), inner(value)),
            Layout::Sorted(element, capacity) => Layout::Sorted(inner(element), *capacity),
            Layout::Heap(element) => Layout::Heap(inner(element)),
            other => other.clone(),
        }
    }

    /// All that this layout guarantees.
    pub fn shape(&self) -> Shape {
        let set = |max_len| SetShape::new(self.element().shape(), max_len);
        match self {
            Layout::Bool => Shape::Bool,
            Layout::Opaque(ty) => Shape::Opaque(ty.clone()),
            Layout::Element { set, count } => Shape::Element { set: *set, count: *count },
            Layout::Int(range, _) => Shape::Int(*range),
            Layout::Pair(left, right) => Shape::pair(&left.shape(), &right.shape()),
            Layout::Bits(_) | Layout::Heap(_) => set(u64::MAX).into(),
            Layout::Array(..) => {
                SetShape { total: true, ..set(u64::MAX).functional_if(true) }.into()
            }
            Layout::Map(..) => set(u64::MAX).functional_if(true).into(),
            Layout::Sorted(_, capacity) => set(*capacity as u64).into(),
        }
    }

    pub fn ty(&self) -> Type {
        match self {
            Layout::Bool => Type::Bool,
            Layout::Opaque(ty) => ty.clone(),
            Layout::Element { set, .. } => Type::Carrier(*set),
            Layout::Int(..) => Type::Int,
            Layout::Pair(left, right) => Type::pair(left.ty(), right.ty()),
            collection => Type::set(collection.element().ty()),
        }
    }

    /// Whether it holds something opaque, and so is not `Copy`.
    pub fn is_opaque(&self) -> bool {
        match self {
            Layout::Pair(left, right) => left.is_opaque() || right.is_opaque(),
            other => matches!(other, Layout::Opaque(_)),
        }
    }

    /// Whether it holds something on the heap, and so is not `Copy`.
    pub fn allocates(&self) -> bool {
        match self {
            Layout::Pair(left, right) => left.allocates() || right.allocates(),
            other => matches!(other, Layout::Heap(_)),
        }
    }

    /// What iterating over a collection yields.
    pub fn element(&self) -> Layout {
        match self {
            Layout::Bits(element) | Layout::Sorted(element, _) | Layout::Heap(element) => {
                (**element).clone()
            }
            Layout::Array(key, value) | Layout::Map(key, value) => {
                Layout::Pair(key.clone(), value.clone())
            }
            other => unreachable!("{other:?} is not a collection"),
        }
    }

    pub fn store(&self) -> Store {
        match self {
            Layout::Int(_, store) => *store,
            other => unreachable!("{other:?} is not an integer"),
        }
    }

    pub fn sides(&self) -> [Layout; 2] {
        match self {
            Layout::Pair(left, right) => [(**left).clone(), (**right).clone()],
            other => unreachable!("{other:?} is not a pair"),
        }
    }

    /// How many values an index has.
    pub fn count(&self) -> usize {
        self.shape().count() as usize
    }

    /// The number of a value that an index [admits](Layout::admits), as the runtime computes it.
    pub fn position(&self, value: &Value) -> usize {
        match (self, value) {
            (Layout::Int(range, _), _) => value.int().abs_diff(range.low) as usize,
            (Layout::Pair(left, right), Value::Pair(pair)) => {
                left.position(&pair.0) * right.count() + right.position(&pair.1)
            }
            (_, Value::Element(index)) => *index,
            _ => usize::from(*value == Value::Bool(true)),
        }
    }

    pub fn admits(&self, value: &Value) -> bool {
        match (self, value) {
            (Layout::Int(range, _), _) => Range::only(value.int()).is_within(*range),
            (Layout::Pair(left, right), Value::Pair(pair)) => {
                left.admits(&pair.0) && right.admits(&pair.1)
            }
            (_, Value::Set(set)) => {
                let element = self.element();
                set.iter().all(|item| element.admits(item))
                    && match self {
                        Layout::Array(key, _) => {
                            set.ambiguous_key().is_none() && set.len() == key.count()
                        }
                        Layout::Map(..) => set.ambiguous_key().is_none(),
                        Layout::Sorted(_, capacity) => set.len() <= *capacity,
                        _ => true,
                    }
            }
            _ => true,
        }
    }
}

/// A Rust type needs a value even where the model has none to put in it.
fn inhabited(range: Range) -> Range {
    if range.is_empty() { Range::only(0) } else { range }
}
