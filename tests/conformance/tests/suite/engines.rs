//! The compiled engine, against the interpreter and against known counts.

use std::num::NonZeroUsize;

use evbgen::{Engine, Job};
use tempfile::TempDir;
use testbed::shared;

use crate::support::{Checked, Rodin, project, states};

fn compiled(text: &str, settings: &str, adjust: impl FnOnce(Job) -> Job) -> Checked {
    Checked::of(&adjust(Job::new(project(text, settings).path()).engine(Engine::Compiled)))
}

#[test]
#[ignore = "slow"]
fn each_benchmark_has_its_expected_counts() {
    let Some(folder) = shared("bench") else { return };
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let rows: Vec<Vec<_>> = table.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert_eq!(rows.len(), 9);
    for row in rows {
        let (job, counts) =
            (Job::new(folder.join(row[0])), [2, 3].map(|at| row[at].parse().unwrap()));
        // The interpreter takes minutes for the others; `EVBGEN_ALL_ENGINES` lets it.
        let checked = match counts[0] < 140_000 && counts[1] < 400_000
            || std::env::var_os("EVBGEN_ALL_ENGINES").is_some()
        {
            true => Checked::by_both(&job),
            false => Checked::of(&job.engine(Engine::Compiled)),
        };
        assert_eq!(
            (checked.counts(), &checked.0["complete"]),
            (counts, &true.into()),
            "{}",
            row[0]
        );
        assert!(checked.findings().iter().all(|finding| finding["severity"] != "error"));
    }
}

pub const FAULTY: &str = "machine faulty variables n d s invariants
    @n n ∈ 0 ‥ 6 @d d ∈ −2 ‥ 2 @s s ⊆ 0 ‥ 3
    @guarded n = 2 ⇒ d ≠ 0 @ratio n ≥ 2 ∧ d ≤ 0 ⇒ 6 ÷ d < 7 @small card(s) < 4
    variant 6 − n
    events
    event INITIALISATION then @n n ≔ 0 @d d :∈ {1, 2} @s s ≔ ∅ end
    convergent event up where @room n < 6 then @n n ≔ n + 1 end
    convergent event down where @high n = 4 then @n n ≔ 3 end
    event lower where @room d > −2 @live n < 6 then @d d ≔ d − 1 end
    event divide any k where @k k ∈ −1 ‥ 1 @late n = 5 @even 4 ÷ (k + d) > 0 end
    event add any k where @k k ∈ (0 ‥ n) ∪ s ∪ {0, 0} @fits k < 4 @live n < 6 theorem @new n < 5 ∨ k ∉ s then @s s ≔ s ∪ {k} end
    event drop where @one n = 1 then @d d :∈ s ∩ (0 ‥ 2) end
    event never where @no n > 6 end
    end";

#[test]
fn every_sort_of_finding_is_the_interpreter_s() {
    let checked = Checked::by_both(&Job::new(project(FAULTY, "").path()));
    let mut ids = checked.ids();
    ids.sort_unstable();
    let expected = "deadlock infeasible:drop/d invariant:faulty/guarded invariant:faulty/small \
        never-enabled:never theorem:add/new variant:down wd:divide/even wd:faulty/ratio";
    assert_eq!(ids.join(" "), expected);
    // Where `guarded` is false, `ratio` is excused. The step that ends that does not write `d`.
    assert_eq!(checked.events("wd:faulty/ratio").len(), 4);
}

#[test]
fn the_result_is_the_same_with_any_number_of_threads() {
    let Some(folder) = shared("openetcs") else { return };
    let job = Job::new(folder.join("Subset_026_Chap_4_6")).machine("m3_driver");
    let job = job.config(folder.join("configs/mode_priorities.toml")).engine(Engine::Compiled);
    let [one, three] = [1, 3]
        .map(|threads| Checked::of(&job.clone().threads(NonZeroUsize::new(threads).unwrap())));
    assert_eq!((one.findings().len(), one.findings()), (7, three.findings()));
    assert_eq!(three.0["build_seconds"], 0.0);
}

