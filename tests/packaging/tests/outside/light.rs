//! evbgen with `default-features = false`.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use testbed::{cargo, has, root, run};

/// Each with its version, evbgen among them.
fn packages(options: &str) -> BTreeSet<String> {
    let tree =
        "tree --quiet --locked --offline --package evbgen --edges normal,build --prefix none";
    let listed = run(cargo(&root(), tree).args(options.split_whitespace()), true);
    listed.lines().map(|line| line.split(" (").next().unwrap().to_owned()).collect()
}

#[test]
fn it_needs_at_most_75_packages_and_neither_the_solver_nor_the_allocator() {
    let (light, whole) = (packages("--no-default-features"), packages(""));
    assert!(light.len() <= 75, "{}: {light:#?}", light.len());
    for native in ["cadical ", "libmimalloc-sys "] {
        let has_it = |all: &BTreeSet<String>| all.iter().any(|it| it.starts_with(native));
        assert!(has_it(&whole) && !has_it(&light), "{native}");
    }
}

#[test]
fn the_default_lacks_nothing_that_a_feature_brings() {
    assert_eq!(packages(""), packages("--all-features"));
}

/// The search is cut, as `k` has no range. The default would go on to a proof.
const SAMPLED: &str = "machine sampled variables n invariants @n n ∈ 0 ‥ 1 events
    event INITIALISATION then @n n ≔ 0 end
    event set any k where @k k ∈ ℕ then @n n ≔ k mod 2 end end";

/// Part of the test of the example in `home`, to share its build.
pub fn says_what_is_off(home: &Path, cargo_run: impl Fn() -> Command) {
    let [modes, requirements] = ["modes", "requirements"].map(|it| root().join("models").join(it));
    let committed = root().join("generated/modes");
    fs::write(home.join("sampled.eventb"), SAMPLED).unwrap();
    fs::write(home.join("wide.eventb"), b"\xff\xfem\0").unwrap();
    let script = format!(
        r#"use evbgen::*;
        fn main() -> Result<(), Error> {{
            let modes = Job::new({modes:?});
            eprintln!("{{}}", modes.verify({committed:?})?);
            for refused in [
                modes.clone().engine(Engine::Sat).check(),
                modes.write_html("page.html"),
                Job::new({requirements:?}).generate("monitor"),
                Job::new("wide.eventb").check(),
            ] {{
                eprintln!("{{}}", refused.unwrap_err());
            }}
            Job::new("sampled.eventb").require_complete(true).compile()
        }}"#
    );
    fs::write(home.join("build.rs"), script).unwrap();
    has(
        &run(&mut cargo_run(), false),
        &[
            "generated/modes is up to date",
            "no guard that ends this was sought, as evbgen's feature `sat` is off",
            "the SAT engine needs evbgen's feature `sat`, which is off",
            "the page page.html needs evbgen's feature `html`",
            "requirements.hreltl needs evbgen's feature `hreltl`",
            "a file in UTF-16LE needs evbgen's feature `encodings`",
            "search INCOMPLETE",
            "barrier@0.1.0: sampled: no proof by SAT was tried, as evbgen's feature `sat` is off",
            "sampled.eventb does not pass its check",
        ],
    );
    assert!(!home.join("page.html").exists() && !home.join("monitor").exists());
}
