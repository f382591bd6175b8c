//! Random machines and refinements, checked by evbgen and by brute force.
//!
//! All engines share the importer and the planner, so they would agree on a mistake in those. The
//! oracle here shares only the text of the model with them.

mod chains;
mod evaluate;
mod faults;
mod formulas;
mod machine;
mod model;
mod refinement;
mod search;
mod text;

use std::collections::BTreeMap;
use std::ops::Range;

use evbgen::{Engine, Job};
use fastrand::Rng;
use serde_json::Value;

use crate::support::{Checked, project, seeds};
use chains::Witnesses;
use search::Truth;

/// The seeds on which evbgen is known to depart from Rodin, as docs/checks.md says under
/// Well-definedness. They must disagree until that is mended.
const KNOWN_DEPARTURES: [u64; 2] = [
    // An ill-defined guard is reported under the label of a later one.
    1081,
    // A comprehension is evaluated only at the member that is asked about, so its fault is not found.
    1975,
];

/// How often each kind of outcome occurred.
#[derive(Debug, Default)]
struct Tally(BTreeMap<String, usize>);

impl Tally {
    fn add(&mut self, outcome: impl Into<String>) {
        *self.0.entry(outcome.into()).or_default() += 1;
    }

    fn count(&self, prefix: &str) -> usize {
        self.0.iter().filter(|(it, _)| it.starts_with(prefix)).map(|(_, count)| count).sum()
    }

    fn note(&mut self, checked: &Checked, length: usize) {
        let errors = errors(checked);
        self.add(format!(
            "{} chain of {length}",
            if errors.is_empty() { "right" } else { "wrong" }
        ));
        for id in errors.keys() {
            let (kind, path) = id.split_once(':').unwrap();
            let sort = if kind == "obligation" { path.rsplit('/').next().unwrap() } else { kind };
            self.add(format!("error {sort}"));
        }
        // An error leaves much unchecked by design.
        for status in ["holds", "not checked"].into_iter().filter(|_| errors.is_empty()) {
            for claim in checked.claims(status) {
                self.add(format!("{status} {}", claim.split(' ').next().unwrap()));
            }
        }
    }
}

/// The text of a model that is small enough for brute force, and the truth about it.
fn model(seed: u64, length: usize, witnesses: Witnesses) -> (String, Truth) {
    let mut rng = Rng::with_seed(seed);
    loop {
        let chain = chains::random(rng.fork(), length, witnesses);
        // Most models that hardly move are passed over.
        if let Some(truth) = Truth::of(&chain).filter(|it| it.counts[0][0] > 2 || rng.u32(..8) == 0)
        {
            return (text::of_chain(&chain), truth);
        }
    }
}

/// Each with the length of its trace.
fn errors(checked: &Checked) -> BTreeMap<&str, usize> {
    let errors = checked.ids().into_iter().filter(|id| checked.finding(id)["severity"] == "error");
    errors.map(|id| (id, checked.events(id).len())).collect()
}

fn disagreements(checked: &Checked, truth: &Truth, engine: Engine) -> Vec<String> {
    let (errors, mut problems) = (errors(checked), Vec::new());
    let is_complete = checked.0["complete"] == true;
    if engine == Engine::Interpreter {
        let ([least, most], counts) = (truth.counts, checked.counts());
        if !is_complete {
            problems.push(format!("the search is incomplete: {}", checked.cuts()));
        } else if (0..2).any(|at| !(least[at]..=most[at]).contains(&counts[at])) {
            problems.push(format!("the counts are {counts:?}, not {least:?} to {most:?}"));
        }
    }
    for (&id, &length) in &errors {
        // The solver's trace ends before the step that breaks an obligation, and may pass a breach.
        let is_solved = engine == Engine::Sat && id.starts_with("obligation:");
        if is_solved && truth.first_breach.is_some_and(|first| first <= length) {
            continue;
        }
        let least = match id.strip_suffix("/INV").and_then(|it| it.rsplit_once('/')) {
            Some((_, label)) => {
                let machine = checked.0["name"].as_str().unwrap();
                truth.allowed.get(&format!("invariant:{machine}/{label}"))
            }
            None => truth.allowed.get(id),
        };
        if least.is_none_or(|&least| length + usize::from(is_solved) < least) {
            problems.push(format!("{id} is reported after {length} steps, but takes {least:?}"));
        }
    }
    for (ids, most) in truth.demanded.iter().filter(|_| is_complete) {
        if !ids.iter().any(|id| errors.get(id.as_str()).is_some_and(|length| length <= most)) {
            problems.push(format!("none of {ids:?} is reported within {most} steps"));
        }
    }
    let [violated, unchecked] = ["violated", "not checked"].map(|status| checked.claims(status));
    for claim in &truth.refuted {
        if !violated.contains(claim) && !unchecked.contains(claim) {
            problems.push(format!("{claim} is false, but holds or is not listed"));
        }
    }
    for claim in violated.iter().filter(|claim| !truth.blamed.contains(*claim)) {
        problems.push(format!("{claim} is violated, but true"));
    }
    problems
}

