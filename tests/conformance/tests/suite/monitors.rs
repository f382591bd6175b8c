//! Monitors that are generated from HRELTL.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use conformance::Batch;
use evbgen::Job;
use fastrand::Rng;
use tempfile::TempDir;
use testbed::{root, shared};

use crate::monitor_reference::{Formula, Trace, Truth, VARIABLES};

const FORMULAS: usize = 200;
const TRACES: usize = 150;
const IRREFUTABLE: &str = "its automaton rejects no finite trace";

fn fixture(name: &str) -> PathBuf {
    root().join("tests/conformance/monitors").join(name)
}

fn write(folder: &Path, name: &str, text: &str) -> PathBuf {
    fs::write(folder.join(name), text).unwrap();
    folder.join(name)
}

/// What `gen` prints about the formulas.
fn summary(formulas: &str) -> String {
    let folder = TempDir::new().unwrap();
    let spec = write(folder.path(), "a.hreltl", &format!("{VARIABLES}{formulas}"));
    Job::new(spec).generate(folder.path().join("out")).unwrap().to_string()
}

#[test]
fn monitors_build_and_see_exact_crossings_and_refuse_bad_input() {
    let mut batch = Batch::new("monitors");
    let script = fs::read_to_string(fixture("exact.rs")).unwrap();
    batch.add_system(&Job::new(fixture("exact.hreltl")), "exact", Some(script));
    for (name, text) in [
        ("idle", "VAR a: boolean; FORMULA G F a"),
        ("absurd", "FORMULA FALSE"),
        ("single", "VAR a: boolean; n: -9223372036854775808..0; FORMULA G !next(a)"),
    ] {
        let spec = write(batch.folder(), &format!("{name}.hreltl"), text);
        batch.add_system(&Job::new(spec), name, None);
    }
    let twins =
        "VAR a: boolean; b: boolean; FORMULA G a FORMULA G b\nFORMULA NAME A_L_L := G (a | b)";
    let script = r#"pub fn run() {
        assert_eq!(Vec::from_iter(twins::Requirement::ALL.iter().map(|it| it.name())), ["line 1", "line 1 (2)", "A_L_L"]);
    }"#;
    let spec = write(batch.folder(), "twins.hreltl", twins);
    batch.add_system(&Job::new(spec), "twins", Some(script.to_owned()));
    let manual = fs::read_to_string(root().join("docs/monitors.md")).unwrap();
    let block = |fence| manual.split(fence).nth(1).and_then(|it| it.split("```").next()).unwrap();
    let example =
        format!("fn example() -> Result<(), speed::Error> {{ {} Ok(()) }}", block("```rust"));
    let (spec, run) =
        (write(batch.folder(), "speed.hreltl", block("```text")), "example().unwrap()");
    batch.add_system(&Job::new(spec), "speed", Some(format!("{example} pub fn run() {{ {run} }}")));
    if let Some(case_study) = shared("hreltl/etcs_ma.hreltl") {
        batch.add_system(&Job::new(case_study), "etcs_ma", None);
        let readme = fs::read_to_string(batch.folder().join("etcs_ma/README.md")).unwrap();
        assert!(readme.contains("82 requirements: 81 monitored, 1 partly monitored"), "{readme}");
    }
    let readme = fs::read_to_string(batch.folder().join("exact/README.md")).unwrap();
    assert!(readme.contains("- `new` is partly monitored"), "{readme}");
    assert!(readme.contains("- `line 18` is not monitored: its automaton rejects no"), "{readme}");
    batch.run();
}

/// `EVBGEN_SEEDS=1..20` tries more.
#[test]
fn monitors_agree_with_the_definitions_on_random_formulas() {
    crate::support::seeds(0..1).for_each(agree_on_random_formulas);
}

