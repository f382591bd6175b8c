//! The paper's ETCS case study.

use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use crate::{answer, conflict_lines, printed, validate, written};

fn shared(name: &str) -> Option<PathBuf> {
    testbed::shared(&format!("hreltl/{name}"))
}

#[test]
#[ignore = "slow"]
fn each_scenario_has_its_verdict_and_each_conflict_is_minimal() {
    let Some((spec, rows)) = shared("etcs_ma.hreltl").zip(shared("scenarios.tsv")) else { return };
    let (rows, folder) = (fs::read_to_string(rows).unwrap(), TempDir::new().unwrap());
    let variables = evbgen::hreltl::Spec::read(&spec).unwrap().variables;
    let text = fs::read_to_string(&spec).unwrap();
    let declare = |line: usize, is_frozen| {
        format!(
            "{} {}\n",
            if is_frozen { "FROZENVAR" } else { "VAR" },
            text.lines().nth(line - 1).unwrap()
        )
    };
    let declarations = String::from_iter(
        variables.iter().map(|it| declare(it.origin.line.unwrap(), it.is_frozen)),
    );
    assert_eq!(rows.lines().count(), 9);
    for row in rows.lines().skip(1) {
        let [verdict, meaning, scenario] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let found = answer(validate(&spec).args(["--scenario", scenario]));
        assert_eq!(
            found["result"],
            if verdict == "sat" { "sat" } else { "none-within-bound" },
            "{meaning}"
        );
        assert_eq!(found["conflict"].is_array(), verdict != "sat", "{meaning}");
        let Some(conflict) = found["conflict"].as_array() else { continue };
        for left_out in 0..=conflict.len() {
            let kept = conflict.iter().enumerate().filter(|it| it.0 != left_out);
            let formulas = String::from_iter(
                kept.map(|it| format!("FORMULA {}\n", it.1["formula"].as_str().unwrap())),
            );
            let part = answer(
                validate(&written(&folder, &(declarations.clone() + &formulas)))
                    .args(["--scenario", scenario]),
            );
            assert_eq!(part["result"] == "sat", left_out < conflict.len(), "{meaning}");
        }
    }
}

#[test]
fn a_conflict_has_lines_and_comments() {
    let Some(spec) = shared("etcs_ma.hreltl") else { return };
    let found = answer(validate(&spec).args(["--property", "G (ol=0 -> SL!=eoa)", "--bound", "5"]));
    assert_eq!((conflict_lines(&found), &found["status"]), (vec![48, 249], &0.into()));
    assert_eq!(
        (&found["conflict"][0]["comment"], &found["conflict"][1]["comment"]),
        (&"3.8.1.1".into(), &"3.8.4.5.1".into())
    );
}

#[test]
#[ignore = "slow"]
fn there_are_witnesses_of_ten_twenty_and_thirty_steps() {
    let Some(spec) = shared("etcs_ma.hreltl") else { return };
    for steps in [10, 20, 30] {
        let found = answer(validate(&spec).args(["--min-steps", &steps.to_string()]));
        assert_eq!(found["trace"].as_array().map(Vec::len), Some(steps), "{found}");
    }
}

#[test]
fn a_witness_is_a_table_and_a_plot_of_what_is_asked_for() {
    let Some(spec) = shared("etcs_ma.hreltl") else { return };
    let folder = TempDir::new().unwrap();
    let plot = folder.path().join("brake.svg");
    let scenario = "!service_brake & train.speed<SBI_limit & F train.speed>SBI_limit";
    let text = printed(
        validate(&spec)
            .args([
                "--scenario",
                scenario,
                "--show",
                "train.speed,SBI_limit,service_brake",
                "--plot",
            ])
            .arg(&plot),
    );
    let brake = text.lines().find(|line| line.starts_with("service_brake")).unwrap();
    assert!(brake.split_whitespace().nth(1) == Some("FALSE") && brake.contains("TRUE"), "{text}");
    for shown in [text, fs::read_to_string(plot).unwrap()] {
        assert!(shown.contains("SBI_limit") && !shown.contains("EBI_limit"), "{shown}");
    }
}
