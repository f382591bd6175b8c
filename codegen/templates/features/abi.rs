//! What crosses to C. A pointer is an `Option` of a reference, so a null one is seen, and every
//! value is an `i64`, so none is cut short or taken for a variant before it is checked.

#![allow(dead_code, reason = "a model need not have every kind of value")]

use core::mem::MaybeUninit;

/// What a function returns. A positive one is a kind of the crate's `Error`.
pub type Status = i32;

const OK: Status = 0;
const NULL_POINTER: Status = -1;
const BAD_ARGUMENT: Status = -2;
const NOT_INITIALISED: Status = -3;

/// No state, no event, or no requirement.
pub(super) const NONE: i64 = -1;
/// Memory that was never initialised is unlikely to hold this.
const MARK: u64 = 0x6576_6267_656e_0001;

/// What C keeps, in memory of its own.
#[repr(C)]
pub struct Slot<T> {
    mark: u64,
    value: Option<T>,
}

/// A slot to initialise.
pub type New<'a, T> = Option<&'a mut MaybeUninit<Slot<T>>>;
/// A slot to read.
pub type Read<'a, T> = Option<&'a Slot<T>>;
/// A slot to change.
pub type Write<'a, T> = Option<&'a mut Slot<T>>;
/// Where a result goes.
pub type Out<'a> = Option<&'a mut MaybeUninit<i64>>;
/// Where the names in an error go, if the caller wants them.
pub type Detail<'a> = Option<&'a mut MaybeUninit<Names>>;

/// Two static strings, with no NUL.
#[repr(C)]
pub struct Names {
    owner: *const u8,
    owner_length: usize,
    label: *const u8,
    label_length: usize,
}

pub(super) struct Failure {
    pub status: Status,
    pub owner: &'static str,
    pub label: &'static str,
}

fn failure(status: Status, label: &'static str) -> Failure {
    Failure { status, owner: "", label }
}

/// For a constant, so that the build fails unless the header leaves room for a slot.
pub(super) const fn assert_room<T>(bytes: usize, alignment: usize) {
    assert!(size_of::<Slot<T>>() <= bytes && align_of::<Slot<T>>() <= alignment);
}

pub(super) fn run(detail: Detail<'_>, work: impl FnOnce() -> Result<(), Failure>) -> Status {
    let Err(Failure { status, owner, label }) = work() else { return OK };
    if let Some(detail) = detail {
        let (owner_length, label_length) = (owner.len(), label.len());
        detail.write(Names {
            owner: owner.as_ptr(),
            owner_length,
            label: label.as_ptr(),
            label_length,
        });
    }
    status
}

pub(super) fn pointer<T>(pointer: Option<T>, name: &'static str) -> Result<T, Failure> {
    pointer.ok_or(failure(NULL_POINTER, name))
}

pub(super) fn initialise<T>(slot: &mut MaybeUninit<Slot<T>>, value: T) {
    slot.write(Slot { mark: MARK, value: Some(value) });
}

pub(super) fn read<T>(slot: &Slot<T>) -> Result<&T, Failure> {
    let value = if slot.mark == MARK { slot.value.as_ref() } else { None };
    value.ok_or(failure(NOT_INITIALISED, ""))
}

pub(super) fn write<T>(slot: &mut Slot<T>) -> Result<&mut T, Failure> {
    let value = if slot.mark == MARK { slot.value.as_mut() } else { None };
    value.ok_or(failure(NOT_INITIALISED, ""))
}

pub(super) fn release<T>(slot: &mut Slot<T>) -> Result<(), Failure> {
    write(slot)?;
    *slot = Slot { mark: 0, value: None };
    Ok(())
}

/// What `find` has at this index.
pub(super) fn element<T>(
    index: i64,
    name: &'static str,
    find: impl FnOnce(usize) -> Option<T>,
) -> Result<T, Failure> {
    usize::try_from(index).ok().and_then(find).ok_or(failure(BAD_ARGUMENT, name))
}

pub(super) fn boolean(number: i64, name: &'static str) -> Result<bool, Failure> {
    element(number, name, |index| [false, true].get(index).copied())
}
