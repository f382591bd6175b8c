//! The values of a variable that is too large for a key, each kept once and known by its number.

use std::hash::{BuildHasherDefault, Hash};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

use super::store::HashMap;

/// What the map, the list and the allocator add to a value.
const OVERHEAD: usize = 80;

static BYTES: AtomicUsize = AtomicUsize::new(0);

static MAX_BYTES: AtomicUsize = AtomicUsize::new(usize::MAX);

/// Beyond this, a new value is not kept, and gets a number that fits in no key.
pub(crate) fn limit(bytes: usize) {
    MAX_BYTES.store(bytes, Ordering::Relaxed);
}

/// Of all pools together.
pub(crate) fn bytes() -> usize {
    BYTES.load(Ordering::Relaxed)
}

pub struct Pool<T>(RwLock<Values<T>>);

struct Values<T> {
    numbers: HashMap<Arc<T>, u64>,
    list: Vec<Arc<T>>,
}

impl<T: Clone + Eq + Hash> Pool<T> {
    #[allow(clippy::new_without_default, reason = "a pool is a static")]
    pub const fn new() -> Self {
        let numbers = HashMap::with_hasher(BuildHasherDefault::new());
        Pool(RwLock::new(Values { numbers, list: Vec::new() }))
    }

    pub fn get(&self, number: u64) -> T {
        T::clone(&self.0.read().unwrap_or_else(PoisonError::into_inner).list[number as usize])
    }

    /// `heap` tells the bytes that the value holds outside itself.
    pub fn number(&self, value: &T, heap: impl FnOnce() -> usize) -> u64 {
        let known =
            self.0.read().unwrap_or_else(PoisonError::into_inner).numbers.get(value).copied();
        known.unwrap_or_else(|| {
            if bytes() > MAX_BYTES.load(Ordering::Relaxed) {
                return u64::MAX;
            }
            let value = Arc::new(value.clone());
            let Values { numbers, list } =
                &mut *self.0.write().unwrap_or_else(PoisonError::into_inner);
            *numbers.entry(value.clone()).or_insert_with(|| {
                BYTES.fetch_add(size_of::<T>() + heap() + OVERHEAD, Ordering::Relaxed);
                list.push(value);
                list.len() as u64 - 1
            })
        })
    }
}
