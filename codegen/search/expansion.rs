//! What generated code reports of a state. Each thread has one of these.

use std::ops::Range;

use super::drawn::{Recorder, Sheet};
use super::key::{Format, Key, Patch, Shortage, same};
use super::protocol::{Call, Fault, Property};
use super::store::{HashMap, START, Store, append, hash};

/// Few events have more successors in one state, unless many of their arguments lead to the same.
const MANY_SUCCESSORS: usize = 1 << 11;

/// A machine, as generated code gives it.
pub struct Model {
    pub fixed_bits: usize,
    pub cells: usize,
    /// How many there are, which is also the number of INITIALISATION.
    pub events: usize,
    pub sheets: &'static [Sheet],
    /// Fires INITIALISATION in every way.
    pub start: fn(&mut Expansion),
    /// Checks the invariants that the given event can affect, and fires every event in every way.
    pub expand: fn(Key, usize, &mut Expansion),
}

/// A successor that may be new.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub hash: u64,
    pub parent: u32,
    /// The event that tells which invariants it needs checked.
    pub cause: u32,
}

/// What is thrown away if a cell turns out too narrow.
#[derive(Default)]
pub(crate) struct Yield {
    pub keys: Vec<u64>,
    pub candidates: Vec<Candidate>,
    pub transitions: u64,
    pub deadlocked_states: usize,
    pub shortages: Vec<Shortage>,
    /// It had more successors than fit in memory.
    pub is_flooded: bool,
}

impl Yield {
    #[inline]
    pub fn clear(&mut self) {
        self.keys.clear();
        self.candidates.clear();
        self.shortages.clear();
        (self.transitions, self.deadlocked_states) = (0, 0);
    }
}

// Those of two threads share no cache line.
#[repr(align(128))]
pub struct Expansion {
    pub(crate) format: Format,
    pub(crate) found: Yield,
    pub(crate) fired: Vec<bool>,
    /// With the first state of each.
    pub(crate) properties: HashMap<Property, Option<usize>>,
    pub(crate) recorder: Recorder,
    max_candidates: usize,
    initialisation: usize,
    /// `None` before INITIALISATION.
    state: Option<usize>,
    source: Vec<u64>,
    /// Where the candidates of this state begin, and at how many their repeats are next dropped.
    own: Range<usize>,
    is_live: bool,
    /// Some invariant fails here, so that a successor cannot rely on any.
    is_broken: bool,
    /// While a trace is worked out: the next state on it, and the first call that leads there.
    sought: Vec<u64>,
    call: Option<Call>,
}

impl Expansion {
    pub(crate) fn new(model: &Model, format: &Format, max_bytes: usize) -> Expansion {
        Expansion {
            format: format.clone(),
            found: Yield::default(),
            fired: vec![false; model.events + 1],
            properties: HashMap::default(),
            recorder: Recorder::new(model.sheets),
            max_candidates: max_bytes / (8 * format.words + size_of::<Candidate>()),
            initialisation: model.events,
            state: None,
            source: Vec::new(),
            own: 0..0,
            is_live: false,
            is_broken: false,
            sought: Vec::new(),
            call: None,
        }
    }

    /// Whether it should hand over its candidates before it expands more.
    #[inline]
    pub(crate) fn is_laden(&self, usual: usize) -> bool {
        self.found.candidates.len() > usual.min(self.max_candidates / 4)
    }

    pub(crate) fn start(&mut self, model: &Model) {
        (self.state, self.source) = (None, vec![0; self.format.words]);
        self.own = 0..MANY_SUCCESSORS;
        self.recorder.leave_all_states();
        (model.start)(self);
        self.recorder.finish(None);
        self.found.transitions = 0;
    }

    #[inline]
    pub(crate) fn expand(&mut self, model: &Model, key: Key, state: usize, cause: usize) {
        (self.state, self.is_live, self.is_broken) = (Some(state), false, false);
        self.own = self.found.candidates.len()..self.found.candidates.len() + MANY_SUCCESSORS;
        self.source.clear();
        append(&mut self.source, key.words);
        (model.expand)(key, cause, self);
        if !self.is_live {
            self.found.deadlocked_states += 1;
            self.note(Property::Deadlock);
        }
        if !model.sheets.is_empty() {
            self.recorder.finish(self.state);
        }
    }

