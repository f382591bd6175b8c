//! The search. Threads expand runs of states side by side, and their successors are then stored in
//! the order of their sources, so that the result is the same with any number of threads.

use std::collections::VecDeque;
use std::hint::black_box;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::thread;
use std::time::{Duration, Instant};

use crate::drawn::Drawn;
use crate::expansion::{Expansion, Model};
use crate::key::Format;
use crate::protocol::{Call, End, Options, Summary, Topic};
use crate::store::Store;

/// States in a run: enough to hide the cost of a turn, and few enough to stay in the cache.
const RUN: usize = 64;
/// The most states that threads expand before their successors are stored.
const BATCH: usize = 1 << 14;
/// Less work than this is done before a thread has started.
const WORTH_THREADS: Duration = Duration::from_micros(400);
/// A state and the sets that a formula builds all live on the stack.
pub(crate) const STACK_BYTES: usize = 256 << 20;

/// What another thread sees of a search, and how it stops one.
#[derive(Default)]
pub struct Control {
    pub stop: AtomicBool,
    pub states: AtomicUsize,
    pub transitions: AtomicU64,
}

pub struct Search<'a> {
    model: &'a Model,
    options: Options,
    store: Store,
    /// For each state that is still to be expanded, the cause of its [`Candidate`](crate::expansion::Candidate).
    queue: VecDeque<u32>,
    workers: Vec<Expansion>,
    /// For each run of the batch, in order: its first state, its worker, and its candidates.
    runs: Vec<(usize, usize, Range<usize>)>,
    /// What a state took in the latest run that was timed.
    pace: Duration,
    transitions: u64,
    deadlocked_states: usize,
    is_full: bool,
}

impl<'a> Search<'a> {
    pub fn new(model: &'a Model, options: Options) -> Self {
        let format = Format::new(model.fixed_bits, model.cells);
        let worker = |_| Expansion::new(model, &format, options.max_bytes / 2);
        Search {
            model,
            workers: (0..options.threads.max(1)).map(worker).collect(),
            options: Options { max_states: options.max_states.min(Store::MAX_STATES), ..options },
            store: Store::new(format),
            queue: VecDeque::new(),
            runs: Vec::new(),
            pace: Duration::ZERO,
            transitions: 0,
            deadlocked_states: 0,
            is_full: false,
        }
    }

    pub fn run(&mut self, control: &Control) -> Summary {
        let started = Instant::now();
        let end = match self.explore(control) {
            Ok(()) if self.is_full => End::MaxStates,
            Ok(()) => End::Exhausted,
            Err(end) => end,
        };
        let fired = |&event: &usize| self.workers.iter().any(|worker| worker.fired[event]);
        Summary {
            end,
            states: self.store.len(),
            transitions: self.transitions,
            deadlocked_states: self.deadlocked_states,
            time: started.elapsed(),
            peak_bytes: None,
            fired: (0..self.model.events).filter(fired).collect(),
        }
    }

    fn explore(&mut self, control: &Control) -> Result<(), End> {
        loop {
            self.workers[0].start(self.model);
            self.runs = vec![(0, 0, 0..self.workers[0].found.candidates.len())];
            if self.commit(1)? {
                break;
            }
        }
        while !self.queue.is_empty() {
            if control.stop.load(Relaxed) {
                return Err(End::Stopped);
            }
            let batch = self.queue.len().min(BATCH);
            let (expanded, workers) = match self.workers.len().min(batch) {
                1 => (self.expand_alone(), 1),
                _ if self.pace * (batch as u32) < WORTH_THREADS => (self.expand_timed(), 1),
                threads => (self.expand_together(batch, threads, control), threads),
            };
            if self.commit(workers)? {
                (0..expanded).for_each(|_| _ = self.queue.pop_front());
            }
            control.states.store(self.store.len(), Relaxed);
            control.transitions.store(self.transitions, Relaxed);
        }
        Ok(())
    }

    #[inline]
    fn expand_alone(&mut self) -> usize {
        let (first, count) = (self.store.len() - self.queue.len(), self.queue.len().min(RUN));
        let worker = &mut self.workers[0];
        for at in 0..count {
            worker.expand(self.model, &self.store, first + at, self.queue[at] as usize);
        }
        self.runs.clear();
        self.runs.push((0, 0, 0..worker.found.candidates.len()));
        count
    }

    fn expand_timed(&mut self) -> usize {
        let started = Instant::now();
        let count = self.expand_alone();
        self.pace = started.elapsed() / count as u32;
        count
    }

