//! The step functions of train data and national values.

use super::Error;
use super::error::require;

/// A function of up to seven steps, each of which owns its upper bound (3.13.2.2.3.1.3).
#[derive(Clone, Copy, Debug, Eq)]
pub struct Steps<X, Y> {
    first: Y,
    /// Each further value, with the bound above which it holds.
    rest: [Option<(X, Y)>; 6],
}

impl<X: PartialEq, Y: PartialEq> PartialEq for Steps<X, Y> {
    // Train data and national values hold 13 of these.
    #[inline(never)]
    fn eq(&self, other: &Self) -> bool {
        self.first == other.first && self.rest == other.rest
    }
}

impl<X: Copy + Ord, Y: Copy> Steps<X, Y> {
    /// The same value everywhere.
    pub const fn constant(value: Y) -> Self {
        Self { first: value, rest: [None; 6] }
    }

    /// Adds a step that holds above `bound`, which must exceed the bounds so far.
    pub fn above(mut self, bound: X, value: Y) -> Result<Self, Error> {
        require(self.bounds().all(|earlier| earlier < bound), Error::OutOfRange)?;
        *self.rest.iter_mut().find(|step| step.is_none()).ok_or(Error::Full)? =
            Some((bound, value));
        Ok(self)
    }

    pub(super) fn bounds(&self) -> impl Iterator<Item = X> + Clone {
        self.rest.iter().filter_map(|step| step.map(|step| step.0))
    }

    pub(super) fn value_at(&self, x: X) -> Y {
        self.rest.iter().flatten().rfind(|step| step.0 < x).map_or(self.first, |step| step.1)
    }

    /// The value just above `x`.
    #[inline(never)]
    pub(super) fn value_from(&self, x: X) -> Y {
        self.rest.iter().flatten().rfind(|step| step.0 <= x).map_or(self.first, |step| step.1)
    }
}
