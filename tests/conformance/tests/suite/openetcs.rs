//! The openETCS models, against the figures of an independent explorer.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::Duration;

use conformance::Batch;
use evbgen::{Engine, Job};
use serde_json::Value;
use testbed::shared;

use crate::support::Checked;

struct Row {
    job: Job,
    machine: String,
    /// States, transitions and deadlocked states.
    counts: [u64; 3],
}

fn rows(folder: &Path) -> Vec<Row> {
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let row = |line: &str| {
        let [project, machine, config, states, transitions, deadlocked] =
            line.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("a row of expected.tsv has other columns: {line}");
        };
        let job = Job::new(folder.join(project)).machine(machine);
        Row {
            job: if config.is_empty() {
                job
            } else {
                job.config(folder.join("configs").join(config))
            },
            machine: machine.to_owned(),
            counts: [states, transitions, deadlocked].map(|count| count.parse().unwrap()),
        }
    };
    let rows: Vec<Row> = table.lines().skip(1).map(row).collect();
    assert!(rows.len() >= 13);
    rows
}

/// Each finding's id, with the length of its trace.
fn findings(folder: &Path, machine: &str) -> BTreeMap<String, usize> {
    let row = rows(folder).into_iter().find(|row| row.machine == machine).unwrap();
    let finding = |finding: &Value| {
        assert_eq!((&finding["severity"], &finding["accepted"]), (&"error".into(), &false.into()));
        (finding["id"].as_str().unwrap().to_owned(), finding["trace"].as_array().unwrap().len())
    };
    let checked = Checked::of(&row.job.engine(Engine::Interpreter));
    assert_eq!(checked.0["complete"], true);
    checked.findings().iter().map(finding).collect()
}

#[test]
#[ignore = "slow"]
fn both_searches_have_every_expected_count() {
    let Some(folder) = shared("openetcs") else { return };
    for row in rows(&folder) {
        let report = Checked::by_both(&row.job).0;
        assert_eq!(
            ["states", "transitions", "deadlocked_states"].map(|key| report[key].as_u64().unwrap()),
            row.counts,
            "{}",
            row.machine
        );
        assert_eq!(report["complete"], true);
    }
}

#[test]
fn the_sat_engine_decides_every_row_as_the_search_does() {
    let Some(folder) = shared("openetcs") else { return };
    for row in rows(&folder) {
        let proved = Checked::by_sat(&row.job);
        assert_eq!(proved.0["complete"], true, "{}: {}", row.machine, proved.cuts());
    }
}

#[test]
fn m3_driver_has_its_eighteen_false_obligations() {
    let Some(folder) = shared("openetcs") else { return };
    let job = rows(&folder).into_iter().find(|row| row.machine == "m3_driver").unwrap().job;
    let common = "change_specific_mode_profile store_valid_train_data store_MA_SSP_gradient_data";
    let failing = [
        ("inv7", format!("{common} change_level change_behavior driver_select_shunting")),
        ("inv8", format!("{common} change_level change_behavior display_shunting_ack")),
        ("inv9", format!("{common} display_shunting_ack driver_ack_shunting")),
        ("inv11", "switch_SB_IS".to_owned()),
    ];
    let ids = failing.iter().flat_map(|(label, events)| {
        events.split(' ').map(move |event| format!("obligation:{event}/{label}/INV"))
    });
    let proved = Checked::of(&job.engine(Engine::Sat));
    let found = proved.findings().iter().filter(|finding| finding["severity"] == "warning");
    let found: BTreeSet<_> =
        found.map(|finding| finding["id"].as_str().unwrap().to_owned()).collect();
    assert_eq!((found.len(), found), (18, ids.collect()));
}

#[test]
#[ignore = "slow"]
fn the_radio_machines_are_decided_for_eight_partners() {
    let Some(folder) = shared("openetcs") else { return };
    let settings = "sets.entities = ['obu', 'a', 'b', 'c', 'd', 'e', 'x', 'y', 'z']
        [constants]
        my_entity = 'obu'
        RBC = '{a, b, c, d, e}'
        RIU = '{x, y, z}'
        system_version_compatible = '{a, b, d, x}'";
    let config = crate::support::project("", settings);
    // Rodin warns of these too.
    let dubious =
        ["m3_accept_system_version/inv5", "m6_hand_over_RBC/inv7", "m6_hand_over_RBC/inv8"]
            .map(|it| format!("rodin:{it}"));
    for (machine, warnings) in
        [("m5_safe_radio", &dubious[..1]), ("m6_hand_over_RBC", &dubious[..])]
    {
        let job =
            Job::new(folder.join("Subset_026_comm_session")).machine(machine).engine(Engine::Sat);
        let proved =
            Checked::of(&job.config(config.path().join("evbgen.toml")).timeout(Duration::MAX));
        assert_eq!(proved.0["complete"], true, "{machine}");
        assert_eq!(proved.ids(), warnings);
        assert!(proved.0["obligations_proved"].as_u64() > Some(150));
    }
}

