//! The ledger accounts for each claim of the input, whatever import does with it.

use std::fs;
use std::path::Path;

use evbgen::{Engine, Job};
use tempfile::TempDir;
use testbed::{copy, files, has, root, shared};

use crate::support::{Checked, Rodin, check, project};

/// The lines of a Rodin file that make a claim by themselves, with the kind of that claim.
fn claiming_lines(text: &str) -> Vec<(usize, &'static str)> {
    let kind = |line: &str| {
        let tag = line.trim_start().strip_prefix("<org.eventb.core.")?.split(' ').next()?;
        let kinds = ["invariant", "axiom", "witness", "variant"];
        let is_theorem = line.contains("theorem=\"true\"");
        let kind = is_theorem.then_some("theorem").or(kinds.into_iter().find(|it| *it == tag));
        kind.filter(|_| line.trim_end().ends_with("/>"))
    };
    text.lines().enumerate().filter_map(|(at, line)| Some((at, kind(line)?))).collect()
}

/// What became of the claim of this kind on a line. `None` if the project is refused.
fn status(job: &Job, file: &Path, (at, kind): (usize, &str)) -> Option<Vec<String>> {
    let json: serde_json::Value = serde_json::from_str(&job.check().ok()?.to_json()).unwrap();
    let machines = json["machines"].as_array().unwrap().iter();
    let claims = machines.flat_map(|machine| machine["claims"].as_array().unwrap());
    let own = claims.filter(|it| {
        it["kind"] == kind && it["line"] == at + 1 && it["file"] == file.to_str().unwrap()
    });
    Some(own.map(|claim| claim["status"].as_str().unwrap().to_owned()).collect())
}

/// Deletes every `stride`th claiming element in turn, and makes it false. Gives how many held before.
fn mutate(original: &Path, settings: &str, stride: usize) -> usize {
    let folder = TempDir::new().unwrap();
    copy(original, folder.path());
    if !settings.is_empty() {
        fs::write(folder.path().join("evbgen.toml"), settings).unwrap();
    }
    let (job, mut held) = (Job::new(folder.path()).engine(Engine::Interpreter), 0);
    let is_model = |path: &Path| path.extension().is_some_and(|it| it == "bum" || it == "buc");
    let mut paths = Vec::from_iter(files(folder.path()).filter(|path| is_model(path)));
    paths.sort();
    let texts = Vec::from_iter(paths.iter().map(|path| fs::read_to_string(path).unwrap()));
    let elements = paths.iter().zip(&texts).flat_map(|(path, text)| {
        claiming_lines(text).into_iter().map(move |claim| (path, text, claim))
    });
    for (path, text, claim) in elements.step_by(stride) {
        let (line, place) = (text.lines().nth(claim.0).unwrap(), format!("{path:?} {claim:?}"));
        let with = |new: &str| {
            let lines =
                text.lines().enumerate().map(|(at, it)| if at == claim.0 { new } else { it });
            fs::write(path, Vec::from_iter(lines).join("\n")).unwrap();
            status(&job, path, claim)
        };
        assert!(with("").is_none_or(|it| it.is_empty()), "deleted: {place}");
        if let Some((head, tail)) = line.split_once("predicate=\"") {
            let (formula, tail) = tail.split_once('"').unwrap();
            let falsified = with(&format!("{head}predicate=\"({formula}&#10;) ∧ 1 = 0\"{tail}"));
            assert!(
                falsified.is_none_or(|it| !it.is_empty() && it.iter().all(|it| it != "holds")),
                "falsified: {place}"
            );
        }
        let before = with(line).unwrap();
        assert!(!before.is_empty(), "not listed: {place}");
        held += usize::from(before.iter().all(|it| it == "holds"));
    }
    held
}

#[test]
fn deleting_or_falsifying_an_element_changes_the_ledger() {
    assert_eq!(mutate(&root().join("examples/tutorial/door"), "[constants]\ntop_speed = 2", 1), 9);
    let Some(folder) = shared("openetcs") else { return };
    assert!(mutate(&folder.join("Subset_026_Chap_4_6"), "", 6) >= 4);
}

