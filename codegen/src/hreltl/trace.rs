//! A piecewise-linear hybrid trace that ends in a loop.

use std::collections::BTreeMap;

use num_traits::Zero;

use super::polynomial::Rational;
use super::spec::VariableId;

/// After the last sample comes the one at `loop_start` again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    pub samples: Vec<Sample>,
    pub loop_start: usize,
}

/// Values are linear from one sample to the next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sample {
    pub interval: Interval,
    /// One for each variable.
    pub values: Vec<Value>,
    /// The time until the next sample. Zero makes a discrete step.
    pub delay: Rational,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Interval {
    /// The paper gives a point a function of its own, so no neighbour fixes its derivatives. Those
    /// that are not listed are zero.
    Point(BTreeMap<VariableId, Slopes>),
    /// All the time between the points before and after it.
    Open,
}

/// From the left, and from the right.
pub type Slopes = [Rational; 2];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Truth(bool),
    Number(Rational),
}

impl Value {
    pub fn number(&self) -> Rational {
        match self {
            Value::Truth(truth) => Rational::from_integer(u8::from(*truth).into()),
            Value::Number(number) => number.clone(),
        }
    }
}

impl std::fmt::Display for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Value::Truth(truth) => f.write_str(if *truth { "TRUE" } else { "FALSE" }),
            Value::Number(number) => number.fmt(f),
        }
    }
}

impl Sample {
    pub fn is_open(&self) -> bool {
        self.interval == Interval::Open
    }

    pub fn is_step(&self) -> bool {
        self.delay.is_zero()
    }

    pub fn number(&self, id: VariableId) -> Rational {
        self.values[id.0].number()
    }

    /// Time must pass between the two.
    pub fn slope_to(&self, next: &Sample, id: VariableId) -> Rational {
        (next.number(id) - self.number(id)) / &self.delay
    }
}

impl Trace {
    /// The index of the sample that comes `steps` after the one at `index`.
    pub fn after(&self, index: usize, steps: usize) -> usize {
        match (index + steps).checked_sub(self.samples.len()) {
            Some(beyond) => self.loop_start + beyond % (self.samples.len() - self.loop_start),
            None => index + steps,
        }
    }

    pub fn successor(&self, index: usize) -> &Sample {
        &self.samples[self.after(index, 1)]
    }

    /// Of each sample, and then of the loop's end.
    pub fn times(&self) -> Vec<Rational> {
        let mut times = vec![Rational::zero()];
        for sample in &self.samples {
            times.push(&times[times.len() - 1] + &sample.delay);
        }
        times
    }

    /// When the sample is first passed. `None` at a point that has none listed.
    pub fn slopes(&self, index: usize, id: VariableId) -> Option<Slopes> {
        let sample = &self.samples[index];
        match &sample.interval {
            Interval::Point(slopes) => slopes.get(&id).cloned(),
            Interval::Open => Some([
                self.samples[index - 1].slope_to(sample, id),
                sample.slope_to(self.successor(index), id),
            ]),
        }
    }
}
