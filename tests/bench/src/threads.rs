//! What a second thread gains.

use std::num::NonZeroUsize;

use anyhow::Result;

use crate::compiled::{Checker, TURNS};
use crate::markdown::{Table, Verdict, figure, times};
use crate::setup::Setup;
use crate::suite::{SKIPPED, TRAIN};

const LEAST_SPEED_UP: f64 = 1.6;
const TWO: NonZeroUsize = NonZeroUsize::new(2).unwrap();

pub fn section(setup: &Setup) -> Result<Option<String>> {
    if !setup.selects("threads", TRAIN) {
        return Ok(None);
    }
    let Some(suite) = &setup.suite else { return Ok(Some(SKIPPED.into())) };
    if std::thread::available_parallelism().is_ok_and(|cores| cores < TWO) {
        return Ok(Some("SKIPPED: there is only one core.\n".into()));
    }
    eprintln!("threads/{TRAIN}");
    let checker = Checker::new(&suite.model(TRAIN), suite.benchmark(TRAIN)?.counts())?;
    let (mut one, mut two) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..TURNS {
        one = one.min(checker.search(NonZeroUsize::MIN)?.search_seconds);
        two = two.min(checker.search(TWO)?.search_seconds);
    }
    let speed_up = one / two;
    let mut table = Table::new(["model", "one thread s", "two threads s", "faster"]);
    table.push([TRAIN.into(), figure(one), figure(two), times(speed_up)]);
    let verdict = Verdict::of([(times(speed_up), Some(speed_up >= LEAST_SPEED_UP))])
        .on(&format!("At least {LEAST_SPEED_UP}× from a second thread"));
    Ok(Some(format!("Best of {TURNS}, taken in turns.\n\n{table}\n{verdict}")))
}
