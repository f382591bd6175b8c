use helper_name::HelperName;

pub fn run() {
    let mut m = HelperName::new();
    assert_eq!((m.unread(false), m.n()), (Ok(()), 1));
    assert_eq!(m.read(false).unwrap_err().label(), "flag");
}
