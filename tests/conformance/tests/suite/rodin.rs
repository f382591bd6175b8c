//! The warnings of what Rodin would reject. `import` has a test of each rule.

use testbed::has;

use crate::support::{Checked, case, check};

#[test]
fn a_warning_names_the_element_and_the_cause() {
    for (name, id, cause) in [
        ("extends_nothing", "rodin:m/up", "refines no event"),
        ("label_twice", "rodin:m/up", "share their labels"),
        ("uninitialised", "rodin:m/INITIALISATION", "does not set motor"),
        ("witness_missing", "rodin:m/e", "no witness for p"),
    ] {
        let Some(job) = case(&format!("verdicts/{name}")) else { return };
        let checked = Checked::of(&job);
        assert_eq!(checked.ids(), [id]);
        has(checked.text(id), &["warning[", cause]);
    }
    let error = case("verdicts/unary_minus").unwrap().check().unwrap_err();
    has(&error.to_string(), &["how far this minus reaches", "action a of event INITIALISATION"]);
}

#[test]
fn one_finding_tells_all_problems_of_an_element_and_can_be_accepted() {
    let text = "machine m variables x y invariants @i x ∈ BOOL ∧ y ∈ BOOL
        events event INITIALISATION end event idle end end";
    let id = "rodin:m/INITIALISATION";
    let checked = check(text, &format!("[[accept]]\nfinding = '{id}'\nreason = 'any will do'"));
    assert_eq!(checked.ids(), [id]);
    has(checked.text(id), &["accepted[", "does not set x", "does not set y"]);
}
