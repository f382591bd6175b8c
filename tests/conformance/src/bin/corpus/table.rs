//! Prints the rows in order as they become known, then the totals.

use std::collections::BTreeMap;

use crate::outcome::{Outcome, Verdict};
use conformance::machines::Machine;

const HEADINGS: [&str; 8] =
    ["project", "machine", "outcome", "states", "transitions", "walk", "gen s", "reason"];

pub struct Row {
    pub verdict: Verdict,
    pub gen_seconds: Option<f64>,
}

pub struct Table<'a> {
    machines: &'a [Machine],
    rows: BTreeMap<usize, Row>,
    printed: usize,
}

impl<'a> Table<'a> {
    pub fn start(machines: &'a [Machine]) -> Self {
        let table = Table { machines, rows: BTreeMap::new(), printed: 0 };
        table.print(HEADINGS);
        table
    }

    /// `at` is the position of the machine.
    pub fn record(&mut self, at: usize, row: Row) {
        self.rows.insert(at, row);
        while let Some(Row { verdict, gen_seconds }) = self.rows.get(&self.printed) {
            let machine = &self.machines[self.printed];
            let [states, transitions, walk] = match verdict.coverage {
                Some(coverage) => [
                    coverage.expanded.to_string(),
                    coverage.transitions.to_string(),
                    if coverage.exhaustive { "exhaustive" } else { "partial" }.to_owned(),
                ],
                None => ["-"; 3].map(str::to_owned),
            };
            self.print([
                &machine.project,
                &machine.name,
                verdict.outcome.words(),
                &states,
                &transitions,
                &walk,
                &gen_seconds.map_or("-".to_owned(), |seconds| format!("{seconds:.1}")),
                &verdict.reason,
            ]);
            self.printed += 1;
        }
    }

    fn print(&self, cells: [&str; 8]) {
        let width = |text: fn(&Machine) -> &String| {
            self.machines
                .iter()
                .map(|m| text(m).chars().count())
                .fold(HEADINGS[0].len(), usize::max)
        };
        let (projects, machines) = (width(|m| &m.project), width(|m| &m.name));
        let [project, machine, outcome, states, transitions, walk, seconds, reason] = cells;
        let line = format!(
            "{project:projects$}  {machine:machines$}  {outcome:24}  {states:>6}  \
             {transitions:>11}  {walk:10}  {seconds:>5}  {reason}"
        );
        println!("{}", line.trim_end());
    }

    fn count(&self, wanted: impl Fn(&Verdict) -> bool) -> usize {
        self.rows.values().filter(|row| wanted(&row.verdict)).count()
    }

    pub fn print_totals(&self) {
        let mut totals = BTreeMap::new();
        self.rows.values().for_each(|row| *totals.entry(row.verdict.outcome).or_insert(0) += 1);
        println!("\n{:5}  final machines", self.rows.len());
        totals.iter().for_each(|(outcome, count)| println!("{count:5}  {}", outcome.words()));
        let agrees = |verdict: &Verdict| verdict.outcome == Outcome::Agrees;
        let (agreeing, counted) = (self.count(agrees), self.count(|v| v.outcome.counts()));
        // Rounded down, so that a target is never met by rounding.
        let Some(per_mille) = (1000 * agreeing).checked_div(counted) else {
            return println!("\nno machine is well formed and free of theories");
        };
        println!(
            "\n{agreeing} of {counted} well-formed, theory-free final machines agree: {}.{} %",
            per_mille / 10,
            per_mille % 10
        );
        println!(
            "of those, {} were walked exhaustively, and in {} no event fired",
            self.count(|v| agrees(v) && v.coverage.is_some_and(|c| c.exhaustive)),
            self.count(|v| agrees(v) && v.coverage.is_some_and(|c| c.transitions == 0)),
        );
    }

    pub fn has_defect(&self) -> bool {
        self.count(|verdict| verdict.outcome.is_defect()) > 0
    }
}
