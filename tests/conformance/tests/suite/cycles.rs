//! The generated `cycle` of a decomposed model, beside the interpreter.

use conformance::Batch;
use evbgen::Job;
use evbgen::conformance::CycleWalk;
use testbed::shared;

use crate::support::decomposed;

const PUMP: &str = include_str!("../../flows/pump.eventb");
const BLOCKS: [&str; 3] = [
    "display show divide",
    "motor rest drive race start hurry halt",
    "sensors measure raise clear",
];

#[test]
fn each_cycle_ends_as_the_interpreter_says() {
    let mut batch = Batch::new("cycles");
    // In `looped`, the mode and the power need each other.
    let looped =
        PUMP.replace("@slow mode = Slow @high level > 3", "@slow mode = Slow @high power > 4");
    let mut jobs = Vec::from_iter([("pump", PUMP), ("looped", &looped)].map(|(name, text)| {
        (decomposed(batch.folder(), name, text, &BLOCKS, "priorities.race = 1"), 11, 3)
    }));
    jobs.extend(shared("cases/verdicts/invariant_across_blocks").map(|it| (Job::new(it), 2, 1)));
    for (job, events, outcomes) in jobs {
        let walk = CycleWalk::new(&job, 600).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!([walk.fired.len(), walk.outcomes.len()], [events, outcomes], "{}", walk.krate);
        batch.add_system(&job.allow_findings(true), &walk.krate, Some(walk.script));
    }
    batch.run();
}
