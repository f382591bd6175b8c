//! What every program needs, and the table that `modes` keeps its functions with, to subtract.

#![no_std]
#![no_main]

#[cortex_m_rt::entry]
fn main() -> ! {
    image::used(&[1_usize; 12]);
    image::exit(true)
}