    fn expand_together(&mut self, batch: usize, threads: usize, control: &Control) -> usize {
        let (model, store, queue) = (self.model, &self.store, &self.queue);
        let (first, length) = (store.len() - queue.len(), (batch / (8 * threads)).clamp(1, RUN));
        let (next, started) = (AtomicUsize::new(0), Instant::now());
        let work = |number: usize, worker: &mut Expansion| {
            let mut runs = Vec::new();
            // A run that is taken is finished, so those that were expanded leave no gap.
            while !control.stop.load(Relaxed) && worker.found.candidates.len() < 16 * BATCH {
                let (start, before) =
                    (next.fetch_add(length, Relaxed), worker.found.candidates.len());
                if start >= batch {
                    break;
                }
                for (at, &cause) in (start..).zip(queue.range(start..batch.min(start + length))) {
                    worker.expand(model, store, first + at, cause as usize);
                }
                worker.sift(store, before);
                runs.push((start, number, before..worker.found.candidates.len()));
            }
            runs
        };
        let (own, others) = self.workers[..threads].split_at_mut(1);
        self.runs = thread::scope(|scope| {
            // If a thread cannot be had, the others do its part.
            let spawn = |(worker, number)| {
                let builder = thread::Builder::new().stack_size(STACK_BYTES);
                builder.spawn_scoped(scope, move || work(number, worker)).ok()
            };
            let others: Vec<_> = others.iter_mut().zip(1..).filter_map(spawn).collect();
            let mut runs = work(0, &mut own[0]);
            for other in others {
                runs.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            runs
        });
        self.runs.sort_unstable_by_key(|run| run.0);
        let count = next.into_inner().min(batch);
        self.pace = started.elapsed() * threads as u32 / count.max(1) as u32;
        count
    }

    /// Stores what the first `workers` found, or else makes room for a second try and says `false`.
    #[inline]
    fn commit(&mut self, workers: usize) -> Result<bool, End> {
        let (mut more, mut taken, mut fits) =
            (0, crate::pool::bytes() + 4 * self.queue.len(), true);
        for Expansion { found, recorder, .. } in &self.workers[..workers] {
            more += found.candidates.len();
            taken += if found.is_flooded { self.options.max_bytes } else { recorder.bytes };
            fits &= found.shortages.is_empty();
        }
        let more = more.min(self.options.max_states - self.store.len());
        let room = self.options.max_bytes.checked_sub(taken + self.store.bytes_with(more));
        let room = room.ok_or(End::MaxMemory)?;
        if !fits {
            return self.widen(room).map(|()| false);
        }
        let words = self.store.format.words;
        for (_, worker, run) in &self.runs {
            let found = &self.workers[*worker].found;
            let candidates = &found.candidates[run.clone()];
            black_box(candidates.iter().fold(0, |all, it| all ^ self.store.touch(it.hash)));
            for (at, candidate) in run.clone().zip(candidates) {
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
        for Expansion { found, .. } in &mut self.workers[..workers] {
            self.transitions += found.transitions;
            self.deadlocked_states += found.deadlocked_states;
            found.clear();
        }
        Ok(true)
    }

    #[cold]
    fn widen(&mut self, room: usize) -> Result<(), End> {
        let shortages = self.workers.iter().flat_map(|worker| &worker.found.shortages);
        if !self.store.widen(&shortages.copied().collect::<Vec<_>>(), room) {
            return Err(End::MaxMemory);
        }
        for worker in &mut self.workers {
            worker.format = self.store.format.clone();
            worker.found.clear();
        }
        Ok(())
    }

    /// Each topic with the first state in which it came up, in the order of those states.
    pub fn topics(&self) -> Vec<(Option<usize>, Topic)> {
        let mut first = crate::store::HashMap::<Topic, Option<usize>>::default();
        for worker in &self.workers {
            let drawn = worker.recorder.seen.iter();
            let drawn = drawn
                .filter_map(|(words, state)| Some((Topic::Drawn(Drawn::decode(words)?), *state)));
            for (topic, state) in drawn.chain(worker.topics.clone()) {
                first.entry(topic).and_modify(|known| *known = state.min(*known)).or_insert(state);
            }
        }
        let mut topics: Vec<_> = first.into_iter().map(|(topic, state)| (state, topic)).collect();
        topics.sort_by_cached_key(|(state, topic)| (*state, topic.encode()));
        topics
    }

    /// A shortest way to a state, from INITIALISATION on.
    pub fn route(&self, state: usize) -> Option<Vec<Call>> {
        let mut worker = Expansion::new(self.model, &self.store.format, 0);
        let last = (state < self.store.len()).then_some(state)?;
        let states = std::iter::successors(Some(last), |&state| self.store.parent(state));
        let calls = states.map(|state| worker.call_to(self.model, &self.store, state));
        let mut calls: Vec<Call> = calls.collect::<Option<_>>()?;
        calls.reverse();
        Some(calls)
    }
}
