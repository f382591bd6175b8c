//! A drawing as a whole: configurations, dead arrows, competition across levels, drawn text, and its claims.

use std::fs;

use evbgen::Job;
use tempfile::TempDir;
use testbed::shared;

use crate::support::{Checked, Rodin, nodes, states};

/// The SAT engine's result, which is also the interpreter's.
fn proved(machine: &Rodin, settings: &str) -> Checked {
    let checked = Checked::by_sat(&machine.write(TempDir::new().unwrap().path(), "m", settings));
    assert!(checked.undecided().is_empty(), "{:?}", checked.undecided());
    checked
}

fn sorted(checked: &Checked) -> Vec<&str> {
    let mut ids = checked.ids();

    ids.sort_unstable();
    ids
}

fn message<'a>(checked: &'a Checked, id: &str) -> &'a str {
    checked.finding(id)["message"].as_str().unwrap()
}

const CASES: [(&str, &[&str]); 8] = [
    ("diagram_in_own_file", &["overlap:toB+toC"]),
    ("diagram_default_substate", &["diagram:sm/reset", "overlap:speed+trip"]),
    ("diagram_two_active", &["diagram:sm/go"]),
    ("diagram_dead_arrow", &["diagram:sm/kill", "diagram:sm/kill/junction", "shadowed:kill"]),
    (
        "diagram_not_regenerated",
        &["diagram:sm/A->B/clear", "diagram:sm/A->B/only_if", "diagram:sm/B/safe"],
    ),
    ("overlap_across_levels", &["overlap:park+trip"]),
    (
        "overlap_in_two_states",
        &[
            "diagram:sm/next/junction",
            "diagram:sm/trip/junction",
            "overlap:next+trip",
            "shadowed:trip",
        ],
    ),
    ("starved", &["shadowed:brake", "shadowed:release"]),
];

fn cases_by(check: fn(&Job) -> Checked) {
    let Some(cases) = shared("cases/verdicts") else { return };
    for (case, ids) in CASES {
        let checked = check(&Job::new(cases.join(case)));
        assert_eq!(sorted(&checked), ids, "{case}");
        assert_eq!(checked.claims("not checked"), [""; 0], "{case}");
        if case == "overlap_in_two_states" {
            assert_eq!(
                checked.finding("overlap:next+trip")["states"],
                serde_json::json!(["A", "B"])
            );
            assert!(checked.text("overlap:next+trip").contains("they also overlap in B"));
        }
    }
}

#[test]
fn the_small_cases_have_their_findings() {
    cases_by(Checked::by_sat);
}

#[test]
#[ignore = "slow"]
fn the_small_cases_have_their_findings_when_compiled() {
    cases_by(Checked::by_both);
}

const FLAGS: [&str; 7] = ["Off", "Halt", "On", "Dim", "Bright", "Slow", "Fast"];

/// Makes these states active, and no others.
fn only(active: &str) -> String {
    let value = |flag| if active.split(' ').any(|it| it == flag) { "TRUE" } else { "FALSE" };
    format!("{} ≔ {}", FLAGS.join(", "), FLAGS.map(value).join(", "))
}

/// `On` has the regions `light`, which starts in `Dim`, and `fan`, which has no Initial node. Each
/// event is a name, a guard and its actions.
fn lamp(events: &[[&str; 3]], transitions: &[&str]) -> Rodin {
    let light = nodes("Initial", "i") + &states("Dim Bright");
    let on = format!(
        "<nodes xsi:type='s:State' name='On'><statemachines name='light'>{light}<transitions \
         source='#ns::Initial::m.sm.On.light.i' target='#ns::State::m.sm.On.light.Dim'/></statemachines>\
         <statemachines name='fan'>{}</statemachines></nodes>",
        states("Slow Fast")
    );
    let machine =
        Rodin::new(&FLAGS.join(" "), &format!("{{{}}} ⊆ BOOL", FLAGS.join(", ")), &only("Off"))
            .event("on", "Off = TRUE", &only("On Dim Slow"));
    let machine =
        events.iter().fold(machine, |it, [name, guard, actions]| it.event(name, guard, actions));
    let transitions = [&["start Off INITIALISATION", "Off On on"], transitions].concat();
    machine.chart("sm", &(states("Off Halt") + &on), &transitions)
}

