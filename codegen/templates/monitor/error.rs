//! Input that a monitor refuses.

use core::fmt;

/// Why an input was refused. The monitor is as it was before. Each name is the specification's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A flow must end later than the last sample.
    TimeNotLater,
    /// This variable is not continuous, and changed in a flow.
    ChangedInFlow(&'static str),
    /// This variable is frozen, and changed.
    FrozenChanged(&'static str),
    /// This variable is outside its declared range.
    OutOfRange(&'static str),
    /// A predicate of this requirement needs more than 128 bits for these values.
    Overflow(&'static str),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::TimeNotLater => f.write_str("a flow must end later than the last sample"),
            Error::ChangedInFlow(name) => write!(f, "`{name}` can change only in a discrete step"),
            Error::FrozenChanged(name) => write!(f, "`{name}` is frozen, and cannot change"),
            Error::OutOfRange(name) => write!(f, "`{name}` is outside its range"),
            Error::Overflow(name) => write!(f, "a predicate of `{name}` overflows 128 bits"),
        }
    }
}

impl core::error::Error for Error {}
