use no_choice::{ErrorKind, Event, NoChoice};

pub fn run() {
    let mut m = NoChoice::new();
    assert_eq!(m.step(), Ok(Some(Event::Lower)));
    m.switch().unwrap();
    let error = m.step().unwrap_err();
    assert_eq!((error.kind(), error.owner()), (ErrorKind::Ambiguous, "sparse"));
    m.switch().unwrap();
    let error = m.step().unwrap_err();
    assert_eq!((error.kind(), error.owner()), (ErrorKind::Violated, "doubtful"));
}