#[test]
#[ignore = "slow"]
fn so_it_does_for_each_element_of_the_mode_transitions() {
    let Some(folder) = shared("openetcs") else { return };
    assert!(mutate(&folder.join("Subset_026_Chap_4_6"), "", 1) >= 20);
}

/// Its refinements drop variables. The settings are for the machines down to `m3`.
#[test]
#[ignore = "slow"]
fn so_it_does_for_each_element_of_the_radio_sessions() {
    let Some(folder) = shared("openetcs") else { return };
    let chain = TempDir::new().unwrap();
    for path in files(&folder.join("Subset_026_comm_session")) {
        let name = path.file_name().unwrap().to_str().unwrap();
        if ["c0", "c1", "c2", "m0", "m1", "m2", "m3"].iter().any(|it| name.starts_with(it)) {
            fs::write(chain.path().join(name), fs::read(&path).unwrap()).unwrap();
        }
    }
    let settings = fs::read_to_string(folder.join("configs/three_partners.toml")).unwrap();
    assert!(mutate(chain.path(), &settings, 1) >= 15);
}

const IDLE: &str = "machine m variables x invariants @x x ∈ BOOL
    events event INITIALISATION then @x x ≔ TRUE end event wait end end";

#[test]
fn each_kind_of_formula_is_listed_and_one_that_claims_nothing_is_not() {
    let checked = check(
        "context c constants k axioms @k k = 2 theorem @half 4 ÷ k = 2 end
         machine m sees c variables n invariants @n n ∈ 0 ‥ k theorem @small n < 3 variant n
         events event INITIALISATION then @n n :∈ 1 ‥ k end
           convergent event down where @some n > 0 theorem @part k ÷ n > 0 then @n n ≔ n − 1 end
           event up where @none n = 0 then @n n ≔ k mod 3 end end",
        "",
    );
    let expected = "axiom c/k, theorem c/half, wd c/half, invariant m/n, theorem m/small, variant m/vrn, \
        feasibility m/INITIALISATION/n, convergence m/down, theorem m/down/part, wd m/down/part, wd m/up/n";
    assert_eq!(checked.claims("holds").join(", "), expected);
    assert_eq!(checked.0["claims"].as_array().unwrap().len(), 11);
}

#[test]
fn nothing_about_states_holds_by_an_incomplete_search() {
    let text = "machine m variables n invariants @n n ∈ ℕ @few n < 50
        events event INITIALISATION then @n n ≔ 0 end event up then @n n ≔ n + 1 end end";
    let checked = check(text, "search.max_states = 9");
    assert_eq!(checked.claims("not checked"), ["invariant m/n", "invariant m/few"]);
    assert_eq!(check(text, "search.max_states = 99").claims("violated"), ["invariant m/few"]);
}

#[test]
fn files_and_elements_of_plug_ins_are_listed_as_not_read() {
    let mut model = Rodin::new("x", "x ∈ BOOL", "x ≔ TRUE").event("wait", "", "");
    model.machine =
        model.machine.replace("</org.eventb.core.event>", "<my.flow/></org.eventb.core.event>");
    model.context += "<my.record/>";
    let parent = TempDir::new().unwrap();
    let job = model.write(parent.path(), "m", "");
    for name in ["Seq.tuf", "m.bumx", "notes.txt", "m.bps", "torn.buc"] {
        fs::write(parent.path().join("m_model").join(name), "").unwrap();
    }
    let elements =
        ["c/my.record", "m/my.flow", "m/my.flow"].map(|it| format!("plug-in-element {it}"));
    let files = ["file Seq.tuf", "file m.bumx", "file torn.buc"].map(str::to_owned);
    assert_eq!(Checked::of(&job).claims("not checked"), [&elements[..], &files].concat());
    has(&job.check().unwrap().to_string(), &["no findings; 6 of 7 claims not checked"]);
}

