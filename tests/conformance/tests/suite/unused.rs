//! Constants that are too much work to build.

use serde_json::json;

use crate::support::{check, refusal};

/// `pixels` has four million elements, unless `side` is smaller.
fn screen(side: u32, axioms: &str, variant: &str) -> String {
    format!(
        "context c constants side pixels corner
         axioms @side side = {side} @pixels pixels = (1 ‥ side × 1 ‥ side) ∩ (ℕ × ℕ)
           @corner corner = pixels ∩ {{1 ↦ 1}} theorem @some corner ≠ ∅ {axioms} end
         machine m sees c variables n invariants @n n ∈ 0 ‥ side {variant}
         events event INITIALISATION then @a n ≔ 0 end
         event up where @g n < 2 then @a n ≔ n + 1 end end"
    )
}

#[test]
fn what_nothing_reads_is_left_out_and_each_of_its_axioms_is_named() {
    let checked = check(&screen(2000, "", ""), "");
    assert_eq!(checked.0["states"], 3);
    assert_eq!(
        checked.claims("not checked"),
        ["axiom c/pixels", "axiom c/corner", "theorem c/some"]
    );
    assert!(checked.0["unchecked"][0].as_str().unwrap().contains("was given no value"));
}

#[test]
fn nothing_is_left_out_that_can_be_built() {
    assert_eq!(check(&screen(3, "", ""), "").0["unchecked"], json!([]));
    assert!(refusal(&screen(3, "@wrong corner = ∅", ""), "").contains("does not hold"));
}

#[test]
fn what_is_read_is_not_left_out() {
    for reader in ["@in 1 ↦ 1 ∈ corner", "variant card(corner)"] {
        let error = refusal(&screen(2000, "", reader), "");
        assert!(error.contains("axiom c/pixels cannot be evaluated"), "{error}");
    }
}
