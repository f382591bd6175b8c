use late_terms::{ErrorKind::Refused, LateTerms};

pub fn run() {
    let mut m = LateTerms::new();
    assert_eq!(m.variable(), Ok(()));
    for result in [m.constant(), m.relation(), m.inverse(), m.quotient(0)] {
        assert_eq!(result.unwrap_err().kind(), Refused);
    }
    m.grow().unwrap();
    assert_eq!([m.variable(), m.constant(), m.relation(), m.inverse()], [Ok(()); 4]);
}