#[test]
fn every_layout_survives_packing() {
    let text = "context c sets A D constants a b c axioms @a partition(A, {a}, {b}, {c}) end
        machine packed sees c variables wide far pair bits table map nested list large unit
        invariants @wide wide ∈ ℤ @far far ∈ −1003 ‥ −1000 @pair pair ∈ A × ℤ @bits bits ⊆ 0 ‥ 130
          @table table ∈ 1 ‥ 30 → −1 ‥ 5 @map map ∈ A ⇸ 5 ‥ 7 @nested nested ∈ BOOL → (A ⇸ ℤ)
          @list list ⊆ ℤ @large large ∈ 1 ‥ 100 → ℤ @unit unit ∈ D
          @seen ¬(wide < −100000000000 ∧ 130 ∈ bits ∧ card(list) = 2 ∧ c ∈ dom(nested(TRUE)))
        events
        event INITIALISATION then @wide wide ≔ 1 @far far ≔ −1003 @pair pair ≔ a ↦ 0 @bits bits ≔ ∅
          @table table ≔ (1 ‥ 30) × {−1} @map map ≔ ∅ @nested nested ≔ BOOL × {∅} @list list ≔ ∅
          @large large ≔ (1 ‥ 100) × {7} @unit unit :∈ D end
        event grow where @room wide > −100000000000 then @wide wide ≔ wide ∗ (−5000) @pair pair ≔ b ↦ wide
          @far far ≔ far + 1 end
        event set any i where @i i ∈ {63, 64, 130} then @bits bits ≔ {i} @table table(i mod 30 + 20 − 10 ∗ (i ÷ 130)) ≔ 5 end
        event put any k where @k k ∈ {b, c} then @map map ≔ {k ↦ 7} @nested nested(bool(k = c)) ≔ {k ↦ wide} end
        event push any s where @s s ⊆ {−1, 9} @new list ⊂ s then @list list ≔ s @large large(card(s)) ≔ far end
        end";
    for settings in ["sets.D = 1", "sets.D = 2\ncode.alloc = true"] {
        let checked = Checked::by_both(&Job::new(project(text, settings).path()));
        assert!(checked.counts()[0] > 3000 && checked.0["complete"] == true);
        assert_eq!(checked.events("invariant:packed/seen").len(), 6);
    }
}

#[test]
fn charts_are_followed_plain_and_lifted() {
    let plain = Rodin::new(
        "a b c n",
        "a ∈ BOOL; b ∈ BOOL; c ∈ BOOL; n ∈ 0‥3",
        "a, b, c, n ≔ TRUE, FALSE, FALSE, 0",
    )
    .event("tick", "n < 3", "n ≔ n + 1")
    .event("urgent", "a = TRUE; n = 1", "a, b ≔ FALSE, TRUE")
    .event("left", "a = TRUE; n > 0", "a, b ≔ FALSE, TRUE")
    .event("right", "a = TRUE; n > 0", "a, c ≔ FALSE, TRUE")
    .event("stray", "c = TRUE; n = 3", "a, c ≔ TRUE, FALSE")
    .chart("sm", &states("a b c"), &["start a INITIALISATION", "a b urgent left", "a c right"]);
    let folder = TempDir::new().unwrap();
    let job = plain.write(folder.path(), "m", "priorities = { urgent = 1, left = 2, right = 2 }");
    let checked = Checked::by_both(&job);
    assert_eq!(checked.events("overlap:left+right"), ["tick", "tick"]);
    assert!(checked.ids().iter().any(|id| id.starts_with("diagram:sm/stray")));
    assert_eq!(Checked::by_sat(&job).0["complete"], true);

    let lifted = Rodin::new("a b c z", "a ⊆ T; b ⊆ T; c ⊆ T; z ⊆ T", "a, b, c, z ≔ T, ∅, ∅, ∅")
        .context("T", "", "")
        .event_with("left", "this", "this ∈ a", "a, b ≔ a ∖ {this}, b ∪ {this}")
        .event_with("right", "this", "this ∈ a; b ≠ ∅", "a, c ≔ a ∖ {this}, c ∪ {this}")
        .chart_with(
            "selfName='this' instances='platform:/resource/p/c.buc#http://ns/2014::CarrierSet::c.T'",
            "sm",
            &states("a b c z"),
            &["start a INITIALISATION", "a b left", "a c right"],
        );
    let job = lifted.write(folder.path(), "l", "sets.T = 3");
    assert_eq!(Checked::by_sat(&job).0["complete"], true);
    let checked = Checked::by_both(&job);
    assert_eq!(checked.events("overlap:left+right"), ["left"]);
    assert!(checked.ids().contains(&"unreachable:sm/z"));
}

