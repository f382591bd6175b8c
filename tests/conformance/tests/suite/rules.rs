//! One small model in `rules/` for each rule of generated code. Its `.rs` file has the values that
//! the rule demands, and its `.toml` file any settings.

use std::fs;

use conformance::Batch;
use evbgen::Job;
use testbed::root;

#[test]
fn generated_code_keeps_each_rule() {
    let mut batch = Batch::new("rules");
    let paths = fs::read_dir(root().join("tests/conformance/rules"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut models: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|e| e == "eventb")).collect();
    models.sort();
    for model in &models {
        let settings = fs::read_to_string(model.with_extension("toml")).unwrap_or_default();
        let config = batch.folder().join(model.with_extension("toml").file_name().unwrap());
        fs::write(&config, settings + "[search]\nmax_states = 200\n").unwrap();
        let script = fs::read_to_string(model.with_extension("rs")).unwrap();
        batch.add(Job::new(model).config(config).allow_findings(true), 200, Some(script));
    }
    assert!(batch.run().len() >= 12);
}
