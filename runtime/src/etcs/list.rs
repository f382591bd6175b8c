//! Lists of fixed capacity, and step functions kept in them.

use core::{fmt, ops::Deref};

use super::Error;

/// At most `N` items. The unused places take no part in comparisons.
#[derive(Clone)]
pub(super) struct List<T, const N: usize> {
    items: [T; N],
    len: u8,
}

impl<T: Copy, const N: usize> List<T, N> {
    /// An empty list; `blank` fills the unused places. One of all zeros takes no room in flash.
    pub(super) const fn new(blank: T) -> Self {
        Self { items: [blank; N], len: 0 }
    }

    pub(super) const fn of(item: T) -> Self {
        Self { items: [item; N], len: 1 }
    }

    pub(super) fn push(&mut self, item: T) -> Result<(), Error> {
        *self.items.get_mut(usize::from(self.len)).ok_or(Error::Full)? = item;
        self.len = self.len.saturating_add(1);
        Ok(())
    }
}

/// A step function: each value with the bound where it starts, in rising order.
impl<X: Copy + Ord, Y: Copy + PartialEq, const N: usize> List<(X, Y), N> {
    /// The steps of `value` from `start` on, given every place where it may change, in any order.
    pub(super) fn tabulate(
        start: X,
        bounds: impl Iterator<Item = X> + Clone,
        value: impl Fn(X) -> Result<Y, Error>,
    ) -> Result<Self, Error> {
        let (mut at, mut last) = (start, value(start)?);
        let mut steps = Self::of((at, last));
        while let Some(next) = bounds.clone().filter(|&bound| bound > at).min() {
            at = next;
            let here = value(at)?;
            if here != last {
                steps.push((at, here))?;
                last = here;
            }
        }
        Ok(steps)
    }

    pub(super) fn bounds(&self) -> impl Iterator<Item = X> + Clone {
        self.iter().map(|step| step.0)
    }

    /// The index of the last step that starts at or before `x`.
    pub(super) fn index_from(&self, x: X) -> usize {
        self.partition_point(|step| step.0 <= x).saturating_sub(1)
    }

    /// The index of the step that holds `x`, where steps own their upper bounds.
    pub(super) fn index_up_to(&self, x: X) -> usize {
        self.partition_point(|step| step.0 < x).saturating_sub(1)
    }

    pub(super) fn step(&self, index: usize) -> Result<(X, Y), Error> {
        self.get(index).copied().ok_or(Error::Missing)
    }

    /// The value just above `x`.
    pub(super) fn value_from(&self, x: X) -> Result<Y, Error> {
        Ok(self.step(self.index_from(x))?.1)
    }

    /// Where the step at `index` ends, unless it is the last.
    pub(super) fn end(&self, index: usize) -> Option<X> {
        self.get(index.saturating_add(1)).map(|step| step.0)
    }
}

impl<T, const N: usize> Deref for List<T, N> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        self.items.get(..usize::from(self.len)).unwrap_or(&[])
    }
}

impl<T: PartialEq, const N: usize> PartialEq for List<T, N> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<T: Eq, const N: usize> Eq for List<T, N> {}

impl<T: fmt::Debug, const N: usize> fmt::Debug for List<T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}