#[test]
fn the_whole_configuration_is_held_against_the_drawing() {
    for (guard, after, arrow, expected) in [
        ("Off", "On Dim Fast", "Off On", None),
        ("Off", "On Bright Fast", "Off On.light.Bright", None),
        (
            "Off",
            "On Bright Slow",
            "Off On",
            Some("light is drawn to start in Dim, but odd enters On and ends in Bright"),
        ),
        (
            "Off",
            "On Bright Fast",
            "Off On.fan.Fast",
            Some("light is drawn to start in Dim, but odd enters On and ends in Bright"),
        ),
        ("Off", "On Dim", "Off On", Some("after odd, On is active, but no state of fan is")),
        (
            "Off",
            "On Dim Slow Fast",
            "Off On",
            Some("odd makes Slow and Fast of fan active at once"),
        ),
        ("On", "Halt Slow", "On Halt", Some("after odd, Slow is active, but its parent On is not")),
        (
            "Dim",
            "Halt On Dim Slow",
            "On.light.Dim Halt",
            Some("odd makes Halt and On of sm active at once"),
        ),
        ("On", "On Dim Fast", "On On", Some("odd takes fan from Slow to Fast, which is not drawn")),
    ] {
        let machine =
            lamp(&[["odd", &format!("{guard} = TRUE"), &only(after)]], &[&format!("{arrow} odd")]);
        let checked = proved(&machine, "");
        let found =
            checked.ids().contains(&"diagram:sm/odd").then(|| message(&checked, "diagram:sm/odd"));
        assert_eq!(found, expected, "{arrow}: {after}");
        let arrow = format!(
            "arrow m/sm/{}",
            arrow.replace("On.light.", "").replace("On.fan.", "").replace(' ', "->")
        );
        let is_violated = checked.claims("violated").iter().any(|it| it.starts_with(&arrow));
        assert_eq!(is_violated, expected.is_some(), "{arrow}");
    }
}

#[test]
fn transitions_compete_across_levels_and_where_one_leaves_the_parent_of_both() {
    let (halt, off) = (only("Halt"), only("Off"));
    let brighten =
        (["a", "Dim = TRUE", "Dim, Bright ≔ FALSE, TRUE"], "On.light.Dim On.light.Bright a");
    let fuse = (["a", "Dim = TRUE", &*halt], "On.light.Dim Halt a");
    let hurry = (["b", "Slow = TRUE", "Slow, Fast ≔ FALSE, TRUE"], "On.fan.Slow On.fan.Fast b");
    let stall = (["b", "Slow = TRUE", &*off], "On.fan.Slow Off b");
    let jam = (["b", "Slow = TRUE", &*halt], "On.fan.Slow Halt b");
    let stop = (["b", "On = TRUE", &*halt], "On Halt b");
    for (a, b, overlaps) in [
        (brighten, hurry, false),
        (fuse, jam, false),
        (fuse, stop, false),
        (fuse, stall, true),
        (brighten, stall, true),
        (brighten, stop, true),
    ] {
        let machine = lamp(&[a.0, b.0], &[a.1, b.1]);
        assert_eq!(proved(&machine, "").ids().contains(&"overlap:a+b"), overlaps, "{a:?} {b:?}");
        assert!(!proved(&machine, "priorities.a = 1").ids().contains(&"overlap:a+b"));
    }
    let machine =
        lamp(&[fuse.0, stall.0, ["c", "On = TRUE", &halt]], &[fuse.1, stall.1, "On Halt c"]);
    let outranked = proved(&machine, "priorities.c = 1");
    assert!(outranked.ids().contains(&"shadowed:b") && !outranked.ids().contains(&"overlap:a+b"));
}

