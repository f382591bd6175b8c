//! What the SAT engine says of reachable states, and where it says that it cannot tell.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::time::Duration;

use evbgen::{Engine, Job};
use fastrand::Rng;
use tempfile::TempDir;
use testbed::{root, shared};

use crate::engines::{ESCAPING, FAULTY};
use crate::support::{Checked, Rodin, composite, project, seeds, states};

fn sat(text: &str) -> Checked {
    Checked::of(&Job::new(project(text, "").path()).engine(Engine::Sat))
}

/// Each keeps a formula well typed.
const MUTATIONS: [[&str; 2]; 9] = [
    ["= TRUE", "= FALSE"],
    ["= FALSE", "= TRUE"],
    ["≔ TRUE", "≔ FALSE"],
    ["≔ FALSE", "≔ TRUE"],
    [" ∉ ", " ∈ "],
    [" ≠ ", " = "],
    [" ∪ {", " ∖ {"],
    [" ∖ {", " ∪ {"],
    ["≔ FALSE", ":∈ BOOL"],
];

/// A copy of a project with up to three guards or actions changed.
fn mutant(folder: &Path, random: &mut Rng) -> TempDir {
    let (copy, mut files) = (TempDir::new().unwrap(), Vec::new());
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().is_some_and(|it| it == "bum" || it == "buc" || it == "toml") {
            files.push((path.file_name().unwrap().to_owned(), fs::read_to_string(&path).unwrap()));
        }
    }
    files.sort();
    for _ in 0..random.usize(1..=3) {
        let is_in_event = |text: &str, at: usize| {
            let tag = text[..at].rfind('<').map_or("", |start| &text[start..at]);
            let formula = tag.rsplit("org.eventb.core.").next().unwrap();
            (tag.starts_with("<org.eventb.core.guard")
                || tag.starts_with("<org.eventb.core.action"))
                && (formula.starts_with("predicate=") || formula.starts_with("assignment="))
        };
        let places = files.iter().enumerate().flat_map(|(file, (_, text))| {
            let places = MUTATIONS
                .iter()
                .flat_map(|it| text.match_indices(it[0]).map(move |(at, _)| (at, it)));
            places.filter(|place| is_in_event(text, place.0)).map(move |place| (file, place))
        });
        let (file, (at, [old, new])) = random.choice(places.collect::<Vec<_>>()).unwrap();
        files[file].1.replace_range(at..at + old.len(), new);
    }
    files.iter().for_each(|(name, text)| fs::write(copy.path().join(name), text).unwrap());
    copy
}

#[test]
#[ignore = "slow"]
fn search_and_proof_never_contradict_each_other_on_mutants() {
    let Some(folder) = shared("openetcs") else { return };
    let config = |name| Some(folder.join("configs").join(name));
    let subjects = [
        (root().join("models/modes"), "modes", None),
        (folder.join("Subset_026_Chap_4_6"), "m2_train_data", config("mode_priorities.toml")),
        (folder.join("Subset_026_comm_session"), "m2_limit_OBU", config("three_partners.toml")),
        (folder.join("SubSet_026_5_9"), "m0_basic_flowchart", None),
        (folder.join("SubSet_026_5_9"), "m1_train_modes", config("on_sight.toml")),
    ];
    let (mut sorts, mut decided, mut all) = (BTreeSet::new(), 0, 0);
    for seed in seeds(0..25) {
        for (folder, machine, config) in &subjects {
            let copy = mutant(folder, &mut Rng::with_seed(seed));
            let job = config.iter().fold(Job::new(copy.path()).machine(*machine), Job::config);
            let proved = Checked::by_sat(&job);
            sorts.extend(proved.ids().iter().map(|id| id.split(':').next().unwrap().to_owned()));
            (decided, all) = (decided + usize::from(proved.0["complete"] == true), all + 1);
        }
    }
    assert!(decided * 10 >= all * 9, "{decided} of {all}");
    for sort in [
        "invariant",
        "overlap",
        "deadlock",
        "diagram",
        "never-enabled",
        "unreachable",
        "obligation",
    ] {
        assert!(sorts.contains(sort), "no mutant has {sort}");
    }
}

#[test]
fn every_sort_of_finding_is_reached_as_the_search_reaches_it() {
    let proved = Checked::by_sat(&Job::new(project(FAULTY, "").path()));
    assert_eq!((&proved.0["complete"], proved.undecided()), (&true.into(), vec![]));
    assert_eq!(proved.events("deadlock").len(), 6);
}

