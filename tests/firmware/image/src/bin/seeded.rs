//! A panic path and a float, linked as the calls of `api` are. The driver must find both.

#![no_std]
#![no_main]

use image::{any, keep, used};

#[cortex_m_rt::entry]
fn main() -> ! {
    // This one can panic only because overflow is checked.
    keep(|| used(any::<i32>() + 1));
    keep(|| used(any::<f32>() * 1.5));
    image::exit(true)
}
