//! What evbgen and the search program say to each other: lines of numbers, the first for the sort.

use std::time::Duration;

use super::drawn::Drawn;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    pub threads: usize,
    pub max_states: usize,
    pub max_bytes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    /// The first request.
    Search(Options),
    Stop,
    /// Answered by the calls that lead to this state, and [`Message::Over`].
    Route(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Message {
    Progress {
        states: usize,
        transitions: u64,
    },
    /// With the first state in which it came up; `None` is before INITIALISATION.
    Property(Option<usize>, Property),
    /// It comes after the properties.
    Summary(Summary),
    Call(Call),
    Over,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Property {
    /// `formula` counts the invariants, then the variants.
    Formula {
        formula: usize,
        fault: Fault,
        earlier_hold: bool,
    },
    /// `element` counts the guards, then the actions.
    Obstacle {
        event: usize,
        element: usize,
        fault: Fault,
    },
    Variant {
        event: usize,
    },
    Deadlock,
    Drawn(Drawn),
}

/// The errors of generated code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    Violated,
    Undefined,
    /// There are more arguments than were tried.
    Sampled,
    Overflow,
    OutOfRange,
    Full,
    /// An event refused arguments that its guards had given.
    Refused,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    pub end: End,
    pub states: usize,
    pub transitions: u64,
    pub deadlocked_states: usize,
    pub time: Duration,
    pub peak_bytes: Option<u64>,
    /// The events that fired.
    pub fired: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Exhausted,
    MaxStates,
    MaxMemory,
    Stopped,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub event: usize,
    /// Each in turn: a pair as its two sides, and a set as its size and then its elements.
    pub inputs: Vec<u64>,
}

fn line(numbers: &[u64]) -> String {
    numbers.iter().map(u64::to_string).collect::<Vec<_>>().join(" ")
}

fn numbers(line: &str) -> Option<Vec<u64>> {
    line.split_ascii_whitespace().map(|word| word.parse().ok()).collect()
}

impl Request {
    pub fn to_line(self) -> String {
        match self {
            Request::Search(Options { threads, max_states, max_bytes }) => {
                line(&[0, threads, max_states, max_bytes].map(|n| n as u64))
            }
            Request::Stop => line(&[1]),
            Request::Route(state) => line(&[2, state as u64]),
        }
    }

    pub fn from_line(line: &str) -> Option<Request> {
        let numbers: Vec<_> = numbers(line)?.into_iter().map(|n| n as usize).collect();
        match numbers[..] {
            [0, threads, max_states, max_bytes] => {
                Some(Request::Search(Options { threads, max_states, max_bytes }))
            }
            [1] => Some(Request::Stop),
            [2, state] => Some(Request::Route(state)),
            _ => None,
        }
    }
}

impl Message {
    pub fn to_line(&self) -> String {
        line(&match self {
            Message::Progress { states, transitions } => vec![0, *states as u64, *transitions],
            Message::Property(state, property) => {
                [vec![1, state.map_or(0, |state| state as u64 + 1)], property.encode()].concat()
            }
            Message::Summary(it) => {
                let counts = [it.states as u64, it.transitions, it.deadlocked_states as u64];
                let costs = [it.time.as_nanos() as u64, it.peak_bytes.unwrap_or(0)];
                let fired = it.fired.iter().map(|&event| event as u64);
                [2, it.end as u64].into_iter().chain(counts).chain(costs).chain(fired).collect()
            }
            Message::Call(call) => [&[3, call.event as u64], &call.inputs[..]].concat(),
            Message::Over => vec![4],
        })
    }

    pub fn from_line(line: &str) -> Option<Message> {
        const ENDS: [End; 4] = [End::Exhausted, End::MaxStates, End::MaxMemory, End::Stopped];
        Some(match numbers(line)?[..] {
            [0, states, transitions] => Message::Progress { states: states as usize, transitions },
            [1, state, ref property @ ..] => {
                Message::Property((state as usize).checked_sub(1), Property::decode(property)?)
            }
            [2, end, states, transitions, deadlocked_states, nanos, peak, ref fired @ ..] => {
                Message::Summary(Summary {
                    end: ENDS.into_iter().find(|&known| known as u64 == end)?,
                    states: states as usize,
                    transitions,
                    deadlocked_states: deadlocked_states as usize,
                    time: Duration::from_nanos(nanos),
                    peak_bytes: (peak > 0).then_some(peak),
                    fired: fired.iter().map(|&event| event as usize).collect(),
                })
            }
            [3, event, ref inputs @ ..] => {
                Message::Call(Call { event: event as usize, inputs: inputs.to_vec() })
            }
            [4] => Message::Over,
            _ => return None,
        })
    }
}

impl Property {
    pub(crate) fn encode(&self) -> Vec<u64> {
        match *self {
            Property::Formula { formula, fault, earlier_hold } => {
                vec![0, formula as u64, fault as u64, earlier_hold.into()]
            }
            Property::Obstacle { event, element, fault } => {
                vec![1, event as u64, element as u64, fault as u64]
            }
            Property::Variant { event } => vec![2, event as u64],
            Property::Drawn(ref drawn) => [vec![3], drawn.encode()].concat(),
            Property::Deadlock => vec![4],
        }
    }

    fn decode(numbers: &[u64]) -> Option<Property> {
        use Fault::*;
        let faults = [Violated, Undefined, Sampled, Overflow, OutOfRange, Full, Refused];
        let known = |number| faults.into_iter().find(|&fault| fault as u64 == number);
        Some(match *numbers {
            [0, formula, fault, hold] => Property::Formula {
                formula: formula as usize,
                fault: known(fault)?,
                earlier_hold: hold == 1,
            },
            [1, event, element, fault] => {
                let (event, element) = (event as usize, element as usize);
                Property::Obstacle { event, element, fault: known(fault)? }
            }
            [2, event] => Property::Variant { event: event as usize },
            [3, ref drawn @ ..] => Property::Drawn(Drawn::decode(drawn)?),
            [4] => Property::Deadlock,
            _ => return None,
        })
    }
}
