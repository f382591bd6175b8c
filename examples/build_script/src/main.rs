include!(concat!(env!("OUT_DIR"), "/car_park.rs"));

fn main() {
    let mut park = car_park::CarPark::new();
    let refusal = loop {
        if let Err(refusal) = park.enter() {
            break refusal;
        }
    };
    println!("{} cars; {refusal}", park.cars());
}
