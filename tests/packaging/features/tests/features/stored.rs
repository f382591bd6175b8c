//! The fixtures are format 1. Every later release must read them, so they never change.

use depot::runtime::BitSet;
use depot::{Colour, Depot, Event, Wagon};
use modes::{Mode, Modes};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

const DEPOT: &str = include_str!("../../fixtures/depot.v1.json");
const DEPOT_BINARY: &[u8] = include_bytes!("../../fixtures/depot.v1.postcard");
const MODES: &str = include_str!("../../fixtures/modes.v1.json");

fn events() -> Vec<Event> {
    let wagon = |index| Wagon::new(index).unwrap();
    vec![
        Event::SetGate { to: true },
        Event::Arrive { wagon: wagon(11), paint: Colour::Red },
        Event::Arrive { wagon: wagon(0), paint: Colour::Blue },
        Event::Post { amount: -9_000_000_000 },
        Event::Shunt { place: (7, Colour::Green) },
        Event::Book { code: 70_000 },
        Event::Book { code: 5 },
        Event::Group { colours: BitSet::of([Colour::Blue, Colour::Red]) },
        Event::Group { colours: BitSet::EMPTY },
    ]
}

fn depot() -> Depot {
    let mut depot = Depot::new();
    events().into_iter().for_each(|event| depot.fire(event).unwrap());
    depot
}

fn value(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[track_caller]
fn refusal<T: DeserializeOwned + std::fmt::Debug>(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old}");
    serde_json::from_str::<T>(&text.replacen(old, new, 1)).unwrap_err().to_string()
}

#[test]
fn the_fixtures_are_read_and_written() {
    assert_eq!(serde_json::from_str::<Depot>(DEPOT).unwrap(), depot());
    assert_eq!(serde_json::to_value(depot()).unwrap(), value(DEPOT));
    assert_eq!(postcard::from_bytes::<Depot>(DEPOT_BINARY).unwrap(), depot());
    assert_eq!(postcard::to_slice(&depot(), &mut [0; 512]).unwrap(), DEPOT_BINARY);
    // A `Value` has its keys in another order.
    assert_eq!(serde_json::from_value::<Depot>(value(DEPOT)).unwrap(), depot());

    let modes: Modes = serde_json::from_str(MODES).unwrap();
    assert!(modes.mode() == Mode::Fs && modes.authority());
    assert_eq!(serde_json::to_value(modes).unwrap(), value(MODES));
}

#[test]
fn another_layout_reads_and_writes_the_same_format() {
    let renamed = |bytes: &[u8], old: &str, new: &str| {
        let at = bytes.windows(old.len()).position(|name| name == old.as_bytes()).unwrap();
        [&bytes[..at], new.as_bytes(), &bytes[at + old.len()..]].concat()
    };
    let loose: loose::Loose =
        postcard::from_bytes(&renamed(DEPOT_BINARY, "depot", "loose")).unwrap();
    assert_eq!(loose, serde_json::from_str(&DEPOT.replace("\"depot\"", "\"loose\"")).unwrap());
    assert_eq!((loose.count(), loose.spot()), (2, (7, loose::Colour::Green)));
    let bytes = renamed(postcard::to_slice(&loose, &mut [0; 512]).unwrap(), "loose", "depot");
    assert_ne!(bytes, DEPOT_BINARY);
    assert_eq!(postcard::from_bytes::<Depot>(&bytes).unwrap(), depot());
}

