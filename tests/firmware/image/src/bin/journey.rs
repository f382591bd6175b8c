//! Runs the journey, and writes what happened as little-endian 32-bit words: the ticks of two
//! known stretches of code; each cycle's record and ticks; the sizes of the states and the stack.

#![no_std]
#![no_main]

use core::hint::black_box;

use cortex_m::peripheral::{SYST, syst::SystClkSource};
use cortex_m_semihosting::hio::{self, HostStream};
use image::exit;
use journey::{Board, Journey, Part, Record, STATE_SIZES};

/// SysTick counts down through 24 bits.
const RELOAD: u32 = 0xff_ffff;

struct Mps2 {
    timer: SYST,
    started: u32,
    /// For each part, the ticks of this cycle.
    ticks: [i32; Part::ALL.len()],
    host: HostStream,
}

impl Mps2 {
    fn write(&mut self, words: &[i32]) {
        if words.iter().try_for_each(|word| self.host.write_all(&word.to_le_bytes())).is_err() {
            exit(false);
        }
    }

    fn write_ticks(&mut self) {
        let ticks = core::mem::take(&mut self.ticks);
        self.write(&ticks);
    }
}

impl Board for Mps2 {
    fn start(&mut self) {
        self.timer.clear_current();
        self.started = SYST::get_current();
    }

    fn stop(&mut self, part: Part) {
        let ticks = self.started.wrapping_sub(SYST::get_current()) & RELOAD;
        match self.ticks.get_mut(part as usize) {
            Some(sum) if !self.timer.has_wrapped() => *sum = sum.wrapping_add(ticks as i32),
            _ => exit(false),
        }
    }

    fn report(&mut self, record: &Record) {
        self.write(&record.words());
        self.write_ticks();
    }
}

/// Shows the driver that ticks count instructions.
#[inline(never)]
fn time_nops<const COUNT: usize>(board: &mut dyn Board, part: Part) {
    board.start();
    // SAFETY: these do nothing.
    unsafe { core::arch::asm!(".rept {count}", "nop", ".endr", count = const COUNT) };
    board.stop(part);
}

/// How deep the stack has been, in bytes. It is painted at reset.
fn stack_used() -> usize {
    unsafe extern "C" {
        static _stack_end: u32;
        static _stack_start: u32;
    }
    let (mut word, top) = (&raw const _stack_end, &raw const _stack_start);
    // SAFETY: the linker script makes all between the two symbols stack, and aligns it.
    while word < top && unsafe { word.read_volatile() } == cortex_m_rt::STACK_PAINT_VALUE {
        word = word.wrapping_add(1);
    }
    top.addr().wrapping_sub(word.addr())
}

/// Not inlined, so that the stack that building the state takes is free again afterwards.
#[inline(never)]
fn state() -> Option<&'static mut Journey> {
    cortex_m::singleton!(: Journey = Journey::default())
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (Some(core), Ok(host), Some(journey)) =
        (cortex_m::Peripherals::take(), hio::hstdout(), state())
    else {
        exit(false)
    };
    let mut board = Mps2 { timer: core.SYST, started: 0, ticks: Default::default(), host };
    board.timer.set_clock_source(SystClkSource::Core);
    board.timer.set_reload(RELOAD);
    board.timer.enable_counter();

    time_nops::<1>(black_box(&mut board), Part::Modes);
    time_nops::<21>(black_box(&mut board), Part::Sessions);
    board.write_ticks();
    let outcome = journey.run(black_box(&mut board));
    board.write(&STATE_SIZES.map(|size| size as i32));
    board.write(&[stack_used() as i32]);
    exit(outcome.is_ok())
}
