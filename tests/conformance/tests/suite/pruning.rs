//! Sets and functions that generated code finds by backtracking, and the interpreter by trying all.

use conformance::Batch;
use evbgen::{Engine, Job};
use fastrand::Rng;

use crate::support::{Checked, project, seeds};

const RANGES: [&str; 7] =
    ["ℙ(K × V)", "ℙ1(r ∪ (K × {1}))", "K → V", "K ⇸ V", "K ⤖ V", "dom(r) ↣ V", "K ↔ {1, 3}"];
const SETS: [&str; 9] = [
    "dom(s)",
    "ran(s)",
    "s[{1}]",
    "s∼[V ∖ {2}]",
    "K ∖ dom(s)",
    "ran(s ∩ r)",
    "dom({2} ⩤ (s ; s))",
    "ran(r ⩥ dom(s))",
    "{2}",
];

fn condition(random: &mut Rng, depth: u8) -> String {
    let [a, b] = [(); 2].map(|()| random.choice(SETS).unwrap());
    let [op, order] =
        [["=", "≠", "⊆", "⊂"], ["<", "≥", "=", "≠"]].map(|it| random.choice(it).unwrap());
    let (k, x) = (random.u8(1..=3), format!("x{depth}"));
    match random.u8(..if depth == 0 { 8 } else { 12 }) {
        0 | 1 => format!("{a} {op} {b}"),
        2 => format!("card({a}) {order} {k}"),
        3 => format!("{k} ↦ {} ∈ s", random.u8(1..=3)),
        4 => format!("s({k}) {order} s(2)"),
        5 => format!("s ∈ K {} V", random.choice(["→", "⇸", "⤔", "↠"]).unwrap()),
        6 => format!("(∀i, j·i ∈ K ∧ j ∈ K ∧ i < j ⇒ s(i) + {k} − 2 {order} s(j))"),
        7 => "(∀i, j, k·i ↦ j ∈ s ∧ i ↦ k ∈ s ⇒ j = k)".to_owned(),
        8 => format!("(∀{x}·{x} ∈ K ∧ {x} ∈ {a} ⇒ {x} ∈ {b} ∨ {})", condition(random, depth - 1)),
        9 => format!("(∃{x}·{x} ∈ V ∧ {x} ∉ {a} ∧ {})", condition(random, depth - 1)),
        10 => format!("¬({})", condition(random, depth - 1)),
        _ => {
            let op = random.choice(["∨", "⇒", "∧"]).unwrap();
            format!("({} {op} {})", condition(random, depth - 1), condition(random, depth - 1))
        }
    }
}

/// `event` makes an event's parameters and guards of a range and three conditions.
fn machine(name: &str, seed: u64, event: fn(&str, [String; 3]) -> String) -> String {
    let mut random = Rng::with_seed(seed);
    let event = |number| {
        let range = RANGES[number % RANGES.len()];
        format!(
            "event e{number} {} end\n",
            event(range, [1, 2, 1].map(|depth| condition(&mut random, depth)))
        )
    };
    format!(
        "context c constants K V axioms @k K = 1 ‥ 3 @v V = 1 ‥ 3 end
        machine {name} sees c variables r invariants @r r ∈ K ↔ V events
        event INITIALISATION then @r r :∈ {{∅, {{1 ↦ 2}}, {{1 ↦ 1, 2 ↦ 3, 2 ↦ 2}}}} end\n{} end",
        (0..70).map(event).collect::<String>()
    )
}

#[test]
#[ignore = "slow"]
fn no_argument_and_no_fault_is_pruned_away() {
    for seed in seeds(0..1) {
        let text = machine("m", seed, |range, [a, b, c]| {
            format!("any s where @s s ∈ {range} @a {a} @b {b} @c {c}")
        });
        let checked = Checked::by_both(&Job::new(project(&text, "").path()));
        let count = |sort| checked.ids().iter().filter(|id| id.starts_with(sort)).count();
        assert!(checked.counts()[1] > 300 && count("wd:") > 5 && count("never-enabled:") > 5);
    }
}

#[test]
fn pruned_quantifiers_agree_and_have_no_warning() {
    let mut batch = Batch::new("pruning");
    for seed in seeds(0..1) {
        let (name, guard) = (format!("pruned_{seed}"), |range: &str, [a, b, _]: [String; 3]| {
            format!("where @some ∃s·s ∈ {range} ∧ {a} ∧ {b}")
        });
        let path = batch.folder().join(format!("{name}.eventb"));
        std::fs::write(&path, machine(&name, seed, guard)).unwrap();
        batch.add(Job::new(path).allow_findings(true), 3, None);
    }
    assert!(
        batch
            .run()
            .iter()
            .all(|walk| walk.transitions > 30 && walk.refusals > 10 && walk.faults > 10)
    );
}

#[test]
fn ten_queens_are_found_among_all_relations() {
    let text = "context c constants N axioms @n N = 1 ‥ 10 end
        machine queens sees c variables board invariants @board board ∈ N ⇸ N @corner 1 ↦ 1 ∉ board events
        event INITIALISATION then @board board ≔ ∅ end
        event solve any q where @empty board = ∅ @q q ⊆ N × N @one ∀x, y, z·x ↦ y ∈ q ∧ x ↦ z ∈ q ⇒ y = z @all dom(q) = N
          @safe ∀i, j·i ∈ N ∧ j ∈ N ∧ i < j ⇒ q(i) ≠ q(j) ∧ q(i) + j − i ≠ q(j) ∧ q(i) − j + i ≠ q(j)
        then @board board ≔ q end end";
    let checked = Checked::of(&Job::new(project(text, "").path()).engine(Engine::Compiled));
    assert_eq!((checked.counts(), &checked.0["complete"]), ([725, 724], &true.into()));
    assert_eq!(checked.events("invariant:queens/corner"), ["solve"]);
}
