//! Errors of a decomposed model, whose calculations can fail in ways of their own.

use core::fmt;

use super::{Error, ErrorKind};

/// Why an event, or a cycle, did not happen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault<E> {
    /// What went wrong, and at which element of the model.
    pub error: Error,
    /// What the abstract function returned, if the kind is [`ErrorKind::Calculation`].
    pub cause: Option<E>,
}

impl<E: fmt::Display> fmt::Display for Fault<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)?;
        self.cause.iter().try_for_each(|cause| write!(f, ": {cause}"))
    }
}

impl<E: fmt::Debug + fmt::Display> core::error::Error for Fault<E> {}

/// The helpers of [`super::ops`] for code that fails with a [`Fault`]. They are no part of the API.
#[doc(hidden)]
pub mod ops {
    pub use super::super::ops::{active, is_function, is_injective, power};
    use super::{Error, ErrorKind, Fault};

    macro_rules! faults {
        ($($name:ident)*) => {$(
            #[inline]
            pub const fn $name<E>(owner: &'static str, label: &'static str) -> Fault<E> {
                Fault { error: super::super::ops::$name(owner, label), cause: None }
            }
        )*};
    }

    faults!(refused violated undefined overflow out_of_range full);

    /// The result of an abstract function.
    #[inline]
    pub fn call<T, E>(
        result: Result<T, E>,
        owner: &'static str,
        label: &'static str,
    ) -> Result<T, Fault<E>> {
        let error = Error::new(ErrorKind::Calculation, owner, label);
        result.map_err(|cause| Fault { error, cause: Some(cause) })
    }

    /// `None` for a refusal, after which the next alternative is tried.
    #[inline]
    pub fn fired<E>(outcome: Result<bool, Fault<E>>) -> Result<Option<bool>, Fault<E>> {
        match outcome {
            Err(fault) if fault.error.kind() == ErrorKind::Refused => Ok(None),
            other => other.map(Some),
        }
    }

    pub fn every<T, E>(
        mut items: impl Iterator<Item = T>,
        mut test: impl FnMut(T) -> Result<bool, Fault<E>>,
    ) -> Result<bool, Fault<E>> {
        items.try_fold(true, |all, item| Ok(test(item)? && all))
    }

    /// Stores `value`, and tells whether that is a change.
    #[inline]
    pub fn set<T: PartialEq>(value: T, place: &mut T) -> bool {
        let changed = *place != value;
        *place = value;
        changed
    }

    /// The same for a value that may be large, and is copied only if it differs.
    #[inline]
    pub fn set_from<T: PartialEq + Clone>(value: &T, place: &mut T) -> bool {
        let changed = place != value;
        if changed {
            place.clone_from(value);
        }
        changed
    }
}
