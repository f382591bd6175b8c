use choice::{Choice, ErrorKind, Event};

pub fn run() {
    let error = Choice::new(2).unwrap_err();
    assert_eq!((error.kind(), error.label()), (ErrorKind::Refused, "start"));
    let mut m = Choice::new(1).unwrap();
    assert_eq!(m.narrow(0, 4).unwrap_err().label(), "narrow");
    assert_eq!(m.step().unwrap_err().kind(), ErrorKind::Ambiguous);
    m.narrow(2, 4).unwrap();
    // With one possibility there is nothing to choose.
    assert_eq!(m.step(), Ok(Some(Event::Narrow { low: 2, high: 3 })));
    assert_eq!(m.step(), Ok(Some(Event::Settle { high: 2 })));
    assert_eq!(m.step(), Ok(None));

    let mut m = Choice::new(3).unwrap();
    m.narrow(3, 4).unwrap();
    m.settle(3).unwrap();
    let error = m.step().unwrap_err();
    assert_eq!((error.kind(), error.label()), (ErrorKind::Violated, "stuck"));
}
