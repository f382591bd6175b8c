use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use oven::{Domain, ErrorKind, Inputs, LevelInput, System};

static CURVES: AtomicUsize = AtomicUsize::new(0);

#[derive(Clone, Debug, PartialEq)]
struct Test;

/// Not `Copy`, as a large value would not be.
#[derive(Clone, Debug, PartialEq)]
struct Gain(i64);

impl Domain for Test {
    type Error = &'static str;
    type Reading = i64;
    type Power = i64;
    type ReadingToPower = Gain;

    fn cold() -> i64 { 0 }
    fn broken() -> i64 { 7 }
    fn off() -> i64 { -1 }
    fn flat() -> Gain { Gain(0) }
    fn usable(reading: &i64) -> bool { *reading >= 0 }

    fn curve_for(level: i64, boost: bool) -> Result<Gain, &'static str> {
        CURVES.fetch_add(1, Relaxed);
        Ok(Gain(level + 10 * i64::from(boost)))
    }

    fn degrees(reading: &i64) -> Result<i64, &'static str> {
        if *reading == 13 { Err("unlucky") } else { Ok(reading * 10) }
    }

    fn apply_reading_to_power(gain: &Gain, reading: &i64) -> Result<i64, &'static str> {
        Ok(gain.0 * reading)
    }
}

fn inputs(sense: Option<&i64>, level: Option<LevelInput>) -> Inputs<'_, Test> {
    Inputs { sense, level, power: false }
}

pub fn run() {
    let mut oven = System::<Test>::new();

    // One cycle takes new inputs all the way through.
    let out = oven.cycle(&inputs(Some(&26), Some(LevelInput::SetLevel { to: 3 }))).unwrap();
    assert_eq!((*out.power, out.ringing, out.rings), (13 * 26, true, 1));

    // What a change does not reach is not computed again, nor is anything for an equal input.
    let out = oven.cycle(&inputs(Some(&21), Some(LevelInput::SetLevel { to: 3 }))).unwrap();
    assert_eq!((*out.power, out.ringing, CURVES.load(Relaxed)), (13 * 21, true, 1));
    let out = oven.cycle(&inputs(Some(&5), Some(LevelInput::Reset))).unwrap();
    assert_eq!((*out.power, out.ringing, CURVES.load(Relaxed)), (5, false, 2));
    assert_eq!(*oven.cycle(&Inputs { power: true, ..inputs(None, None) }).unwrap().power, -1);
    assert_eq!(oven.panel().curve(), &Gain(1));

    let refused = oven.cycle(&inputs(None, Some(LevelInput::SetLevel { to: 4 }))).unwrap_err();
    assert_eq!((refused.error.kind(), refused.error.label()), (ErrorKind::Refused, "to"));

    for (reading, kind, cause) in [
        (13, ErrorKind::Calculation, Some("unlucky")),
        (-1, ErrorKind::Undefined, None),
        (7, ErrorKind::Undefined, None),
        (31, ErrorKind::OutOfRange, None),
    ] {
        // The error stays, though the second cycle brings nothing new.
        for sense in [Some(&reading), None] {
            let fault = oven.cycle(&inputs(sense, None)).unwrap_err();
            assert_eq!((fault.error.kind(), fault.error.owner(), fault.cause), (kind, "convert", cause));
        }
    }
    assert_eq!(oven.cycle(&inputs(Some(&30), None)).unwrap().rings, 2);
    oven.check_invariants().unwrap();
}
