//! Values that generated code cannot hold.

use evbgen::Job;

use crate::support::project;

/// The generated constants, or the error.
fn generate(start: &str, event: &str) -> Result<String, String> {
    let model = project(
        &format!(
            "context sizes constants few many
             axioms @few few = {{1, 5}} @many many = (λn · n ∈ 1‥400 ∣ {{i · i ∈ 1‥300 ∣ i + n}}) end
             machine holder sees sizes variables table invariants @typed table ∈ ℤ ↔ ℤ
             events event INITIALISATION then @start {start} end event use {event} end end"
        ),
        "[search]\nmax_states = 1",
    );
    let out = model.path().join("out");
    let job = Job::new(model.path()).allow_findings(true);
    assert!(job.generate(&out).map_err(|error| error.to_string())?.is_success());
    Ok(std::fs::read_to_string(out.join("src/constants.rs")).unwrap())
}

#[test]
fn an_oversized_constant_is_left_out_or_refused() {
    let constants = generate("table ≔ ∅", "where @g 1 ∈ few").unwrap();
    assert!(constants.contains("FEW") && !constants.contains("MANY"), "{constants}");
    let error = generate("table ≔ ∅", "where @g 2 ∈ many(1)").unwrap_err();
    assert!(error.contains("cannot translate many: it has 120400 elements"), "{error}");
}

#[test]
fn an_oversized_initial_value_is_refused() {
    let error = generate("table ≔ (1‥400) × (1‥300)", "where @g 1 ∈ few").unwrap_err();
    assert!(error.contains("cannot translate table: it has 120000 elements"), "{error}");
}

#[test]
fn an_input_that_must_be_infinite_is_refused() {
    let error = generate("table ≔ ∅", "any f where @g f ∈ ℕ → BOOL").unwrap_err();
    assert!(error.contains("cannot translate g: f is an infinite set"), "{error}");
    let error = generate("table :∈ ℤ ⤀ ℕ", "where @g 1 ∈ few").unwrap_err();
    assert!(error.contains("cannot translate start: table' is an infinite set"), "{error}");
    generate("table ≔ ∅", "any f where @g f ∈ ℕ ⇸ BOOL").unwrap();
}
