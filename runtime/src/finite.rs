//! What a type needs in order to be stored in a collection, or to index one.

/// A type with a value that fills the unused slots of a collection.
pub trait Blank: Copy {
    /// Any fixed value.
    const BLANK: Self;
}

/// A type whose values are numbered from 0, in their order.
pub trait Finite: Blank + Ord {
    /// How many values there are.
    const COUNT: usize;

    /// The number of this value; less than [`COUNT`](Self::COUNT).
    fn index(self) -> usize;

    /// The value with this number.
    fn from_index(index: usize) -> Option<Self>;

    /// Every value, in order.
    fn all() -> impl Iterator<Item = Self> + Clone {
        (0..Self::COUNT).filter_map(Self::from_index)
    }
}

macro_rules! blank_is_zero {
    ($($integer:ty)*) => {$(
        impl Blank for $integer {
            const BLANK: Self = 0;
        }
    )*};
}

blank_is_zero!(u8 i8 u16 i16 u32 i32 i64);

impl Blank for bool {
    const BLANK: Self = false;
}

impl Finite for bool {
    const COUNT: usize = 2;

    fn index(self) -> usize {
        usize::from(self)
    }

    fn from_index(index: usize) -> Option<Self> {
        (index < 2).then_some(index == 1)
    }
}

impl<A: Blank, B: Blank> Blank for (A, B) {
    const BLANK: Self = (A::BLANK, B::BLANK);
}

/// Row by row, which makes a set of pairs a bit matrix.
impl<A: Finite, B: Finite> Finite for (A, B) {
    const COUNT: usize = A::COUNT * B::COUNT;

    fn index(self) -> usize {
        self.0.index().wrapping_mul(B::COUNT).wrapping_add(self.1.index())
    }

    fn from_index(index: usize) -> Option<Self> {
        let (row, column) = (index.checked_div(B::COUNT)?, index.checked_rem(B::COUNT)?);
        Some((A::from_index(row)?, B::from_index(column)?))
    }
}