#[test]
fn m3_driver_has_its_seven_findings() {
    let Some(folder) = shared("openetcs") else { return };
    let expected = [
        ("overlap:switch_SB_FS+switch_SB_SH_cond_5", 3),
        ("overlap:switch_SB_FS+switch_SB_SH_cond_6", 5),
        ("overlap:switch_SB_FS+switch_SB_SH_cond_50", 6),
        ("invariant:m3_driver/inv7", 4),
        ("invariant:m3_driver/inv8", 6),
        ("invariant:m3_driver/inv9", 7),
        ("invariant:m3_driver/inv11", 2),
    ];
    assert_eq!(
        findings(&folder, "m3_driver"),
        expected.map(|(id, length)| (id.to_owned(), length)).into()
    );
}

#[test]
fn m4_hypothesis_keeps_only_inv11() {
    let Some(folder) = shared("openetcs") else { return };
    assert_eq!(
        findings(&folder, "m4_hypothesis"),
        [("invariant:m3_driver/inv11".to_owned(), 2)].into()
    );
}

#[test]
fn invariants_on_dropped_variables_are_followed() {
    let Some(folder) = shared("openetcs") else { return };
    let row = rows(&folder).into_iter().find(|row| row.machine == "m2_limit_OBU").unwrap();
    let checked = Checked::of(&row.job);
    assert_eq!(checked.0["unchecked"], serde_json::json!([]));
    for invariant in ["m0_basic_comm/inv1", "m1_directional_communication/inv1"] {
        assert!(checked.claims("holds").contains(&format!("invariant {invariant}")));
    }
}

#[test]
#[ignore = "slow"]
fn generated_code_agrees_in_every_reachable_state() {
    let Some(folder) = shared("openetcs") else { return };
    let (mut batch, rows) = (Batch::new("openetcs"), rows(&folder));
    for row in &rows {
        let size = "pub fn run() { assert!(size_of::<m3_driver::M3Driver>() <= 16); }";
        let script = (row.machine == "m3_driver").then(|| size.to_owned());
        batch.add(
            row.job.clone().engine(Engine::Interpreter).allow_findings(true),
            usize::MAX,
            script,
        );
    }
    for (row, walked) in rows.iter().zip(batch.run()) {
        assert_eq!([walked.states as u64, walked.transitions], row.counts[..2], "{}", row.machine);
        assert_eq!((walked.faults, walked.skipped), (0, 0), "{}", row.machine);
    }
}

#[test]
#[ignore = "slow"]
fn machines_generate_with_no_configuration() {
    let Some(folder) = shared("openetcs") else { return };
    let mut batch = Batch::new("unconfigured");
    for (project, machine) in [
        ("Subset_026_comm_session", "m5_safe_radio"),
        ("Subset_026_comm_session", "m6_hand_over_RBC"),
    ] {
        batch.add(Job::new(folder.join(project)).machine(machine), 3000, None);
    }
    for walked in batch.run() {
        assert!(walked.transitions > 0 && walked.refusals > 0);
        assert_eq!((walked.faults, walked.skipped), (0, 0));
    }
}

#[test]
fn the_slip_in_section_3_13_is_found() {
    let Some(project) = shared("openetcs/Section_3_13") else { return };
    let slip =
        "ownership:dcmp_brake_buildup_m2_calculation/calc_T_be_conversion_model/T_brake_emergency";
    let whole = Checked::of(&Job::new(&project));
    assert_eq!(
        whole.ids().into_iter().filter(|id| id.starts_with("ownership:")).collect::<Vec<_>>(),
        [slip]
    );
    assert_eq!(whole.finding(slip)["severity"], "error");
    // With that event gone astray, nothing computes T_be for a lambda train.
    whole.finding("gap:dcmp_brake_buildup_m2_calculation/T_be");
    // The blocks form a cycle, but their events do not.
    assert!(whole.ids().iter().all(|id| !id.starts_with("cycle:")));
    Checked::of(&Job::new(&project).machine("dcmp_brake_buildup_m2_calculation")).finding(slip);
}

#[test]
fn section_3_13_builds_with_nine_blocks() {
    let Some(project) = shared("openetcs/Section_3_13") else { return };
    let (mut batch, name) = (Batch::new("section_3_13"), "dcmp_global_decomposition");
    batch.add_system(&Job::new(project).allow_findings(true), name, None);
    assert_eq!(std::fs::read_dir(batch.folder().join(name).join("src/blocks")).unwrap().count(), 9);
    batch.run();
}

#[test]
#[ignore = "slow"]
fn every_machine_of_5_9_generates_and_agrees() {
    let Some(project) = shared("openetcs/SubSet_026_5_9") else { return };
    let mut batch = Batch::new("on_sight");
    for machine in [
        "m0_basic_flowchart",
        "m1_train_modes",
        "m2_mode_profile",
        "m3_driver_ack",
        "m4_timeout",
        "m5_supervise_speed",
    ] {
        batch.add(Job::new(&project).machine(machine), usize::MAX, None);
    }
    assert!(
        batch
            .run()
            .iter()
            .all(|walked| walked.transitions > 0 && walked.faults + walked.skipped == 0)
    );
}
