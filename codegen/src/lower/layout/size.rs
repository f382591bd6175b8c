//! How much memory a value takes, on a target with 64-bit pointers.

use super::{Layout, Store};

#[derive(Clone, Copy)]
pub struct Size {
    pub bytes: usize,
    pub alignment: usize,
}

impl Size {
    /// rustc refuses a larger type for a 32-bit target.
    pub const MAX_BYTES: usize = i32::MAX as usize;

    pub const fn scalar(bytes: usize) -> Size {
        Size { bytes, alignment: bytes }
    }

    /// Of an enum or an index with so many values.
    pub fn of_index(count: usize) -> Size {
        Size::scalar([1, 2].into_iter().find(|bytes| count <= 1 << (8 * bytes)).unwrap_or(4))
    }

    pub fn times(self, count: usize) -> Size {
        Size { bytes: self.bytes.saturating_mul(count), ..self }
    }

    /// rustc orders fields so as to need no padding between them.
    pub fn of_fields(fields: impl IntoIterator<Item = Size>) -> Size {
        let add = |(bytes, alignment): (usize, usize), field: Size| {
            (bytes.saturating_add(field.bytes), alignment.max(field.alignment))
        };
        let (bytes, alignment) = fields.into_iter().fold((0, 1), add);
        Size { bytes: bytes.checked_next_multiple_of(alignment).unwrap_or(bytes), alignment }
    }
}

impl Layout {
    /// Without what is on the heap, or of a type that the user supplies.
    pub fn size(&self) -> Size {
        let bits = |element: &Layout| Size::scalar(1).times(element.count().div_ceil(8));
        match self {
            Layout::Bool | Layout::Int(_, Store::U8 | Store::I8) => Size::scalar(1),
            Layout::Int(_, Store::U16 | Store::I16 | Store::Index) => Size::scalar(2),
            Layout::Int(_, Store::U32 | Store::I32) => Size::scalar(4),
            Layout::Int(_, Store::I64) => Size::scalar(8),
            Layout::Element { count, .. } => Size::of_index(*count),
            Layout::Pair(left, right) => Size::of_fields([left.size(), right.size()]),
            Layout::Bits(element) => bits(element),
            Layout::Array(key, value) => value.size().times(key.count()),
            Layout::Map(key, value) => {
                Size::of_fields([bits(key), value.size().times(key.count())])
            }
            Layout::Sorted(element, capacity) => {
                Size::of_fields([Size::scalar(8), element.size().times(*capacity)])
            }
            Layout::Heap(_) => Size::scalar(8).times(3),
            Layout::Opaque(_) => Size::of_fields([]),
        }
    }
}
