use division::{Division, ErrorKind};

pub fn run() {
    let mut m = Division::new();
    assert_eq!(m.result(), -3);
    for (a, b, quotient) in [(7, 2, 3), (-7, 2, -3), (7, -2, -3), (-7, -2, 3), (-1, 2, 0)] {
        m.divide(a, b).unwrap();
        assert_eq!(m.result(), quotient);
    }
    m.modulo(7, 2).unwrap();
    assert_eq!(m.result(), 1);
    assert_eq!(m.divide(1, 0).unwrap_err().kind(), ErrorKind::Undefined);
    assert_eq!(m.modulo(-7, 2).unwrap_err().kind(), ErrorKind::Undefined);
    assert_eq!(m.divide(i64::MIN, -1).unwrap_err().kind(), ErrorKind::Overflow);
    assert_eq!(m.result(), 1);
}