#[test]
fn a_context_is_checked_whether_or_not_a_machine_sees_it() {
    let contexts = "context base constants a axioms @a a ∈ 1 ‥ 3 end
        context limits extends base axioms theorem @large a > 5 end";
    for text in [contexts.to_owned(), format!("{contexts} {IDLE}")] {
        let checked = check(&text, "");
        assert_eq!(checked.ids(), ["theorem:limits/large"]);
        assert!(checked.claims("holds").contains(&"axiom base/a".to_owned()));
    }
    let model = project(&format!("{contexts} {IDLE}"), "");
    assert!(Job::new(model.path()).machine("m").check().unwrap().is_success());
    assert!(!Job::new(model.path()).machine("limits").check().unwrap().is_success());
    // The code of the machine does not rest on it.
    let generated = Job::new(model.path()).generate(model.path().join("out")).unwrap();
    has(&generated.to_string(), &["theorem limits/large: no machine sees the context", "wrote"]);

    let absurd = check(&format!("context c constants a axioms @a a = 1 @b a = 2 end {IDLE}"), "");
    assert_eq!((absurd.ids(), absurd.claims("not checked").len()), (vec![], 2));
}

#[test]
fn a_violation_in_an_instance_that_the_pick_passed_over_is_reported_with_that_instance() {
    let Some(folder) = shared("cases/verdicts/pick_hides_violation") else { return };
    let job = Job::new(folder.join("lively2.eventb"));
    let checked = Checked::of(&job);
    assert_eq!(checked.0["picked"], serde_json::json!(["[sets]", "SLOT = 3"]));
    assert_eq!(checked.finding("invariant:m/spare")["picked"][1], "SLOT = 2");
    assert_eq!(checked.claims("violated"), ["invariant m/spare"]);

    let report = job.check().unwrap();
    has(&report.to_string(), &["search complete: 1 error; the instance was picked"]);
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, report.to_json()).unwrap();
    let (text, is_success) = evbgen::session::replay(&job, file.path()).unwrap();
    assert!(!is_success && text.contains("spare"), "{text}");
}

#[test]
fn an_invariant_that_may_have_no_value_behind_a_false_one_does_not_hold() {
    let text =
        "machine m variables x invariants @some x ∈ 1 ‥ 2 @share 2 ÷ x ≥ 1 @small x < 3 events
        event INITIALISATION then @x x ≔ 1 end event clear then @x x ≔ 0 end end";
    let checked = check(text, "");
    assert_eq!(checked.ids(), ["invariant:m/some"]);
    assert_eq!(checked.claims("not checked"), ["invariant m/share"]);
}

#[test]
fn an_action_beside_one_that_fails_does_not_hold() {
    let text = "machine m variables x y invariants @x x ∈ 0 ‥ 2 @y y ∈ 0 ‥ 2 events
        event INITIALISATION then @both x, y ≔ 0, 0 end
        event go then @x x :∈ 1 ‥ x @y y ≔ 2 ÷ y end end";
    let checked = check(text, "");
    assert_eq!(checked.claims("violated"), ["feasibility m/go/x"]);
    assert_eq!(checked.claims("not checked"), ["wd m/go/y"]);
}

#[test]
fn what_is_evaluated_point_by_point_is_not_called_well_defined() {
    let unchecked = |axiom: &str, invariant: &str| {
        let machine = IDLE
            .replace("machine m", "machine m sees c")
            .replace("BOOL", &format!("BOOL @i {invariant}"));
        check(&format!("context c constants f axioms @f f = {axiom} end {machine}"), "")
            .claims("not checked")
    };
    let (total, partial) = ("(λn · n ∈ ℕ ∣ n)", "(λn · n ∈ ℕ ∣ 6 ÷ n)");
    assert_eq!(unchecked(total, "2 ∈ {i · i ∈ 0 ‥ 2 ∧ 2 ÷ i = 1 ∣ i}"), ["wd m/i"]);
    assert_eq!(unchecked(total, "(λi · i ∈ 0 ‥ 2 ∣ 2 ÷ i)(2) = 1"), ["wd m/i"]);
    assert_eq!(unchecked(partial, "f(2) = 3"), ["wd c/f"]);
    assert_eq!(unchecked(total, "card({i · i ∈ 1 ‥ 2 ∧ 2 ÷ i = 1 ∣ i}) = f(1)"), [""; 0]);
}
