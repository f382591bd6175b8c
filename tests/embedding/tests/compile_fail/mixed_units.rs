use evbgen_runtime::etcs::{Authority, Distance, Location, Speed, Time};

fn main() {
    let _ = Speed::ZERO < Time::ZERO;
    let _: Location = Distance::ZERO;
    let _ = Authority::limit(Location::ZERO, 80);
}
