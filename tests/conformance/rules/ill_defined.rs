use ill_defined::{ErrorKind::Undefined, IllDefined};

pub fn run() {
    let mut m = IllDefined::new();
    let error = m.follow().unwrap_err();
    assert_eq!((error.kind(), error.label()), (Undefined, "follow"));
    assert_eq!(m, IllDefined::new());
    // No shortcut hides an ill-defined part.
    assert_eq!(m.unneeded_operand().unwrap_err().kind(), Undefined);
    assert_eq!(m.late_value().unwrap_err().kind(), Undefined);
    m.clear().unwrap();
    let error = m.check_invariants().unwrap_err();
    assert_eq!((error.kind(), error.owner(), error.label()), (Undefined, "ill_defined", "least"));
}