pub const ESCAPING: &str = "machine escaping variables n invariants @n n ∈ 0 ‥ 3 events
    event INITIALISATION then @n n ≔ 0 end
    event up where @room n < 9 then @up n ≔ n + 1 end end";

#[test]
fn a_state_that_generated_code_cannot_hold_is_a_finding_and_a_cut() {
    let checked = compiled(ESCAPING, "", |job| job);
    assert_eq!(checked.events("invariant:escaping/n"), ["up"; 4]);
    assert_eq!((checked.ids().len(), &checked.0["complete"]), (1, &false.into()));
    assert!(checked.cuts().contains("in generated code, up/up gives a value outside"));
}

const ENDLESS: &str = "machine endless variables n invariants @n n ∈ ℕ @early n ≠ 7 events
    event INITIALISATION then @n n ≔ 0 end event up then @up n ≔ n + 1 end end";

#[test]
fn each_limit_gives_a_partial_result() {
    let few = compiled(ENDLESS, "search.max_states = 500", |job| job);
    assert!(few.counts() == [500, 500] && few.cuts().contains("more than 500 states"));
    let small = compiled(ENDLESS, "", |job| job.max_memory(2 << 20));
    assert!((50_000..200_000).contains(&small.counts()[0]) && small.cuts().contains("2 MiB"));
    for checked in [few, small] {
        assert_eq!(checked.events("invariant:endless/early").len(), 7);
        assert_eq!(checked.0["complete"], false);
    }
}

#[test]
fn auto_moves_on_from_a_search_that_the_interpreter_would_take_long_for() {
    let costly = ENDLESS.replace("@early n ≠ 7", "@costly ∀k·k ∈ 1 ‥ 20000 ⇒ k ≠ n ∨ k ≠ 7");
    let checked = Checked::of(&Job::new(project(&costly, "search.max_states = 100000").path()));
    assert_eq!((&checked.0["engine"], checked.counts()[0]), (&"compiled".into(), 100_000));
    assert_eq!(checked.events("invariant:endless/costly").len(), 7);
    assert_eq!(Checked::of(&Job::new(project(ESCAPING, "").path())).0["engine"], "interpreter");
}

#[test]
fn many_ways_to_one_state_take_no_memory() {
    let text = "machine flood variables n invariants @n n ∈ 0 ‥ 99 events
        event INITIALISATION then @n n ≔ 0 end
        event jump any k where @k k ∈ 0 ‥ 99999 then @n n ≔ k mod 100 end end";
    let checked = compiled(text, "", |job| job.max_memory(1 << 20));
    assert_eq!((checked.counts(), &checked.0["complete"]), ([100, 10_000_000], &true.into()));
}

#[test]
fn large_values_count_towards_the_memory_limit_as_they_come() {
    let text = "machine wide variables f invariants @f f ∈ 1 ‥ 1000 → ℤ events
        event INITIALISATION then @f f ≔ (1 ‥ 1000) × {0} end
        event set any k v where @k k ∈ 1 ‥ 1000 @v v ∈ 1 ‥ 50 then @f f(k) ≔ v end end";
    let checked = compiled(text, "", |job| job.max_memory(8 << 20));
    assert!(checked.cuts().contains("8 MiB"));
    assert!(checked.0["peak_bytes"].as_u64().is_none_or(|bytes| bytes < 24 << 20));
}
