//! All that the machine `modes` can do, with the names in its errors, to measure its flash.

#![no_std]
#![no_main]

use modes::Modes;

#[cortex_m_rt::entry]
fn main() -> ! {
    let functions: &[_; 12] = const {
        &[
            Modes::new as *const (),
            Modes::fire as *const (),
            Modes::step as *const (),
            Modes::check_invariants as *const (),
            Modes::mode as *const (),
            Modes::active_level as *const (),
            Modes::standstill as *const (),
            Modes::train_data as *const (),
            Modes::authority as *const (),
            Modes::mode_profile as *const (),
            Modes::shunting as *const (),
            Modes::isolated as *const (),
        ]
    };
    image::used(functions);
    image::exit(true)
}
