//! `cargo xtask corpus`, on the corpus and on a tree with each kind of outcome.

use std::fs;
use std::path::Path;
use std::process::Command;

use testbed::{root, shared};

const FIXED_PART: [&str; 15] = [
    "Parafe/M1.bum",
    "SCsystems/ADSWithLocations.bum",
    "aegit/FanCtrl/FanCtrlMachineGC2.bum",
    "GRIDC/GRIDCR5SC.bum",
    "PumpController/m2.bum",
    "Tutorial2_Completed/Heater_Monitor_Task_IMPL.bum",
    "BinSearch/m3.bum",
    "SchorrWaite-new/m8.bum",
    "cars-on-bridge/M3.bum",
    "file-system/M0.bum",
    "Scheduler/Scheduler0.bum",
    "Doors/doors_4.bum",
    "TurnstileUMLB/M2.bum",
    "Fakebook/Machine.bum",
    "Counter-iUMLB-Lifted/CounterEnum.bum",
];

/// A build may have to wait for those of other tests.
const PATIENCE: [&str; 2] = ["--timeout", "3600"];

struct Run {
    status: Option<i32>,
    /// With one space between words.
    lines: Vec<String>,
}

impl Run {
    fn of<'a>(dir: &Path, options: impl IntoIterator<Item = &'a str>) -> Run {
        let output =
            Command::new(env!("CARGO_BIN_EXE_corpus")).arg(dir).args(options).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        let lines = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
        Run { status: output.status.code(), lines: lines.collect() }
    }

    #[track_caller]
    fn prints(&self, start: &str) {
        let found = self.lines.iter().any(|line| line.starts_with(start));
        assert!(found, "no `{start}` in\n{}", self.lines.join("\n"));
    }
}

#[test]
#[ignore = "slow"]
fn a_fixed_part_of_the_corpus_agrees() {
    let Some(corpus) = shared("corpus") else { return };
    let run =
        Run::of(&corpus, FIXED_PART.iter().flat_map(|machine| ["--only", machine]).chain(PATIENCE));
    run.prints("15 of 15 well-formed, theory-free final machines agree");
    assert_eq!(run.status, Some(0));
}

#[test]
#[ignore = "slow"]
fn the_whole_corpus_agrees_as_far_as_the_manual_says() {
    let Some(corpus) = shared("corpus") else { return };
    let run = Run::of(&corpus, ["--quick"].into_iter().chain(PATIENCE));
    run.prints("240 final machines");
    run.prints("204 of 218 well-formed, theory-free final machines agree");
    assert_eq!(run.status, Some(0));
}

/// Attributes are written `key=value`, with `|` between them.
fn element(kind: &str, attributes: &str, children: &str) -> String {
    let attributes = Vec::from_iter(attributes.split('|').filter_map(|it| it.split_once('=')));
    crate::support::element(kind, &attributes, children)
}

/// A machine `m` whose variable `n` starts as `start` says, with one event.
fn machine(start: &str, guard: &str, more: &str) -> String {
    let action = |assignment| element("action", &format!("label=a|assignment={assignment}"), "");
    let guard = element("guard", &format!("label=g|predicate={guard}"), "");
    let parts = [
        more.to_owned(),
        element("variable", "identifier=n", ""),
        element("invariant", "label=i|predicate=n ∈ ℕ", ""),
        element("event", "label=INITIALISATION", &action(start)),
        element("event", "label=up", &(guard + &action("n ≔ n + 1"))),
    ];
    element("machineFile", "", &parts.concat())
}

#[test]
fn each_final_machine_has_its_outcome_and_only_two_kinds_are_left_out() {
    let tree = root().join("target/batches/corpus_tree");
    let _absent = fs::remove_dir_all(&tree);
    let counter = |guard| machine("n ≔ 0", guard, "");
    let refining = |target| element("refinesMachine", &format!("target={target}"), "");
    let sees = element("seesContext", "target=c", "");
    let impossible = element("constant", "identifier=k", "")
        + &element("axiom", "label=x|predicate=k ∈ 1‥2 ∧ k ≥ 3", "");
    for (path, text) in [
        ("small/base.bum", counter("n ≤ 2")),
        ("small/m.bum", machine("n ≔ 0", "n ≤ 2", &refining("base"))),
        ("small/orphan.bum", machine("n ≔ 0", "n ≤ 2", &refining("lost"))),
        ("nested/large/m.bum", counter("n ≥ 0")),
        ("nested/large/evbgen.toml", "not settings".to_owned()),
        ("theory/m.bum", counter("n ∈ closure(ℕ)")),
        ("unbounded/m.bum", counter("∃i · i ∗ i = n")),
        ("stillborn/m.bum", machine("n :∈ 1‥0", "n ≤ 2", "")),
        ("axioms/m.bum", machine("n ≔ 0", "n ≤ k", &sees)),
        ("axioms/c.buc", element("contextFile", "", &impossible)),
    ] {
        fs::create_dir_all(tree.join(path).parent().unwrap()).unwrap();
        fs::write(tree.join(path), text).unwrap();
    }
    let run = Run::of(&tree, ["--quick"].into_iter().chain(PATIENCE));
    for line in [
        "axioms m no instance",
        "nested/large m agrees 101 101 partial",
        "small m agrees 4 3 exhaustive",
        "small orphan ill-formed model",
        "stillborn m nothing compared",
        "theory m needs the Theory plug-in",
        "unbounded m untranslatable",
        "7 final machines",
        "2 of 5 well-formed, theory-free final machines agree: 40.0 %",
    ] {
        run.prints(line);
    }
    assert_eq!(run.status, Some(0));

    let hurried = Run::of(&tree, ["--only", "large", "--timeout", "0"]);
    hurried.prints("nested/large m timed out");
    assert_eq!(hurried.status, Some(1));
    assert_eq!(Run::of(&tree, ["--only", "small/base"]).status, Some(2));
}
