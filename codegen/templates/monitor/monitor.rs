//! Cuts samples into intervals, and runs the automata on them.

use core::cmp::Ordering;
use core::fmt;

use crate::automata::{self, AUTOMATA};
use crate::crossing::Place;
use crate::interval::{Interval, Sign, States, require, rise};
use crate::predicates::{self, VALUES};
use crate::{Error, Real, Requirement, Sample, sample};

/// A requirement that the trace so far breaks, however it goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// Which one.
    pub requirement: Requirement,
    /// The moment that broke it, or the start of the open interval that did; rounded down.
    pub time: Real,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` is violated at time {}", self.requirement.name(), self.time)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Verdict {
    Open(States),
    Violated(Real),
}

/// Watches one trace. After a violation it goes on watching the other requirements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Monitor {
    time: Real,
    sample: Sample,
    values: [i128; VALUES],
    /// The states are those before the last sample, which waits for what follows it.
    verdicts: [Verdict; AUTOMATA],
}

impl Monitor {
    /// Starts a trace with `sample` at `time`.
    ///
    /// # Errors
    ///
    /// If a value is out of its range, or a predicate overflows.
    pub fn new(time: Real, sample: &Sample) -> Result<Monitor, Error> {
        sample::check_ranges(sample)?;
        let (values, verdicts) =
            (predicates::values(sample)?, [Verdict::Open(States::FIRST); AUTOMATA]);
        let mut monitor = Monitor { time, sample: *sample, values, verdicts };
        monitor.arrive(time, sample, values);
        Ok(monitor)
    }

    /// Lets time pass until `time`, while each continuous variable goes straight to its value in
    /// `sample`.
    ///
    /// # Errors
    ///
    /// If `time` is not later than that of the last sample, a variable that is not continuous
    /// differs, or a predicate overflows. Nothing has changed then.
    pub fn flow(&mut self, time: Real, sample: &Sample) -> Result<(), Error> {
        let (start, before) = (self.time, self.values);
        require(start < time, Error::TimeNotLater)?;
        sample::check_frozen(&self.sample, sample)?;
        sample::check_discrete(&self.sample, sample)?;
        let after = predicates::values(sample)?;
        let slopes = predicates::slopes(&self.sample, sample, rise(start, time))?;

        let mut at = Interval { step: Sign::FALSE, ..Interval::sample(&before) };
        self.read(&at, || start);
        at.slopes = slopes.map(Sign::of);
        let lines = || before.iter().zip(&after).map(|(&before, &after)| (before, after));
        let mut place = Place::START;
        loop {
            for (sign, line) in at.values.iter_mut().zip(lines()) {
                *sign = sign_at(line, &place, Sign::of(line.1));
            }
            self.read(&at, || place.time(start, time));
            let zeros = lines().filter_map(|(before, after)| Place::of_zero(before, after));
            let ahead = zeros.filter(|zero| zero.compare(&place).is_gt());
            let Some(next) = ahead.min_by(Place::compare) else { break };
            place = next;
            for (sign, line) in at.values.iter_mut().zip(lines()) {
                *sign = sign_at(line, &place, Sign::ZERO);
            }
            self.read(&at, || place.time(start, time));
        }
        self.arrive(time, sample, after);
        Ok(())
    }

    /// Takes a discrete step to `sample`, in no time. Continuous variables may jump too.
    ///
    /// # Errors
    ///
    /// If a frozen variable differs, a value is out of its range, or a predicate overflows. Nothing
    /// has changed then.
    pub fn step(&mut self, sample: &Sample) -> Result<(), Error> {
        sample::check_ranges(sample)?;
        sample::check_frozen(&self.sample, sample)?;
        let (time, values) = (self.time, predicates::values(sample)?);
        let jumps = predicates::jumps(&self.sample, sample)?.map(Sign::of);
        self.read(&Interval { step: Sign::TRUE, jumps, ..Interval::sample(&self.values) }, || time);
        self.arrive(time, sample, values);
        Ok(())
    }

    /// The first violation of each requirement, in the order of the specification.
    pub fn violations(&self) -> impl Iterator<Item = Violation> + '_ {
        let all = self.verdicts.iter().zip(Requirement::ALL);
        all.filter_map(|(verdict, requirement)| match *verdict {
            Verdict::Open(_) => None,
            Verdict::Violated(time) => Some(Violation { requirement: *requirement, time }),
        })
    }

    /// The one with the least time.
    #[must_use]
    pub fn first_violation(&self) -> Option<Violation> {
        self.violations().min_by_key(|violation| violation.time)
    }

    fn read(&mut self, at: &Interval, time: impl Fn() -> Real) {
        for (verdict, requirement) in self.verdicts.iter_mut().zip(Requirement::ALL) {
            if let Verdict::Open(states) = *verdict {
                *verdict = match automata::advance(requirement, states, at) {
                    States::NONE => Verdict::Violated(time()),
                    states => Verdict::Open(states),
                };
            }
        }
    }

    /// Keeps the sample, and reports at once what it breaks whatever follows it.
    fn arrive(&mut self, time: Real, sample: &Sample, values: [i128; VALUES]) {
        (self.time, self.sample, self.values) = (time, *sample, values);
        let at = Interval::sample(&values);
        for (verdict, requirement) in self.verdicts.iter_mut().zip(Requirement::ALL) {
            let ends = |states| automata::advance(requirement, states, &at) == States::NONE;
            if matches!(*verdict, Verdict::Open(states) if ends(states)) {
                *verdict = Verdict::Violated(time);
            }
        }
    }
}

/// The sign of a line within a flow: `on_zero` if it crosses zero exactly at `place`.
fn sign_at((start, end): (i128, i128), place: &Place, on_zero: Sign) -> Sign {
    match Place::of_zero(start, end).map(|zero| place.compare(&zero)) {
        None => Sign::of(if start == 0 { end } else { start }),
        Some(Ordering::Less) => Sign::of(start),
        Some(Ordering::Equal) => on_zero,
        Some(Ordering::Greater) => Sign::of(end),
    }
}
