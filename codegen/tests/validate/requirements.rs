//! The scenarios and properties of `models/requirements`.

use std::path::Path;

use serde_json::Value;

use crate::{answer, validate};

const SPEC: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/../models/requirements/requirements.hreltl");
const ROWS: &str = include_str!("../../../models/requirements/scenarios.tsv");

#[test]
#[ignore = "slow"]
fn each_row_has_its_verdict_within_eight_steps() {
    for row in ROWS.lines().skip(1) {
        let [verdict, meaning, formula] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("not three columns: {row}");
        };
        let (question, has_trace) = match verdict {
            "allowed" => ("--scenario", true),
            "impossible" => ("--scenario", false),
            "holds" => ("--property", false),
            "fails" => ("--property", true),
            _ => panic!("no such verdict: {row}"),
        };
        let answer = answer(validate(Path::new(SPEC)).args([question, formula, "--bound", "8"]));
        if has_trace {
            assert_eq!(answer["result"], "sat", "{meaning}");
        } else {
            // The requirements rule it out, and neither they nor the formula have no trace alone.
            assert_eq!(answer["conflict_has_question"], true, "{meaning}: {answer}");
            assert_ne!(answer["conflict"][0], Value::Null, "{meaning}");
        }
    }
}
