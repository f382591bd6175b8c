//! Many journeys, and their summary.

use std::fmt;
use std::ops::Range;

use requirements::Requirement;

use super::{Cause, Flaw, Habit, Journey, Outcome, Verdict, Watch, run};

/// The outcomes of a range of seeds.
pub struct Campaign {
    /// With the least margin first.
    pub outcomes: Vec<Outcome>,
    /// By seed; none unless the monitor watched.
    pub verdicts: Vec<Verdict>,
    flaw: Option<Flaw>,
}

/// Runs on every core, so the results come in no useful order.
fn each<T: Send>(seeds: Range<u64>, work: impl Fn(&Journey) -> T + Sync) -> Vec<T> {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let share = |first| -> Vec<_> {
        let seeds = seeds.clone().skip(first).step_by(threads);
        seeds.map(|seed| work(&Journey::new(seed))).collect()
    };
    std::thread::scope(|scope| {
        let shares: Vec<_> = (0..threads).map(|n| scope.spawn(move || share(n))).collect();
        shares.into_iter().flat_map(|it| it.join().expect("a finished share")).collect()
    })
}

impl Campaign {
    /// Runs with no monitor, which takes longer than the train does.
    pub fn run(seeds: Range<u64>, flaw: Option<Flaw>) -> Self {
        Self::new(each(seeds, |journey| run(journey, flaw, drop)), Vec::new(), flaw)
    }

    /// Runs with the monitor of the requirements watching.
    pub fn watched(seeds: Range<u64>, flaw: Option<Flaw>) -> Self {
        let watched = each(seeds, |journey| {
            let mut watch = Watch::new(journey);
            let outcome = run(journey, flaw, |sample| watch.see(&sample));
            (outcome, watch.verdict())
        });
        let (outcomes, verdicts) = watched.into_iter().unzip();
        Self::new(outcomes, verdicts, flaw)
    }

    fn new(mut outcomes: Vec<Outcome>, mut verdicts: Vec<Verdict>, flaw: Option<Flaw>) -> Self {
        outcomes.sort_by(|a, b| a.margin.total_cmp(&b.margin).then(a.seed.cmp(&b.seed)));
        verdicts.sort_by_key(|verdict| verdict.seed);
        Self { outcomes, verdicts, flaw }
    }

    /// Runs each overrun again, and counts those of each cause.
    pub fn causes(&self) -> [(Cause, usize); Cause::ALL.len()] {
        let overruns = self.outcomes.iter().filter(|it| it.margin < 0.0);
        let causes: Vec<_> =
            overruns.map(|it| Cause::of(&Journey::new(it.seed), self.flaw)).collect();
        Cause::ALL.map(|cause| (cause, causes.iter().filter(|&&it| it == cause).count()))
    }

    /// The journeys that violate `requirement`.
    pub fn violating(&self, requirement: Requirement) -> impl Iterator<Item = &Verdict> {
        self.verdicts.iter().filter(move |verdict| verdict.time_of(requirement).is_some())
    }

    fn write_verdicts(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let clean = self.verdicts.iter().filter(|verdict| verdict.is_clean()).count();
        writeln!(f, "\n{:26}{clean:9}", "broke no requirement")?;
        for &requirement in Requirement::ALL {
            let Some(Verdict { seed, .. }) = self.violating(requirement).next() else { continue };
            let (name, count) = (requirement.name(), self.violating(requirement).count());
            writeln!(f, "{:26}{count:9}  {name}, first at seed {seed}", "violated")?;
        }
        let refused = self.verdicts.iter().find(|verdict| verdict.refusal.is_some());
        refused.iter().try_for_each(|verdict| write!(f, "seed {}: {verdict}", verdict.seed))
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
        for (cause, count) in self.causes().into_iter().filter(|(_, count)| *count > 0) {
            writeln!(f, "{:26}{count:9}  {cause}", "passed the SvL")?;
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
        writeln!(f)?;
        if self.verdicts.is_empty() { Ok(()) } else { self.write_verdicts(f) }
    }
}
