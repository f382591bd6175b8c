//! The cost of a state as the state space grows.

use std::num::NonZeroUsize;

use anyhow::Result;
use tempfile::TempDir;

use crate::compiled::{Checker, Counts, TURNS};
use crate::markdown::{Table, Verdict, figure, megabytes, or_absent, times};
use crate::setup::Setup;

/// How much dearer a state may get in a tenfold space, and still count as flat.
const MOST_GROWTH: f64 = 1.5;

/// A stack of square layers that wraps around in each direction. Every state has four
/// transitions whatever the size, so only the number of states changes.
#[derive(Clone, Copy)]
struct Torus {
    side: u64,
    layers: u64,
}

impl Torus {
    fn counts(self) -> Counts {
        let states = self.side * self.side * self.layers;
        Counts { states, transitions: 4 * states }
    }

    fn text(self) -> String {
        let Torus { side, layers } = self;
        let (edge, top) = (side - 1, layers - 1);
        format!(
            "machine torus
             variables x y z
             invariants
               @x x ∈ 0 ‥ {edge}
               @y y ∈ 0 ‥ {edge}
               @z z ∈ 0 ‥ {top}
             events
               event INITIALISATION then @origin x, y, z ≔ 0, 0, 0 end
               event east then @move x ≔ (x + 1) mod {side} end
               event north then @move y ≔ (y + 1) mod {side} end
               event up then @move z ≔ (z + 1) mod {layers} end
               event mirror then @swap x, y ≔ y, x end
             end"
        )
    }

    /// With the folder of its model.
    fn checker(self) -> Result<(Checker, TempDir)> {
        let (folder, counts) = (tempfile::tempdir()?, self.counts());
        std::fs::write(folder.path().join("torus.eventb"), self.text())?;
        let settings = format!("[search]\nmax_states = {}\n", 2 * counts.states);
        std::fs::write(folder.path().join("evbgen.toml"), settings)?;
        Ok((Checker::new(folder.path(), counts)?, folder))
    }
}

#[derive(Clone, Copy)]
struct PerState {
    nanoseconds: f64,
    bytes: Option<f64>,
}

pub fn section(setup: &Setup) -> Result<Option<String>> {
    if !setup.selects("flatness", "torus") {
        return Ok(None);
    }
    eprintln!("flatness/torus");
    let (empty, _folder) = Torus { side: 1, layers: 1 }.checker()?;
    let empty_bytes = empty.best_on_one_thread()?.peak_bytes;
    let sizes = [10, 100, 1000].map(|layers| Torus { side: 100, layers });
    let checkers = sizes.iter().map(|torus| torus.checker()).collect::<Result<Vec<_>>>()?;
    // In turns, so that a slow spell of the machine does not fall on one size.
    let round =
        || checkers.iter().map(|it| it.0.search(NonZeroUsize::MIN)).collect::<Result<Vec<_>>>();
    let mut runs = round()?;
    for _ in 1..TURNS {
        runs.iter_mut().zip(round()?).for_each(|(best, run)| best.include(run));
    }
    let mut table = Table::new(["states", "ns a state", "growth", "bytes a state", "growth"]);
    let (mut time_cases, mut memory_cases) = (Vec::new(), Vec::new());
    let mut smaller: Option<PerState> = None;
    for (torus, run) in sizes.into_iter().zip(runs) {
        let states = torus.counts().states;
        let own_bytes = run.peak_bytes.zip(empty_bytes).and_then(|(all, it)| all.checked_sub(it));
        let cost = PerState {
            nanoseconds: run.search_seconds * 1e9 / states as f64,
            bytes: own_bytes.filter(|&it| it > 0).map(|it| it as f64 / states as f64),
        };
        let time_growth = smaller.map(|it| cost.nanoseconds / it.nanoseconds);
        let memory_growth = smaller.and_then(|it| Some(cost.bytes? / it.bytes?));
        table.push([
            states.to_string(),
            figure(cost.nanoseconds),
            or_absent(time_growth.map(times)),
            or_absent(cost.bytes.map(figure)),
            or_absent(memory_growth.map(times)),
        ]);
        if smaller.replace(cost).is_some() {
            let case =
                |growth: Option<f64>| (format!("at {states}"), growth.map(|it| it <= MOST_GROWTH));
            time_cases.push(case(time_growth));
            memory_cases.push(case(memory_growth));
        }
    }
    let flat = |what| format!("{what} a state grows at most {MOST_GROWTH}× in a tenfold space");
    Ok(Some(format!(
        "One thread, best of {TURNS}, taken in turns. The memory of a search of one state, {} MB, is subtracted.\n\n\
         {table}\n{}{}",
        or_absent(empty_bytes.map(megabytes).map(figure)),
        Verdict::of(time_cases).on(&flat("Time")),
        Verdict::of(memory_cases).on(&flat("Memory")),
    )))
}