fn compare(seeds: Range<u64>, engine: Engine) -> Tally {
    let (mut tally, mut failures) = (Tally::default(), Vec::new());
    // Without a witness, Rodin's obligations ask of each value what the oracle asks of some.
    let witnesses = if engine == Engine::Sat { Witnesses::All } else { Witnesses::Most };
    for seed in seeds {
        let length = [1, 2, 2, 3][seed as usize % 4];
        let (text, truth) = model(seed, length, witnesses);

        // `Checked::of` may also run the compiled engine, and with it cargo.
        let problems = match Job::new(project(&text, "").path()).engine(engine).check() {
            Err(error) => vec![error.to_string()],
            Ok(report) => {
                let mut json: Value = serde_json::from_str(&report.to_json()).unwrap();
                let checked = Checked(json["machines"][0].take());
                tally.note(&checked, length);
                disagreements(&checked, &truth, engine)
            }
        };
        if engine == Engine::Interpreter && KNOWN_DEPARTURES.contains(&seed) {
            // No false claim may hold, even there.
            let is_about_wd = |it: &String| {
                (it.contains("wd:") || it.starts_with("wd ")) && !it.contains("but holds")
            };
            assert!(!problems.is_empty() && problems.iter().all(is_about_wd), "{problems:?}");
        } else if !problems.is_empty() {
            println!("seed {seed}: {problems:?}\n{text}");
            failures.extend(problems.iter().map(|problem| format!("seed {seed}: {problem}")));
        }
    }
    println!("{tally:?}");
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    tally
}

/// Compares, and makes sure that the `usual` seeds put evbgen to the test.
fn compare_all_kinds(usual: Range<u64>, errors: &str) {
    let tally = compare(seeds(usual.clone()), Engine::Interpreter);
    if seeds(usual.clone()) != usual {
        return;
    }
    let sixtieth = usual.count() / 60;
    for verdict in ["right", "wrong"] {
        for length in 1..=3 {
            assert!(tally.count(&format!("{verdict} chain of {length}")) >= sixtieth, "{tally:?}");
        }
    }
    let errors = errors.split(' ');
    let claims = "invariant wd theorem feasibility refinement witness".split(' ');
    for outcome in
        errors.map(|it| format!("error {it}")).chain(claims.map(|it| format!("holds {it}")))
    {
        assert!(tally.count(&outcome) > 0, "no {outcome} in {tally:?}");
    }
    assert!(tally.count("not checked") * 20 < tally.count("holds"), "{tally:?}");
}

#[test]
fn the_search_agrees_with_brute_force() {
    compare_all_kinds(0..60, "invariant wd theorem infeasible GRD SIM");
}

#[test]
fn sat_agrees_with_brute_force() {
    compare(seeds(0..8), Engine::Sat);
}

#[test]
#[ignore = "slow"]
fn the_search_agrees_with_brute_force_on_many_models() {
    compare_all_kinds(1000..2000, "invariant wd theorem infeasible GRD SIM EQL MRG WFIS WWD");
}

#[test]
#[ignore = "slow"]
fn sat_agrees_with_brute_force_on_many_models() {
    compare(seeds(1000..1060), Engine::Sat);
}
