use sequences::{ErrorKind, Item, Sequences};

fn broken(m: &Sequences) -> Option<&'static str> {
    m.check_invariants().err().map(|error| error.label())
}

pub fn run() {
    let mut m = Sequences::new();
    m.append(Item::A).unwrap();
    m.push().unwrap();
    m.push().unwrap();
    assert_eq!(broken(&m), None);
    let asked = [Item::A, Item::B, Item::C].map(|x| m.ask(x).map_err(|error| error.kind()));
    assert_eq!(asked, [Ok(()), Err(ErrorKind::Refused), Err(ErrorKind::Undefined)]);

    let (mut gap, mut long) = (m, m);
    gap.dig().unwrap();
    long.push().unwrap();
    m.append(Item::C).unwrap();
    assert_eq!([gap, long, m].map(|m| broken(&m)), [Some("stack"), Some("short"), Some("queue")]);
}
