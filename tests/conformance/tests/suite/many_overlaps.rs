//! Lists of accepted overlaps, and the report that groups them.

use std::fs;

use conformance::Batch;
use tempfile::TempDir;

use crate::support::{Rodin, states};

/// Each letter is an event that leaves `Hub` for a state of its own, whenever it likes.
fn star(letters: &str) -> Rodin {
    let names = Vec::from_iter(letters.chars().map(|it| format!("T{it}"))).join(" ");
    let each = |text: &str| String::from_iter(names.split(' ').map(|it| format!("; {it} {text}")));
    let mut rodin = Rodin::new(
        &format!("Hub {names}"),
        &format!("Hub ∈ BOOL{}", each("∈ BOOL")),
        &format!("Hub ≔ TRUE{}", each("≔ FALSE")),
    )
    .event("idle", "", "");
    let mut transitions = vec!["start Hub INITIALISATION".to_owned()];
    for it in letters.chars() {
        rodin = rodin.event(&it.to_string(), "Hub = TRUE", &format!("Hub, T{it} ≔ FALSE, TRUE"));
        transitions.push(format!("Hub T{it} {it}"));
    }
    let transitions: Vec<_> = transitions.iter().map(String::as_str).collect();
    rodin.chart("star", &states(&format!("Hub {names}")), &transitions)
}

fn priorities(letters: &str) -> String {
    letters.chars().fold("[priorities]\n".to_owned(), |text, it| format!("{text}{it} = 3\n"))
}

/// Accepts every pair of the letters, which are in the order of preference.
fn accept(letters: &str) -> String {
    let prefer: Vec<_> = letters.chars().map(String::from).collect();
    let pairs = prefer.iter().flat_map(|a| prefer.iter().map(move |b| (a, b)));
    let ids: Vec<_> =
        pairs.filter(|(a, b)| a < b).map(|(a, b)| format!("overlap:{a}+{b}")).collect();
    format!("[[accept]]\nfindings = {ids:?}\nprefer = {prefer:?}\nreason = 'Because.'\n")
}

#[test]
fn a_list_accepts_what_it_names_and_no_more() {
    let checked = star("abc").check(&(priorities("abc") + &accept("ca")));
    let accepted = |id| checked.finding(id)["accepted"] == true;
    assert_eq!(["overlap:a+b", "overlap:a+c", "overlap:b+c"].map(accepted), [false, true, false]);
    let finding = checked.finding("overlap:a+c");
    assert!(finding["prefer"] == "c" && finding["reason"] == "Because.", "{finding}");
    assert!(finding["state"] == "Hub" && finding["priority"] == 3, "{finding}");
}

#[test]
fn a_listed_overlap_that_is_gone_is_stale() {
    let checked = star("abc").check(&(priorities("ab") + &accept("abc")));
    assert_eq!(
        checked.ids(),
        ["overlap:a+b", "shadowed:b", "shadowed:c", "stale:overlap:a+c", "stale:overlap:b+c"]
    );
}

#[test]
fn step_follows_the_ranking_and_the_docs_give_the_reason_once() {
    let mut batch = Batch::new("ranking");
    let job =
        star("abcdef").write(batch.folder(), "ranked", &(priorities("abcdef") + &accept("dfabce")));
    let script =
        "pub fn run() { assert_eq!(ranked::Ranked::new().step(), Ok(Some(ranked::Event::D))); }";
    batch.add(job, usize::MAX, Some(script.to_owned()));
    let docs = fs::read_to_string(batch.folder().join("ranked/README.md")).unwrap();
    assert_eq!(docs.matches("Because.").count(), 1, "{docs}");
    assert!(docs.contains("  - `f` wins over `a`, `b`, `c`, `e`.\n"), "{docs}");
    batch.run();
}

#[test]
fn more_than_ten_overlaps_are_grouped() {
    let folder = TempDir::new().unwrap();
    let report = |letters, settings: &str| {
        star(letters).write(folder.path(), "m", settings).check().unwrap()
    };
    assert_eq!(report("abcde", "").to_string().matches("warning[overlap:").count(), 10);
    let text = report("abcdef", "").to_string();
    assert!(text.starts_with("warning[overlap]: out of Hub with no priority, 15 pairs"), "{text}");

    let mixed = report("abcdef", &(priorities("abcdef") + &accept("cab")));
    let text = mixed.to_string();
    let groups = "\
error[overlap]: out of Hub with priority 3, 12 pairs of events can be enabled together
  a overlaps d, e, f
  b overlaps d, e, f
  c overlaps d, e, f
  d overlaps e, f
  e overlaps f

accepted[overlap]: out of Hub with priority 3, 3 pairs of events can be enabled together
  a wins over b
  c wins over a, b
  reason: Because.

One of these overlaps in full:

error[overlap:a+d]";
    let (shadowed, grouped) = text.split_at(text.find("error[overlap]").unwrap());
    assert_eq!(shadowed.matches("warning[shadowed:").count(), 2, "{text}");
    assert!(grouped.starts_with(groups), "{text}");
    assert_eq!(text.matches("[overlap:").count(), 1);
    assert!(text.lines().last().unwrap().contains("`--verbose` or `--format json`"), "{text}");
    let verbose = format!("{mixed:#}");
    assert_eq!(
        (verbose.matches("[overlap:").count(), verbose.matches("[overlap]").count()),
        (15, 0)
    );
}

#[test]
fn bad_lists_are_refused_with_their_place() {
    let folder = TempDir::new().unwrap();
    for (fields, message) in [
        ("findings = []", "`findings` is empty"),
        ("findings = 'deadlock'", "must be a list of ids"),
        ("findings = [1]", "must be a string"),
        ("findings = ['deadlock'], finding = 'deadlock'", "both `finding` and `findings`"),
        ("findings = ['deadlock'], prefer = ['a']", "nothing to prefer"),
        ("findings = ['overlap:a+b']", "needs `prefer`"),
        ("findings = ['overlap:a+b'], prefer = 'a'", "must be a list of events"),
        ("findings = ['overlap:a+b'], prefer = ['a', 'c']", "does not rank `b`"),
        ("findings = ['overlap:a+*'], prefer = ['a', 'b']", "does not rank `*`"),
        ("findings = ['overlap:a+b'], prefer = ['a', 'b', 'a']", "ranked twice"),
        ("findings = ['overlap:a+b'], prefer = ['a', 'b', 'z']", "has no event `z`"),
        ("findings = ['overlap:a+b', 'overlap:b+a'], prefer = ['a', 'b']", "accepted twice"),
        (
            "findings = ['overlap:a+b'], prefer = ['a', 'b', 'c'] }, \
             { reason = 'r', finding = 'overlap:a+c', prefer = 'c'",
            "go round in a circle",
        ),
    ] {
        let settings = format!("accept = [{{ reason = 'r', {fields} }}]");
        let error =
            star("abc").write(folder.path(), "m", &settings).check().unwrap_err().to_string();
        assert!(error.contains(message) && error.contains("evbgen.toml:1"), "{error}");
    }
}
