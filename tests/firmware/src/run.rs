//! The journey on the host, and what the target wrote of its own.

use journey::{Board, Journey, Part, Record};

use crate::Result;
use crate::tools::SHIFT;

const FIELDS: usize = Record::NAMES.len();
const PARTS: usize = Part::ALL.len();
/// The board's clock runs at 25 MHz.
const TICK_NANOSECONDS: i64 = 40;
/// By which the two stretches of code that the target times first differ.
const KNOWN_INSTRUCTIONS: i64 = 20;

struct Host(Vec<Record>);

impl Board for Host {
    fn start(&mut self) {}

    fn stop(&mut self, _: Part) {}

    fn report(&mut self, record: &Record) {
        self.0.push(*record);
    }
}

pub fn on_host() -> Result<Vec<Record>> {
    let mut host = Host(Vec::new());
    Journey::default().run(&mut host)?;
    Ok(host.0)
}

/// The journey on the target.
pub struct Run {
    pub outputs: Vec<[i32; FIELDS]>,
    /// For each cycle and part.
    pub instructions: Vec<[i64; PARTS]>,
    pub state_sizes: [i32; PARTS],
    pub stack: i32,
}

fn instructions(ticks: i32) -> i64 {
    (i64::from(ticks) * TICK_NANOSECONDS + (1 << SHIFT) / 2) >> SHIFT
}

impl Run {
    pub fn parse(bytes: &[u8]) -> Result<Run> {
        let cut = || "the target's output is cut short";
        let (words, odd_bytes) = bytes.as_chunks();
        let words: Vec<_> = words.iter().copied().map(i32::from_le_bytes).collect();
        let (known, words) = words.split_first_chunk::<PARTS>().ok_or_else(cut)?;
        let (&stack, words) = words.split_last().ok_or_else(cut)?;
        let (words, &state_sizes) = words.split_last_chunk().ok_or_else(cut)?;
        let (cycles, odd_words) = words.as_chunks::<{ FIELDS + PARTS }>();
        if !odd_bytes.is_empty() || !odd_words.is_empty() {
            return Err(cut().into());
        }
        let counted = instructions(known[1]) - instructions(known[0]);
        if counted != KNOWN_INSTRUCTIONS {
            return Err(
                format!("{KNOWN_INSTRUCTIONS} instructions were counted as {counted}").into()
            );
        }
        let outputs = cycles.iter().map(|cycle| std::array::from_fn(|at| cycle[at]));
        let counts =
            cycles.iter().map(|it| std::array::from_fn(|at| instructions(it[FIELDS + at])));
        Ok(Run { outputs: outputs.collect(), instructions: counts.collect(), state_sizes, stack })
    }
}

/// The first way in which the target's outputs are not the host's.
pub fn difference(host: &[Record], target: &[[i32; FIELDS]]) -> Option<String> {
    for (cycle, (host, target)) in host.iter().zip(target).enumerate() {
        let mut fields = Record::NAMES.iter().zip(host.words()).zip(target);
        if let Some(((name, host), target)) = fields.find(|((_, host), target)| host != *target) {
            return Some(format!(
                "in cycle {cycle}, `{name}` is {host} on the host and {target} on the target"
            ));
        }
    }
    (host.len() != target.len())
        .then(|| format!("the host ran {} cycles, and the target {}", host.len(), target.len()))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn one_bit_or_one_cycle_is_a_difference() {
        let host = on_host().unwrap();
        let mut target: Vec<_> = host.iter().map(Record::words).collect();
        assert_eq!(difference(&host, &target), None);
        assert!(difference(&host, &target[..host.len() - 1]).unwrap().contains("cycles"));
        target[700][FIELDS - 1] ^= 1;
        let found = difference(&host, &target).unwrap();
        assert!(found.starts_with("in cycle 700, `violation_time_low`"), "{found}");
    }

    #[test]
    fn the_journey_exercises_each_crate() {
        let host = on_host().unwrap();
        let kinds =
            |field: fn(&Record) -> i32| host.iter().map(field).collect::<BTreeSet<_>>().len();
        assert_eq!(kinds(|it| it.mode), 4);
        assert!(kinds(|it| it.phases) >= 5);
        // Three refusals, and the fault.
        assert_eq!(host.iter().map(|it| it.errors).sum::<i32>(), 4);
        assert_eq!((kinds(|it| it.supervision), kinds(|it| it.status)), (3, 5));
        assert_eq!((kinds(|it| it.service_brake), kinds(|it| it.emergency_brake)), (2, 2));
        assert_eq!(host.iter().map(|it| it.new_data).sum::<i32>(), 3);
        assert_eq!(host.iter().map(|it| it.targets).max(), Some(10));

        let [sound @ .., late, blind] = &host[..] else { panic!("too short") };
        assert!(sound.iter().all(|it| (it.violated, it.monitor_refused, it.fault) == (0, 0, 0)));
        assert_eq!(late.violated.count_ones(), 1);
        assert_ne!(blind.fault, 0);
    }
}
