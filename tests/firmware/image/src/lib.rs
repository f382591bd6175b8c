//! What the programs share. None of them has an allocator.

#![no_std]

use core::hint::black_box;

use cortex_m_semihosting::debug;

/// The linker script wants one vector. No interrupt is ever enabled.
#[unsafe(link_section = ".vector_table.interrupts")]
#[unsafe(no_mangle)]
static __INTERRUPTS: [usize; 1] = [0];

/// Ends QEMU with status 0 or 1.
pub fn exit(success: bool) -> ! {
    debug::exit(if success { debug::EXIT_SUCCESS } else { debug::EXIT_FAILURE });
    halt()
}

fn halt<T>() -> T {
    loop {
        cortex_m::asm::wfi();
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    a_panic_is_reachable()
}

/// The linker keeps this only if something can panic, and the driver looks for its name.
#[inline(never)]
fn a_panic_is_reachable() -> ! {
    // Something of its own, so that it is not merged with another function.
    black_box("panic");
    exit(false)
}

/// Links `call`, and all that it may run.
pub fn keep(call: fn()) {
    black_box(call);
}

/// A value of which the optimiser knows nothing, for code that is linked and never run.
pub fn any<T>() -> T {
    black_box(halt as fn() -> T)()
}

/// Makes the optimiser compute `value`.
pub fn used<T>(value: T) {
    black_box(value);
}
