//! In defmt's test mode, what is logged can be fetched, but no text can be made of it.

use depot::{Depot, Event};

#[track_caller]
fn logs(value: impl defmt::Format, part: &[u8]) -> bool {
    defmt::export::fmt(&value);
    defmt::export::fetch_bytes().windows(part.len()).any(|bytes| bytes == part)
}

#[test]
fn values_reach_the_log_and_names_do_not() {
    let (mut depot, amount, code) = (Depot::new(), 0x1122_3344_5566, 0xa_bcde);
    assert!(!logs(depot, &i64::to_le_bytes(amount)) && !logs(depot, &u32::to_le_bytes(code)));
    depot.post(amount).unwrap();
    depot.book(code.into()).unwrap();
    assert!(logs(depot, &amount.to_le_bytes()) && logs(depot, &code.to_le_bytes()));
    assert!(!logs(depot, b"balance"));
    assert!(logs(Event::Post { amount }, &amount.to_le_bytes()));
    assert!(logs(depot.book(-1).unwrap_err(), b"book"));

    let sample = requirements::Sample { monitoring: amount, ..Default::default() };
    assert!(logs(sample, &amount.to_le_bytes()));
    let mut system = speed_monitoring::SpeedMonitoring::new();
    assert!(logs(system.cycle(&Default::default()).unwrap_err(), b"Missing"));
}
