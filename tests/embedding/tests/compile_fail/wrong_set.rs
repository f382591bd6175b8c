fn main() {
    let _ = modes::Modes::new().change_level(modes::Shunting::Granted);
}
