use refined::Refined;

pub fn run() {
    let mut m = Refined::new();
    m.haunt().unwrap();
    m.up().unwrap();
    m.check_invariants().unwrap();
    m.up().unwrap();
    assert_eq!((m.count(), m.doubled()), (2, 4));
    assert_eq!(m.up().unwrap_err().label(), "room");
    let error = m.check_invariants().unwrap_err();
    assert_eq!((error.owner(), error.label()), ("coarse", "never_two"));
}
