pub fn run() {
    let mut m = bare::Bare::new();
    assert_eq!((m.step(), m.check_invariants(), size_of_val(&m)), (Ok(None), Ok(()), 0));
}
