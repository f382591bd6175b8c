//! Helpers for generated code. They are no part of the API.

use super::{Error, ErrorKind};

macro_rules! errors {
    ($($name:ident => $kind:ident,)*) => {$(
        #[inline]
        pub const fn $name(owner: &'static str, label: &'static str) -> Error {
            Error::new(ErrorKind::$kind, owner, label)
        }
    )*};
}

errors! {
    refused => Refused,
    violated => Violated,
    undefined => Undefined,
    overflow => Overflow,
    out_of_range => OutOfRange,
    full => Full,
    ambiguous => Ambiguous,
}

#[inline]
pub fn require<E>(condition: bool, error: E) -> Result<(), E> {
    if condition { Ok(()) } else { Err(error) }
}

/// The result of a function, with any error laid at the formula that called it.
pub fn within<T>(
    result: Result<T, Error>,
    owner: &'static str,
    label: &'static str,
) -> Result<T, Error> {
    result.map_err(|error| Error::new(error.kind(), owner, label))
}

/// Tells a refusal, after which `step` tries the next transition, from a fault.
#[inline]
pub fn fired(outcome: Result<(), Error>) -> Result<bool, Error> {
    match outcome {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == ErrorKind::Refused => Ok(false),
        Err(error) => Err(error),
    }
}

/// Keeps `candidate`, unless a different one came before it.
pub fn offer<T: PartialEq>(only: &mut Option<T>, candidate: T, error: Error) -> Result<(), Error> {
    require(only.as_ref().is_none_or(|earlier| *earlier == candidate), error)?;
    *only = Some(candidate);
    Ok(())
}

/// The state whose flag is set, if there is at most one.
pub fn active<T, E, const N: usize>(flags: [(bool, T); N], error: E) -> Result<Option<T>, E> {
    let mut set = flags.into_iter().filter_map(|(set, state)| set.then_some(state));
    let first = set.next();
    require(set.next().is_none(), error).map(|()| first)
}

/// Like [`Iterator::all`], but goes on after a `false`: a quantifier is well defined only if its
/// body is at every value.
#[inline]
pub fn every<T>(
    mut items: impl Iterator<Item = T>,
    mut test: impl FnMut(T) -> Result<bool, Error>,
) -> Result<bool, Error> {
    items.try_fold(true, |all, item| Ok(test(item)? && all))
}

/// For a test that only spares work, and so must not fail.
pub fn unless_false(test: impl FnOnce() -> Result<bool, Error>) -> bool {
    test() != Ok(false)
}

/// Whether no key comes twice. `pairs` is sorted and has no repeats.
pub fn is_function<K: PartialEq, V>(pairs: impl Iterator<Item = (K, V)> + Clone) -> bool {
    pairs.clone().zip(pairs.skip(1)).all(|(a, b)| a.0 != b.0)
}

/// Whether no value comes twice. `pairs` has no repeats.
pub fn is_injective<K, V: PartialEq>(mut pairs: impl Iterator<Item = (K, V)> + Clone) -> bool {
    while let Some((_, value)) = pairs.next() {
        if pairs.clone().any(|(_, other)| other == value) {
            return false;
        }
    }
    true
}

/// `base ^ exponent`, for operands that are not negative.
pub fn power(base: i64, exponent: i64) -> Option<i64> {
    // From 64 up, the exponent makes no difference: the result is 0, 1 or too large.
    base.checked_pow(u32::try_from(exponent.min(64)).ok()?)
}