    /// The first call that leads from the parent of a state to it.
    pub(crate) fn call_to(&mut self, model: &Model, store: &Store, state: usize) -> Option<Call> {
        self.sought = store.key(state).words.to_vec();
        self.found.clear();
        match store.parent(state) {
            Some(parent) => self.expand(model, store.key(parent), parent, self.initialisation),
            None => self.start(model),
        }
        self.sought.clear();
        self.call.take()
    }

    #[cold]
    fn note(&mut self, property: Property) {
        self.properties.entry(property).or_insert(self.state);
    }

    /// An invariant fails, or a variant has no value.
    #[cold]
    pub fn break_formula(&mut self, formula: usize, fault: Fault) {
        self.note(Property::Formula { formula, fault, earlier_hold: !self.is_broken });
        self.is_broken = true;
    }

    #[cold]
    pub fn break_variant(&mut self, event: usize) {
        self.note(Property::Variant { event });
    }

    /// `element` counts the guards, then the actions.
    #[cold]
    pub fn obstruct(&mut self, event: usize, element: usize, fault: Fault) {
        self.is_live = true;
        self.recorder.uncertain.extend((!self.recorder.before.is_empty()).then_some(event as u64));
        self.note(Property::Obstacle { event, element, fault });
    }

    /// A firing that writes nothing.
    #[inline]
    pub fn stay(&mut self, event: usize) {
        self.found.transitions += 1;
        self.is_live = true;
        // The threads' lists may be neighbours, so a needless write would slow the others.
        if !self.fired[event] {
            self.fired[event] = true;
        }
    }

    /// A firing, with what it writes. Gives a place for its inputs if a trace needs them.
    #[inline(always)]
    pub fn reach(&mut self, event: usize, write: impl FnOnce(&mut Patch)) -> Option<&mut Vec<u64>> {
        let Yield { keys, shortages, .. } = &mut self.found;
        let (first, fitted) = (keys.len(), shortages.len());
        append(keys, &self.source);
        write(&mut Patch { words: &mut keys[first..], format: &self.format, shortages });
        let fits = shortages.len() == fitted;
        self.arrive(event, first, fits)
    }

    #[inline(never)]
    fn arrive(&mut self, event: usize, first: usize, fits: bool) -> Option<&mut Vec<u64>> {
        self.stay(event);
        let Yield { keys, candidates, shortages, is_flooded, .. } = &mut self.found;
        let key = &keys[first..];
        if !fits || !self.sought.is_empty() {
            let is_sought = fits && self.call.is_none() && *key == self.sought;
            keys.truncate(first);
            shortages.sort_unstable();
            shortages.dedup();
            let call = Call { event, inputs: Vec::new() };
            return is_sought.then(|| &mut self.call.insert(call).inputs);
        }
        *is_flooded |= candidates.len() > self.max_candidates;
        if *is_flooded || (self.state.is_some() && same(key, &self.source)) {
            keys.truncate(first);
        } else {
            let cause = if self.is_broken { self.initialisation } else { event } as u32;
            let parent = self.state.map_or(START, |state| state as u32);
            candidates.push(Candidate { hash: hash(key), parent, cause });
            if candidates.len() >= self.own.end {
                self.drop_repeats();
            }
        }
        None
    }

    #[cold]
    fn drop_repeats(&mut self) {
        let (Yield { keys, candidates, .. }, words) = (&mut self.found, self.format.words);
        let (mut first_with, mut kept) = (HashMap::<u64, usize>::default(), self.own.start);
        for at in self.own.start..candidates.len() {
            let first = *first_with.entry(candidates[at].hash).or_insert(kept);
            if first == kept || !same(&keys[first * words..][..words], &keys[at * words..][..words])
            {
                keys.copy_within(at * words..(at + 1) * words, kept * words);
                candidates[kept] = candidates[at];
                kept += 1;
            }
        }
        keys.truncate(kept * words);
        candidates.truncate(kept);
        self.own.end = kept + (kept - self.own.start).max(MANY_SUCCESSORS);
    }

    /// A place for the position of each chart in this state.
    #[inline]
    pub fn positions(&mut self) -> &mut Vec<u64> {
        self.recorder.before.clear();
        &mut self.recorder.before
    }

    /// A firing that is drawn or changes a chart. `subjects` has, for each sheet, the chart that it names.
    #[inline]
    pub fn follow(
        &mut self,
        event: usize,
        subjects: &[Option<usize>],
        after: impl FnOnce(&mut Vec<u64>),
    ) {
        self.recorder.after.clear();
        after(&mut self.recorder.after);
        self.recorder.follow(event, subjects);
    }
}
