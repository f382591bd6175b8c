//! Misuse of a generated crate is a compile error.

#[test]
fn misuse_does_not_compile_and_legal_use_does() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("tests/compile_fail/*.rs");
    cases.pass("tests/compile_pass/*.rs");
}