#[test]
fn what_would_change_the_state_is_refused() {
    for (old, new, reason) in [
        (r#""format": 1"#, r#""format": 2"#, "format 2 is not known"),
        (r#""format": 1,"#, "", "missing field `format`"),
        (r#""format": 1,"#, r#""format": 1, "format": 1,"#, "duplicate field `format`"),
        (r#""machine": "depot","#, "", "missing field `machine`"),
        (r#""depot""#, r#""modes""#, "`modes` is not the name of this machine"),
        (r#""open": true,"#, "", "missing field `open`"),
        (r#""open": true,"#, r#""open": true, "open": true,"#, "duplicate field `open`"),
        (r#""open": true,"#, r#""open": true, "shut": true,"#, "`shut` is not"),
        (r#""open": true"#, r#""open": 1"#, "invalid type"),
        (r#""blue""#, r#""Blue""#, "`Blue` is not an element of Colour"),
        (r#""count": 2"#, r#""count": 201"#, "`count` breaks its invariant"),
        (r#""count": 2"#, r#""count": 258"#, "258 is out of range"),
        (r#""count": 2"#, r#""count": 2.5"#, "invalid type"),
        ("[7, ", "[0, ", "`spot` breaks its invariant"),
        (r#""green"]"#, r#""green", 1]"#, "trailing"),
        ("Wagon12", "Wagon13", "not an element of Wagon"),
        ("Wagon12", "Wagon0", "not an element of Wagon"),
        ("Wagon12", "Wagon012", "not an element of Wagon"),
        ("Wagon12", "Wagon1", "an element comes twice"),
        (r#"["green", 0], "#, "", "a total function lacks a key"),
        (r#"["green", 0]"#, r#"["red", 0]"#, "a function has a key twice"),
        (r#"["green", 0]"#, r#"["green", 10]"#, "`stock` breaks its invariant"),
        (r#"["blue", "Wagon1"]"#, r#"["red", "Wagon1"]"#, "a function has a key twice"),
        ("[14]", "[21]", "21 is out of range"),
        ("70000", "1000001", "`codes` breaks its invariant"),
        ("70000", "6, 7, 8", "more elements than it has room for"),
    ] {
        let found = refusal::<Depot>(DEPOT, old, new);
        assert!(found.contains(reason), "{new}: {found}");
    }
    assert!(refusal::<Modes>(MODES, r#""SB": false"#, r#""SB": true"#).contains("in two states"));
    assert!(refusal::<Modes>(MODES, r#""FS": true"#, r#""FS": false"#).contains("in no state"));
    for length in 0..DEPOT_BINARY.len() {
        assert!(postcard::from_bytes::<Depot>(&DEPOT_BINARY[..length]).is_err());
    }
}

#[test]
fn a_state_that_events_can_reach_is_read_though_it_breaks_an_invariant() {
    let mut depot = Depot::new();
    depot.post(-1).unwrap();
    let read: Depot = serde_json::from_value(json!(depot)).unwrap();
    assert_eq!(read.check_invariants().unwrap_err().label(), "solvent");
}

#[test]
fn events_have_the_names_of_the_model() {
    let events = events();
    assert_eq!(json!(events[1]), json!({"arrive": {"wagon": "Wagon12", "paint": "red"}}));
    assert_eq!(json!(modes::Event::StartMoving), json!({"start_moving": {}}));
    assert_eq!(json!(choice::Event::Settle { high: 2 }), json!({"settle": {"high'": 2}}));
    assert_eq!(serde_json::from_value::<Vec<Event>>(json!(events)).unwrap(), events);
    let bytes = postcard::to_slice(&events, &mut [0; 512]).unwrap().to_vec();
    assert_eq!(postcard::from_bytes::<Vec<Event>>(&bytes).unwrap(), events);
    let post = json!({"amount": 1});
    for wrong in
        [json!({}), json!({"pay": post}), json!({"post": {}}), json!({"post": post, "q": 1})]
    {
        assert!(serde_json::from_value::<Event>(wrong).is_err());
    }
    assert!(serde_json::from_value::<modes::Event>(json!({"start_moving": post})).is_err());
}

#[test]
fn samples_and_statuses_are_stored() {
    use requirements::{Monitor, Real, Sample, Violation};
    let sample = Sample { first_timer: Real::from_whole(2), ..Sample::default() };
    assert_eq!(json!(sample)["first.timer"], 2_000_000);
    assert_eq!(serde_json::from_value::<Sample>(json!(sample)).unwrap(), sample);
    let violation = Monitor::new(Real::ZERO, &sample).unwrap().first_violation().unwrap();
    assert_eq!(json!(violation), json!({"requirement": "ceiling_margins", "time": 0}));
    assert_eq!(serde_json::from_value::<Violation>(json!(violation)).unwrap(), violation);
    assert_eq!(json!(speed_monitoring::Supervision::Tsm), "TSM");
}
