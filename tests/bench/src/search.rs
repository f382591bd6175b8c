//! The compiled search beside the peer's best mode.

use anyhow::Result;

use crate::compiled::{Checker, RUNS, Run};
use crate::markdown::{ABSENT, Table, Verdict, figure, megabytes, or_absent, times};
use crate::peer::Cost;
use crate::setup::Setup;
use crate::suite::{Benchmark, QUEENS, SKIPPED};

const LEAST_SPEED_UP: f64 = 3.0;
const MEAN_SPEED_UP: f64 = 30.0;
const LEAST_MEMORY_SAVING: f64 = 10.0;
/// The target on memory applies where the peer uses more.
const LARGE_MEGABYTES: f64 = 100.0;

struct Row<'a> {
    benchmark: &'a Benchmark,
    ours: Run,
    peer: Option<Cost>,
}

impl Row<'_> {
    fn speed_up(&self) -> Option<f64> {
        Some(self.peer?.seconds / self.ours.search_seconds)
    }

    fn memory_saving(&self) -> Option<f64> {
        Some(self.peer?.peak_bytes? as f64 / self.ours.peak_bytes? as f64)
    }

    fn meets_memory_target(&self) -> Option<bool> {
        match self.peer?.peak_bytes.map(megabytes) {
            Some(peer) if peer <= LARGE_MEGABYTES => Some(true),
            Some(_) => Some(self.memory_saving()? >= LEAST_MEMORY_SAVING),
            // Too small to measure is expected only where the record is small too.
            None => (self.benchmark.peer_peak_rss_mb <= LARGE_MEGABYTES).then_some(true),
        }
    }

    fn own_cells(&self) -> [String; 5] {
        [
            self.benchmark.name.clone(),
            self.benchmark.counts().states.to_string(),
            figure(self.ours.build_seconds),
            figure(self.ours.search_seconds),
            or_absent(self.ours.peak_bytes.map(megabytes).map(figure)),
        ]
    }
}

pub fn section(setup: &Setup) -> Result<Option<String>> {
    let Some(suite) = &setup.suite else {
        return Ok(setup.selects("search", "").then(|| SKIPPED.into()));
    };
    let mut rows = Vec::new();
    for benchmark in suite.benchmarks.iter().filter(|it| setup.selects("search", &it.name)) {
        let (name, counts) = (&benchmark.name, benchmark.counts());
        eprintln!("search/{name}");
        let ours = Checker::new(&suite.model(name), counts)?.best_on_one_thread()?;
        let peer = match &setup.peer {
            Some(peer) => peer.search(name, &benchmark.peer_best_mode, counts.states)?,
            None => None,
        };
        rows.push(Row { benchmark, ours, peer });
    }
    if rows.is_empty() {
        return Ok(None);
    }
    let figures = match setup.peer {
        Some(_) => format!("{}\n{}", side_by_side(&rows), verdicts(&rows, &suite.benchmarks)),
        None => beside_the_record(&rows),
    };
    Ok(Some(format!("One thread, best of {RUNS}. The counts are those expected.\n\n{figures}")))
}

fn beside_the_record(rows: &[Row]) -> String {
    let mut table =
        Table::new(["model", "states", "compile s", "search s", "MB", "peer s (*)", "peer MB (*)"]);
    for row in rows {
        let [name, states, compile, search, memory] = row.own_cells();
        let recorded = [row.benchmark.peer_user_cpu_s, row.benchmark.peer_peak_rss_mb];
        let [peer_time, peer_memory] = recorded.map(|it| it.to_string());
        table.push([name, states, compile, search, memory, peer_time, peer_memory]);
    }
    format!(
        "{table}\n(*) Recorded on ANOTHER MACHINE, so there is no ratio and no verdict. \
         Give PEER_DIR for those.\n"
    )
}

fn side_by_side(rows: &[Row]) -> Table<9> {
    let mut table = Table::new([
        "model",
        "states",
        "compile s",
        "search s",
        "MB",
        "peer s",
        "peer MB",
        "faster",
        "smaller",
    ]);
    for row in rows {
        let [name, states, compile, search, memory] = row.own_cells();
        let [peer_time, peer_memory] = match row.peer {
            Some(it) => [figure(it.seconds), or_absent(it.peak_bytes.map(megabytes).map(figure))],
            None => ["no binary".into(), ABSENT.into()],
        };
        let [faster, smaller] =
            [row.speed_up(), row.memory_saving()].map(|ratio| or_absent(ratio.map(times)));
        table.push([
            name,
            states,
            compile,
            search,
            memory,
            peer_time,
            peer_memory,
            faster,
            smaller,
        ]);
    }
    table
}

/// The targets are about `all` benchmarks, whichever of them ran.
fn verdicts(rows: &[Row], all: &[Benchmark]) -> String {
    let on_each = |meets: fn(&Row) -> Option<bool>| {
        let row = |name| rows.iter().find(|row| row.benchmark.name == name);
        Verdict::of(all.iter().map(|it| (&it.name, row(it.name.as_str()).and_then(meets))))
    };
    let speed_ups: Vec<_> = rows.iter().filter_map(Row::speed_up).collect();
    let others = rows.iter().filter(|row| row.benchmark.name != QUEENS);
    let others: Vec<_> = others.filter_map(Row::speed_up).collect();
    let mean = geometric_mean(&speed_ups);
    let mean_text = or_absent(mean.map(times));
    let mean_met = mean.filter(|_| speed_ups.len() == all.len()).map(|it| it >= MEAN_SPEED_UP);
    [
        format!(
            "Geometric mean over {} of {} models: {mean_text} faster; without Queens, {}.\n\n",
            speed_ups.len(),
            all.len(),
            or_absent(geometric_mean(&others).map(times)),
        ),
        on_each(|row| Some(row.speed_up()? >= LEAST_SPEED_UP))
            .on(&format!("At least {LEAST_SPEED_UP}× faster on every model")),
        Verdict::of([(&mean_text, mean_met)])
            .on(&format!("At least {MEAN_SPEED_UP}× faster in the geometric mean")),
        on_each(|row| row.meets_memory_target()).on(&format!(
            "At least {LEAST_MEMORY_SAVING}× smaller where the peer uses over {LARGE_MEGABYTES} MB"
        )),
    ]
    .concat()
}

fn geometric_mean(ratios: &[f64]) -> Option<f64> {
    let logarithms = ratios.iter().map(|ratio| ratio.ln());
    (!ratios.is_empty()).then(|| (logarithms.sum::<f64>() / ratios.len() as f64).exp())
}
