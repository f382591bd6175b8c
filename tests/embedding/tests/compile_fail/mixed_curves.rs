use evbgen_runtime::etcs::{Ebd, Gui};

fn main() {
    let _: Ebd = Gui::NONE;
}