/// `go` sets `n`, so `kill`, which needs it 0, fires only from `A`.
fn killed(sources: &[&str]) -> Rodin {
    let transitions = [&["start A INITIALISATION", "A B go", "Z A up"], sources].concat();
    Rodin::new("sm n", "sm ∈ S; n ∈ 0‥1", "sm, n ≔ A, 0")
        .context("S", "A B Z", "partition(S, {A}, {B}, {Z})")
        .event("kill", "n = 0", "sm ≔ Z")
        .event("go", "sm = A", "sm, n ≔ B, 1")
        .event("up", "sm = Z", "sm ≔ A")
        .event("idle", "", "")
        .chart(
            "sm",
            &(states("A B Z") + &nodes("Junction", "j") + &nodes("Any", "any")),
            &transitions,
        )
}

#[test]
fn an_arrow_that_is_never_taken_is_a_warning_and_a_violated_claim() {
    let checked = proved(&killed(&["A j", "B j", "Z j", "j Z kill"]), "");
    let expected = "kill is drawn from B to Z, but goes that way in no reachable state";
    assert_eq!(message(&checked, "diagram:sm/kill"), expected);
    let arrows = |checked: &Checked| {
        Vec::from_iter(checked.claims("violated").into_iter().filter(|it| it.starts_with("arrow")))
    };
    assert_eq!(arrows(&checked), ["arrow m/sm/B->Junction"]);
    // One arrow from Any is taken if it is from some state.
    let checked = proved(&killed(&["any Z kill"]), "");
    assert!(arrows(&checked).is_empty() && !checked.ids().contains(&"diagram:sm/kill"));
}

#[test]
fn only_a_junction_or_any_may_bring_an_event_out_of_siblings() {
    let warns = |arrows| killed(arrows).check("").ids().contains(&"diagram:sm/kill/junction");
    assert!(warns(&["A Z kill", "Z Z kill"]));
    assert!(warns(&["A j", "B j", "j Z kill", "Z Z kill"]));
    assert!(warns(&["A j kill", "Z j kill", "j Z"]));
    assert!(!warns(&["A j", "Z j", "j Z kill"]) && !warns(&["any Z kill"]));
    let both = ["both", "Dim = TRUE; Slow = TRUE", &*only("On Bright Fast")];
    let parallel =
        lamp(&[both], &["On.light.Dim On.light.Bright both", "On.fan.Slow On.fan.Fast both"]);
    assert!(parallel.check("").ids().iter().all(|id| !id.starts_with("diagram:")));
}

#[test]
fn an_event_that_is_not_drawn_can_shadow_a_transition_in_every_engine() {
    let machine = |guard| {
        Rodin::new("A n", "A ∈ BOOL; n ∈ 0‥1", "A, n ≔ TRUE, 0")
            .event("tick", guard, "n ≔ 1")
            .event("stay", "A = TRUE", "")
            .chart("sm", &states("A"), &["start A INITIALISATION", "A A stay"])
    };
    assert_eq!(proved(&machine("n = 0"), "priorities.tick = 1").ids(), ["priority:tick"]);
    let folder = TempDir::new().unwrap();
    let job = machine("").write(folder.path(), "m", "priorities.tick = 1");
    for checked in [Checked::by_sat(&job), Checked::by_both(&job)] {
        assert_eq!(checked.ids(), ["shadowed:stay", "priority:tick"]);
    }
}

/// `in_b` is the content of the state `B`; `on_go` and `on_branch` are those of two arrows.
fn annotated(in_b: &str, on_go: &str, on_branch: &str) -> Checked {
    let b = format!("<nodes xsi:type='s:State' name='B'>{in_b}</nodes>");
    let (go, branch) = (format!("A B go{on_go}"), format!("B j{on_branch}"));
    Rodin::new("sm x", "sm ∈ S; x ∈ 0‥9; (sm = B) ⇒ (x > 4); sm = B ⇒ x = 6", "sm, x ≔ A, 0")
        .context("S", "A B", "partition(S, {A}, {B})")
        .event_with("go", "p", "p ∈ 5‥6; sm = A ∧ (∀k·k ∈ 1‥2 ⇒ x < k)", "sm, x ≔ B, p")
        .event("back", "(sm = A ∧ x = 0) ∨ (sm = B ∧ x = 5)", "sm ≔ A; x :∈ {0}")
        .chart(
            "sm",
            &(states("A") + &b + &nodes("Junction", "j")),
            &["start A INITIALISATION", &go, "A j", &branch, "j A back"],
        )
        .check("")
}

