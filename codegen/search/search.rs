//! The search. Threads expand runs of states side by side, while one of them stores the successors of
//! the batch before. It does so in the order of their sources, so any number of threads gives one result.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::time::{Duration, Instant};
use std::{
    mem,
    thread::{self, Scope},
};

use super::drawn::Drawn;
use super::expansion::{Expansion, Model, Yield};
use super::helper::Helper;
use super::key::{Format, Key};
use super::protocol::{Call, End, Options, Property, Summary};
use super::reached::{Harvest, Reached, Run};
use super::store::{HashMap, Store};

/// States in a run: enough to hide the cost of a turn, and few enough to stay in the cache.
const RUN: usize = 64;
/// The most states that threads expand before their successors are stored.
const BATCH: usize = 1 << 14;
/// Less work than this is done before a thread has woken.
const WORTH_THREADS: Duration = Duration::from_micros(400);

/// What another thread sees of a search, and how it stops one.
#[derive(Default)]
pub struct Control {
    pub stop: AtomicBool,
    pub states: AtomicUsize,
    pub transitions: AtomicU64,
}

pub struct Search<'a> {
    model: &'a Model,
    reached: Reached,
    workers: Vec<Expansion>,
    /// What the workers found last, which is not stored yet.
    harvest: Harvest,
    /// What a state took when that was last timed.
    pace: Duration,
}

/// A copy of some states, so that the store can grow while they are expanded.
struct Batch {
    first: usize,
    keys: Vec<u64>,
    causes: Vec<u32>,
    format: Format,
    /// States in a run.
    length: usize,
    taken: AtomicUsize,
}

/// Takes a worker to a batch, and brings it back with its runs.
type BatchHelper = Helper<(Arc<Batch>, Expansion), (Expansion, Vec<Run>)>;

impl Batch {
    /// A run that is taken is finished, so the states that were expanded leave no gap.
    fn work(
        &self,
        model: &Model,
        thread: usize,
        worker: &mut Expansion,
        stop: &AtomicBool,
    ) -> Vec<Run> {
        let mut runs = Vec::new();
        while !stop.load(Relaxed) && !worker.is_laden(16 * BATCH) {
            let (first, before) =
                (self.taken.fetch_add(self.length, Relaxed), worker.found.candidates.len());
            let Some(causes) = self.causes.get(first..).filter(|rest| !rest.is_empty()) else {
                break;
            };
            let keys = self.keys[first * self.format.words..].chunks(self.format.words);
            for ((words, &cause), state) in
                keys.zip(causes).zip(self.first + first..).take(self.length)
            {
                worker.expand(model, Key { words, format: &self.format }, state, cause as usize);
            }
            runs.push(Run { first, thread, candidates: before..worker.found.candidates.len() });
        }
        runs
    }
}

impl<'a> Search<'a> {
    pub fn new(model: &'a Model, options: Options) -> Self {
        let format = Format::new(model.fixed_bits, model.cells);
        let worker = |_| Expansion::new(model, &format, options.max_bytes / 4);
        let workers = (0..options.threads.max(1)).map(worker).collect();
        let reached = Reached {
            store: Store::new(format),
            queue: Default::default(),
            options: Options { max_states: options.max_states.min(Store::MAX_STATES), ..options },
            transitions: 0,
            deadlocked_states: 0,
            is_full: false,
        };
        Search { model, reached, workers, harvest: Harvest::default(), pace: Duration::ZERO }
    }

    pub fn run(&mut self, control: &Control) -> Summary {
        let started = Instant::now();
        let end = match thread::scope(|scope| self.explore(control, scope)) {
            Ok(()) if self.reached.is_full => End::MaxStates,
            Ok(()) => End::Exhausted,
            Err(end) => end,
        };
        let fired = |&event: &usize| self.workers.iter().any(|worker| worker.fired[event]);
        Summary {
            end,
            states: self.reached.store.len(),
            transitions: self.reached.transitions,
            deadlocked_states: self.reached.deadlocked_states,
            time: started.elapsed(),
            peak_bytes: None,
            fired: (0..self.model.events).filter(fired).collect(),
        }
    }

    fn explore<'s>(&mut self, control: &'s Control, scope: &'s Scope<'s, '_>) -> Result<(), End>
    where
        'a: 's,
    {
        let (model, mut helpers) = (self.model, Vec::<BatchHelper>::new());
        loop {
            self.workers[0].start(self.model);
            self.gather_alone(0);
            if self.commit()? {
                break;
            }
        }
        while !self.reached.queue.is_empty() {
            if control.stop.load(Relaxed) {
                return self.commit().and(Err(End::Stopped));
            }
            let waiting = self.reached.queue.len();
            // Half, so that there are states to expand while the successors of these are stored.
            let batch = (waiting - self.harvest.expanded).min(waiting.div_ceil(2)).min(BATCH);
            let threads = self.workers.len().min(batch);
            if threads > 1 && self.pace * (batch as u32) >= WORTH_THREADS {
                // If a thread cannot be had, the others do its part.
                helpers.extend((helpers.len() + 1..threads).map_while(|thread| {
                    Helper::start(scope, move |(batch, mut worker): (Arc<Batch>, Expansion)| {
                        let runs = batch.work(model, thread, &mut worker, &control.stop);
                        (worker, runs)
                    })
                }));
                self.expand_together(batch, &helpers[..helpers.len().min(threads - 1)], control)?;
            } else {
                if self.harvest.expanded == 0 {
                    self.expand_alone(threads > 1, &control.stop);
                }
                self.commit()?;
            }
            control.states.store(self.reached.store.len(), Relaxed);
            control.transitions.store(self.reached.transitions, Relaxed);
        }
        Ok(())
    }

