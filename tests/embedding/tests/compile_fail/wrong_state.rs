use modes::typed::{Modes, Sh};

fn leave(shunting: Modes<Sh>) {
    let _ = shunting.switch_to_full_supervision();
}

fn main() {}
