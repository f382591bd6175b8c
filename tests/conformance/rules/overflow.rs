use overflow::{ErrorKind, Overflow};

pub fn run() {
    let mut m = Overflow::new();
    let error = m.square().unwrap_err();
    assert_eq!((error.kind(), error.label()), (ErrorKind::Overflow, "square"));
    assert_eq!(m, Overflow::new());
    m.shrink().unwrap();
    m.square().unwrap();
    assert_eq!(m.total(), 9_223_372_030_926_249_001);
}