    #[inline]
    fn commit(&mut self) -> Result<bool, End> {
        let fitted = self.reached.commit(&mut self.harvest)?;
        if !fitted {
            self.start_again();
        }
        Ok(fitted)
    }

    /// After the keys were widened.
    #[cold]
    fn start_again(&mut self) {
        self.harvest.clear();
        self.workers
            .iter_mut()
            .for_each(|worker| worker.format = self.reached.store.format.clone());
    }

    #[inline]
    fn expand_alone(&mut self, is_timed: bool, stop: &AtomicBool) {
        let (Reached { store, queue, .. }, first) = (&self.reached, self.reached.front());
        let (started, worker, mut count) = (is_timed.then(Instant::now), &mut self.workers[0], 0);
        for (state, &cause) in (first..).zip(queue).take(RUN) {
            worker.expand(self.model, store.key(state), state, cause as usize);
            count += 1;
            if stop.load(Relaxed) || worker.is_laden(BATCH) {
                break;
            }
        }
        self.pace = started.map_or(self.pace, |started| started.elapsed() / count as u32);
        self.gather_alone(count);
    }

    #[inline]
    fn gather_alone(&mut self, expanded: usize) {
        let candidates = 0..self.workers[0].found.candidates.len();
        self.harvest.runs.push(Run { first: 0, thread: 0, candidates });
        self.gather(expanded, 1);
    }

    /// The workers get the emptied lists of the harvest in exchange for theirs.
    #[inline]
    fn gather(&mut self, expanded: usize, threads: usize) {
        let Harvest { yields, bytes, .. } = &mut self.harvest;
        yields.resize_with(threads, Yield::default);
        yields
            .iter_mut()
            .zip(&mut self.workers)
            .for_each(|(it, worker)| mem::swap(it, &mut worker.found));
        *bytes = self.workers.iter().map(|worker| worker.recorder.bytes).sum();
        self.harvest.expanded = expanded;
    }

    fn expand_together(
        &mut self,
        count: usize,
        helpers: &[BatchHelper],
        control: &Control,
    ) -> Result<(), End> {
        let threads = helpers.len() + 1;
        let (Reached { store, queue, .. }, skipped) = (&self.reached, self.harvest.expanded);
        let (first, started) = (self.reached.front() + skipped, Instant::now());
        // A run of slow states would keep its thread from seeing that it should stop.
        let brief = (WORTH_THREADS.as_nanos() / self.pace.as_nanos().max(1)) as usize;
        let batch = Arc::new(Batch {
            first,
            keys: store.keys(first..first + count).to_vec(),
            causes: queue.range(skipped..skipped + count).copied().collect(),
            format: store.format.clone(),
            length: (count / (8 * threads)).min(brief).clamp(1, RUN),
            taken: AtomicUsize::new(0),
        });
        for (helper, worker) in helpers.iter().zip(self.workers.drain(1..threads)) {
            helper.give((batch.clone(), worker));
        }
        let fitted = self.reached.commit(&mut self.harvest);
        let mut runs = batch.work(self.model, 0, &mut self.workers[0], &control.stop);
        for (helper, thread) in helpers.iter().zip(1..) {
            let (worker, more) = helper.take();
            self.workers.insert(thread, worker);
            runs.extend(more);
        }
        runs.sort_unstable_by_key(|run| run.first);
        let expanded = batch.taken.load(Relaxed).min(count);
        self.pace = started.elapsed() * threads as u32 / expanded.max(1) as u32;
        self.harvest.runs = runs;
        self.gather(expanded, threads);
        if !fitted? {
            self.start_again();
        }
        Ok(())
    }

    /// Each property with the first state in which it came up, in the order of those states.
    pub fn properties(&self) -> Vec<(Option<usize>, Property)> {
        let mut first = HashMap::<Property, Option<usize>>::default();
        for worker in &self.workers {
            let drawn = worker.recorder.seen.iter();
            let drawn = drawn.filter_map(|(words, state)| {
                Some((Property::Drawn(Drawn::decode(words)?), *state))
            });
            for (property, state) in drawn.chain(worker.properties.clone()) {
                first
                    .entry(property)
                    .and_modify(|known| *known = state.min(*known))
                    .or_insert(state);
            }
        }
        let mut properties: Vec<_> =
            first.into_iter().map(|(property, state)| (state, property)).collect();
        properties.sort_by_cached_key(|(state, property)| (*state, property.encode()));
        properties
    }

    /// A shortest way to a state, from INITIALISATION on.
    pub fn route(&self, state: usize) -> Option<Vec<Call>> {
        let mut worker = Expansion::new(self.model, &self.reached.store.format, 0);
        let last = (state < self.reached.store.len()).then_some(state)?;
        let states = std::iter::successors(Some(last), |&state| self.reached.store.parent(state));
        let calls = states.map(|state| worker.call_to(self.model, &self.reached.store, state));
        let mut calls: Vec<Call> = calls.collect::<Option<_>>()?;
        calls.reverse();
        Some(calls)
    }
}
