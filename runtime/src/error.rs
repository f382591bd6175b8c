//! Why an event did not happen.

use core::fmt;

/// What went wrong, and at which element of the model. The machine is as it was before the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Error {
    kind: ErrorKind,
    owner: &'static str,
    label: &'static str,
}

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A guard is false, or a nondeterministic action does not allow the value given for it.
    Refused,
    /// An invariant or a theorem is false, or `step` came to an action with no value to choose.
    Violated,
    /// A formula is ill defined, such as a division by zero.
    Undefined,
    /// An integer does not fit in 64 bits.
    Overflow,
    /// A new value is outside the invariant that its representation relies on.
    OutOfRange,
    /// A collection is at its capacity.
    Full,
    /// `step` came to a transition whose arguments are the caller's choice.
    Ambiguous,
    /// An abstract function has no result for its arguments.
    Calculation,
}

impl Error {
    #[doc(hidden)]
    pub const fn new(kind: ErrorKind, owner: &'static str, label: &'static str) -> Self {
        Self { kind, owner, label }
    }

    /// The cause.
    pub const fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The event, or for an invariant the machine that declares it, as the model names it.
    pub const fn owner(&self) -> &'static str {
        self.owner
    }

    /// The label of the guard, action or invariant; empty if the error is about a whole event.
    pub const fn label(&self) -> &'static str {
        self.label
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let problem = match self.kind {
            ErrorKind::Refused => "refuses",
            ErrorKind::Violated => "does not hold",
            ErrorKind::Undefined => "is ill defined",
            ErrorKind::Overflow => "overflows 64 bits",
            ErrorKind::OutOfRange => "gives a value that the invariants rule out",
            ErrorKind::Full => "needs more room than the collection has",
            ErrorKind::Ambiguous => "needs the caller to choose its arguments",
            ErrorKind::Calculation => "cannot be calculated",
        };
        let slash = if self.label.is_empty() { "" } else { "/" };
        write!(f, "{}{slash}{} {problem}", self.owner, self.label)
    }
}

impl core::error::Error for Error {}

/// A transition of the typestate API that did not happen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal<M> {
    /// The machine, unchanged.
    pub machine: M,
    /// The reason.
    pub error: Error,
}

impl<M> Refusal<M> {
    #[doc(hidden)]
    pub const fn new(machine: M, error: Error) -> Self {
        Self { machine, error }
    }
}

impl<M> From<Refusal<M>> for Error {
    fn from(refusal: Refusal<M>) -> Self {
        refusal.error
    }
}

impl<M> fmt::Display for Refusal<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl<M: fmt::Debug> core::error::Error for Refusal<M> {}
