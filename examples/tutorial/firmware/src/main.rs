//! A door unit: in each cycle it passes on one input, and lets the state machine take one step.

#![no_std]
#![no_main]

use cortex_m_semihosting::{debug, hprintln};
use door::{Door, Error, Event};

/// A real unit would read these from its pins.
const INPUTS: [Event; 6] = [
    Event::SetRelease { given: true },
    Event::Press,
    Event::Run { to: 30 },
    Event::SetRelease { given: false },
    Event::Press,
    Event::Run { to: 30 },
];

fn cycle(door: &mut Door, input: Event) -> Result<(), Error> {
    door.fire(input)?;
    door.step()?;
    door.check_invariants()
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut door = Door::new();
    for input in INPUTS {
        match cycle(&mut door, input) {
            Ok(()) => hprintln!("{:?}: {:?} at {} km/h", input, door.leaf(), door.speed()),
            Err(error) => hprintln!("{:?}: {}", input, error),
        }
    }
    exit(debug::EXIT_SUCCESS)
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    exit(debug::EXIT_FAILURE)
}

fn exit(status: debug::ExitStatus) -> ! {
    debug::exit(status);
    loop {
        cortex_m::asm::wfi();
    }
}
