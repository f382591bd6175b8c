use heap::{ErrorKind, Heap, Key};

const START: Heap = Heap::new();

pub fn run() {
    let mut m = START;
    for n in 0..5000 {
        m.record(n * 2).unwrap();
    }
    m.forget(0).unwrap();
    assert_eq!(m.seen().len(), 5000);
    for _ in 0..100 {
        m.push(Key::B).unwrap();
    }
    assert!(m.queue().contains((99, Key::B)));

    m.file(Key::B, (1..=100).map(|n| n * 2).collect()).unwrap();
    assert_eq!(m.last().1.iter().collect::<Vec<_>>(), [1, 2]);
    m.exchange().unwrap();
    let sizes: Vec<_> = m.filed().iter().map(|(_, set)| set.len()).collect();
    assert_eq!((m.seen().len(), sizes), (2, vec![5000, 100]));

    // A capacity of its own still holds.
    m.record(3).unwrap();
    m.note(1).unwrap();
    m.note(2).unwrap();
    assert_eq!(m.note(3).unwrap_err().kind(), ErrorKind::Full);
}
