//! The scenarios and properties of `models/requirements`. It needs Z3 on PATH, which `cargo xtask test` sees to.

use std::process::Command;

use serde_json::Value;

const SPEC: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/../models/requirements/requirements.hreltl");
const ROWS: &str = include_str!("../../models/requirements/scenarios.tsv");

#[test]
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
        let output = Command::new(env!("CARGO_BIN_EXE_evbgen"))
            .args(["validate", SPEC, question, formula, "--bound", "8", "--format", "json"])
            .output()
            .unwrap();
        let answer: Value = serde_json::from_slice(&output.stdout)
            .unwrap_or_else(|_| panic!("{meaning}: {}", String::from_utf8_lossy(&output.stderr)));
        if has_trace {
            assert_eq!(answer["result"], "sat", "{meaning}");
        } else {
            // The requirements rule it out, and neither they nor the formula have no trace alone.
            assert_eq!(answer["conflict_has_question"], true, "{meaning}: {answer}");
            assert_ne!(answer["conflict"][0], Value::Null, "{meaning}");
        }
    }
}
