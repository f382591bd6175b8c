fn main() {
    let mut obu = modes::Modes::new();
    obu.isolated = true;
}