#[test]
fn drawn_text_must_be_in_the_event_b_however_it_is_spelt() {
    let guard = |text| format!("<guards name='t' predicate='{text}'/>");
    let action = |tag, text| format!("<{tag} name='t' action='{text}'/>");
    let invariant = |text| format!("<invariants name='t' predicate='{text}'/>");
    let on_go = |text: String| (annotated("", &text, ""), "A->B");
    let on_branch = |text: String| (annotated("", "", &text), "B->Junction");
    let in_b = |text: String| (annotated(&text, "", ""), "B");
    for (row, ((checked, place), kind, is_there)) in [
        (on_go(guard("∀j·j∈1‥2 ⇒ j>x")), "drawn-guard", true),
        (on_go(guard("p ∈ 5‥6 ∧ x = 0")), "drawn-guard", false),
        (on_go(guard("gone = 0")), "drawn-guard", false),
        (on_go(guard("x = = 0")), "drawn-guard", false),
        (on_branch(guard("x = 5")), "drawn-guard", true),
        (on_branch(guard("x = 0")), "drawn-guard", false),
        (on_go("<witnesses name='t' predicate='t = p'/>".to_owned()), "drawn-witness", false),
        (on_go(action("actions", "x≔p")), "drawn-action", true),
        (on_go(action("actions", "x ≔ 5")), "drawn-action", false),
        (in_b(action("entryActions", "x ≔ p")), "drawn-action", true),
        (in_b(action("entryActions", "x :∈ {0}")), "drawn-action", false),
        (in_b(action("exitActions", "x :∈ {0}")), "drawn-action", true),
        (in_b(action("exitActions", "x :∈ {1}")), "drawn-action", false),
        (in_b(invariant("x > 4")), "state-invariant", true),
        (in_b(invariant("x ∈ 0‥9")), "state-invariant", true),
        (in_b(invariant("x > 5")), "state-invariant", false),
    ]
    .into_iter()
    .enumerate()
    {
        assert_eq!(checked.ids().contains(&&*format!("diagram:sm/{place}/t")), !is_there, "{row}");
        let claims = checked.claims(if is_there { "holds" } else { "violated" });
        assert!(claims.contains(&format!("{kind} m/sm/{place}/t")), "{row}: {claims:?}");
    }
    let (false_one, _) = in_b(invariant("x = 6"));
    assert!(false_one.claims("violated").contains(&"state-invariant m/sm/B/t".to_owned()));
}

#[test]
fn what_import_leaves_out_is_not_checked() {
    let gone = "<nodes xsi:type='s:State' name='Gone'><invariants name='i' predicate='⊤'/></nodes>";
    let arrows = [
        "start A INITIALISATION",
        "A A stay",
        "A Gone stay<guards name='g' predicate='⊤'/>",
        "A A stay missing",
    ];
    let machine = Rodin::new("A", "A ∈ BOOL", "A ≔ TRUE").event("stay", "A = TRUE", "");
    let checked = machine
        .chart("sm", &(states("A") + gone), &arrows)
        .chart("other", &states("X"), &[])
        .check("");
    assert_eq!(
        checked.claims("not checked"),
        [
            "exclusion m/sm",
            "state m/sm/Gone",
            "state-invariant m/sm/Gone/i",
            "arrow m/sm/A->Gone",
            "drawn-guard m/sm/A->Gone/g",
            "arrow m/sm/A->A#2",
            "state-machine m/other",
            "exclusion m/other",
            "state m/other/X",
        ]
    );
    assert_eq!(
        checked.claims("holds")[1..],
        ["state m/sm/A", "arrow m/sm/Initial->A", "arrow m/sm/A->A"]
    );
}