#[test]
fn a_variable_is_followed_beyond_its_range_and_nothing_is_proved_by_that_range() {
    let text = ESCAPING.replace("0 ‥ 3 events", "0 ‥ 3 @far n ≠ 7 @never n ≠ 20 events");
    let proved = Checked::by_sat(&Job::new(project(&text, "").path()));
    assert_eq!(proved.events("invariant:escaping/far").len(), 7);
    assert!(
        proved.undecided().contains(&"invariant:escaping/never") && proved.0["complete"] == false
    );
}

#[test]
fn an_invariant_that_is_not_inductive_can_be_proved_in_several_steps() {
    let proved = sat("machine m variables a b c invariants @a a ∈ BOOL @b b ∈ BOOL @c c ∈ BOOL @off c = FALSE events
        event INITIALISATION then @i a, b, c ≔ FALSE, FALSE, FALSE end
        event shift then @s a, b, c ≔ FALSE, a, b end end");
    assert_eq!(
        (proved.ids(), &proved.0["complete"]),
        (vec!["obligation:shift/off/INV"], &true.into())
    );
    let text = proved.text("obligation:shift/off/INV");
    assert!(
        text.starts_with("warning")
            && text.contains("b = TRUE")
            && text.contains("may be unreachable"),
        "{text}"
    );
}

const DEEP: &str = "machine m variables n invariants @n n ∈ 0 ‥ 1000000 events
    event INITIALISATION then @n n ≔ 0 end event up where @room n < 1000000 then @n n ≔ n + 1 end end";

#[test]
fn what_lies_beyond_every_trace_is_undecided_with_a_state() {
    let proved = sat(DEEP);
    assert_eq!((proved.undecided(), &proved.0["complete"]), (vec!["deadlock"], &false.into()));
    assert!(proved.cuts().contains("no trace of up to 99 steps"));
    assert!(proved.text("unproved:deadlock").contains("n = 1000000"));
}

#[test]
fn a_formula_outside_the_fragment_is_undecided_and_the_rest_is_decided() {
    let proved = sat("machine m variables n on invariants @n n ∈ ℕ @on on ∈ BOOL @off on = FALSE @few n < 3 events
        event INITIALISATION then @n n ≔ 0 @on on ≔ FALSE end event up then @n n ≔ n + 1 end end");
    assert_eq!(proved.events("invariant:m/few").len(), 3);
    assert!(
        proved.undecided().contains(&"invariant:m/n")
            && !proved.undecided().contains(&"invariant:m/off")
    );
    assert!(proved.cuts().contains("n keeps to no range") && proved.0["complete"] == false);
}

#[test]
fn a_time_out_proves_nothing() {
    let pigeons = "machine m variables f invariants @f f ∈ 1 ‥ 30 ⇸ 1 ‥ 29 @crowded f ∉ 1 ‥ 30 ↣ 1 ‥ 29 events
        event INITIALISATION then @f f ≔ ∅ end event any_f then @f f :∈ 1 ‥ 30 ⇸ 1 ‥ 29 end end";
    let proved = Checked::of(
        &Job::new(project(pigeons, "").path()).engine(Engine::Sat).timeout(Duration::ZERO),
    );
    assert!(proved.undecided().contains(&"invariant:m/crowded") && proved.0["complete"] == false);
    assert!(proved.cuts().contains("stopped at its limit") && proved.ids().is_empty());
}

const WIDE: &str = "machine m variables s invariants @s s ⊆ 1 ‥ 80 @apart ¬(1 ∈ s ∧ 2 ∈ s) events
    event INITIALISATION then @s s ≔ ∅ end
    event read any t where @t t ⊆ 1 ‥ 80 @one 1 ∉ t ∨ 2 ∉ t then @s s ≔ t end end";

#[test]
fn auto_proves_what_no_search_can_finish_and_generates_on_that() {
    let (folder, out) = (project(WIDE, ""), TempDir::new().unwrap());
    let checked = Checked::of(&Job::new(folder.path()));
    assert_eq!((&checked.0["engine"], &checked.0["complete"]), (&"sat".into(), &true.into()));
    assert!(
        Job::new(folder.path()).require_complete(true).generate(out.path()).unwrap().is_success()
    );
    assert!(fs::read_to_string(out.path().join("README.md")).unwrap().contains("decided by SAT"));

    let folder = project(&WIDE.replace("@one 1 ∉ t ∨", "@one 80 ∈ t ∨"), "");
    let checked = Checked::of(&Job::new(folder.path()));
    assert_eq!(checked.finding("invariant:m/apart")["trace"][0]["args"]["t"], "{1, 2, 80}");
}

fn junction(left: &str, right: &str) -> Rodin {
    Rodin::new(
        "a b c x y n",
        "a ∈ BOOL; b ∈ BOOL; c ∈ BOOL; x ∈ BOOL; y ∈ BOOL; n ∈ 0‥3",
        "a, b, c, x, y, n ≔ TRUE, FALSE, FALSE, FALSE, FALSE, 0",
    )
    .event("sense", "", "x :∈ BOOL; y :∈ BOOL; n :∈ 0‥3")
    .event("left", &format!("a = TRUE; {left}"), "a, b ≔ FALSE, TRUE")
    .event_with(
        "right",
        if right.contains('k') { "k" } else { "" },
        &format!("a = TRUE; {right}"),
        "a, c ≔ FALSE, TRUE",
    )
    .chart("sm", &states("a b c"), &["start a INITIALISATION", "a b left", "a c right"])
}

#[test]
fn a_transition_that_a_higher_priority_always_hides_is_shadowed() {
    let folder = TempDir::new().unwrap();
    let ids = |right| {
        let job = junction("n > 0", right).write(
            folder.path(),
            "m",
            "priorities = { left = 1, right = 2 }",
        );
        Checked::by_sat(&job).ids().join(" ")
    };
    assert_eq!([ids("n > 1"), ids("n < 2")], ["shadowed:right", ""]);
}

#[test]
fn the_suggested_guard_is_the_least_that_ends_the_overlap() {
    let cases = [
        (
            "x = TRUE ∧ n > 1; y = TRUE",
            "n > 0 ∧ y = TRUE; x = FALSE ∨ n = 3",
            "right",
            "¬(x = TRUE)",
        ),
        ("n > 1", "n > 2; x = FALSE ∨ y = TRUE", "left", "¬(n > 2 ∧ (x = FALSE ∨ y = TRUE))"),
        ("n > 1", "n > 2 // high; x = TRUE", "left", "¬(n > 2 ∧ x = TRUE)"),
        ("n > 1", "n > 2 ∧ x = TRUE", "left", "¬(n > 2 ∧ x = TRUE)"),
        ("n ≠ 0 ∧ 6 ÷ n = 3; y = TRUE", "n = 2", "right", "¬(y = TRUE)"),
        ("x = TRUE", "k ∈ 1‥n; k > 1; x = TRUE", "left", "¬(∃k·k ∈ 1‥n ∧ k > 1)"),
    ];
    for (left, right, event, guard) in cases {
        let checked = junction(left, right).check("");
        let suggestion = &checked.finding("overlap:left+right")["suggestion"];
        assert_eq!((&suggestion["event"], &suggestion["guard"]), (&event.into(), &guard.into()));
        assert!(checked.text("overlap:left+right").contains(guard));
        let [left, right] = [("left", left), ("right", right)].map(|(name, own)| {
            if name == event { format!("{own}; {guard}") } else { own.to_owned() }
        });
        let comment = right.contains("//").then_some("rodin:m/right/guard1");
        assert_eq!(junction(&left, &right).check("").ids(), Vec::from_iter(comment));
    }
    assert!(
        junction("n > 1", "n ≥ 2")
            .check("")
            .text("overlap:left+right")
            .contains("each is enabled wherever")
    );
}

#[test]
fn no_guard_is_suggested_that_would_leave_nothing_of_an_event() {
    let machine = Rodin::new("a b c", "{a, b, c} ⊆ BOOL", "a, b, c ≔ TRUE, FALSE, FALSE")
        .event_with("left", "k", "a = TRUE; k ∈ 1‥2", "a, b ≔ FALSE, TRUE")
        .event("right", "a = TRUE", "a, c ≔ FALSE, TRUE")
        .chart("sm", &states("a b c"), &["start a INITIALISATION", "a b left", "a c right"]);
    let checked = machine.check("");
    assert!(!checked.text("overlap:left+right").contains("the smallest guard"));
}

#[test]
fn nested_and_parallel_states_are_judged_as_in_a_search() {
    let model = Rodin::new(
        "idle busy p q u v",
        "idle ∈ BOOL; busy ∈ BOOL; p ∈ BOOL; q ∈ BOOL; u ∈ BOOL; v ∈ BOOL",
        "idle, busy, p, q, u, v ≔ TRUE, FALSE, FALSE, FALSE, FALSE, FALSE",
    )
    .event("enter_p", "idle = TRUE", "idle ≔ FALSE; busy ≔ TRUE; p ≔ TRUE; u ≔ TRUE")
    .event("enter_q", "idle = TRUE", "idle ≔ FALSE; busy ≔ TRUE; q ≔ TRUE; u ≔ TRUE")
    .event("on", "p = TRUE", "p ≔ FALSE; q ≔ TRUE")
    .event("turn", "u = TRUE", "u ≔ FALSE; v ≔ TRUE")
    .event(
        "leave",
        "busy = TRUE; q = TRUE",
        "idle ≔ TRUE; busy ≔ FALSE; q ≔ FALSE; u ≔ FALSE; v ≔ FALSE",
    )
    .chart(
        "sm",
        &(states("idle") + &composite("busy", &[("one", "p q"), ("two", "u v")])),
        &[
            "start idle INITIALISATION",
            "idle busy.one.p enter_p",
            "idle busy.one.q enter_q",
            "busy.one.p busy.one.q on",
            "busy.two.u busy.two.v turn",
            "busy idle leave",
        ],
    );
    let folder = TempDir::new().unwrap();
    let job = model.write(folder.path(), "m", "");
    let original = folder.path().join("m_model");
    assert!(Checked::by_sat(&job).ids().contains(&"overlap:enter_p+enter_q"));
    let departs = |seed| {
        let copy = mutant(&original, &mut Rng::with_seed(seed));
        Checked::by_sat(&Job::new(copy.path())).ids().iter().any(|id| id.starts_with("diagram:"))
    };
    let seeds = seeds(0..60);
    assert!(seeds.clone().filter(|&seed| departs(seed)).count() * 2 > seeds.count());
}

#[test]
fn a_set_of_integers_is_not_taken_to_be_finite() {
    let grows = sat("machine m variables s invariants @s s ⊆ ℤ @few finite(s) events
        event INITIALISATION then @s s ≔ ∅ end event all then @s s ≔ ℕ end end");
    assert!(grows.undecided().contains(&"invariant:m/few"), "{:?}", grows.undecided());
    let taking = |guard: &str| {
        sat(&format!(
            "machine m variables b invariants @b b ∈ BOOL @never b = FALSE events
            event INITIALISATION then @b b ≔ FALSE end event idle end
            event take any p where @p {guard} then @b b ≔ TRUE end end"
        ))
    };
    assert!(taking("p ⊆ ℕ ∧ ¬finite(p)").undecided().contains(&"invariant:m/never"));
    assert!(taking("p ⊆ ℕ ∧ card(p) < 0").undecided().contains(&"wd:take/p"));
    assert_eq!(taking("p ⊆ 0 ‥ 3 ∧ (¬finite(p) ∨ card(p) < 0)").0["complete"], true);
}

#[test]
fn a_part_of_an_integer_with_no_bound_has_none() {
    let proved = sat("machine m variables x y
        invariants @x x ∈ ℕ @y y ∈ 0 ‥ x ÷ 1000000000000000000 theorem @small y ≤ 9 events
        event INITIALISATION then @a x, y ≔ 0, 0 end event idle end end");
    assert!(proved.undecided().contains(&"obligation:small/THM"), "{:?}", proved.undecided());
    let bounded = sat("machine m variables y
        invariants @y y ∈ 9223372036854775807 ÷ 1000000000000000000 ‥ 12 theorem @top y = 12 events
        event INITIALISATION then @a y ≔ 12 end event idle end end");
    assert_eq!(bounded.ids(), ["obligation:top/THM"]);
}

#[test]
fn the_start_of_a_formula_gives_the_range_in_which_the_rest_is_well_defined() {
    let with = |rest: &str| {
        sat(&format!(
            "machine m variables s n invariants @both s ⊆ 0 ‥ 3 ∧ n ∈ 1 ‥ 2 ∧ {rest} events
            event INITIALISATION then @both s, n ≔ ∅, 1 end event idle end end"
        ))
    };
    let later =
        sat("machine m variables s n invariants @n n ∈ 1 ‥ 2 @s s ⊆ 0 ‥ 6 ÷ n ∧ card(s) < 2 events
        event INITIALISATION then @both s, n ≔ ∅, 1 end event idle end end");
    assert_eq!(later.0["complete"], true);
    assert_eq!(with("card(s) < 6 ÷ n").0["complete"], true);
    assert!(with("card(s) < 6 ÷ (2 − n)").undecided().contains(&"obligation:both/WD"));
}