fn agree_on_random_formulas(seed: u64) {
    let (mut batch, rng) = (Batch::new("random_monitors"), &mut Rng::with_seed(seed));
    let formula = |rng: &mut Rng| match rng.bool() {
        true => Formula::Unary("G", Box::new(Formula::random(rng, 2))),
        false => Formula::random(rng, 3),
    };
    let formulas: Vec<_> = (0..FORMULAS).map(|_| formula(rng)).collect();
    let traces: Vec<_> = (0..TRACES).map(|_| Trace::random(rng)).collect();

    let folder = batch.folder().to_owned();
    let named = formulas.iter().enumerate().map(|(at, it)| format!("FORMULA NAME f{at} := {it}\n"));
    let spec = write(&folder, "random.hreltl", &named.fold(VARIABLES.to_owned(), |a, b| a + &b));
    let input =
        write(&folder, "traces", &String::from_iter(traces.iter().map(|it| format!("{it}\n"))));
    let (output, script) =
        (folder.join("verdicts"), fs::read_to_string(fixture("random.rs")).unwrap());
    let script =
        format!("{script}const TRACES: &str = {input:?}; const VERDICTS: &str = {output:?};");
    batch.add_system(&Job::new(spec), "random", Some(script));
    batch.run();

    let readme = fs::read_to_string(folder.join("random/README.md")).unwrap();
    let is_large =
        |at| readme.contains(&format!("`f{at}` is not monitored: its automaton is too large"));
    let judged: Vec<_> = formulas.iter().enumerate().filter(|it| !is_large(it.0)).collect();
    let verdicts = fs::read_to_string(output).unwrap();
    let (mut silent, mut evident, mut foreseen, mut between_samples) = (0, 0, 0, 0);
    for (trace, verdict) in traces.iter().zip(verdicts.lines()) {
        let times: BTreeMap<_, _> = verdict.split(' ').flat_map(|it| it.split_once('=')).collect();
        let intervals = trace.intervals();
        let before = |time: i64| &intervals[..intervals.partition_point(|it| it.time < time)];
        for (at, formula) in &judged {
            let time = times.get(&*format!("f{at}")).map(|time| time.parse::<i64>().unwrap());
            let case = || format!("seed {seed}, f{at} = {formula}, on {trace} at {time:?}");
            let quiet = before(time.unwrap_or(i64::MAX));
            assert!(formula.on_prefix(quiet) != Truth::No, "late or missed: {}", case());
            let Some(time) = time else {
                silent += 1;
                continue;
            };
            for end in [time + 1, rng.i64(time + 1..time + 5_000_000), i64::MAX] {
                assert!(formula.on_settled(before(end), rng) == Truth::No, "false: {}", case());
            }
            // The automaton also knows what can never be met, such as `F (a & !a)`.
            let is_evident = formula.on_prefix(before(time + 1)) == Truth::No;
            *if is_evident { &mut evident } else { &mut foreseen } += 1;
            between_samples += usize::from(time % 1_000_000 != 0);
        }
    }
    let formulas = judged.len();
    println!(
        "{formulas} formulas: {silent} silent, {evident} evident, {foreseen} foreseen, {between_samples} between samples"
    );
    assert!(formulas > FORMULAS * 9 / 10 && silent > 5000 && evident > 5000);
    assert!(between_samples > 100 && foreseen < evident / 4);
}

#[test]
fn gen_lists_what_a_monitor_leaves_open() {
    let delays = format!("G (a -> {}b)", "X ".repeat(12));
    let doubling = format!("G {}a{}", "(b <-> ".repeat(60), ")".repeat(60));
    let huge = format!("G x < 1{}", "0".repeat(40));
    for (formula, said) in [
        ("G (a -> (a W b))", "1 monitored"),
        ("G ({a; b} |-> x > 0)", "1 monitored"),
        ("F (x > 0 & x <= 0)", "1 monitored"),
        ("{a : ε} <>-> b", "1 monitored"),
        ("a U b", "partly monitored: f ("),
        ("{a; b} <>-> x > 0", "partly monitored: f ("),
        ("G a & F b", "partly monitored: f ("),
        ("G F a", IRREFUTABLE),
        ("F G a", IRREFUTABLE),
        ("G (a -> F x > 0)", IRREFUTABLE),
        ("G (x > 0 | 0 >= 2 * x)", IRREFUTABLE),
        ("F k FROZENVAR k: boolean;", IRREFUTABLE),
        (&delays, "too large"),
        (&doubling, "too large"),
        (&huge, "128 bits"),
    ] {
        let printed = summary(&format!("FORMULA NAME f := {formula}"));
        assert!(printed.contains(said), "{formula}: {printed}");
    }
}

#[test]
fn a_monitor_is_written_and_verified_like_any_crate() {
    let (input, out) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    let spec = write(input.path(), "a.hreltl", "VAR a: boolean; FORMULA G a");
    let job = Job::new(input.path());
    assert!(!job.verify(&out).unwrap().is_success());
    assert!(job.generate(&out).unwrap().is_success());
    assert!(Job::new(&spec).verify(&out).unwrap().is_success());
    fs::write(&spec, "VAR a: boolean; FORMULA G !a").unwrap();
    assert!(job.verify(&out).unwrap().to_string().contains("automata.rs"));

    let refusal = |job: &Job| job.generate(&out).unwrap_err().to_string();
    assert!(job.check().unwrap_err().to_string().contains("`evbgen validate "));
    assert!(refusal(&job.clone().machine("m")).contains("no machines"));
    write(out.path(), "src/real.rs", "// Mine.");
    assert!(refusal(&job).contains("real.rs is in the way"));
    let empty = write(input.path(), "b.hreltl", "VAR a: boolean;");
    assert!(refusal(&Job::new(empty)).contains("no requirement"));
    assert!(refusal(&job).contains("holds 2 specifications"));

    // A model is still a model with specifications beside it.
    write(input.path(), "m.eventb", "machine m events event INITIALISATION end end");
    assert!(job.check().unwrap().to_string().contains("m: 1 state"));
}