#[test]
fn of_a_component_only_what_is_no_state_machine_is_unread() {
    let unread = |more: &str| {
        let mut machine = Rodin::new("A", "A ∈ BOOL", "A ≔ TRUE");
        let xmi = format!(
            "<c:Component name='c'><components name='d'>{more}<asynchronousStatemachines name='sm'>{}\
             </asynchronousStatemachines></components></c:Component>",
            states("A")
        );
        let (emf, xmi) =
            ("ac.soton.eventb.emf.core.extension.persistence", quick_xml::escape::escape(&xmi));
        machine.machine += &format!(
            "<{emf}.serialisedExtension {emf}.eClassifier='Component' {emf}.serialised=\"{xmi}\"/>"
        );
        let checked = machine.check("");
        assert!(checked.claims("holds").contains(&"state m/sm/A".to_owned()));
        checked.claims("not checked")
    };
    assert_eq!(unread(""), [""; 0]);
    assert_eq!(
        unread("<operations name='a'/><operations name='b'/>"),
        ["plug-in-element m/Component/operations"]
    );
}

#[test]
fn a_umlb_file_is_read_for_its_machine_and_else_listed() {
    let Some(case) = shared("cases/verdicts/diagram_in_own_file") else { return };
    assert_eq!(Checked::of(&Job::new(case.join("m.bum"))).ids(), ["overlap:toB+toC"]);
    let class_diagram = "<diagrams xsi:type='c:Classdiagram'/></diagrams:UMLB>";
    for (old, new, findings, unread) in [
        ("</diagrams:UMLB>", class_diagram, 1, "plug-in-element m/Classdiagram"),
        ("</diagrams:UMLB>", "", 0, "file d.umlb"),
        ("diagrams:UMLB", "umlb:UMLBProject", 0, "file d.umlb"),
        ("/m.bum#", "/other.bum#", 0, "file d.umlb"),
    ] {
        let folder = TempDir::new().unwrap();
        for file in fs::read_dir(&case).unwrap().map(Result::unwrap) {
            let text = fs::read_to_string(file.path()).unwrap().replace(old, new);
            fs::write(folder.path().join(file.file_name()), text).unwrap();
        }
        let checked = Checked::of(&Job::new(folder.path()));
        assert_eq!(
            (checked.ids().len(), checked.claims("not checked")),
            (findings, vec![unread.to_owned()])
        );
    }
}

#[test]
fn an_arrow_within_a_state_does_not_excuse_leaving_that_state() {
    let inner = states("P") + &nodes("Final", "end");
    let run = format!(
        "<nodes xsi:type='s:State' name='Run'><statemachines name='r'>{inner}</statemachines></nodes>"
    );
    let machine = Rodin::new(
        "Run P Trip",
        "Run ∈ BOOL; P ∈ BOOL; Trip ∈ BOOL",
        "Run, P, Trip ≔ TRUE, TRUE, FALSE",
    )
    .event("done", "P = TRUE", "Run, P, Trip ≔ FALSE, FALSE, TRUE")
    .event("reset", "Trip = TRUE", "Run, P, Trip ≔ TRUE, TRUE, FALSE")
    .chart(
        "sm",
        &(run + &states("Trip")),
        &["start Run.r.P INITIALISATION", "Run.r.P Run.r.end done", "Trip Run.r.P reset"],
    );
    assert_eq!(sorted(&proved(&machine, "")), ["diagram:sm/done"]);
}

#[test]
fn the_guard_of_the_only_branch_from_a_state_is_needed_in_each_alternative_from_it() {
    for (other, status) in [("B = TRUE", "holds"), ("A = TRUE", "violated")] {
        let checked =
            Rodin::new("A B x", "A ∈ BOOL; B ∈ BOOL; x ∈ 0‥1", "A, B ≔ TRUE, FALSE; x :∈ 0‥1")
                .event(
                    "go",
                    &format!("(A = TRUE ∧ x = 1) ∨ ({other} ∧ x = 0)"),
                    "A, B ≔ FALSE, TRUE",
                )
                .chart(
                    "sm",
                    &(states("A B") + &nodes("Junction", "j")),
                    &[
                        "start A INITIALISATION",
                        "A j<guards name='t' predicate='x = 1'/>",
                        "B j",
                        "j B go",
                    ],
                )
                .check("");
        assert!(
            checked.claims(status).contains(&"drawn-guard m/sm/A->Junction/t".to_owned()),
            "{other}"
        );
    }
}
