//! Many journeys, and their summary.

use std::fmt;
use std::ops::Range;

use super::{Flaw, Habit, Journey, Outcome, run};

/// The outcomes of a range of seeds.
pub struct Campaign {
    /// With the least margin first.
    pub outcomes: Vec<Outcome>,
}

impl Campaign {
    /// Runs on every core; the result does not depend on their number.
    pub fn run(seeds: Range<u64>, flaw: Option<Flaw>) -> Self {
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        let share = |first| -> Vec<_> {
            let seeds = seeds.clone().skip(first).step_by(threads);
            seeds.map(|seed| run(&Journey::new(seed), flaw, drop)).collect()
        };
        let mut outcomes: Vec<_> = std::thread::scope(|scope| {
            let shares: Vec<_> = (0..threads).map(|n| scope.spawn(move || share(n))).collect();
            shares.into_iter().flat_map(|it| it.join().expect("a finished share")).collect()
        });
        outcomes.sort_by(|a, b| a.margin.total_cmp(&b.margin).then(a.seed.cmp(&b.seed)));
        Self { outcomes }
    }

    /// How many outcomes pass `test`.
    pub fn count(&self, test: impl Fn(&Outcome) -> bool) -> usize {
        self.outcomes.iter().filter(|it| test(it)).count()
    }
}

impl fmt::Display for Campaign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, count) in [
            ("journeys", self.outcomes.len()),
            ("passed the SvL", self.count(|it| it.margin < 0.0)),
            ("release speed above 0", self.count(|it| it.release_speed > 0.0)),
            ("reached its monitoring", self.count(|it| it.arrived)),
            ("tripped", self.count(|it| it.tripped)),
            ("within 10 m of the SvL", self.count(|it| (0.0..10.0).contains(&it.margin))),
            ("had an error", self.count(|it| it.faulted)),
            ("ran out of time", self.count(|it| it.unfinished)),
        ] {
            writeln!(f, "{name:26}{count:9}")?;
        }
        if let Some(odd) = self.outcomes.iter().find(|it| it.faulted || it.unfinished) {
            writeln!(f, "such as: {odd}")?;
        }
        write!(f, "\n{:26}", "metres left to the SvL")?;
        for name in ["least", "1 %", "10 %", "median", "90 %", "most"] {
            write!(f, "{name:>9}")?;
        }
        for habit in Habit::ALL.map(Some).into_iter().chain([None]) {
            let own = self.outcomes.iter().filter(|it| habit.is_none_or(|habit| it.habit == habit));
            let margins: Vec<_> = own.map(|it| it.margin).collect();
            let Some(last) = margins.len().checked_sub(1) else { continue };
            write!(f, "\n{:26}", habit.map_or("all".into(), |habit| habit.to_string()))?;
            for percent in [0, 1, 10, 50, 90, 100] {
                write!(f, "{:9.2}", margins[last * percent / 100])?;
            }
        }
        writeln!(f)
    }
}
