use simultaneous::{Simultaneous, Slot, runtime::BitSet};

pub fn run() {
    let mut m = Simultaneous::new();
    m.swap().unwrap();
    assert_eq!((m.a(), m.b()), (2, 1));
    m.swap_at_once().unwrap();
    assert_eq!((m.a(), m.b()), (1, 2));
    m.advance().unwrap();
    assert_eq!((m.cursor(), m.a()), (Slot::Second, 0));
    assert_eq!(m.marked(), BitSet::of([Slot::First]));
    assert_eq!((m.load().get(Slot::First), m.load().get(Slot::Second)), (1, 0));
}
