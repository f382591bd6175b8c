//! The states that were reached, and the storing of what threads found, within the limits.

use std::collections::VecDeque;
use std::hint::black_box;
use std::ops::Range;

use super::expansion::Yield;
use super::protocol::{End, Options};
use super::store::Store;

pub(crate) struct Reached {
    pub store: Store,
    /// For each state whose successors are not stored yet, the event that led to it.
    pub queue: VecDeque<u32>,
    pub options: Options,
    pub transitions: u64,
    pub deadlocked_states: usize,
    pub is_full: bool,
}

/// The successors of the first states in the queue.
#[derive(Default)]
pub(crate) struct Harvest {
    pub expanded: usize,
    /// Of each thread.
    pub yields: Vec<Yield>,
    /// In the order of their states.
    pub runs: Vec<Run>,
    /// What the threads keep for themselves.
    pub bytes: usize,
}

pub(crate) struct Run {
    pub first: usize,
    pub thread: usize,
    pub candidates: Range<usize>,
}

impl Reached {
    /// The number of the first state in the queue.
    pub fn front(&self) -> usize {
        self.store.len() - self.queue.len()
    }

    /// Empties the harvest into the store. If a cell was too narrow, it is widened instead, and
    /// `false` asks for those states again.
    #[inline]
    pub fn commit(&mut self, harvest: &mut Harvest) -> Result<bool, End> {
        let Options { max_states, max_bytes, .. } = self.options;
        let (mut more, mut fits) = (0, true);
        for found in &harvest.yields {
            if found.is_flooded {
                return Err(End::MaxMemory);
            }
            more += found.candidates.len();
            fits &= found.shortages.is_empty();
        }
        let stored = self.store.bytes_with(more.min(max_states - self.store.len()));
        let taken = stored + super::pool::bytes() + 4 * self.queue.len() + harvest.bytes;
        let room = max_bytes.checked_sub(taken).ok_or(End::MaxMemory)?;
        if fits {
            self.keep(harvest);
        } else {
            let shortages = harvest.yields.iter().flat_map(|found| &found.shortages);
            if !self.store.widen(&shortages.copied().collect::<Vec<_>>(), room) {
                return Err(End::MaxMemory);
            }
        }
        harvest.clear();
        Ok(fits)
    }

    #[inline]
    fn keep(&mut self, harvest: &Harvest) {
        (0..harvest.expanded).for_each(|_| _ = self.queue.pop_front());
        let words = self.store.format.words;
        for run in &harvest.runs {
            let found = &harvest.yields[run.thread];
            let candidates = &found.candidates[run.candidates.clone()];
            black_box(candidates.iter().fold(0, |all, it| all ^ self.store.touch(it.hash)));
            for (at, candidate) in run.candidates.clone().zip(candidates) {
                let key = &found.keys[at * words..][..words];
                match self.store.free_slot(key, candidate.hash) {
                    Some(_) if self.store.len() == self.options.max_states => self.is_full = true,
                    Some(slot) => {
                        self.store.insert(slot, key, candidate.hash, candidate.parent);
                        self.queue.push_back(candidate.cause);
                    }
                    None => {}
                }
            }
        }
        for found in &harvest.yields {
            self.transitions += found.transitions;
            self.deadlocked_states += found.deadlocked_states;
        }
    }
}

impl Harvest {
    #[inline]
    pub fn clear(&mut self) {
        self.expanded = 0;
        self.runs.clear();
        self.yields.iter_mut().for_each(Yield::clear);
    }
}
