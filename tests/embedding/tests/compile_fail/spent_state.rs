use modes::typed::{Modes, Sb};

fn leave_twice(stand_by: Modes<Sb>) {
    let _ = stand_by.switch_to_shunting();
    let _ = stand_by.switch_to_isolation();
}

fn main() {}
