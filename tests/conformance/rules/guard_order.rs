use guard_order::{Error, ErrorKind::*, GuardOrder};

pub fn run() {
    let mut m = GuardOrder::new();
    let cause = |result: Result<(), Error>| result.map_err(|e| (e.kind(), e.owner(), e.label()));
    assert_eq!(cause(m.protected(2)), Ok(()));
    assert_eq!(cause(m.protected(1)), Err((Refused, "protected", "set")));
    assert_eq!(cause(m.protected(3)), Err((Refused, "protected", "known")));
    assert_eq!(cause(m.protected(1 << 40)), Err((Refused, "protected", "known")));
    assert_eq!(cause(m.exposed(3)), Err((Undefined, "exposed", "set")));
    assert_eq!(cause(m.in_one_guard(3)), Err((Refused, "in_one_guard", "both")));
    assert_eq!(cause(m.claimed(2)), Err((Violated, "claimed", "small")));
    assert_eq!(m.protected(3).unwrap_err().to_string(), "protected/known refuses");
}
