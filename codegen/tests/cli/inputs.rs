//! What else lies in a project's folder, and how its files are named.

use crate::sandbox::{CONTEXT, MACHINE, Sandbox, has};

#[test]
fn an_export_of_prob_is_skipped_with_a_note() {
    let sandbox = Sandbox::new();
    sandbox
        .write("model/lift_mch.eventb", "\u{feff}package(load_event_b_project([],[],[],_E)).\r\n");
    has(&sandbox.run("check model", 0), &["lift: 4 states", "skipped lift_mch.eventb"]);
    has(&sandbox.run("check model/lift_mch.eventb", 2), &["is Prolog that ProB has exported"]);
}

#[test]
fn an_extension_may_be_in_upper_case() {
    let sandbox = Sandbox::with("model/floors.BUC", CONTEXT);
    sandbox.write("model/lift.Bum", MACHINE);
    sandbox.write("idle.EVENTB", "machine idle events event INITIALISATION end end");
    has(&sandbox.run("check model", 0), &["lift: 4 states"]);
    has(&sandbox.run("check model/lift.Bum", 0), &["lift: 4 states"]);
    has(&sandbox.run("check idle.EVENTB", 0), &["idle: 1 state"]);
    sandbox.write("spec.HRELTL", "");
    has(&sandbox.run("check spec.HRELTL", 2), &["is an HRELTL specification"]);
}

#[test]
fn a_context_is_for_check_alone() {
    let sandbox = Sandbox::new();
    has(&sandbox.run("check model/floors.buc", 0), &["floors: a context", "no findings"]);
    has(&sandbox.run("gen model/floors.buc --out out", 2), &["floors is a context, not a machine"]);
}

#[test]
fn a_chain_of_thousands_of_refinements_is_refused_with_the_limit() {
    let machine = |at: usize| {
        let refines =
            at.checked_sub(1).map(|above| format!("refines m{above}")).unwrap_or_default();
        format!("machine m{at} {refines} events event INITIALISATION end end\n")
    };
    let sandbox = Sandbox::with("chain.eventb", &String::from_iter((0..2000).map(machine)));
    has(&sandbox.run("check chain.eventb", 2), &["over the limit of 500 machines"]);
    has(&sandbox.run("check chain.eventb --machine m499", 0), &["m499: 1 state"]);
}

#[test]
fn braces_are_no_placeholders_in_sarif() {
    let model = "machine m variables s invariants @s s ⊆ 1 ‥ 2 @not s ≠ {1}
        events event INITIALISATION then @s s ≔ {1} end end";
    let log = Sandbox::with("m.eventb", model).run("check m.eventb --format sarif", 1);
    has(&log, &["s = {{1}}", "\"status\": \"violated\""]);
}
