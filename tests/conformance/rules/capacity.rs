use capacity::{Capacity, ErrorKind};

pub fn run() {
    let mut m = Capacity::new();
    for n in [5, i64::MIN, 5] {
        m.record(n).unwrap();
    }
    let error = m.record(7).unwrap_err();
    assert_eq!((error.kind(), error.label()), (ErrorKind::Full, "record"));
    assert_eq!((m.latest(), m.seen().iter().collect::<Vec<_>>()), (5, vec![i64::MIN, 5]));
}
