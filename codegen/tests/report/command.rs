//! The exit status, and what becomes of the file.

use std::fs;

use evbgen::Job;

use super::*;

const LAMP: &str = "machine lamp variables lit invariants @typed lit ∈ BOOL events
  event INITIALISATION then @off lit ≔ FALSE end
  event toggle then @flip lit ≔ bool(lit = FALSE) end end";

#[test]
fn an_error_gives_status_1_and_a_page_until_it_is_accepted() {
    let sandbox = Sandbox::with(&[("m.bum", &models::washer())]);
    let run = sandbox.report();
    assert_eq!(run.status, 1);
    assert!(
        run.stdout.contains("error[invariant:m/safe]") && run.stdout.ends_with("wrote page.html\n")
    );
    assert_says(section(&run.html, "elements"), &["evbgen gen writes nothing"]);

    let settings = "[[accept]]\nfinding = \"invariant:m/safe\"\nreason = \"The drum is empty.\"";
    fs::write(sandbox.path("accept.toml"), settings).unwrap();
    let run = sandbox.report_on("model", &["--config", "accept.toml"]);
    assert_eq!(run.status, 0);
    assert_says(
        section(&run.html, "findings"),
        &["accepted invariant safe does not hold", "Reason The drum is empty."],
    );
    assert!(!run.html.contains("writes nothing"));
}

#[test]
fn bad_input_gives_status_2_and_leaves_the_old_page() {
    let sandbox = Sandbox::with(&[("lamp.eventb", LAMP)]);
    let good = sandbox.report();
    fs::write(sandbox.path("model/lamp.eventb"), LAMP.replace("lit = FALSE", "lit = 3")).unwrap();
    let bad = sandbox.report();
    assert_eq!((good.status, bad.status, &bad.html), (0, 2, &good.html));
    assert!(bad.stderr.contains("lamp.eventb:3"), "{}", bad.stderr);
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 2);
}

#[test]
fn what_evbgen_did_not_write_is_left_alone() {
    let sandbox = Sandbox::with(&[("lamp.eventb", LAMP)]);
    for own in
        ["", "<!DOCTYPE html><p>A page of my own, which is long enough to have the mark.</p>"]
    {
        fs::write(sandbox.path("page.html"), own).unwrap();
        let run = sandbox.report();
        assert_eq!((run.status, run.html.as_str()), (2, own));
        assert!(run.stderr.contains("page.html is in the way"), "{}", run.stderr);
    }
    let error = Job::new(sandbox.path("model")).write_html(sandbox.path("model")).unwrap_err();
    assert!(error.to_string().contains("is a folder"));
}

#[test]
fn the_bytes_do_not_depend_on_the_run_or_on_where_the_files_are() {
    for (model, first) in [("modes", &MODES), ("speed_monitoring", &SPEED)] {
        let sandbox = Sandbox::with(&[]);
        testbed::copy(&root().join("models").join(model), &sandbox.path("model"));
        let out = sandbox.path("new/folder/other.html");
        assert!(Job::new(sandbox.path("model")).write_html(&out).unwrap().is_success());
        assert!(fs::read_to_string(out).unwrap() == ***first, "{model}");
    }
}

#[test]
fn a_search_that_must_be_complete_and_is_not_writes_nothing() {
    let sandbox =
        Sandbox::with(&[("lamp.eventb", LAMP), ("evbgen.toml", "[search]\nmax_states = 1")]);
    let job = Job::new(sandbox.path("model")).require_complete(true);
    assert!(!job.write_html(sandbox.path("page.html")).unwrap().is_success());
    assert!(!sandbox.path("page.html").exists());
}

#[test]
fn each_final_machine_has_a_chapter_unless_one_is_asked_for() {
    let sandbox = Sandbox::with(&[("lamp.eventb", LAMP), ("washer.bum", &models::washer())]);
    assert_eq!(parts(&sandbox.report().html, "<h1>", "</h1>"), ["lamp", "washer"]);
    let run = sandbox.report_on("model", &["--machine", "lamp", "--engine", "sat"]);
    assert_eq!((run.status, parts(&run.html, "<h1>", "</h1>")), (0, vec!["lamp"]));
    assert_says(section(&run.html, "verdict"), &["decided by SAT for this instance"]);
}
