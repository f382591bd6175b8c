use overflow::{ErrorKind, Overflow};

pub fn run() {
    let mut m = Overflow::new();
    let error = m.square().unwrap_err();
    assert_eq!((error.kind(), error.label()), (ErrorKind::Overflow, "square"));
    assert_eq!(m, Overflow::new());
    m.shrink().unwrap();
    m.square().unwrap();
    assert_eq!(m.total(), 9_223_372_030_926_249_001);

    for (a, b, count) in [(3, i64::MIN, 0), (i64::MAX, -9, 0), (4, 3, 0), (-2, 2, 5), (1, i64::MAX, i64::MAX)] {
        m.count(a, b).unwrap();
        assert_eq!(m.total(), count);
    }
    m.count(1, 7).and_then(|()| m.halve()).unwrap();
    assert_eq!(m.total(), 3);

    // A literal is compared in the narrow type of the bounds.
    m.lower().unwrap();
    assert_eq!(m.lower().unwrap_err().label(), "outside");

    for low in [0, i64::MIN] {
        assert_eq!(m.count(low, i64::MAX).unwrap_err().kind(), ErrorKind::Overflow);
    }
}
