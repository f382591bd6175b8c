use late_bound::{ErrorKind::*, LateBound};

pub fn run() {
    let mut m = LateBound::new();
    assert_eq!(m.protected(), Ok(()));
    assert_eq!(m.exposed().unwrap_err().kind(), Undefined);
    m.put(2).unwrap();
    assert_eq!(m.protected().unwrap_err().kind(), Refused);
}
