//! `--format sarif`.

use serde_json::{Value, json};

use super::sandbox::*;

fn run(sandbox: &Sandbox, status: i32) -> Value {
    let text = printed(sandbox.command("check --format sarif").arg("./my lift"), status);
    let mut log: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(log["version"], "2.1.0");
    log["runs"][0].take()
}

fn broken() -> Sandbox {
    let sandbox = Sandbox::with("my lift/floors.buc", CONTEXT);
    sandbox.write("my lift/lift.bum", &MACHINE.replace("0 ‥ top", "0 ‥ 1"));
    sandbox
}

#[test]
fn a_finding_has_its_place_its_level_and_its_trace() {
    let run = run(&broken(), 1);
    assert_eq!(run["tool"]["driver"]["rules"], json!([{"id": "invariant"}, {"id": "deadlock"}]));
    let [invariant, deadlock] = &run["results"].as_array().unwrap()[..] else { panic!("{run}") };
    assert_eq!((&invariant["level"], &deadlock["level"]), (&json!("error"), &json!("warning")));
    assert_eq!(
        invariant["locations"][0]["physicalLocation"],
        json!({"artifactLocation": {"uri": "my%20lift/lift.bum"}, "region": {"startLine": 4}})
    );
    has(invariant["message"]["text"].as_str().unwrap(), &["invariant:lift/inv", "2. up"]);
    assert_eq!(invariant["suppressions"], json!([]));
    assert_eq!(deadlock["properties"]["trace"].as_array().unwrap().len(), 3);
    assert!(deadlock["locations"][0]["physicalLocation"]["artifactLocation"].is_object());
}

#[test]
fn an_accepted_finding_is_suppressed_and_a_cut_search_is_a_result() {
    let sandbox = broken();
    let accept = "[[accept]]\nfinding = \"invariant:lift/inv\"\nreason = \"Known.\"\n";
    sandbox.write("my lift/evbgen.toml", accept);
    let suppressions = json!([{"kind": "external", "justification": "Known."}]);
    assert_eq!(run(&sandbox, 0)["results"][0]["suppressions"], suppressions);

    sandbox.write("my lift/evbgen.toml", "[search]\nmax_states = 1\n");
    let results = run(&sandbox, 0)["results"].take();
    assert_eq!(
        (results.as_array().unwrap().len(), &results[0]["ruleId"]),
        (1, &json!("incomplete"))
    );
}
