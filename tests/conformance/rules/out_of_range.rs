use out_of_range::{ErrorKind, OutOfRange};

pub fn run() {
    let mut m = OutOfRange::new();
    for (result, label) in [(m.raise(), "raise"), (m.share(), "share"), (m.forget(), "forget")] {
        let error = result.unwrap_err();
        assert_eq!((error.kind(), error.label()), (ErrorKind::OutOfRange, label));
    }
    assert_eq!(m, OutOfRange::new());
    // No layout relies on this invariant, so the event happens as in the model.
    m.spoil().unwrap();
    let error = m.check_invariants().unwrap_err();
    assert_eq!((error.kind(), error.label()), (ErrorKind::Violated, "even"));
}
