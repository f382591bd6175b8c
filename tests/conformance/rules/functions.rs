use functions::*;

pub fn run() {
    assert_eq!(constants::gap(-4, 3), Ok(7));
    assert_eq!(constants::twice_gap(5), Ok(8));
    assert_eq!(constants::signed(Side::Left, 2), Ok((-2, false)));
    assert_eq!(constants::weight((1 << 40, Side::Right)), Ok(3));
    let outside = constants::gap(0, -1).unwrap_err();
    assert_eq!((outside.kind(), outside.owner()), (ErrorKind::Undefined, "gap"));
    assert_eq!(constants::gap(i64::MIN, 1).unwrap_err().kind(), ErrorKind::Overflow);

    let mut machine = Functions::new();
    machine.mirror().unwrap();
    let error = machine.fire(Event::Move { to: 0 }).unwrap_err();
    assert_eq!((error.kind(), error.owner(), error.label()), (ErrorKind::Undefined, "move", "near"));
}
